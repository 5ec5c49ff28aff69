//! Tests of the functions of numbers, of the casts between numbers, and of their types.
//!
//! The expected values are DuckDB's, unless a test says that it shows a difference.

mod casts;
mod common_types;
mod functions;
mod notation;
mod operators;
mod widening;
