//! A column's keys and their summaries: from the index if it has them, and else from Parquet.
//!
//! Each function here makes that one choice. `PartitionReader` says what each returns.

use super::array_reader::ArrayReader;
use super::bin_aggregates::{self, Extreme};
use super::value_reader;
use crate::error::Result;
use crate::exec::column_keys::key_type_of;
use crate::exec::reader::blocks::Stripe;
use crate::exec::reader::selection::{Selection, in_position_order};
use crate::exec::reader::sources::PartitionSources;
use crate::expr::ColumnId;
use crate::key::{KeyColumn, KeyColumnBuilder};
use crate::source::ArrayForm;
use arrow::array::BooleanBufferBuilder;
use arrow::buffer::BooleanBuffer;

pub(in crate::exec::reader) fn keys(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
) -> Result<KeyColumn> {
    if let Some(stored) = sources.indexed_with_values(column)? {
        return value_reader::keys(stored, selection);
    }
    let key_type = key_type_of(&sources.columns[column])?;
    let file_order = selection.file_order(sources)?;
    let mut builder = KeyColumnBuilder::new(key_type, selection.count());
    for batch in ArrayReader::new(sources, selection, &[column], ArrayForm::Keys)? {
        builder.append(&batch?.arrays[0])?;
    }
    let by_row = builder.finish();
    Ok(file_order.map(|order| by_row.take(order)).unwrap_or(by_row))
}

pub(in crate::exec::reader) fn validity(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
) -> Result<BooleanBuffer> {
    // The nulls have a bit vector of their own, so an index without values will do.
    if let Some(stored) = sources.indexed(column)? {
        return value_reader::validity(stored, selection);
    }
    let file_order = selection.file_order(sources)?;
    let mut valid = BooleanBufferBuilder::new(selection.count());
    for batch in ArrayReader::new(sources, selection, &[column], ArrayForm::Keys)? {
        let batch = batch?;
        match batch.arrays[0].logical_nulls() {
            Some(nulls) => valid.append_buffer(nulls.inner()),
            None => valid.append_n(batch.rows, true),
        }
    }
    let by_row = valid.finish();
    Ok(file_order.map(|order| in_position_order(&by_row, order)).unwrap_or(by_row))
}

pub(in crate::exec::reader) fn null_count(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
) -> Result<u64> {
    if let Some(stored) = sources.indexed(column)? {
        return bin_aggregates::null_count(stored, selection);
    }
    Ok((selection.count() - validity(sources, selection, column)?.count_set_bits()) as u64)
}

pub(in crate::exec::reader) fn extreme(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
    extreme: Extreme,
) -> Result<KeyColumn> {
    let (best, dictionary) = match sources.indexed_with_values(column)? {
        Some(stored) => {
            let best = bin_aggregates::extreme(stored, selection, extreme)?;
            (best, stored.dictionary()?.bytes().cloned())
        }
        None => {
            let keys = keys(sources, selection, column)?;
            let codes = (0..keys.len()).filter(|&at| keys.is_valid(at)).map(|at| keys.codes[at]);
            (if extreme == Extreme::Min { codes.min() } else { codes.max() }, keys.dictionary)
        }
    };
    let nulls = Some(vec![best.is_some()].into());
    Ok(KeyColumn { codes: vec![best.unwrap_or_default()], nulls, dictionary })
}

pub(in crate::exec::reader) fn value_counts(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
) -> Result<Option<(KeyColumn, Vec<i64>)>> {
    let stored = sources.indexed_with_values(column)?;
    stored.map_or(Ok(None), |stored| bin_aggregates::value_counts(stored, selection))
}

pub(in crate::exec::reader) fn for_each_key(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
    mut visit: impl FnMut(&[u64], u64),
) -> Result<u64> {
    if let Some(stored) = sources.indexed_with_values(column)? {
        let all = Stripe::whole(selection.bits());
        value_reader::for_each_key(stored, 0..stored.bins.len(), all, visit)?;
        return bin_aggregates::null_count(stored, selection);
    }
    let KeyColumn { codes: mut keys, nulls, .. } = keys(sources, selection, column)?;
    if let Some(nulls) = nulls {
        keys = nulls.valid_indices().map(|at| keys[at]).collect();
    }
    visit(&keys, 1);
    Ok((selection.count() - keys.len()) as u64)
}

pub(in crate::exec::reader) fn fold_keys<T: Send>(
    sources: &PartitionSources,
    selection: &Selection,
    column: ColumnId,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &[u64], u64) + Sync,
) -> Result<Vec<T>> {
    if let Some(stored) = sources.indexed_with_values(column)? {
        return value_reader::fold_keys(stored, 0..stored.bins.len(), selection, start, add);
    }
    // One key at a time, so that floats are added in the same order as by a GROUP BY.
    let mut state = start();
    keys(sources, selection, column)?.for_each_valid(|_, key| add(&mut state, &[key], 1));
    Ok(vec![state])
}
