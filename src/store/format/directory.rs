//! The directory: which data file an index was built from, which columns it has, and where each
//! partition's sections are. It is the only section that is read when an index is opened.
//!
//! ```text
//! size, inode, mtime, ctime: u64 × 4 | content hash: u64 × 2 | wide INT96: u8
//! options:    list of (name: text | value: text)
//! columns:    list of (path: list of text | key kind: u8 | key parameter: u64)
//! partitions: list of (rows: u32 | leading columns: list of u32 | row map: Section
//!                      | column headers: list of Section)
//! ```

use super::fields::{Decoder, Encoder, Parsed};
use super::section::Section;
use crate::expr::ColumnId;
use crate::io::Stamp;
use crate::key::KeyType;
use crate::key::number::Float;
use crate::source::{DataFile, PARTITION_ROWS};
use std::collections::HashMap;

/// The decoded directory of one index file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Directory {
    /// The stamp that the data file had when it was indexed.
    pub(crate) stamp: Stamp,
    /// A hash of the whole data file. It recognises a copy of the file, whose stamp differs.
    pub(crate) content_hash: u128,
    /// Whether the data file's INT96 timestamps are read as microseconds because some do not fit
    /// nanoseconds. It is recorded here since it takes a scan to find out.
    pub(crate) wide_int96: bool,
    /// The options that the index was built with, as names and values. No answer depends on them.
    pub(crate) options: Vec<(String, String)>,
    /// The indexed columns. A column's *number* is its index in this list.
    pub(crate) columns: Vec<ColumnEntry>,
    /// The partitions in the order of the data file. Together they cover all of its rows.
    pub(crate) partitions: Vec<PartitionEntry>,
}

/// The identity of an indexed column. The stored keys are used only for a column of the data that
/// has the same path and the same type of key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ColumnEntry {
    /// The column's name, or for a struct's field the names that lead to it.
    pub(crate) path: Vec<String>,
    /// The variant of [`KeyType`], by its number in the file format.
    kind: u8,
    /// The variant's detail: a float's bits, a decimal's scale, or the nanoseconds in a tick.
    parameter: u64,
}

impl ColumnEntry {
    pub(crate) fn new(path: &[String], key_type: KeyType) -> Self {
        let (kind, parameter) = match key_type {
            KeyType::Null => (0, 0),
            KeyType::Bool => (1, 0),
            KeyType::Int => (2, 0),
            KeyType::UInt64 => (3, 0),
            KeyType::Float(Float::Half) => (4, 16),
            KeyType::Float(Float::Single) => (4, 32),
            KeyType::Float(Float::Double) => (4, 64),
            KeyType::Decimal { scale } => (5, scale.into()),
            KeyType::WideDecimal { scale, width: 16 } => (6, scale.into()),
            KeyType::WideDecimal { scale, .. } => (7, scale.into()),
            KeyType::Instant { tick_nanos } => (8, tick_nanos),
            KeyType::Time { tick_nanos } => (9, tick_nanos),
            KeyType::Text => (10, 0),
            KeyType::Binary => (11, 0),
            // No column of a file has this key type, so the number is never stored.
            KeyType::Interval => (u8::MAX, 0),
        };
        Self { path: path.to_vec(), kind, parameter: parameter.cast_unsigned() }
    }

    /// Finds the column of `file` that this entry describes. Returns `None` if the file has no
    /// column at this path, or if that column's keys are of another type.
    pub(crate) fn column_in(&self, file: &DataFile) -> Option<ColumnId> {
        let id = file.find(&self.path)?;
        let is_entry_for = |key_type| {
            let Self { kind, parameter, .. } = Self::new(&[], key_type);
            (kind, parameter) == (self.kind, self.parameter)
        };
        let key_type = file.columns[id].key_type?;
        // Some indexes of version 1 record a Parquet ENUM as binary, where it is read as text. Both
        // have the same bytes as keys, so those indexes are valid.
        (is_entry_for(key_type) || key_type == KeyType::Text && is_entry_for(KeyType::Binary))
            .then_some(id)
    }

