//! Which Parquet files make the table, are they unchanged, how are given rows read, and how is a
//! result written?

mod case;
mod catalog;
mod columns;
mod conform;
mod file;
mod footer;
mod guard;
pub(crate) mod hive;
pub(crate) mod leaves;
mod pages;
mod parquet_types;
mod read;
pub(crate) mod result;
mod schema;
pub(crate) mod survey;
mod thrift;
pub(crate) mod unite;
mod unreadable;
pub(crate) mod working;
mod write;

pub(crate) use crate::expr::ColumnId; // ALIAS
pub(crate) use catalog::locate;
pub(crate) use columns::{Column, Columns, Role};
pub(crate) use file::{DataFile, PARTITION_ROWS};
pub(crate) use read::{ColumnReader, Form, RowSpan};
pub(crate) use result::{Origins, ResultOrigin};
pub(crate) use write::{Copier, Skim};
