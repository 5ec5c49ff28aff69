//! Tests of a SELECT's clauses: expressions in each, aliases, `COLUMNS`, DESCRIBE and SUMMARIZE.
//!
//! The rows that `check` expects are DuckDB's.

use crate::tables::Tables;
use arrow::array::*;
use arrow::datatypes::{DataType, Field, Int32Type};
use arrow::util::display::{ArrayFormatter, FormatOptions};
use std::sync::Arc;

fn small_table() -> Tables {
    let a = Int32Array::from(vec![Some(1), Some(2), Some(2), Some(-1), None]);
    let b = Int32Array::from(vec![Some(10), Some(20), Some(-5), None, Some(7)]);
    let s = StringArray::from(vec![Some("x"), Some("y"), None, Some("x"), Some("y")]);
    let f = Float64Array::from(vec![Some(1.5), Some(-1.5), Some(4.0), None, Some(0.5)]);
    let columns: [(_, ArrayRef); 4] =
        [("a", Arc::new(a)), ("b", Arc::new(b)), ("s", Arc::new(s)), ("f", Arc::new(f))];
    Tables::new(columns)
}

/// Each row as text, with spaces between its values.
fn rows(batch: &RecordBatch) -> Vec<String> {
    let options = FormatOptions::new().with_null("NULL");
    let cell =
        |array, row| ArrayFormatter::try_new(array, &options).unwrap().value(row).to_string();
    let row = |row| batch.columns().iter().map(|array| cell(array, row)).collect::<Vec<_>>();
    (0..batch.num_rows()).map(|number| row(number).join(" ")).collect()
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let tables = small_table();
    for (sql, expected) in cases {
        assert_eq!(rows(&tables.query(sql)).join(", "), *expected, "{sql}");
    }
}

#[test]
fn expressions_stand_inside_and_around_aggregates() {
    check(&[
        ("SELECT a + b, s || '!' FROM t ORDER BY -b", "22 y!, 11 x!, NULL y!, -3 NULL, NULL x!"),
        (
            "SELECT sum(a * b) - max(b) // 3, count(DISTINCT a % 2), sum(DISTINCT a) FROM t",
            "34 3 2",
        ),
        (
            "SELECT s, count(*) FILTER (WHERE b > 7), min(b) FILTER (a = 2) FROM t GROUP BY s ORDER BY s",
            "x 1 NULL, y 1 20, NULL 0 -5",
        ),
        ("SELECT s FROM t GROUP BY s ORDER BY max(b) - min(b) DESC, s", "y, x, NULL"),
        ("FROM t SELECT b WHERE a = 2 ORDER BY 1", "-5, 20"),
        ("FROM t WHERE b = 10", "1 10 x 1.5"),
    ]);
}

#[test]
fn the_largest_part_that_is_a_key_is_taken_from_the_groups() {
    check(&[
        ("SELECT (a + b) * a FROM t GROUP BY a, a + b ORDER BY 1", "-6, 11, 44, NULL, NULL"),
        ("SELECT a + 1 + 2 FROM t GROUP BY a + 1 ORDER BY ALL", "2, 4, 5, NULL"),
        (
            "SELECT abs(f) < 2, count(*) FROM t GROUP BY abs(f) HAVING abs(f) > 1 ORDER BY 1",
            "false 1, true 2",
        ),
        ("SELECT a IS NULL AS missing, count(*) FROM t GROUP BY ALL HAVING NOT missing", "false 4"),
        (
            "SELECT CASE WHEN b > 7 THEN 'high' ELSE 'low' END, count(*) FROM t GROUP BY b > 7 ORDER BY ALL",
            "high 2, low 1, low 2",
        ),
        ("SELECT a, s FROM t GROUP BY (a, s) ORDER BY ALL DESC", "2 y, 2 NULL, 1 x, -1 x, NULL y"),
    ]);
}

#[test]
fn an_alias_yields_to_a_column_except_in_order_by_and_having() {
    check(&[
        ("SELECT b + 1 AS c, c * 2 FROM t WHERE c > 10 ORDER BY -c", "21 42, 11 22"),
        ("SELECT b AS a, a + 1 FROM t WHERE a = 1", "10 2"),
        ("SELECT -b AS b FROM t ORDER BY b", "-20, -10, -7, 5, NULL"),
        ("SELECT -b AS b FROM t ORDER BY b + 0", "5, -7, -10, -20, NULL"),
        ("SELECT abs(a) AS a, count(*) FROM t GROUP BY a ORDER BY 1", "1 1, 1 1, 2 2, NULL 1"),
        ("SELECT sum(b) AS b FROM t GROUP BY a HAVING b > 10", "15"),
        ("SELECT sum(b) AS a FROM t GROUP BY t.a HAVING a = 1", "10"),
        ("SELECT a + 1 AS a FROM t GROUP BY a + 1 HAVING a > 2", "3"),
        ("SELECT a + 1 AS a FROM t GROUP BY a + 1 HAVING a + 1 > 2", "2, 3"),
        ("SELECT b AS c, a AS c FROM t ORDER BY c, b", "NULL -1, 10 1, -5 2, 20 2, 7 NULL"),
    ]);
}

