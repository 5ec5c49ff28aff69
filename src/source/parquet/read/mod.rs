//! Opening a Parquet file, and reading chosen rows of its columns as Arrow arrays.
//!
//! A [`DataFile`] is what the footer says. A [`RowSpan`] chooses rows of it, and a [`ColumnReader`]
//! decodes those rows of one column, which [`coerce`] then converts to the table's type.
//!
//! A few facts that a schema depends on are not in the footer, and [`probe`] reads the data for
//! them. So [`open`] and [`merge_input`], which need such facts, are built on top of the reader.

mod coerce;
mod column_reader;
mod data_file;
mod merge_input;
mod open;
pub(crate) mod probe;
mod row_span;
#[cfg(test)]
mod tests;

pub(crate) use column_reader::{ArrayForm, ColumnReader};
pub(crate) use data_file::{DataFile, PARTITION_ROWS};
pub(crate) use row_span::RowSpan;
