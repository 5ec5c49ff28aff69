//! An open index file, and its partitions.
//!
//! Opening an index maps the file and reads its directory. Each other section is checked and parsed
//! when a query first needs it, so the cost of a query does not grow with the columns that it
//! omits.

use super::column::StoredColumn;
use super::mapping::{Lazy, Mapping};
use crate::error::{Error, Result};
use crate::io::{self, FileKind, Stamp};
use crate::store::format::{Directory, HEADER_LEN, Section};
use crate::store::values::RowMap;
use rayon::prelude::*;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The index of one data file. It holds a mapping of the index file, but no file descriptor.
pub(crate) struct Index {
    pub(crate) directory: Directory,
    pub(crate) partitions: Vec<Partition>,
    /// The stamp of the index file itself. That of the data file is in the directory.
    pub(crate) stamp: Stamp,
    mapping: Arc<Mapping>,
    directory_section: Section,
}

/// The index of one run of consecutive rows, which has its own bins and row order.
pub(crate) struct Partition {
    /// The partition's rows, as the data file numbers them.
    pub(crate) rows: Range<u64>,
    mapping: Arc<Mapping>,
    row_map: Lazy<RowMap>,
    /// For each column of the directory: its header, and whether its keys are bytes, not integers.
    columns: Vec<(Lazy<StoredColumn>, bool)>,
}

impl Index {
    /// Opens the index file at `path`, or returns `None` if nothing is there.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>> {
        let stamp = match io::status(path) {
            Ok(found) if found.kind == FileKind::File => found.stamp,
            Ok(_) => {
                return Err(Error::data(
                    path,
                    "expected an index file here, and found something else",
                ));
            }
            Err(error) if io::is_absence(&error) => return Ok(None),
            Err(error) => return Err(Error::io("read", path)(error)),
        };
        let mapping = Arc::new(Mapping::open(path)?);
        let directory_section = mapping.directory()?;
        let directory = mapping.read(directory_section).and_then(|bytes| Directory::decode(&bytes));
        let directory = directory.map_err(|detail| mapping.damaged(detail))?;
        let mut end = 0;
        let partitions = directory.partitions.iter().map(|entry| {
            end += u64::from(entry.rows);
            let columns = entry.columns.iter().zip(&directory.columns);
            Partition {
                rows: end - u64::from(entry.rows)..end,
                mapping: mapping.clone(),
                row_map: Lazy::new(entry.row_map),
                columns: columns
                    .map(|(&section, column)| (Lazy::new(section), column.has_byte_keys()))
                    .collect(),
            }
        });
        let partitions = partitions.collect();
        Ok(Some(Self { directory, partitions, stamp, mapping, directory_section }))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.mapping.path
    }

    /// The size of the index file.
    pub(crate) fn bytes(&self) -> u64 {
        self.mapping.bytes.len() as u64
    }

    /// The error which says that this index file is damaged, and how.
    pub(crate) fn damaged(&self, detail: &str) -> Error {
        self.mapping.damaged(detail)
    }

    /// Every section that is not empty, in the order of the file. This parses all column headers.
    pub(crate) fn sections(&self) -> Result<Vec<Section>> {
        let mut sections = vec![self.directory_section];
        for partition in &self.partitions {
            sections.push(partition.row_map.section);
            for (number, (header, _)) in partition.columns.iter().enumerate() {
                sections.push(header.section);
                sections.extend(partition.column(number)?.sections());
            }
        }
        sections.retain(|section| *section != Section::default());
        sections.sort_unstable();
        Ok(sections)
    }

    /// Checks every byte: each section against its checksum, and that the padding between sections
    /// is zero.
    pub(crate) fn check_bytes(&self) -> Result<()> {
        let sections = self.sections()?;
        let checked =
            sections.par_iter().try_for_each(|&section| self.mapping.read(section).map(drop));
        checked.map_err(|detail| self.damaged(detail))?;
        let mut end = HEADER_LEN;
        for section in sections {
            let padding = self.mapping.bytes.get(end..section.offset as usize);
            if padding.is_none_or(|padding| padding.iter().any(|&byte| byte != 0)) {
                return Err(self.damaged("the padding between two sections is not zero"));
            }
            end = (section.offset + section.len) as usize;
        }
        Ok(())
    }

    /// All bytes between the header and the directory.
    pub(in crate::store) fn body(&self) -> &[u8] {
        let end = self.directory_section.offset as usize;
        self.mapping.bytes.get(HEADER_LEN..end).unwrap_or_default()
    }
}

impl Partition {
    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        (self.rows.end - self.rows.start) as usize
    }

    /// The error which says that this index file is damaged, and how.
    pub(crate) fn damaged(&self, detail: &str) -> Error {
        self.mapping.damaged(detail)
    }

    /// The map from this partition's positions to its rows.
    pub(crate) fn row_map(&self) -> Result<&RowMap> {
        self.row_map.get(&self.mapping, |bytes| RowMap::parse(bytes, self.len()))
    }

    /// The size of the row map in the file.
    pub(crate) fn row_map_bytes(&self) -> u64 {
        self.row_map.section.len
    }

    /// This partition's part of the column that has this number in the directory.
    pub(crate) fn column(&self, number: usize) -> Result<&StoredColumn> {
        let (header, byte_keys) = &self.columns[number];
        let parse = |bytes: arrow::buffer::Buffer| {
            StoredColumn::parse(&bytes, &self.mapping, self.len(), *byte_keys)
        };
        header.get(&self.mapping, parse)
    }
}
