//! Tests which filters are pushed down to the index, and which of those DataFusion checks again.

use crate::awkward;
use crate::pair::{Pair, rows, sales};
use datafusion::arrow::datatypes::DataType;
use datafusion::logical_expr::TableProviderFilterPushDown::{self, Exact, Inexact, Unsupported};
use datafusion::logical_expr::{ColumnarValue, Volatility, create_udf};
use datafusion::prelude::{Expr, col, lit};
use graybit::IndexOptions;
use std::sync::Arc;

async fn awkward_pair() -> Pair {
    Pair::indexed(&awkward::table(), &IndexOptions::default()).await
}

/// Checks that each filter is pushed down as `expected`, and that it gives the right rows. Each
/// must match at least one row.
async fn check(expected: TableProviderFilterPushDown, filters: &[&str]) {
    let pair = awkward_pair().await;
    for filter in filters {
        let sql = format!("SELECT id FROM t WHERE {filter}");
        assert!(!pair.agreed(&sql).await.is_empty(), "{filter}");
        let plan = pair.plan(&sql).await;
        let found = match (plan.contains(" WHERE "), plan.contains("FilterExec")) {
            (true, false) => Exact,
            (true, true) => Inexact,
            (false, _) => Unsupported,
        };
        assert_eq!(found, expected, "{filter}\n{plan}");
    }
}

#[tokio::test]
async fn filters_of_the_same_meaning_are_exact() {
    let filters = [
        "i32 BETWEEN 1 AND 3 OR NOT flag",
        "3 > i8",
        "i64 > 2.5",
        "u64 = 18446744073709551615",
        "i32 NOT IN (0, 1, 2, 3, 4)",
        "(i32 > 0) IS NOT TRUE",
        "i32 IS DISTINCT FROM 1",
        "f64 = -0.0",
        "f64 IN (0.0, 0.1, 1.0, 2.5, 7.0)",
        "f32 <> 0.1",
        "abs(f32) < 2.4",
        "NOT isnan(f64)",
        "price >= 0.105",
        "wide < 1",
        "word = 'it''s'",
        "coded > 'a'",
        "viewed NOT LIKE 'a_c'",
        r"word LIKE '%\%'",
        r"word LIKE 'a\'",
        r"word LIKE '\a\b%'",
        "word ILIKE 'k'",
        "blob < x'61'",
        "born < TIMESTAMP '2024-03-31 01:00:00'",
        "naive = '2024-03-31T01:00:00.000000001'",
        "zoned = '2024-03-31T03:00:00+02:00'",
        "clock >= '12:00:00'",
        "list IS NULL",
        "nest.n = 1",
        r#""Odd ""name"".x" = 1 AND "I32" <> 1"#,
    ];
    check(Exact, &filters).await;
}

#[tokio::test]
async fn filters_of_another_meaning_are_checked_again() {
    let filters = [
        "f64 < 0",
        "f32 > 0.1",
        "(f64 >= 0) IS NOT TRUE",
        "(f64 < 0 AND i8 > 0) IS FALSE",
        "word ILIKE 's'",
        "word ILIKE 'i'",
        "word ILIKE 'Σ'",
        "i8 = 1 OR (flag AND i32 % 2 = 0)",
    ];
    check(Inexact, &filters).await;
}

#[tokio::test]
async fn filters_without_a_superset_stay_with_datafusion() {
    let filters = [
        "f64 = 'NaN'::DOUBLE",
        "word NOT ILIKE 'i'",
        "i8 = 1 OR i32 % 2 = 0",
        "(flag AND i32 % 2 = 0) IS NOT TRUE",
        "i64::DOUBLE = 9007199254740992.0",
        "f64::REAL = 0.1::REAL",
    ];
    check(Unsupported, &filters).await;
}

#[tokio::test]
async fn a_negative_nan_is_below_every_number() {
    let pair = awkward_pair().await;
    let mut found = pair.agreed("SELECT f64 FROM t WHERE f64 < '-inf'::DOUBLE").await;
    found.dedup();
    assert_eq!(found, ["fff8000000000000", "fffc000000000000"]);
}

