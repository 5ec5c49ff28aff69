//! A table at one moment: its files, their usable indexes, and its partitions.

use crate::error::{Error, Result};
use crate::key::array::{have_same_keys, tick_nanos, value_type};
use crate::source::hive::{self, Labels};
use crate::source::{Column, ColumnId, Columns, DataFile, Origins, PARTITION_ROWS, Role, unite};
use crate::store::{Index, Partition, StoredColumn};
use arrow::array::{ArrayRef, LargeStringArray, new_null_array};
use arrow::datatypes::SchemaRef;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) struct Dataset {
    pub(crate) schema: SchemaRef,
    pub(crate) columns: Columns,
    pub(crate) members: Vec<Member>,
    pub(crate) origins: Origins,
    /// Each partition's member, its number there, and its rows, in the table's order.
    parts: Vec<(usize, usize, Range<u64>)>,
}

/// One file of a table.
pub(crate) struct Member {
    pub(crate) data: Arc<DataFile>,
    /// Known to be of this very data.
    pub(crate) index: Option<Arc<Index>>,
    /// Its path as the table has it.
    name: PathBuf,
    labels: Labels,
    /// For each of the table's columns: the file's, and its place in the index.
    stored: Vec<Option<(ColumnId, Option<usize>)>>,
}

/// Where one file has the values of one of the table's columns.
pub(super) enum Origin {
    Stored(ColumnId),
    /// The same for every row: an array of one element.
    Constant(ArrayRef),
    RowNumber,
}

impl Dataset {
    pub(crate) fn new(files: Vec<(Arc<DataFile>, Option<Arc<Index>>)>) -> Self {
        let labels: Vec<Labels> = files.iter().map(|(data, _)| Labels::of(&data.path)).collect();
        let data: Vec<&DataFile> = files.iter().map(|(data, _)| &**data).collect();
        let schema = unite::schema(&data, hive::fields(&labels));
        let names = data.iter().map(|data| data.path.clone()).collect();
        Self::with_schema(schema, files, names)
    }

    /// Some or all files of a table that has this schema, and knows them by these names.
    pub(crate) fn with_schema(
        schema: SchemaRef,
        files: Vec<(Arc<DataFile>, Option<Arc<Index>>)>,
        names: Vec<PathBuf>,
    ) -> Self {
        let mut columns = Columns::new(&schema);
        let member = |((data, index), name)| Member::new(data, index, name, &columns);
        let members: Vec<Member> = files.into_par_iter().zip(names).map(member).collect();
        for id in coarsened(&columns, &members) {
            columns.mark_coarsened(id);
        }
        let mut parts = Vec::new();
        for (at, member) in members.iter().enumerate() {
            let spans = match &member.index {
                Some(index) => {
                    index.partitions.iter().map(|partition| partition.rows.clone()).collect()
                }
                None => member.data.partitions(PARTITION_ROWS),
            };
            parts.extend(spans.into_iter().enumerate().map(|(number, rows)| (at, number, rows)));
        }
        let origins =
            Origins::new(members.iter().map(|member| member.data.clone()).collect(), &columns);
        Self { schema, columns, members, origins, parts }
    }

    /// The same files, with other indexes.
    pub(crate) fn with_files(&self, files: Vec<(Arc<DataFile>, Option<Arc<Index>>)>) -> Self {
        Self::with_schema(
            self.schema.clone(),
            files,
            self.members.iter().map(|member| member.name.clone()).collect(),
        )
    }

    pub(crate) fn rows(&self) -> u64 {
        self.members.iter().map(|member| member.data.rows()).sum()
    }

    pub(super) fn part_count(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn part(&self, number: usize) -> Part<'_> {
        let (file, partition, rows) = &self.parts[number];
        let member = &self.members[*file];
        let index = member.index.as_ref().map(|index| &index.partitions[*partition]);
        Part {
            columns: &self.columns,
            member,
            file: *file,
            index,
            first_row: rows.start,
            len: (rows.end - rows.start) as usize,
        }
    }

