//! Which Parquet files make the table, are they unchanged, and how are given rows read?

mod columns;
#[cfg(feature = "cli")]
mod copy;
mod file;
mod footer;
mod foreign;
mod guard;
mod handle;
pub(crate) mod hive;
mod leaves;
pub(crate) mod locate;
mod pages;
mod read;
mod stamp;
mod thrift;
pub(crate) mod unite;
mod walk;

pub(crate) use columns::{Column, ColumnId, Columns, Role};
#[cfg(feature = "cli")]
pub(crate) use copy::Copier;
pub(crate) use file::{DataFile, PARTITION_ROWS};
pub(crate) use handle::Handle;
pub(crate) use read::{ColumnReader, Form, RowSpan};
pub(crate) use stamp::Stamp;
