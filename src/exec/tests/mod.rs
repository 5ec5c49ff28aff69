//! Queries against a table of plain integers, under every kind of storage.
//!
//! Predicates and statements are built directly, not planned from SQL. So a failure here is one of
//! `exec/`, and if `reader` passes, of the folder that the failing file is named for.
//! Only computed values are written as SQL, since the binder has to insert their casts.

mod aggregate;
mod computed_rows;
mod computed_values;
mod filter;
mod histogram;
mod model;
mod reader;
mod rows;
