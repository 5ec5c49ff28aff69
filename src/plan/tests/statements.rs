//! The fields, outputs and order of a SELECT, and the names that it may use.

use super::{check, plan, table};
use crate::expr::{ColumnId, Expr, Predicate, Test};
use crate::plan::{Aggregate, AggregateFunction, Shape, SortKey, Statement};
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

fn ids(exprs: &[Expr]) -> Vec<ColumnId> {
    exprs.iter().map(|expr| expr.as_column().unwrap()).collect()
}

/// An aggregate's function, its arguments, and whether it has DISTINCT.
type Call = (AggregateFunction, Vec<ColumnId>, bool);

/// The keys and the aggregates.
fn groups(statement: &Statement) -> (Vec<ColumnId>, Vec<Call>) {
    let Shape::Groups(groups) = &statement.shape else { panic!("{statement:?}") };
    let call = |each: &Aggregate| (each.function, ids(&each.arguments), each.distinct);
    (ids(&groups.keys), groups.aggregates.iter().map(call).collect())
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
    let Shape::Rows { fields } = &statement.shape else { panic!("{statement:?}") };
    assert_eq!(ids(fields), [N, MUON_PT, ROW_NUMBER, PT]);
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
    use AggregateFunction::*;
    let aggregates = vec![
        (CountRows, vec![], false),
        (Avg, vec![PT], false),
        (Count, vec![N], true),
        (Count, vec![JETS], false),
        (Max, vec![TRIGGER], false),
    ];
    assert_eq!(groups(&statement), (vec![N, TRIGGER], aggregates));
    assert_eq!(
        outputs(&statement),
        [
            ("COUNT( * )", 0),
            ("rows", 0),
            ("path", 1),
            ("avg(pt)", 2),
            ("count(DISTINCT n)", 3),
            ("count(jets)", 4)
        ]
    );
    assert_eq!(statement.order, [0, 5, 6].map(ascending));
    let Shape::Groups(groups) = &statement.shape else { panic!("{statement:?}") };
    assert_eq!(ids(&groups.fields), [2, 1, 3, 4, 5, 6, 0].map(ColumnId));
}

#[test]
fn distinct_and_all_are_groups() {
    for sql in [
        "SELECT DISTINCT pt, n, pt ORDER BY 1, n",
        "SELECT DISTINCT pt, n GROUP BY trigger, n, pt ORDER BY pt, n",
        "SELECT pt, n GROUP BY ALL ORDER BY ALL",
    ] {
        let statement = planned(sql);
        assert_eq!(groups(&statement), (vec![PT, N], vec![]));
        assert_eq!(statement.order, [0, 1].map(ascending));
    }
}

#[test]
fn a_result_is_named_as_it_is_written() {
    let statement = planned(
        "SELECT ALL (n), n  +1, t.order IS DISTINCT FROM 2, (abs( n )), count(*) FILTER (n > 1), \
         n AS \"Order\", 1 AS limit, \"LIMIT\", min(COLUMNS('^(p)t|day')), \
         max(COLUMNS('^(p)t')) AS \"\\1_\\0\", coalesce(1, 2) * 2 /* two */ GROUP BY ALL",
    );
    let names: Vec<_> = outputs(&statement).iter().map(|(name, _)| *name).collect();
    assert_eq!(
        names.join("|"),
        "n|n  +1|t.order IS DISTINCT FROM 2|abs( n )|count(*) FILTER (n > 1)|Order|limit|LIMIT|pt|\
         day|p_pt|coalesce(1, 2) * 2"
    );
}

#[test]
fn an_aggregate_that_is_named_twice_is_computed_once() {
    let statement = planned(
        "SELECT avg(pt) / count(*), count(*) FILTER (n > 1) HAVING mean(t.pt) > count(1) \
         ORDER BY count(*) FILTER (WHERE n > 1), count(*) FILTER (n > 2)",
    );
    assert_eq!(groups(&statement).1.len(), 4);
}

#[test]
fn an_alias_in_where_can_use_the_index() {
    let statement = planned("SELECT abs(pt) AS a WHERE a < 2");
    assert!(matches!(statement.filter, Predicate::Term(term) if term.column == PT));
}

#[test]
fn a_bare_predicate_is_counted() {
    let statement = planned("-- jets\r\nn > 1 AND muon IS NOT NULL;");
    assert_eq!(groups(&statement), groups(&planned("SELECT count(*)")));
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
                 when then else columns describe summarize exclude left try_cast replace \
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
        let aliased = format!("SELECT count(*) {name} FROM t {name} WHERE 2 * {name} > 1");
        let statement = crate::plan::statement(&aliased, &scope).unwrap();
        assert_eq!(outputs(&statement), [(name, 0)]);
        let bare = crate::plan::statement_or_predicate(&format!("{name} IN (2)"), &scope).unwrap();
        assert_eq!(bare.filter.columns(), [ColumnId(0)]);
    }
    assert_eq!(
        outputs(&planned("SELECT t.order, \"order\" AS limit")),
        [("order", 0), ("limit", 0)]
    );
}
