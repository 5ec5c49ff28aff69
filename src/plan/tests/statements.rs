//! The fields, outputs and order of a SELECT, and the names that it may use.

use super::{check, plan, table};
use crate::expr::{ColumnId, Predicate, Test};
use crate::plan::{Aggregate, Shape, SortKey, Statement};
use arrow::array::{ArrayRef, Int32Array};
use std::sync::Arc;

const N: ColumnId = ColumnId(0);
const PT: ColumnId = ColumnId(1);
const TRIGGER: ColumnId = ColumnId(2);
const JETS: ColumnId = ColumnId(5);
const MUON_PT: ColumnId = ColumnId(7);
const ROW_NUMBER: ColumnId = ColumnId(8);

#[track_caller]
fn planned(sql: &str) -> Statement {
    plan(sql).unwrap_or_else(|error| panic!("{error}"))
}

fn outputs(statement: &Statement) -> Vec<(&str, usize)> {
    statement.outputs.iter().map(|output| (output.name.as_str(), output.field)).collect()
}

fn ascending(field: usize) -> SortKey {
    SortKey { field, descending: false, nulls_first: false }
}

#[test]
fn a_star_leaves_out_the_row_number_and_the_file_name() {
    let statement = planned("select e.*, file_row_number from 'events.parquet' as e;");
    let names: Vec<_> = outputs(&statement).iter().map(|(name, _)| *name).collect();
    assert_eq!(names, ["n", "pt", "trigger", "day", "order", "jets", "muon", "file_row_number"]);
    assert!(matches!(statement.filter, Predicate::Const(true)));
}

#[test]
fn rows_hold_each_column_once_and_what_only_the_order_names() {
    let statement = planned(
        "SELECT T.N AS pt, muon.pt, n, FROM Events.parquet \
         ORDER BY pt DESC, 3, file_row_number NULLS FIRST, t.pt ASC NULLS LAST LIMIT 5 OFFSET 2",
    );
    assert_eq!(statement.shape, Shape::Rows { columns: vec![N, MUON_PT, ROW_NUMBER, PT] });
    assert_eq!(outputs(&statement), [("pt", 0), ("pt", 1), ("n", 0)]);
    let first = SortKey { descending: true, ..ascending(0) };
    assert_eq!(
        statement.order,
        [first, SortKey { nulls_first: true, ..ascending(2) }, ascending(3)]
    );
    assert_eq!((statement.limit, statement.offset), (Some(5), 2));
}

#[test]
fn groups_hold_their_keys_and_then_their_aggregates() {
    let statement = planned(
        "SELECT COUNT( * ), count(1) AS \"rows\", trigger path, avg(pt), count(DISTINCT n), \
         count(jets) FROM t GROUP BY n, path, 3 ORDER BY \"rows\", max(trigger), n",
    );
    use Aggregate::*;
    let aggregates = vec![CountRows, Avg(PT), CountDistinct(N), Count(JETS), Max(TRIGGER)];
    assert_eq!(statement.shape, Shape::Groups { keys: vec![N, TRIGGER], aggregates });
    assert_eq!(
        outputs(&statement),
        [
            ("COUNT( * )", 2),
            ("rows", 2),
            ("path", 1),
            ("avg(pt)", 3),
            ("count(DISTINCT n)", 4),
            ("count(jets)", 5)
        ]
    );
    assert_eq!(statement.order, [2, 6, 0].map(ascending));
}

#[test]
fn distinct_and_all_are_groups() {
    for sql in [
        "SELECT DISTINCT pt, n, pt ORDER BY 1, n",
        "SELECT DISTINCT pt, n GROUP BY trigger, n, pt ORDER BY pt, n",
        "SELECT pt, n GROUP BY ALL ORDER BY ALL",
    ] {
        let statement = planned(sql);
        assert_eq!(statement.shape, Shape::Groups { keys: vec![PT, N], aggregates: vec![] });
        assert_eq!(statement.order, [0, 1].map(ascending));
    }
}

#[test]
fn a_bare_predicate_is_counted() {
    let statement = planned("-- jets\r\nn > 1 AND muon IS NOT NULL;");
    assert_eq!(statement.shape, planned("SELECT count(*)").shape);
    assert_eq!(outputs(&statement), [("count(*)", 0)]);
    assert_eq!(statement.filter.columns(), [N, ColumnId(6)]);
}

#[test]
fn a_limit_may_be_absent_or_huge() {
    assert_eq!(planned("SELECT n LIMIT ALL OFFSET 3").limit, None);
    assert_eq!(planned("SELECT n LIMIT NULL").limit, None);
    assert_eq!(planned("SELECT n OFFSET 1 LIMIT 1e30").limit, Some(i64::MAX as u64));
}

#[test]
fn the_listed_forms_become_one_term_for_each_column() {
    let statement = planned(
        "20 < pt AND trigger LIKE 'mu%' AND NOT (abs(pt) >= 50 OR n NOT IN (1, 2)) AND pt * 2 > n",
    );
    let Predicate::And(parts) = &statement.filter else { panic!("{statement:?}") };
    let [
        Predicate::Term(pt),
        Predicate::Term(trigger),
        Predicate::Term(n),
        Predicate::Computed(rest),
    ] = &parts[..]
    else {
        panic!("{parts:?}")
    };
    assert!(matches!(&pt.test, Test::Keys(set) if set.bounds().len() == 2));
    assert!(matches!(&trigger.test, Test::Bytes(set) if set.bounds() == [b"mu", b"mv"]));
    assert_eq!(
        [&pt.text, &n.text, rest.text()],
        ["20 < pt AND NOT (abs(pt) >= 50)", "n IN (1, 2)", "pt * 2 > n"]
    );
    assert!(matches!(planned("n > 5 AND n < 3").filter, Predicate::Const(false)));
    assert!(matches!(planned("n > 3 OR n < 5 OR n IS NULL").filter, Predicate::Const(true)));
}

#[test]
fn columns_may_be_named_like_keywords_of_other_dialects() {
    let names = "date year day time timestamp value filename user current_date interval position \
                 top sort cluster first last nulls unknown escape filter over by at end rollup \
                 extract trim floor count values key index format settings global \
                 div xor match Δφ m²";
    for name in names.split(' ') {
        let table = table(vec![(name, Arc::new(Int32Array::from(vec![1, 2])) as ArrayRef)]);
        check(&table, &[(&format!("{name} - 1 > 0 AND 1 < {name} AND t.{name} IN (2)"), &[1])]);
        let columns = crate::source::Columns::new(&table.schema());
        let scope = crate::plan::Scope { columns: &columns, table_names: &[] };
        let sql =
            format!("SELECT {name}, {name} FROM t GROUP BY {name}, {name} ORDER BY {name} DESC");
        let statement = crate::plan::statement(&sql, &scope).unwrap();
        assert_eq!(outputs(&statement), [(name, 0); 2]);
    }
    assert_eq!(
        outputs(&planned("SELECT t.order, \"order\" AS limit")),
        [("order", 0), ("limit", 0)]
    );
}