#[test]
fn a_constant_key_makes_no_group_of_no_rows() {
    check(&[
        ("SELECT 7, count(*) FROM t WHERE b > 99 GROUP BY 1", ""),
        ("SELECT 7, count(*) FROM t WHERE b > 99 GROUP BY ALL", "7 0"),
        ("SELECT 7, count(*) FROM t GROUP BY 1", "7 5"),
        ("SELECT DISTINCT 7 FROM t", "7"),
        ("SELECT 7 FROM t HAVING count(*) > 4", "7"),
        ("SELECT 7 FROM t HAVING count(*) > 5", ""),
        ("SELECT 7 FROM t HAVING TRUE", "7"),
        ("SELECT 7 FROM t", "7, 7, 7, 7, 7"),
    ]);
}

#[test]
fn distinct_applies_after_groups_and_having() {
    check(&[
        ("SELECT DISTINCT abs(a) FROM t ORDER BY -abs(a)", "2, 1, NULL"),
        ("SELECT DISTINCT count(*) FROM t GROUP BY a ORDER BY 1 DESC", "2, 1"),
        ("SELECT DISTINCT s FROM t GROUP BY s, a HAVING min(b) > 0 ORDER BY s", "x, y"),
        ("SELECT DISTINCT s FROM t GROUP BY s ORDER BY sum(b) DESC LIMIT 2", "y, x"),
        ("SELECT DISTINCT a % 2 = 0 FROM t GROUP BY a ORDER BY 1", "false, true, NULL"),
    ]);
}

#[test]
fn columns_repeats_its_expression_and_exclude_drops_columns() {
    check(&[
        ("SELECT * EXCLUDE (a, F) FROM t WHERE a = 1", "10 x"),
        ("SELECT max(COLUMNS('^[ab]')) + 1, count(COLUMNS(* EXCLUDE s)) FROM t", "3 21 4 4 4"),
        ("SELECT b FROM t WHERE COLUMNS('a|b') > 0 AND COLUMNS('f') < 0", "20"),
        ("SELECT b FROM t ORDER BY COLUMNS('a|b') DESC", "20, -5, 10, NULL, 7"),
    ]);
}

#[test]
fn a_statement_that_names_neither_the_table_nor_a_column_has_one_row() {
    let tables = small_table();
    for (sql, expected) in [
        ("SELECT 1 + 1", &["2"][..]),
        ("SELECT 1 WHERE FALSE", &[]),
        ("SELECT 1 LIMIT 0", &[]),
        ("SELECT 1 WHERE a = 2", &["1", "1"]),
        ("SELECT count(*)", &["5"]),
    ] {
        assert_eq!(rows(&tables.query(sql)), expected, "{sql}");
    }
}

#[test]
fn a_summary_has_a_row_for_each_column_whatever_its_type() {
    let field = Arc::new(Field::new("p t", DataType::UInt8, false));
    let inner = Arc::new(UInt8Array::from(vec![1, 2, 3, 4])) as ArrayRef;
    let lists = (0..4).map(|len| (len != 2).then(|| (0..len).map(Some)));
    let columns: [(_, ArrayRef); 5] = [
        ("kind", Arc::new(DictionaryArray::<Int32Type>::from_iter(["b", "a", "b", "c"]))),
        ("n", Arc::new(Int16Array::from(vec![Some(1), Some(5), None, Some(3)]))),
        ("day", Arc::new(Date32Array::from(vec![0, 1, 2, 31]))),
        ("muon", Arc::new(StructArray::from(vec![(field, inner)]))),
        ("hits", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
    ];
    let tables = Tables::new(columns);
    let summary = tables.query("SUMMARIZE t");
    assert_eq!(
        rows(&summary),
        [
            "kind VARCHAR a c NULL NULL 4 0",
            "n SMALLINT 1 5 3.0 2.0 4 1",
            "day DATE 1970-01-01 1970-02-01 NULL NULL 4 0",
            "muon STRUCT(\"p t\" UTINYINT) NULL NULL NULL NULL 4 0",
            "hits INTEGER[] NULL NULL NULL NULL 4 1",
        ]
    );
    assert_eq!(tables.query("DESCRIBE t"), summary.project(&[0, 1]).unwrap());
    assert_eq!(
        rows(&tables.query("SUMMARIZE SELECT n * 2 AS m FROM t WHERE n > 9")),
        ["m BIGINT NULL NULL NULL NULL 0 0"]
    );
    assert_eq!(
        rows(&tables.query("DESCRIBE SELECT kind, sum(n) FROM t GROUP BY ALL")),
        ["kind VARCHAR", "sum(n) HUGEINT"]
    );
}
