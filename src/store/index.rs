//! An open index file.

use super::mapping::{Lazy, Mapping};
use super::wire::HEADER_LEN;
use super::{Directory, RowMap, Section, StoredColumn, Writer};
use crate::error::{Error, Result};
use crate::io::Stamp;
use crate::source::DataFile;
use rayon::prelude::*;
use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Opening reads the directory only. It holds no file descriptor.
pub(crate) struct Index {
    pub(crate) directory: Directory,
    pub(crate) partitions: Vec<Partition>,
    /// The stamp of the index file itself.
    pub(crate) stamp: Stamp,
    mapping: Arc<Mapping>,
    directory_section: Section,
}

/// The index of one run of rows.
pub(crate) struct Partition {
    pub(crate) rows: Range<u64>,
    mapping: Arc<Mapping>,
    row_map: Lazy<RowMap>,
    /// With whether each one's keys are bytes.
    columns: Vec<(Lazy<StoredColumn>, bool)>,
}

impl Index {
    /// `None` if there is no such file.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>> {
        let metadata = match path.metadata() {
            Ok(metadata) if metadata.is_file() => metadata,
            Ok(_) => {
                return Err(Error::data(
                    path,
                    "expected an index file here, and found something else",
                ));
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            Err(error) => return Err(Error::io("read", path)(error)),
        };
        let mapping =
            Arc::new(Mapping::of_file(&File::open(path).map_err(Error::io("read", path))?, path)?);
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
        Ok(Some(Self {
            directory,
            partitions,
            stamp: Stamp::of(&metadata),
            mapping,
            directory_section,
        }))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.mapping.path
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.mapping.bytes.len() as u64
    }

    pub(crate) fn damaged(&self, detail: &str) -> Error {
        self.mapping.damaged(detail)
    }

    /// Every section, in the order of the file.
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

    /// Checks every byte: each section against its checksum, and the padding between them.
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

    /// Writes this index to `path`, tied to a copy of its data file that has another stamp.
    pub(crate) fn write_restamped(self: Arc<Self>, path: &Path, data: &DataFile) -> Result<()> {
        let writer = Writer::create(path, &data.path)?;
        let body = self.mapping.bytes.get(HEADER_LEN..self.directory_section.offset as usize);
        writer.copy_body(body.unwrap_or_default())?;
        let directory = Directory { stamp: data.stamp, ..self.directory.clone() };
        // Windows does not replace a file that is mapped.
        drop(self);
        writer.finish(&directory)
    }
}

impl Partition {
    pub(crate) fn len(&self) -> usize {
        (self.rows.end - self.rows.start) as usize
    }

    pub(crate) fn damaged(&self, detail: &str) -> Error {
        self.mapping.damaged(detail)
    }

    pub(crate) fn row_map(&self) -> Result<&RowMap> {
        self.row_map.get(&self.mapping, |bytes| RowMap::parse(bytes, self.len()))
    }

    pub(crate) fn row_map_bytes(&self) -> u64 {
        self.row_map.section.len
    }

    /// `number` is the column's place in the directory.
    pub(crate) fn column(&self, number: usize) -> Result<&StoredColumn> {
        let (header, byte_keys) = &self.columns[number];
        let parse = |bytes: arrow::buffer::Buffer| {
            StoredColumn::parse(&bytes, &self.mapping, self.len(), *byte_keys)
        };
        header.get(&self.mapping, parse)
    }
}
