//! Evaluates expressions on Arrow arrays, wherever the arrays come from.
//!
//! This is how a scan decides a whole predicate, and how a query with an index decides the parts
//! that the index cannot.
//!
//! | File | Evaluates |
//! |---|---|
//! | `predicate` | A predicate or a term, to one bit for each row. |
//! | `condition` | A condition, in three-valued logic. |
//! | `membership` | A set of keys or a pattern, on one array. |
//! | `compare` | A comparison of two arrays, exactly, whatever their types. |
//! | `formula` | Arithmetic in `f64`. |
//! | [`functions`] | Each SQL function and operator. A new function is one entry in its table. |

mod compare;
mod condition;
mod formula;
pub(crate) mod functions;
mod membership;
mod predicate;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use predicate::{evaluate_predicate, evaluate_term};
