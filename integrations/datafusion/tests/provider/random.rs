//! Seeded random filters on awkward values give the rows that DataFusion's own reader gives.

use crate::awkward::{self, ROWS, TEXTS};
use crate::pair::{Pair, rows};
use graybit::IndexOptions;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Operands, and the literals to compare them with. Both lists are split at semicolons.
const FAMILIES: [(&str, &str); 8] = [
    (
        "f64; f32; f16; nest.x; abs(f64); abs(f32); -f64; f32::DOUBLE; f64::REAL; f64 + 1",
        "0; 0.0; -0.0; 0.1; -0.1; 0.1::REAL; 1; -2.5; 5e-324; 1e39; 16777217; 'inf'::DOUBLE; \
         '-inf'::DOUBLE; 'NaN'::DOUBLE; -('NaN'::DOUBLE)",
    ),
    (
        "i8; i32; i64; u64; id; \"I32\"; \"Odd \"\"name\"\".x\"; nest.n; abs(i32); abs(i64); \
         i32::REAL; i64::DOUBLE; i8::BIGINT; TRY_CAST(i32 AS TINYINT); i32 % 2",
        "0; 1; 2; 3; -1; 127; 300; 2.5; -0.0; 3.0; 16777216; 16777216::REAL; 9007199254740992.0; \
         9223372036854775807; 18446744073709551615; 2.5::DECIMAL(5, 1); 'inf'::DOUBLE; '3'",
    ),
    (
        "price; wide; abs(price); price::DECIMAL(9, 1); price::DECIMAL(20, 4); price::DOUBLE",
        "0; 1; 0.1; 0.105; 2.5; -2.5; 0.1::DECIMAL(3, 1); 0.105::DECIMAL(4, 3); \
         '0.0000000001'::DECIMAL(30, 10); '9999999.99'::DECIMAL(9, 2)",
    ),
    ("flag", "TRUE; FALSE"),
    ("blob", "x''; x'00'; x'61'; x'615C'; x'FF'; 'ab'"),
    (
        "born; naive; coarse; zoned; naive::DATE; born::TIMESTAMP; coarse::TIMESTAMP; \
         zoned::TIMESTAMP; arrow_cast(coarse, 'Timestamp(Millisecond, Some(\"+02:00\"))'); \
         arrow_cast(zoned, 'Timestamp(Nanosecond, Some(\"-05:00\"))')",
        "DATE '2024-03-31'; DATE '1970-01-01'; '2024-03-31'; '2024-03-31T01:00:00'; \
         '2024-03-31T03:00:00'; '2024-03-31T03:00:00+02:00'; TIMESTAMP '2024-03-31 01:00:00.001'; \
         TIMESTAMP '2024-03-31 01:00:00.000000001'; TIMESTAMP '1969-12-31 23:59:59'; \
         arrow_cast(-800000, 'Date32'); arrow_cast(2147483647, 'Date32')",
    ),
    ("clock", "'00:00:00'; '12:00:00'; '00:00:00.0000005'; '23:59:59.999999'"),
    ("lapse", "arrow_cast(2, 'Duration(Second)'); arrow_cast(-1, 'Duration(Second)')"),
];

const WORDS: &str = "word; viewed; coded; lower(word)";
const PATTERN_PIECES: &str = r"%; %; %; _; a; a; c; B; \; \%; \_; \\; ''; s; K; i; İ; é; σ; ſ";

struct Filters(Pcg64);

