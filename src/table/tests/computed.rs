//! An index and a scan agree on conditions that are computed: on their rows, and on whether they
//! fail.

use crate::exec::Executor;
use crate::source::test_file;
use crate::{Encoding, IndexOptions, OpenOptions, RowOrder, Table};
use arrow::array::{
    ArrayRef, Date32Array, Decimal128Array, Float32Array, Float64Array, Int16Array, Int64Array,
    RecordBatch, StringArray, TimestampMicrosecondArray, TimestampMillisecondArray, UInt64Array,
};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

/// The day 2001-03-01.
const MARCH: i64 = 11_382;

/// Values for a column: mostly `usual` ones, and a few nulls and `odd` ones.
fn values<T: Clone>(
    (rng, rows): &mut (Pcg64, usize),
    odd: &[T],
    usual: impl Fn(&mut Pcg64) -> T,
) -> Vec<Option<T>> {
    let value = |_| match rng.random_range(0..40) {
        0 => None,
        1 if !odd.is_empty() => odd.choose(rng).cloned(),
        _ => Some(usual(rng)),
    };
    (0..*rows).map(value).collect()
}

/// A table with a column of each kind. Only if `is_awkward` does it have the extremes of their
/// types.
fn batch(rows: usize, seed: u64, is_awkward: bool) -> RecordBatch {
    fn odd<T>(is_awkward: bool, values: &[T]) -> &[T] {
        if is_awkward { values } else { &[] }
    }
    let source = &mut (Pcg64::seed_from_u64(seed), rows);
    let floats = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0, 1e-40, 1e300];
    let extremes = odd(is_awkward, &[i64::MIN + 1, i64::MAX, 0]);
    let words = ["DEN", "den", "Den", "ORD", "", "é", "7", "12", "-3", "300"].map(String::from);

    let x = values(source, extremes, |rng| rng.random_range(-40_000..40_000));
    let flags = values(source, &[], |rng| rng.random_range(0..300));
    let id = values(source, odd(is_awkward, &[u64::MAX]), |rng| rng.random::<u64>() >> 20);
    let pt = values(source, odd(is_awkward, &floats.map(|x| x as f32)), |rng| {
        rng.random_range(-2.0_f32..5.0).powi(3)
    });
    let real = values(source, odd(is_awkward, &floats), |rng| rng.random_range(-9.0..9.0));
    let tenths = values(source, &[-0.0], |rng| f64::from(rng.random_range(-300..300)) / 10.0);
    let price = values(source, &[], |rng| rng.random_range(-2000..90_000));
    let wide =
        values(source, odd(is_awkward, &[10_i128.pow(37)]), |rng| rng.random_range(-99..999));
    let d = values(source, odd(is_awkward, &[i32::MAX, -i32::MAX, -800_000]), |rng| {
        rng.random_range(8000..12_000)
    });
    let ts = values(source, extremes, |rng| {
        MARCH * 86_400_000_000 + rng.random_range(-4_000_000_000_000..4_000_000_000_000)
    });
    let minutes = values(source, &[], |rng| (MARCH * 1440 + rng.random_range(0..30_000)) * 60_000);
    let origin = values(source, &[], |rng| words.choose(rng).unwrap().clone());
    let s = values(source, &words, |rng| rng.random_range(0..2000).to_string());

    let decimals = |values, precision| {
        Arc::new(Decimal128Array::from(values).with_precision_and_scale(precision, 2).unwrap())
    };
    let columns: [(&str, ArrayRef); _] = [
        ("x", Arc::new(Int64Array::from(x))),
        ("flags", Arc::new(Int16Array::from(flags))),
        ("id", Arc::new(UInt64Array::from(id))),
        ("pt", Arc::new(Float32Array::from(pt))),
        ("reading", Arc::new(Float64Array::from(real))),
        ("tenths", Arc::new(Float64Array::from(tenths))),
        ("price", decimals(price, 15)),
        ("wide", decimals(wide, 38)),
        ("d", Arc::new(Date32Array::from(d))),
        ("ts", Arc::new(TimestampMicrosecondArray::from(ts))),
        ("stamp", Arc::new(TimestampMillisecondArray::from(minutes))),
        ("origin", Arc::new(StringArray::from(origin))),
        ("s", Arc::new(StringArray::from(s))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

/// One table, with an index and without.
struct Twins {
    indexed: Table,
    scanned: Table,
    _folder: tempfile::TempDir,
}

impl Twins {
    /// The table has the Hive key `run`, which is 7.
    fn new(batch: &RecordBatch, options: &IndexOptions) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let data = folder.path().join("data");
        std::fs::create_dir_all(data.join("run=7")).unwrap();
        test_file::write(&data.join("run=7/t.parquet"), batch, 5000);
        let open = OpenOptions { index: Some(folder.path().join("index")), require_index: true };
        let mut indexed = Table::open_with(&[&data], &open).unwrap();
        indexed.build_index(options).unwrap();
        Self { indexed, scanned: Table::open(&data).unwrap(), _folder: folder }
    }

    /// The number of rows that pass, or `None` if the condition is an error. Both tables must
    /// agree.
    fn count(&self, sql: &str) -> Option<u64> {
        let [indexed, scanned] = [&self.indexed, &self.scanned].map(|table| {
            table.row_numbers(sql).map(|files| files[0].iter().collect::<Vec<u64>>()).ok()
        });
        assert!(indexed == scanned, "{sql}");
        let count = scanned.map(|rows| rows.len() as u64);
        assert_eq!(self.indexed.count(sql).ok(), count, "{sql}");
        count
    }

    fn checks_rows(&self, sql: &str) -> bool {
        let (_, plan) = self.indexed.explain(sql).unwrap();
        plan.terms.iter().any(|term| term.executors.contains(&Executor::RowCheck))
    }
}

/// The forms of each kind of expression, apart by `;`. A capital after `$` stands for an expression
/// of the kind with that letter: `N` a number, `T` a date or a timestamp, `S` text and `B` a
/// condition. The small letters stand for constants.
const FORMS: [(char, &str); 7] = [
    (
        'N',
        "($N + $n); ($n - $N); ($N * $n); ($N / $n); ($n / $N); ($N % $n); ($N // $n); ($N * $N); \
         ($N - $N); (- $N); abs($N); sqrt($N); ln($N); exp($N); atan($N); sin($N); asin($N); floor($N); \
         round($N); round($N, 1); sign($N); pow($N, 2); least($N, $n); greatest($N, $N); \
         coalesce($N, $n); nullif($N, $n); CASE WHEN $B THEN $N ELSE $n END; CASE WHEN $B THEN $N END; \
         CAST($N AS SMALLINT); TRY_CAST($N AS TINYINT); CAST($N AS FLOAT); CAST($N AS DOUBLE); \
         TRY_CAST($N AS DECIMAL(6, 1)); (TRY_CAST($N AS BIGINT) & 4); year($T); month($T); day($T); \
         extract(hour FROM $T); dayofweek($T); week($T); epoch($T); length($S); CAST($S AS INTEGER); \
         TRY_CAST($S AS INTEGER)",
    ),
    (
        'T',
        "CAST($T AS DATE); CAST($T AS TIMESTAMP); date_trunc('month', $T); date_trunc('hour', $T); \
         ($T + INTERVAL 1 MONTH); ($T - INTERVAL 36 HOUR); coalesce($T, DATE '2001-03-10')",
    ),
    (
        'S',
        "lower($S); left($S, 1); ($S || 'n'); CAST($N AS VARCHAR); strftime($T, '%m'); \
         coalesce($S, $s); CASE WHEN $B THEN 'den' WHEN $B THEN '7' END",
    ),
    (
        'B',
        "$N > $n; $N <= $n; $N = $n; $N <> $n; $N BETWEEN $n AND $n; $N IN ($n, $n, $n); $N < $N; \
         $N = $N; $N IS NULL; $T >= $t; $T = $t; $T < $T; $S = $s; $S > $s; $S LIKE '%1%'; \
         regexp_matches($S, '^[d1]'); ($B AND $B); ($B AND $B); ($B OR $B); ($B OR $B); NOT ($B); \
         (($B) IS NOT TRUE); (($B) IS NULL)",
    ),
    ('n', "0; 1; 2; 3; (-1); 7; 17; 100; 1995; 20000; 0.5; (-2.5); 1e0; 1e30; 4000000000000000000"),
    (
        't',
        "'2001-03-10'; '1995-06-30'; DATE '2001-03-01'; TIMESTAMP '2001-03-05 17:00:00'; 'infinity'",
    ),
    ('s', "'den'; '7'; '1'; ''; '03'"),
];

const NUMBERS: [&str; 10] =
    ["x", "flags", "id", "pt", "reading", "tenths", "price", "wide", "run", "file_row_number"];
const COLUMNS: [(char, &[&str]); 3] =
    [('N', &NUMBERS), ('T', &["d", "ts", "stamp"]), ('S', &["origin", "s"])];

/// A random expression of one kind. If `only` names a column, it reads no other.
fn expression(rng: &mut Pcg64, kind: char, depth: usize, only: Option<&str>) -> Option<String> {
    if let Some((_, names)) = COLUMNS.iter().find(|(of, _)| *of == kind) {
        let name = only.unwrap_or(names.choose(rng)?);
        if names.contains(&name) && (depth == 0 || rng.random_bool(0.25)) {
            return Some(name.to_owned());
        }
    }
    let depth = if kind.is_lowercase() { 0 } else { depth.checked_sub(1)? };
    let forms: Vec<&str> = FORMS.iter().find(|(of, _)| *of == kind)?.1.split("; ").collect();
    // A form is tried again if it cannot reach the column within the depth.
    (0..6).find_map(|_| {
        let mut pieces = forms.choose(rng)?.split('$');
        let start = pieces.next()?.to_owned();
        pieces.try_fold(start, |sql, piece| {
            Some(sql + &expression(rng, piece.chars().next()?, depth, only)? + &piece[1..])
        })
    })
}

#[test]
fn random_conditions_keep_the_same_rows_and_fail_alike() {
    let usual = IndexOptions::default;
    let cases = [
        (3000, usual()),
        (3000, IndexOptions { values: false, ..usual() }),
        (2000, IndexOptions { bins: Some(200), values: false, ..usual() }),
        (5000, IndexOptions { bins: Some(2), encoding: Encoding::Equality, ..usual() }),
        (1500, IndexOptions { partition_rows: 400, order: RowOrder::None, ..usual() }),
    ];
    let names: Vec<&str> = COLUMNS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
    let (mut selective, mut failing) = (0, 0);
    for (seed, (rows, options)) in (0..).zip(cases) {
        let twins = Twins::new(&batch(rows, seed, seed != 3), &options);
        let rng = &mut Pcg64::seed_from_u64(seed);
        for round in 0..100 {
            let only = names.choose(rng).copied().filter(|_| round % 4 > 0);
            let Some(sql) = expression(rng, 'B', 2 + round % 3, only) else { continue };
            match twins.count(&sql) {
                Some(count) => selective += usize::from((1..rows as u64).contains(&count)),
                None => failing += 1,
            }
        }
    }
    assert!(selective > 200 && (10..125).contains(&failing), "{selective} {failing}");
}

#[test]
fn a_condition_of_one_column_needs_no_row_check() {
    let twins = Twins::new(&batch(40_000, 1, false), &IndexOptions::default());
    // Each has what it is evaluated on: ranges and a few keys, all keys, or the stored values.
    let (ranges, keys, stored) = ([true, false], [false, false], [false, true]);
    for (sql, wanted) in [
        ("year(d) = 1995", ranges),
        ("year(d) BETWEEN 1993 AND 1995", ranges),
        ("year(ts) % 4 = 1 AND month(ts) = 3", ranges),
        ("ts::DATE = '2001-03-10'", ranges),
        ("2 * x + 1 > 7", ranges),
        ("price * 100 < 700", ranges),
        ("sqrt(pt) > 5", ranges),
        ("exp(reading) > 5", ranges),
        ("month(ts) = 3", ranges),
        ("extract(hour FROM stamp) >= 17", ranges),
        ("coalesce(x, 0) < 5", ranges),
        ("CASE WHEN pt > 9 THEN 'a' WHEN pt > 1 THEN 'b' END = 'a'", ranges),
        ("lower(origin) = 'den' OR lower(origin) = 'ord'", keys),
        ("regexp_matches(s, '^1.*7$')", keys),
        ("flags & 4 <> 0", keys),
        ("xor(flags, 5) % 10 = 3", keys),
        ("xor(id, 5) % 10 = 3", stored),
    ] {
        assert!(twins.count(sql).is_some_and(|count| count > 0), "{sql}");
        assert!(!twins.checks_rows(sql), "{sql}");
        let (_, plan) = twins.indexed.explain(sql).unwrap();
        let [term] = &plan.terms[..] else { panic!("{sql} is not one term") };
        assert_eq!([term.probes.ranges > 0, term.probes.stored_values > 0], wanted, "{sql}");
    }
    for sql in ["x % 10 = 3", "sin(reading) > 0.5", "run % 2 = 1", "file_row_number * 2 >= 0"] {
        assert!(twins.count(sql).is_some_and(|count| count > 0), "{sql}");
        assert!(!twins.checks_rows(sql), "{sql}");
    }
}

#[test]
fn a_set_of_many_short_ranges_is_settled_in_a_wide_bin() {
    let keys = (0..60_000_i64).map(|row| row * 7 % 20_000);
    let column: ArrayRef = Arc::new(Int64Array::from_iter_values(keys));
    let batch = RecordBatch::try_from_iter([("x", column)]).unwrap();
    let twins = Twins::new(&batch, &IndexOptions { bins: Some(3), ..IndexOptions::default() });
    assert_eq!(twins.count("x % 10 = 3"), Some(6000));
    assert!(!twins.checks_rows("x % 10 = 3"));
}

#[test]
fn a_key_fails_only_in_a_row_that_has_it_and_that_no_term_excludes() {
    let column = |values: &[i64]| Arc::new(Int64Array::from(values.to_vec())) as ArrayRef;
    let columns = [("x", column(&[1, 2, 4, 300])), ("y", column(&[0, 0, 0, 1]))];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    for values in [true, false] {
        let twins =
            Twins::new(&batch, &IndexOptions { bins: Some(1), values, ..Default::default() });
        assert_eq!(twins.count("x::TINYINT > 1"), None);
        assert_eq!(twins.count("x::TINYINT > 1 AND y = 0"), Some(2));
        assert_eq!(twins.count("x::TINYINT > 1 OR y = 1"), Some(3));
        assert_eq!(twins.count("x::TINYINT > 1 AND x + 1 < 100"), Some(2));
        // The key 3 lies in the bin, and would fail.
        assert_eq!(twins.count("CASE WHEN x = 3 THEN x * 100 ELSE 1 END::TINYINT = 1"), Some(4));
    }
}

#[test]
fn a_column_without_values_has_its_whole_bins_decided() {
    let options = IndexOptions { values: false, ..IndexOptions::default() };
    let twins = Twins::new(&batch(5000, 2, false), &options);
    assert!(!twins.checks_rows("lower(origin) = 'den'"));
    let (_, plan) = twins.indexed.explain("year(d) = 1995").unwrap();
    // The days span eleven years, so one year touches at most three of the 16 bins.
    assert!((1..=3).contains(&plan.terms[0].whole) && plan.terms[0].slots == 17);
}
