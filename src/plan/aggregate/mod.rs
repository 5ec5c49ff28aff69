//! SQL's aggregate functions. [`function`] says what a planned one computes, and [`signatures`] has
//! their names and their types.

mod function;
mod signatures;

pub(crate) use function::{Aggregate, AggregateFunction, Divisor, Fraction};
pub(crate) use signatures::{names, resolve, usage};
