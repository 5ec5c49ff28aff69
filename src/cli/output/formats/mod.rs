//! One file for each format that rows can be written in.
//!
//! Each has a function `write`, which takes a schema, a [`BatchStream`] and a destination.

mod batch_stream;
pub(super) mod csv;
pub(super) mod ipc;
pub(super) mod json;
pub(super) mod parquet;
mod row_buffer;
mod spill_buffer;
pub(super) mod table;
#[cfg(test)]
mod tests;

pub(super) use batch_stream::BatchStream;
