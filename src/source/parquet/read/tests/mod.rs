//! Tests of reading, on files that the `parquet` crate writes from plain `Vec`s.

mod column_reader;
mod data_file;
mod fixture;
mod probe;
