//! Any text is planned or refused without a panic, and the index then agrees with a scan.
#![no_main]

mod stored;

use graybit::Table;
use libfuzzer_sys::fuzz_target;
use std::sync::LazyLock;

/// What the bytes from 128 up stand for, so that a mutation is likely to give SQL.
const PHRASES: &str = "\
    SELECT *|SELECT count(*)|SELECT|DISTINCT|FROM t|WHERE|GROUP BY|ORDER BY|DESC|NULLS FIRST|LIMIT|\
    OFFSET|AS|AND|OR|NOT|BETWEEN|BETWEEN -2 AND 9|IN (|IN (1, 2.5, NULL)|IS NULL|IS NOT NULL|IS TRUE|\
    IS NOT FALSE|IS DISTINCT FROM|LIKE|ILIKE|ESCAPE|CAST(|AS INT)|::DOUBLE|::DATE|abs(|sqrt(|ln(|\
    pow(|sum(|avg(|min(|max(|count(|count(DISTINCT|)|<|<=|=|<>|>=|>|+|-|*|/|nothing|flag|i8|i64|u32|\
    u64|repeats|f16|f32|f64|d9|d38|d76|day|at_ms|at_ns|clock_ms|clock_us|span|text|label|bytes|fixed|\
    muon|muon.pt|hits|filename|file_row_number|NULL|TRUE|0|-0.0|2.25|1e400|1e-400|'nan'|'-inf'|'7'|\
    18446744073709551615|-9223372036854775809|''|'é%'|'_b%'|x'ff'|DATE|TIMESTAMP|TIME|INTERVAL|\
    '1970-01-03'|'1970-01-02 03:00:00.000000001+01:00'|'00:30:00'|i8 > 3|abs(f32) < 2|text LIKE 'é%'|\
    AND d9 <= 1.5|OR f64 + i8 > 2|AND NOT (label = 'a')|SELECT label, sum(i8) GROUP BY label|\
    ‘|\u{feff}|東|--|/*|*/";

static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    ["absent", "types-range.graybit", "types-no-values.graybit"]
        .map(|index| stored::open("types", stored::path(index)))
});

fuzz_target!(|input: &[u8]| {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| PHRASES.split('|').collect());
    let spell = |&byte: &u8| match byte.checked_sub(128) {
        Some(number) => format!(" {} ", WORDS[usize::from(number) % WORDS.len()]),
        None => char::from(byte).to_string(),
    };
    let text: String = input.iter().map(spell).collect();
    let [scanned, indexed @ ..] = &*TABLES;
    if let Ok(right) = scanned.row_numbers(&text) {
        for table in indexed {
            assert_eq!(table.row_numbers(&text).unwrap(), right, "{text}");
            assert_eq!(table.count(&text).unwrap(), right[0].len(), "{text}");
        }
    } else if let Ok(right) = stored::rows(scanned, &text) {
        assert_eq!(stored::rows(&indexed[0], &text).unwrap(), right, "{text}");
    }
});