    /// Whether the keys are strings of bytes, as those of wide decimals, text and binaries are.
    pub(in crate::store) fn has_byte_keys(&self) -> bool {
        matches!(self.kind, 6 | 7 | 10 | 11)
    }
}

/// The directory's record of one partition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PartitionEntry {
    /// The number of rows in the partition.
    pub(crate) rows: u32,
    /// The numbers of the columns that the rows are sorted on, most significant first.
    pub(crate) leading: Vec<u32>,
    pub(crate) row_map: Section,
    /// The header of each column, in the order of [`Directory::columns`].
    pub(crate) columns: Vec<Section>,
}

impl Directory {
    /// The number of rows in all partitions together.
    pub(crate) fn rows(&self) -> u64 {
        self.partitions.iter().map(|partition| u64::from(partition.rows)).sum()
    }

    /// Maps each column of `file` that is indexed to its number in [`Self::columns`].
    pub(crate) fn column_numbers(&self, file: &DataFile) -> HashMap<ColumnId, usize> {
        let entries = self.columns.iter().enumerate();
        entries.filter_map(|(number, entry)| Some((entry.column_in(file)?, number))).collect()
    }

    pub(in crate::store) fn encode(&self) -> Vec<u8> {
        let mut out = Encoder::default();
        let Stamp { size, inode, modified, changed } = self.stamp;
        let hash = [self.content_hash as u64, (self.content_hash >> 64) as u64];
        for field in
            [size, inode, modified.cast_unsigned(), changed.cast_unsigned(), hash[0], hash[1]]
        {
            out.u64(field);
        }
        out.u8(self.wide_int96.into());
        out.list(&self.options, |out, (name, value)| {
            out.text(name);
            out.text(value);
        });
        out.list(&self.columns, |out, column| {
            out.list(&column.path, |out, name| out.text(name));
            out.u8(column.kind);
            out.u64(column.parameter);
        });
        out.list(&self.partitions, |out, partition| {
            out.u32(partition.rows);
            out.list(&partition.leading, |out, &column| out.u32(column));
            out.section(partition.row_map);
            out.list(&partition.columns, |out, &section| out.section(section));
        });
        out.0
    }

    /// Reads a directory, and checks that each partition has a valid number of rows and fits the
    /// list of columns. The sections that it points to are not checked here.
    pub(in crate::store) fn decode(bytes: &[u8]) -> Parsed<Self> {
        let mut input = Decoder(bytes);
        let directory = Self {
            stamp: Stamp {
                size: input.u64()?,
                inode: input.u64()?,
                modified: input.u64()?.cast_signed(),
                changed: input.u64()?.cast_signed(),
            },
            content_hash: u128::from(input.u64()?) | u128::from(input.u64()?) << 64,
            wide_int96: input.flag()?,
            options: input.list(|input| Ok((input.text()?, input.text()?)))?,
            columns: input.list(|input| {
                Ok(ColumnEntry {
                    path: input.list(Decoder::text)?,
                    kind: input.u8()?,
                    parameter: input.u64()?,
                })
            })?,
            partitions: input.list(|input| {
                Ok(PartitionEntry {
                    rows: input.u32()?,
                    leading: input.list(Decoder::u32)?,
                    row_map: input.section()?,
                    columns: input.list(Decoder::section)?,
                })
            })?,
        };
        input.finish()?;
        let columns = directory.columns.len();
        let is_sound = |partition: &PartitionEntry| {
            (1..=PARTITION_ROWS).contains(&partition.rows.into())
                && partition.columns.len() == columns
                && partition.leading.iter().all(|&column| (column as usize) < columns)
        };
        if directory.partitions.iter().all(is_sound) {
            Ok(directory)
        } else {
            Err("its directory contradicts itself")
        }
    }
}
