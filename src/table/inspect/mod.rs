//! What is in a table's index, and where do its bytes go?

mod matrix;

pub(crate) use matrix::{Band, Matrix, matrix};

use crate::bitmap::Codec;
use crate::error::Result;
use crate::exec::Dataset;
use crate::source::{Column, ColumnId, Role};
use crate::store::Index;
use arrow::datatypes::DataType;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A table and its usable indexes. Sizes are summed over the files and their partitions.
pub(crate) struct Inspection {
    pub(crate) rows: u64,
    pub(crate) files: usize,
    pub(crate) data_bytes: u64,
    /// A struct is listed as its fields.
    pub(crate) columns: Vec<ColumnReport>,
    pub(crate) indexed_files: usize,
    pub(crate) partitions: usize,
    pub(crate) index_bytes: u64,
    pub(crate) row_map_bytes: u64,
    /// The columns that the first partition's rows are sorted on, first to last.
    pub(crate) leading: Vec<String>,
}

pub(crate) struct ColumnReport {
    pub(crate) name: String,
    pub(crate) data_type: DataType,
    /// `None` if no partition has an index of it.
    pub(crate) index: Option<Footprint>,
}

/// What one column has in the index.
#[derive(Default)]
pub(crate) struct Footprint {
    /// The most that one partition has, without the vector of its nulls.
    pub(crate) bins: usize,
    /// Whether any partition is encoded so.
    pub(crate) has_equality: bool,
    pub(crate) has_range: bool,
    /// The number of vectors in each codec.
    pub(crate) codecs: BTreeMap<Codec, u64>,
    pub(crate) vector_bytes: u64,
    /// With the dictionaries.
    pub(crate) value_bytes: u64,
}

pub(crate) fn inspect(dataset: &Dataset) -> Result<Inspection> {
    let report = |(id, column): (ColumnId, &Column)| {
        let (name, data_type) = (column.name(), column.data_type().clone());
        Ok(ColumnReport { name, data_type, index: footprint(dataset, id)? })
    };
    let is_leaf = |(_, column): &(ColumnId, &Column)| {
        column.role == Role::Data && !matches!(column.data_type(), DataType::Struct(_))
    };
    let leaves: Vec<_> = dataset.columns.iter().filter(is_leaf).collect();
    let indexes = || dataset.members.iter().filter_map(|member| member.index.as_deref());
    let partitions = || indexes().flat_map(|index| &index.partitions);
    Ok(Inspection {
        rows: dataset.rows(),
        files: dataset.members.len(),
        data_bytes: dataset.members.iter().map(|member| member.data.stamp.size).sum(),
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
    for member in &dataset.members {
        let (Some(index), Some(number)) = (&member.index, member.indexed(id)) else { continue };
        for partition in &index.partitions {
            let column = partition.column(number)?;
            let total: &mut Footprint = total.get_or_insert_default();
            total.bins = total.bins.max(column.bins.len());
            total.has_equality |= !column.range_encoded;
            total.has_range |= column.range_encoded;
            total.value_bytes += column.value_bytes();
            for vector in 0..column.vector_count() {
                // Plain words are most of the vectors' bytes, and need not be read to be named.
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