    /// The partitions with these numbers, each a task of its own.
    pub(super) fn parts(
        &self,
        numbers: Range<usize>,
    ) -> impl IndexedParallelIterator<Item = Part<'_>> {
        numbers.into_par_iter().with_max_len(1).map(|number| self.part(number))
    }

    pub(super) fn all_parts(&self) -> impl IndexedParallelIterator<Item = Part<'_>> {
        self.parts(0..self.parts.len())
    }
}

/// The columns of times that some file has in a finer unit than the table.
fn coarsened(columns: &Columns, members: &[Member]) -> Vec<ColumnId> {
    let tick = |column: &Column| tick_nanos(value_type(column.data_type()));
    let is_coarsened = |&(id, column): &(ColumnId, &Column)| {
        let own_tick = |member: &Member| tick(&member.data.columns[member.stored[id.0]?.0]);
        tick(column)
            .is_some_and(|in_table| members.iter().filter_map(own_tick).any(|own| own < in_table))
    };
    columns.iter().filter(is_coarsened).map(|(id, _)| id).collect()
}

impl Member {
    fn new(
        data: Arc<DataFile>,
        index: Option<Arc<Index>>,
        name: PathBuf,
        columns: &Columns,
    ) -> Self {
        let indexed =
            index.as_ref().map(|index| index.directory.places_in(&data)).unwrap_or_default();
        let locate = |column: &Column| {
            let id = data.find_for(columns, &column.path).filter(|_| column.role == Role::Data)?;
            // Where uniting the files changed the kind of key, the file's index does not apply.
            let applies = column.key_type.is_some()
                && have_same_keys(data.columns[id].data_type(), column.data_type());
            Some((id, indexed.get(&id).copied().filter(|_| applies)))
        };
        let stored = columns.iter().map(|(_, column)| locate(column)).collect();
        Self { data, index, labels: Labels::of(&name), name, stored }
    }

    /// The place in this file's index of one of the table's columns.
    pub(crate) fn indexed(&self, column: ColumnId) -> Option<usize> {
        self.stored[column.0]?.1
    }
}

/// One partition: the unit of parallel work. Without an index, its positions are its rows.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) columns: &'a Columns,
    pub(super) member: &'a Member,
    /// The member's place in the table.
    pub(super) file: usize,
    pub(super) index: Option<&'a Partition>,
    pub(super) first_row: u64,
    pub(super) len: usize,
}

impl<'a> Part<'a> {
    pub(super) fn rows(&self) -> Range<u64> {
        self.first_row..self.first_row + self.len as u64
    }

    pub(super) fn indexed(&self, column: ColumnId) -> Result<Option<&'a StoredColumn>> {
        self.index
            .zip(self.member.indexed(column))
            .map(|(index, number)| index.column(number))
            .transpose()
    }

    /// The column, if the index has every row's value.
    pub(super) fn with_values(&self, column: ColumnId) -> Result<Option<&'a StoredColumn>> {
        Ok(self.indexed(column)?.filter(|stored| stored.has_values))
    }

    pub(super) fn origin(&self, id: ColumnId) -> Result<Origin> {
        let column = &self.columns[id];
        Ok(match (self.member.stored[id.0], column.role) {
            (Some((stored, _)), _) => Origin::Stored(stored),
            (None, Role::RowNumber) => Origin::RowNumber,
            (None, Role::FileName) => Origin::Constant(Arc::new(LargeStringArray::from(vec![
                &*self.member.name.to_string_lossy(),
            ]))),
            (None, Role::Data) => match self.member.labels.value(column, self.columns) {
                Some(value) => Origin::Constant(value.map_err(|cause| {
                    let message = format!(
                        "the folder's value does not fit column \"{}\" ({cause})",
                        column.name()
                    );
                    Error::data(&self.member.name, message)
                })?),
                None => Origin::Constant(new_null_array(&column.working_type, 1)),
            },
        })
    }
}