impl Filters {
    fn pick(&mut self, list: &'static str) -> &'static str {
        list.split(';').collect::<Vec<_>>().choose(&mut self.0).unwrap().trim()
    }

    fn filter(&mut self, depth: u32) -> String {
        match self.0.random_range(0..if depth == 0 { 1 } else { 7 }) {
            0 | 1 => self.leaf(),
            2 => format!("NOT ({})", self.filter(depth - 1)),
            3 => {
                let test = self.pick("TRUE; FALSE; NOT TRUE; NOT FALSE; UNKNOWN");
                format!("({}) IS {test}", self.filter(depth - 1))
            }
            _ => {
                let (left, right) = (self.filter(depth - 1), self.filter(depth - 1));
                format!("({left}) {} ({right})", self.pick("AND; OR"))
            }
        }
    }

    fn leaf(&mut self) -> String {
        match self.0.random_range(0..12) {
            0 => self
                .pick("flag; isnan(f32); isnan(f64); list IS NULL; nest IS NULL; i8 < i32")
                .into(),
            1 | 2 => {
                let pieces = self.0.random_range(0..4);
                let pattern: String = (0..pieces).map(|_| self.pick(PATTERN_PIECES)).collect();
                let operator = self.pick("LIKE; NOT LIKE; ILIKE; NOT ILIKE");
                format!("{} {operator} '{pattern}'", self.pick(WORDS))
            }
            3 => {
                let quote = |text: &str| format!("'{}'", text.replace('\'', "''"));
                self.test(WORDS, TEXTS.split('|').map(quote).collect())
            }
            choice => {
                let family = [0, 0, 1, 5].get(choice - 4).copied();
                let (operands, literals) =
                    FAMILIES[family.unwrap_or_else(|| self.0.random_range(0..FAMILIES.len()))];
                self.test(operands, literals.split(';').map(|text| text.trim().into()).collect())
            }
        }
    }

    fn test(&mut self, operands: &'static str, literals: Vec<String>) -> String {
        let (x, not) = (self.pick(operands), self.pick("; NOT"));
        let operator = self.pick("=; <>; <; <=; >; >=");
        let (form, listed) = (self.0.random_range(0..9), self.0.random_range(1..7));
        let mut value = || match self.0.random_bool(0.05) {
            true => "NULL",
            false => literals.choose(&mut self.0).unwrap().as_str(),
        };
        match form {
            0 => format!("{x} IS {not} NULL"),
            1 => format!("{x} IS {not} DISTINCT FROM ({})", value()),
            2 => format!("{x} {not} BETWEEN {} AND {}", value(), value()),
            3 | 4 => {
                let values: Vec<_> = (0..listed).map(|_| value()).collect();
                format!("{x} {not} IN ({})", values.join(", "))
            }
            5 => format!("{} {operator} {x}", value()),
            _ => format!("{x} {operator} {}", value()),
        }
    }
}

/// Compares the two sessions on random filters. Set `GRAYBIT_SEED` to draw different ones.
async fn check(seed: u64, filters: usize, options: IndexOptions) {
    let shift: u64 = std::env::var("GRAYBIT_SEED").map_or(0, |seed| seed.parse().unwrap());
    let mut random = Filters(Pcg64::seed_from_u64(seed + 2 * shift));
    let pair = Pair::indexed(&awkward::table(), &options).await;
    let (mut selective, mut exact, mut inexact) = (0, 0, 0);
    let (mut wrong, mut refused) = (Vec::new(), Vec::new());
    for _ in 0..filters {
        let depth = random.0.random_range(0..4);
        let sql = format!("SELECT id FROM t WHERE {}", random.filter(depth));
        // Some draws mix types that DataFusion cannot compare, or overflow one of its casts.
        let expected = match rows(&pair.theirs, &sql).await {
            Ok(expected) => expected,
            Err(error) => {
                refused.push(format!("{sql}: {error}"));
                continue;
            }
        };
        match rows(&pair.ours, &sql).await {
            Ok(found) if found == expected => {}
            found => {
                let found = found.map(|rows| rows.len());
                wrong.push(format!("{sql}: {found:?} rows, expected {}", expected.len()));
                continue;
            }
        }
        let plan = pair.plan(&sql).await;
        selective += usize::from((1..ROWS).contains(&expected.len()));
        exact += usize::from(plan.contains(" WHERE ") && !plan.contains("FilterExec"));
        inexact += usize::from(plan.contains(" WHERE ") && plan.contains("FilterExec"));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(refused.len() < filters / 10, "{}", refused.join("\n"));
    assert!(
        selective > filters / 2 && exact > filters / 4 && inexact > filters / 20,
        "too few of the filters test anything: {selective} selective, {exact} exact, {inexact} inexact"
    );
}

#[tokio::test]
async fn random_filters_agree_with_the_parquet_reader() {
    check(0, 600, IndexOptions::default()).await;
}

#[tokio::test]
async fn random_filters_agree_when_bins_are_checked_in_parquet() {
    let mut options = IndexOptions::default();
    (options.bins, options.values) = (Some(3), false);
    check(1, 200, options).await;
}
