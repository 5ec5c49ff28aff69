//! What is in a table's index, and where do its bytes go?
//!
//! This gathers the figures that `graybit inspect` prints, and the sample that it draws.

mod matrix;

pub(crate) use matrix::{Band, Matrix};

use super::api::Table;
use crate::bitmap::Codec;
use crate::error::Result;
use crate::exec::Dataset;
use crate::expr::ColumnId;
use crate::source::{Column, Role};
use crate::store::Index;
use arrow::datatypes::DataType;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A table and its usable indexes. Sizes are summed over the files and their partitions.
pub(crate) struct Inspection {
    pub(crate) rows: u64,
    pub(crate) files: usize,
    pub(crate) data_bytes: u64,
    /// The table's columns. A struct is listed as its fields.
    pub(crate) columns: Vec<ColumnReport>,
    pub(crate) indexed_files: usize,
    pub(crate) partitions: usize,
    pub(crate) index_bytes: u64,
    pub(crate) row_map_bytes: u64,
    /// The columns that the first partition's rows are sorted on, first to last.
    pub(crate) leading: Vec<String>,
}

/// One column of an [`Inspection`].
pub(crate) struct ColumnReport {
    pub(crate) name: String,
    pub(crate) data_type: DataType,
    /// `None` if the column is not indexed in any partition.
    pub(crate) index: Option<Footprint>,
}

/// What one column takes up in the indexes, over all partitions.
#[derive(Default)]
pub(crate) struct Footprint {
    /// The highest number of bins in any one partition. The nulls do not count as a bin.
    pub(crate) bins: usize,
    /// Whether any partition has the column in equality encoding.
    pub(crate) has_equality: bool,
    /// Whether any partition has the column in range encoding.
    pub(crate) has_range: bool,
    /// The number of vectors in each codec.
    pub(crate) codecs: BTreeMap<Codec, u64>,
    pub(crate) vector_bytes: u64,
    /// The size of the stored values, their dictionaries included.
    pub(crate) value_bytes: u64,
}

impl Table {
    /// Describes the columns, and what the usable indexes hold for each.
    pub(crate) fn inspect(&self) -> Result<Inspection> {
        inspect(&*self.dataset()?)
    }

    /// Samples at most this many rows and columns of the first indexed partition.
    pub(crate) fn bit_matrix(&self, max_rows: usize, max_columns: usize) -> Result<Matrix> {
        matrix::sample(&*self.dataset()?, max_rows, max_columns)
    }
}

fn inspect(dataset: &Dataset) -> Result<Inspection> {
    let report = |(id, column): (ColumnId, &Column)| {
        let (name, data_type) = (column.name(), column.data_type().clone());
        Ok(ColumnReport { name, data_type, index: footprint(dataset, id)? })
    };
    let is_leaf = |(_, column): &(ColumnId, &Column)| {
        column.role == Role::Data && !matches!(column.data_type(), DataType::Struct(_))
    };
    let leaves: Vec<_> = dataset.columns.iter().filter(is_leaf).collect();
    let indexes = || dataset.files.iter().filter_map(|file| file.index.as_deref());
    let partitions = || indexes().flat_map(|index| &index.partitions);
    Ok(Inspection {
        rows: dataset.rows(),
        files: dataset.files.len(),
        data_bytes: dataset.files.iter().map(|file| file.data.stamp.size).sum(),
        columns: leaves.into_par_iter().map(report).collect::<Result<_>>()?,
        indexed_files: indexes().count(),
        partitions: partitions().count(),
        index_bytes: indexes().map(Index::bytes).sum(),
        row_map_bytes: partitions().map(|partition| partition.row_map_bytes()).sum(),
        leading: indexes().find_map(leading).unwrap_or_default(),
    })
}

fn leading(index: &Index) -> Option<Vec<String>> {
    let name = |&number: &u32| index.directory.columns[number as usize].path.join(".");
    Some(index.directory.partitions.first()?.leading.iter().map(name).collect())
}

fn footprint(dataset: &Dataset, id: ColumnId) -> Result<Option<Footprint>> {
    let mut total = None;
    for file in &dataset.files {
        let (Some(index), Some(number)) = (&file.index, file.in_index(id)) else { continue };
        for partition in &index.partitions {
            let column = partition.column(number)?;
            let total: &mut Footprint = total.get_or_insert_default();
            total.bins = total.bins.max(column.bins.len());
            total.has_equality |= !column.range_encoded;
            total.has_range |= column.range_encoded;
            total.value_bytes += column.value_bytes();
            for vector in 0..column.vector_count() {
                // Plain vectors are most of the bytes. The header says which they are, so they
                // need not be read.
                let codec = match column.is_plain(vector) {
                    true => Codec::Plain,
                    false => column.vector(vector)?.codec(),
                };
                *total.codecs.entry(codec).or_default() += 1;
                total.vector_bytes += column.vector_bytes(vector);
            }
        }
    }
    Ok(total)
}
