//! Turns a bound condition into a predicate, which is the form that an index can answer.
//!
//! A leaf that tests one column against a set of keys or a pattern becomes a term. Any other leaf
//! is *computed*: from the keys of each partition if it reads one column, as `year(d) = 1995` does,
//! and from the rows if it reads several, as `pt > met` does. [`negation`] pushes NOT and `IS …`
//! down to the leaves, and [`leaf`] converts each leaf.
//!
//! The sets of keys themselves come from the binder, which reads each literal as its column's type.
//! The terms on one column are merged by the constructors of [`Predicate`].

mod leaf;
mod negation;

use crate::expr::{Expr, Predicate, Truth, TruthSet};
use crate::source::Columns;

/// The predicate that keeps the rows in which the condition is true, as WHERE does.
pub(super) fn to_predicate(condition: Expr, columns: &Columns) -> Predicate {
    negation::rows_with(&condition, TruthSet::only(Truth::True), columns)
}
