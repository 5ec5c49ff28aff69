//! Three-valued logic, against truth tables that are written out.

use super::{MANY_ROWS, kept, truths};
use crate::expr::{
    ColumnId, Comparator, Computed, Expr, Operator, Predicate, Term, Test, Truth, TruthSet,
    TruthTable,
};
use crate::key::KeySet;
use arrow::array::{ArrayRef, BooleanArray};
use arrow::datatypes::DataType;
use std::sync::Arc;

const F: Option<bool> = Some(false);
const U: Option<bool> = None;
const T: Option<bool> = Some(true);

/// Two boolean columns that run through these nine pairs of values again and again.
const P: [Option<bool>; 9] = [F, F, F, U, U, U, T, T, T];
const Q: [Option<bool>; 9] = [F, U, T, F, U, T, F, U, T];

fn repeated<V: Copy>(values: [V; 9]) -> Vec<V> {
    values.into_iter().cycle().take(MANY_ROWS).collect()
}

fn columns() -> [ArrayRef; 2] {
    [P, Q].map(|values| Arc::new(BooleanArray::from(repeated(values))) as _)
}

/// The key of TRUE is 1.
fn is_true() -> Test {
    Test::Keys(KeySet::range(1, None))
}

fn column(index: usize) -> Expr {
    Expr::column(ColumnId(index), &DataType::Boolean).equals_true("")
}

#[track_caller]
fn check(condition: Expr, expected: [Option<bool>; 9]) {
    let found = truths(&condition, &columns());
    assert_eq!(found[..9], expected);
    assert!(found == repeated(expected), "a later row differs");
}

#[test]
fn and_or_and_equality_follow_their_truth_tables() {
    let both = || [column(0), column(1)];
    check(Expr::condition(Operator::And, both().into()), [F, F, F, F, U, U, F, U, T]);
    check(Expr::condition(Operator::Or, both().into()), [F, U, T, U, U, T, T, T, T]);
    check(
        Expr::condition(Operator::Compare(Comparator::Equal, "".into()), both().into()),
        [T, U, F, U, U, U, F, U, T],
    );
}

#[test]
fn constants_and_empty_lists_take_part_like_any_condition() {
    let with_unknown = || vec![column(0), Expr::truth(Truth::Unknown)];
    check(Expr::condition(Operator::And, with_unknown()), [F, F, F, U, U, U, U, U, U]);
    check(Expr::condition(Operator::Or, with_unknown()), [U, U, U, U, U, U, T, T, T]);
    check(Expr::condition(Operator::And, vec![]), [T; 9]);
    check(Expr::condition(Operator::Or, vec![]), [F; 9]);
}

#[test]
fn each_of_the_27_operators_of_one_value_gives_what_its_table_says() {
    let values = [(Truth::False, F), (Truth::Unknown, U), (Truth::True, T)];
    for number in 0..27 {
        let results = [number % 3, number / 3 % 3, number / 9].map(|digit| values[digit]);
        let table = TruthTable(results.map(|(truth, _)| truth));
        let expected = std::array::from_fn(|row| results[row % 3].1);
        check(column(1).map(table), expected);
    }
}

#[test]
fn a_row_is_kept_if_its_value_is_among_those_wanted() {
    for bits in 0..8 {
        let is_wanted = |index: usize| bits >> index & 1 == 1;
        let wanted = TruthSet::matching(|truth| is_wanted(truth as usize));
        let found = kept(&Predicate::Computed(Computed::new(column(1), wanted)), &columns());
        assert!(found == repeated(std::array::from_fn(|row| is_wanted(row % 3))), "{wanted:?}");
    }
}

#[test]
fn predicates_combine_terms_and_computed_conditions_in_two_valued_logic() {
    let (test, text) = (is_true(), String::new());
    let p_is_not_false = Term { column: ColumnId(0), test, nulls: true, must_read: false, text };
    let q_is_true = Computed::new(column(1), TruthSet::only(Truth::True));
    let parts = vec![Predicate::Term(p_is_not_false), Predicate::Computed(q_is_true)];
    for (predicate, expected) in [
        (Predicate::And(parts.clone()), [0, 0, 0, 0, 0, 1, 0, 0, 1]),
        (Predicate::Or(parts), [0, 0, 1, 1, 1, 1, 1, 1, 1]),
        (Predicate::Const(true), [1; 9]),
        (Predicate::Const(false), [0; 9]),
    ] {
        assert!(kept(&predicate, &columns()) == repeated(expected.map(|bit| bit == 1)));
    }
}

#[test]
fn a_column_of_the_wrong_length_is_an_error() {
    let predicate = Predicate::Computed(Computed::new(column(0), TruthSet::only(Truth::True)));
    let result = crate::compute::evaluate_predicate(&predicate, &|_| columns()[0].clone(), 5);
    assert!(result.err().unwrap().to_string().contains("differ in length"));
}
