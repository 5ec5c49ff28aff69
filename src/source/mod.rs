//! The Parquet files behind a table. Nothing here knows of the index.
//!
//! - [`catalog`]: which files and columns make the table?
//! - [`mod@parquet`]: how are given rows read, and how are results written?
//!
//! `parquet` uses `catalog`, and never the other way round. Other folders use the names that this
//! file exports.

mod catalog;
mod parquet;
#[cfg(test)]
pub(crate) mod test_file;

pub(crate) use self::parquet::read::probe::has_sound_pages;
pub(crate) use self::parquet::read::{ArrayForm, ColumnReader, DataFile, PARTITION_ROWS, RowSpan};
pub(crate) use self::parquet::result::{
    LeafCategories, ResultColumn, ResultProvenance, ResultSource, RowsKept, TableProvenance,
    to_declared,
};
pub(crate) use self::parquet::write::{CopyWriter, SkimWriter};
pub(crate) use catalog::columns::{Column, Columns, Role};
pub(crate) use catalog::hive::{HiveKeys, hive_fields};
pub(crate) use catalog::locate;
pub(crate) use catalog::schema_merge::merge_schemas;
pub(crate) use catalog::types::dictionary_keys::with_room_for;
pub(crate) use catalog::types::leaves::{map_leaf_arrays, map_leaves};