#[tokio::test]
async fn a_filter_that_overflows_in_datafusion_is_answered_exactly() {
    let pair = Pair::indexed(&sales(i64::MIN..i64::MIN + 3), &IndexOptions::default()).await;
    let sql = "SELECT count(*) FROM t WHERE abs(id) > 9223372036854775806";
    assert!(rows(&pair.theirs, sql).await.unwrap_err().to_string().contains("overflow"));
    assert_eq!(rows(&pair.ours, sql).await.unwrap(), ["2"]);
}

#[tokio::test]
async fn a_function_that_is_only_named_abs_stays_with_datafusion() {
    let pair = awkward_pair().await;
    let same = Arc::new(|arguments: &[ColumnarValue]| Ok(arguments[0].clone()));
    let abs =
        create_udf("abs", vec![DataType::Int64], DataType::Int64, Volatility::Immutable, same);
    pair.ours.register_udf(abs);
    let found = rows(&pair.ours, "SELECT DISTINCT i64 FROM t WHERE abs(i64) = -1").await;
    assert_eq!(found.unwrap(), ["-1"]);
}

#[tokio::test]
async fn the_projection_and_the_limit_reach_the_index() {
    let pair = Pair::indexed(&sales(0..1000), &IndexOptions::default()).await;
    let sql = "SELECT id FROM t WHERE shop = 3 LIMIT 2 OFFSET 1";
    let plan = pair.plan(sql).await;
    assert!(plan.contains(r#"graybit=SELECT "id" FROM t WHERE "shop" = 3 LIMIT 3"#), "{plan}");
    assert_eq!(rows(&pair.ours, sql).await.unwrap(), ["13", "23"]);

    let sql = "SELECT count(*) FROM t WHERE shop = 3";
    let plan = pair.plan(sql).await;
    assert!(plan.contains(r#"graybit=SELECT count(*) FROM t WHERE "shop" = 3"#), "{plan}");
    assert_eq!(pair.agreed(sql).await, ["100"]);
    assert_eq!(pair.agreed("SELECT count(*) FROM (SELECT 1 FROM t LIMIT 7)").await, ["7"]);
}

#[tokio::test]
async fn a_limit_waits_for_an_inexact_filter() {
    let pair = awkward_pair().await;
    let sql = "SELECT count(*) FROM (SELECT id FROM t WHERE f64 < -1e299 LIMIT 40)";
    assert_eq!(pair.agreed(sql).await, ["40"]);
}

#[tokio::test]
async fn filters_that_are_rewritten_after_they_are_pushed_down_still_hold() {
    let pair = awkward_pair().await;
    let view = "SELECT id, i32 AS a, i32 AS b, i32::BIGINT AS c, word, '%' AS p, 2 AS k FROM t";
    for filter in ["a = 1 OR b = 2", "a >= k AND b <= k", "c < 3", "word LIKE p", "a IN (k, 3)"] {
        let found = pair.agreed(&format!("SELECT id FROM ({view}) WHERE {filter}")).await;
        assert!((1..awkward::ROWS).contains(&found.len()), "{filter}");
    }
}

#[tokio::test]
async fn filters_beyond_the_limits_of_graybit_stay_with_datafusion() {
    let pair = Pair::indexed(&sales(0..1000), &IndexOptions::default()).await;
    let is = |id: i64| col("id").eq(lit(id));
    let list = |length: i64| col("id").in_list((0..length).map(lit).collect(), false);
    let long = (0..300).map(is).reduce(Expr::or).unwrap();
    let deep = (0..300).fold(is(0), |inner, _| inner.is_not_true());
    let (short_list, long_list) = (list(10_000), list(100_000));

    let table = pair.ours.table_provider("t").await.unwrap();
    let verdicts = table.supports_filters_pushdown(&[&long, &deep, &long_list, &short_list]);
    assert_eq!(verdicts.unwrap(), [Exact, Unsupported, Unsupported, Exact]);
}
