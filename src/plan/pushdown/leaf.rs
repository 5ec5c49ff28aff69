//! Converts one leaf of a condition to a term, if an index can answer it.

use crate::expr::text::abbreviate;
use crate::expr::{Computed, Expr, Operator, Predicate, Term, Test, Truth, TruthSet};
use crate::source::Columns;

/// The rows in which a leaf has one of the `wanted` values.
///
/// A test of a column is unknown exactly in the null rows, so any set of wanted values is one term:
///
/// ```text
/// wanted of x < 5    the term's test    nulls are kept
/// true               x < 5              no
/// false              x >= 5             no
/// false or unknown   x >= 5             yes
/// unknown            no value           yes
/// true or false      every value        no
/// ```
pub(super) fn rows_with(leaf: &Expr, wanted: TruthSet, columns: &Columns) -> Predicate {
    let column = leaf.operands().first().and_then(Expr::as_column);
    let (Operator::Test(tests, text), Some(column)) = (leaf.operator(), column) else {
        return Predicate::Computed(Computed::new(leaf.clone(), wanted));
    };
    let [if_false, if_unknown, if_true] = Truth::ALL.map(|truth| wanted.contains(truth));
    let test = match (if_false, if_true) {
        (false, true) => tests.test.clone(),
        (true, false) => tests.test.clone().complement(),
        _ => Test::Always(if_true),
    };
    let name = || columns[column].name();
    let text = match test {
        Test::Always(false) => abbreviate(format_args!("{} IS NULL", name())),
        Test::Always(true) => abbreviate(format_args!("{} IS NOT NULL", name())),
        _ if if_true && !if_unknown => text.to_string(),
        _ => abbreviate(wanted.describe(text)),
    };
    let must_read = columns[column].is_coarsened;
    Predicate::term(Term { column, test, nulls: if_unknown, must_read, text })
}
