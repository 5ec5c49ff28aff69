//! Statements at the limits and beyond them. A test thread's stack has 2 MiB.

use super::{kept, plan, table};
use crate::Error;
use crate::expr::{Predicate, Test};
use arrow::array::Int32Array;
use std::sync::Arc;

fn numbers_kept(sql: &str) -> Vec<usize> {
    let n = Int32Array::from(vec![Some(0), Some(1), Some(2), None]);
    kept(&table(vec![("n", Arc::new(n.clone())), ("m", Arc::new(n))]), sql)
}

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn each_limit_is_refused_by_name() {
    let max = 16 << 20;
    let doubled =
        |op| (0..60).map(|i| format!(", a{i} {op} a{i} AS a{}", i + 1)).collect::<String>();
    for (sql, name) in [
        (" ".repeat(max + 1), "bytes"),
        ("(".repeat(max), "nesting"),
        (nest("(", "n = 1", ")", 201), "nesting"),
        (nest("NOT ", "n = 1", "", 201), "nesting"),
        (nest("", "n", " IS NULL", 5000), "nesting"),
        (nest("n = NOT ", "n", "", 5000), "nesting"),
        (",".repeat(max), "terms"),
        (nest("n = 1 OR ", "n = 1", "", 100_000), "terms"),
        (nest("n+", "n > 1", "", 100_000), "terms"),
        ("=".repeat(max), "terms"),
        (format!("{} IN ({})", nest("n+", "n", "", 999), "n,".repeat(999)), "terms"),
        (format!("SELECT n AS a0{}", doubled("+")), "terms"),
        (format!("SELECT n > 1 AS a0{}", doubled("AND")), "terms"),
        (
            format!(
                "SELECT {} AS a ORDER BY {}",
                nest("n+", "n", "", 999),
                nest("1,", "1", "", 999)
            ),
            "terms",
        ),
        (format!("SELECT count(COLUMNS(*)) + {}", nest("1+", "1", "", 30_000)), "terms"),
        (nest(r"regexp_matches(trigger, '\pL{3}') OR ", "TRUE", "", 200), "regular expressions"),
        (format!("n IN ({}1)", "1,".repeat(1_000_000)), "values"),
    ] {
        match plan(&sql) {
            Err(Error::Limit { what, .. }) => {
                assert!(what.contains(name), "{what}: {}", &sql[..20])
            }
            other => panic!("{:?}: {}", other.err(), &sql[..20]),
        }
    }
}

#[test]
fn long_chains_and_lists_become_one_set() {
    let odd = |count| (0..count).map(|n| (2 * n + 1).to_string()).collect::<Vec<_>>();
    for (sql, count) in [
        (format!("n = {}", odd(50_000).join(" OR n = ")), 50_000),
        (format!("n IN ({})", odd(500_000).join(",")), 500_000),
    ] {
        let Predicate::Term(term) = plan(&sql).unwrap().filter else { panic!("not one term") };
        assert!(matches!(term.test, Test::Keys(set) if set.ranges().count() == count));
        assert!(term.text.len() < 200);
    }
    assert_eq!(numbers_kept(&nest("n + ", "n = 50001", "", 50_000)), [1]);
}

#[test]
fn a_long_chain_is_dropped_safely_after_an_error() {
    let chain = "n = 1 OR ".repeat(50_000);
    for sql in [nest("abs(", &chain, ")", 199), format!("typo OR {chain} TRUE")] {
        assert!(matches!(plan(&sql), Err(Error::Sql { .. } | Error::UnknownColumn { .. })));
    }
    assert!(matches!(plan(&"n = ".repeat(50_000)), Err(Error::Sql { .. })));
}

#[test]
fn the_deepest_nesting_works_in_every_form() {
    for (sql, rows) in [
        (nest("(", "n = 1", ")", 200), &[1][..]),
        (nest("NOT ", "n = 1", "", 200), &[1]),
        (nest("NOT (", "n = 1", ")", 200), &[1]),
        (nest("m = 2 OR n > 0 AND (", "m = 1", ")", 200), &[1, 2]),
        (nest("abs(0 + 1 * -", "n", ")", 200) + " = 2", &[2]),
        (nest("CAST(", "1", " AS INT)", 200) + " = n", &[1]),
        // Each of these would double the plan if it were expanded.
        (nest("(m > 0 AND ", "n > 0", ") IS NOT NULL", 199), &[0, 1, 2]),
        (nest("m = 9 OR m > 0 AND NOT (n > 0) = (", "n > 0", ") IS NULL", 199), &[1, 2]),
    ] {
        assert_eq!(numbers_kept(&sql), rows, "{}", &sql[..40]);
    }
}
