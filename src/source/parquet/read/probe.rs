//! Questions about a column that only its data can answer, and that its type or its index depends
//! on.
//!
//! A probe scans the column, and stops at the first batch that settles the question. Since that can
//! be slow, probes are made only for INT96, where files or row groups disagree, and after a
//! failure.

use super::column_reader::{ArrayForm, ColumnReader};
use super::data_file::DataFile;
use super::row_span::RowSpan;
use crate::error::{Error, Result};
use crate::expr::ColumnId;
use crate::io::Handle;
use crate::key::array::{cast, tick_nanos, value_type};
use crate::source::catalog::types::dictionary_keys::DistinctValues;
use crate::source::catalog::types::leaves::leaf_arrays;
use crate::source::parquet::footer;
use crate::source::parquet::format::catch_panic::catch_panic;
use crate::source::parquet::format::pages::RowGroupPages;
use arrow::array::{Array, ArrayRef, AsArray};
use arrow::datatypes::{DataType, Int64Type};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;

/// Whether a leaf column has anything but nulls. The answer is yes if it cannot be read.
pub(crate) fn has_values(file: &DataFile, leaf: usize) -> bool {
    let has_one = |array: &ArrayRef| Ok(array.logical_null_count() < array.len());
    file.handle().and_then(|handle| any_batch(file, &handle, leaf, has_one)).unwrap_or(true)
}

/// Whether a leaf column of times has a value more than `max` ticks from zero. The statistics
/// answer if they can. The answer is no if the column cannot be read, since it then fails when it
/// is used.
pub(crate) fn has_ticks_beyond(file: &DataFile, leaf: usize, max: i64) -> bool {
    let extents = file.extents.get_or_init(|| Box::new(extents(file).unwrap_or_default()));
    match extents.get(leaf) {
        Some(&Some(extent)) => extent > max.unsigned_abs(),
        _ => file
            .handle()
            .and_then(|handle| scan_for_ticks_beyond(file, &handle, leaf, max))
            .unwrap_or(false),
    }
}

/// Whether a leaf column has more than `max` distinct values. The answer is yes if it cannot be
/// read.
pub(crate) fn has_more_distinct_than(file: &DataFile, leaf: usize, max: u64) -> bool {
    let mut seen = DistinctValues::default();
    let has_more = |array: &ArrayRef| {
        seen.add(array).map_err(Error::compute)?;
        Ok(seen.count() > max)
    };
    file.handle().and_then(|handle| any_batch(file, &handle, leaf, has_more)).unwrap_or(true)
}

/// Whether each page of a column has a header that parses, and bytes that decompress and pass their
/// checksum. After a failed read, this tells a damaged file from values that cannot be decoded.
pub(crate) fn has_sound_pages(file: &DataFile, handle: &Handle, column: ColumnId) -> bool {
    file.groups_of(0..file.rows()).all(|(number, _)| {
        let group = RowGroupPages { handle, metadata: file.metadata(), number };
        let read = |leaf| group.pages(leaf)?.try_for_each(|page| page.map(drop));
        catch_panic(|| file.leaves(column).try_for_each(read)).is_ok()
    })
}

/// Whether any INT96 timestamp would overflow nanoseconds. `file` must be set to read them as
/// seconds, in which all of them fit.
pub(crate) fn has_int96_beyond_nanoseconds(file: &DataFile, handle: &Handle) -> Result<bool> {
    const MAX_SECONDS: i64 = i64::MAX / 1_000_000_000 - 1;
    for (leaf, data_type) in file.leaf_types().iter().enumerate() {
        if !file.is_int96(leaf) || tick_nanos(value_type(data_type)) != Some(1_000_000_000) {
            continue;
        }
        match scan_for_ticks_beyond(file, handle, leaf, MAX_SECONDS) {
            Ok(false) => {}
            // The values after a damaged page are unknown, so assume the worst. An error here would
            // block the other columns, which can still be read.
            Ok(true) | Err(Error::Data { .. }) => return Ok(true),
            Err(error) => return Err(error),
        }
    }
    Ok(false)
}

/// For each leaf column of 64-bit integers or of dates, how far from zero its values reach. An
/// entry is `None` unless the statistics of every row group give it.
fn extents(file: &DataFile) -> Result<Vec<Option<u64>>> {
    let metadata = footer::read_with_statistics(&file.handle()?)?;
    let of_leaf = |(leaf, data_type): (usize, &DataType)| {
        let of_chunk = |chunk: &ColumnChunkMetaData| match chunk.statistics()? {
            all_null if all_null.null_count_opt() == Some(chunk.num_values().cast_unsigned()) => {
                Some(0)
            }
            Statistics::Int64(ends) => {
                Some(ends.min_opt()?.unsigned_abs().max(ends.max_opt()?.unsigned_abs()))
            }
            Statistics::Int32(ends) if *data_type == DataType::Date32 => {
                Some(ends.min_opt()?.unsigned_abs().max(ends.max_opt()?.unsigned_abs()).into())
            }
            _ => None,
        };
        let mut groups = metadata.row_groups().iter();
        groups.try_fold(0, |max, group| Some(of_chunk(group.columns().get(leaf)?)?.max(max)))
    };
    Ok(file.leaf_types().iter().enumerate().map(of_leaf).collect())
}

fn scan_for_ticks_beyond(file: &DataFile, handle: &Handle, leaf: usize, max: i64) -> Result<bool> {
    any_batch(file, handle, leaf, |times| {
        let ticks = cast(times, &DataType::Int64)?;
        Ok(ticks
            .as_primitive::<Int64Type>()
            .iter()
            .flatten()
            .any(|ticks| !(-max..=max).contains(&ticks)))
    })
}

/// Whether `test` holds for any batch of a leaf column's values.
fn any_batch(
    file: &DataFile,
    handle: &Handle,
    leaf: usize,
    mut test: impl FnMut(&ArrayRef) -> Result<bool>,
) -> Result<bool> {
    let Some(column) = file.column_with(leaf) else { return Ok(false) };
    let span = RowSpan::all(0..file.rows());
    for array in ColumnReader::new(file, handle, column, &span, ArrayForm::Working)? {
        if test(&leaf_arrays(&array?)[leaf - file.leaves(column).start])? {
            return Ok(true);
        }
    }
    Ok(false)
}
