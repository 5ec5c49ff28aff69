//! Building the index of one data file.

use super::partition::Builder;
use super::{ColumnRecipe, Recipe};
use crate::error::{Error, Result};
use crate::key::KeyColumn;
use crate::source::{ColumnReader, DataFile, Form, RowSpan, survey};
use crate::store::{ColumnEntry, Directory, PartitionEntry, Writer};
use rayon::prelude::*;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The most partitions in memory at once. Further threads share their columns.
const LANES: usize = 3;

/// Writes the index of `file` to `path`, and returns why each column that it lacks cannot be read.
/// `progress` is told of every column of a partition that is done, as its number of rows.
pub(crate) fn build(
    file: &DataFile,
    recipe: &Recipe,
    path: &Path,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Vec<Error>> {
    let error = match build_all(file, recipe, path, progress) {
        Ok(()) => return Ok(Vec::new()),
        Err(error @ (Error::Data { .. } | Error::Compute { .. })) => error,
        Err(error) => return Err(error),
    };
    let faults: Vec<_> = recipe.columns.par_iter().map(|column| fault_of(file, column)).collect();
    let faults: Vec<_> = faults.into_iter().collect::<Result<_>>()?;
    let readable = recipe.columns.iter().zip(&faults).filter(|(_, fault)| fault.is_none());
    let columns: Vec<ColumnRecipe> = readable.map(|(column, _)| column.clone()).collect();
    if columns.len() == recipe.columns.len() {
        return Err(error);
    }
    build_all(
        file,
        &Recipe { columns, options: recipe.options.clone(), ..*recipe },
        path,
        progress,
    )?;
    Ok(faults.into_iter().flatten().collect())
}

/// Reads all of a column, and returns why its values cannot be had, such as text that is not UTF-8.
///
/// Damage to its pages is an error instead. It points to a failing disk or a broken copy, which an
/// index of the other columns would hide.
pub(crate) fn fault_of(file: &DataFile, column: &ColumnRecipe) -> Result<Option<Error>> {
    let (handle, span) = (file.handle()?, RowSpan::all(0..file.rows()));
    for array in ColumnReader::new(file, &handle, column.id, &span, Form::Keys)? {
        crate::interrupt::check()?;
        let fault = match array.map(|array| KeyColumn::of(column.key_type, [&array])) {
            Ok(Ok(_)) => continue,
            Ok(Err(cause)) => {
                let name = file.columns[column.id].name();
                Error::data(&file.path, format!("column \"{name}\" cannot be read ({cause})"))
            }
            Err(fault @ Error::Data { .. }) => fault,
            Err(error) => return Err(error),
        };
        return if survey::has_sound_pages(file, &handle, column.id) {
            Ok(Some(fault))
        } else {
            Err(fault)
        };
    }
    Ok(None)
}

fn build_all(
    file: &DataFile,
    recipe: &Recipe,
    path: &Path,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<()> {
    let handle = file.handle()?;
    let writer = Writer::create(path, &file.path)?;

    let builder = Builder { file, handle: &handle, recipe, writer: &writer, progress };
    let spans = file.partitions(recipe.partition_rows);
    let partitions = in_lanes(spans.len(), |number| builder.build(spans[number].clone()))?;

    // Last, so that the writer catches up meanwhile.
    let content_hash = handle.content_hash()?;
    // Opening it anew also notices another file under the same name.
    file.handle()?;
    writer.finish(&directory(file, content_hash, recipe, partitions))
}

pub(super) fn directory(
    file: &DataFile,
    content_hash: u128,
    recipe: &Recipe,
    partitions: Vec<PartitionEntry>,
) -> Directory {
    Directory {
        stamp: file.stamp,
        content_hash,
        wide_int96: file.has_wide_int96(),
        options: recipe.options.clone(),
        columns: recipe
            .columns
            .iter()
            .map(|column| ColumnEntry::new(&file.columns[column.id].path, column.key_type))
            .collect(),
        partitions,
    }
}

/// Runs `work` on the numbers below `count`, at most [`LANES`] at a time, and stops at an error.
pub(crate) fn in_lanes<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let lane = |_| {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&number| number < count);
        let results: Result<Vec<_>> = numbers.map(|number| Ok((number, work(number)?))).collect();
        results.inspect_err(|_| next.store(count, Ordering::Relaxed))
    };
    let lanes = (0..LANES.min(rayon::current_num_threads())).into_par_iter().with_max_len(1);
    let mut results: Vec<_> =
        lanes.map(lane).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(number, _)| number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
