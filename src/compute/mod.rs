//! Types expressions, and evaluates them on Arrow arrays, wherever the arrays come from.
//!
//! This is how a result gets its computed values, how a scan decides a whole predicate, and how an
//! index decides a condition on its keys.
//!
//! | File or folder | Its job |
//! |---|---|
//! | [`functions`], [`cast`] | The types and the kernel of each function, operator and cast. A new function is one entry in a table. |
//! | [`typing`] | Builds a node from its operands, and inserts the casts. |
//! | [`mod@fold`] | Computes the parts of a tree that read no column. |
//! | [`mod@evaluate`] | Walks a tree over a block of rows, and keeps track of the rows that fail. |
//! | [`compare`], [`membership`] | Compare two arrays exactly, and test one against a set of keys or a pattern. |
//! | [`widen`] | Rebuilds arithmetic in wider types, for the rows in which it overflows. |
//! | [`predicate`] | Decides a predicate or a term, to one bit for each row. |
//! | [`bounds`] | Decides a condition for whole ranges of values, by interval arithmetic. |
//!
//! Kernels are built from these:
//!
//! | File or folder | For kernels of |
//! |---|---|
//! | [`elementwise`] | Single values of a fixed width |
//! | [`unscaled`] | Integers and decimals of every type |
//! | [`times`] | Dates, times and timestamps of every unit |
//! | [`text_writer`] | Results that are text or binaries |
//! | [`values`] | Arrays of any type, as floats, integers or bytes |

mod bounds;
mod cast;
mod compare;
mod elementwise;
mod evaluate;
mod fold;
pub(crate) mod functions;
mod membership;
mod predicate;
#[cfg(test)]
mod tests;
mod text_writer;
mod times;
pub(crate) mod typing;
mod unscaled;
mod values;
mod widen;

pub(crate) use bounds::{decide_ranges, needs_each_value};
pub(crate) use cast::common_type;
pub(crate) use evaluate::{TextBudget, evaluate, evaluate_within, expand};
pub(crate) use fold::{fold, widest_constant};
pub(crate) use predicate::{Verdicts, evaluate_predicate, evaluate_term};
pub(crate) use values::floats;
pub(crate) use widen::Width;
