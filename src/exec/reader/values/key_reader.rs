//! An expression's keys and their summaries, by the cheapest way that applies: a column's own keys in
//! the index, a computation for each distinct value, or else the value of every selected row.
//!
//! Each function here makes that one choice. `PartitionReader` says what each returns.

use super::bin_aggregates::{self, Extreme};
use super::expr_reader::for_each_batch;
use super::per_value::PerValue;
use super::value_numbering::ValueNumbering;
use super::value_reader;
use crate::error::Result;
use crate::exec::column_keys::key_type_of;
use crate::exec::reader::blocks::Stripe;
use crate::exec::reader::selection::{Selection, in_position_order};
use crate::exec::reader::sources::PartitionSources;
use crate::expr::Expr;
use crate::key::{KeyColumn, KeyColumnBuilder};
use crate::source::ArrayForm;
use arrow::array::BooleanBufferBuilder;
use arrow::buffer::BooleanBuffer;
use std::slice::from_ref;

pub(in crate::exec::reader) fn keys(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
) -> Result<KeyColumn> {
    if let Some(stored) = sources.stored_values_of(expr)? {
        return value_reader::keys(stored, Stripe::whole(selection.bits()));
    }
    let key_type = key_type_of(expr)?;
    if let Some(per_value) = PerValue::new(sources, expr)? {
        let lookup = per_value.lookup(selection)?;
        return Ok(KeyColumn::of(key_type, [&lookup.values])?.take(&lookup.places));
    }
    let mut builder = KeyColumnBuilder::new(key_type, selection.count());
    let order =
        for_each_batch(sources, selection, from_ref(expr), ArrayForm::Keys, &mut |batch| {
            builder.append(&batch.arrays[0])
        })?;
    let keys = builder.finish();
    Ok(order.places(sources, selection)?.map(|places| keys.take(places)).unwrap_or(keys))
}

pub(in crate::exec::reader) fn validity(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
) -> Result<BooleanBuffer> {
    // The nulls have a bit vector of their own, so an index without values will do.
    if let Some(stored) = sources.bins_of(expr)? {
        return value_reader::validity(stored, Stripe::whole(selection.bits()));
    }
    if let Some(per_value) = PerValue::new(sources, expr)? {
        let lookup = per_value.lookup(selection)?;
        return Ok(match lookup.values.logical_nulls() {
            Some(nulls) => in_position_order(nulls.inner(), &lookup.places),
            None => BooleanBuffer::new_set(selection.count()),
        });
    }
    let mut valid = BooleanBufferBuilder::new(selection.count());
    let order =
        for_each_batch(sources, selection, from_ref(expr), ArrayForm::Keys, &mut |batch| {
            match batch.arrays[0].logical_nulls() {
                Some(nulls) => valid.append_buffer(nulls.inner()),
                None => valid.append_n(batch.rows, true),
            }
            Ok(())
        })?;
    let valid = valid.finish();
    let places = order.places(sources, selection)?;
    Ok(places.map(|places| in_position_order(&valid, places)).unwrap_or(valid))
}

pub(in crate::exec::reader) fn null_count(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
) -> Result<u64> {
    if let Some(stored) = sources.bins_of(expr)? {
        return bin_aggregates::null_count(stored, selection);
    }
    Ok((selection.count() - validity(sources, selection, expr)?.count_set_bits()) as u64)
}

pub(in crate::exec::reader) fn extreme(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
    extreme: Extreme,
) -> Result<KeyColumn> {
    let (best, dictionary) = match sources.stored_values_of(expr)? {
        Some(stored) => {
            let best = bin_aggregates::extreme(stored, selection, extreme)?;
            (best, stored.dictionary()?.bytes().cloned())
        }
        None => {
            let keys = match value_counts(sources, selection, expr)? {
                Some((distinct, _)) => distinct,
                None => keys(sources, selection, expr)?,
            };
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
    expr: &Expr,
) -> Result<Option<(KeyColumn, Vec<i64>)>> {
    if let Some(numbering) = sources.stored_values_of(expr)?.and_then(ValueNumbering::new) {
        return bin_aggregates::value_counts(&numbering, selection).map(Some);
    }
    PerValue::new(sources, expr)?.map(|per_value| per_value.value_counts(selection)).transpose()
}

pub(in crate::exec::reader) fn for_each_key(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
    mut visit: impl FnMut(&[u64], u64),
) -> Result<u64> {
    if let Some(stored) = sources.stored_values_of(expr)? {
        let all = Stripe::whole(selection.bits());
        value_reader::for_each_key(stored, 0..stored.bins.len(), all, visit)?;
        return bin_aggregates::null_count(stored, selection);
    }
    if let Some((keys, counts)) = value_counts(sources, selection, expr)? {
        let mut nulls = selection.count() as u64;
        keys.for_each_valid(|at, key| {
            visit(&[key], counts[at].cast_unsigned());
            nulls -= counts[at].cast_unsigned();
        });
        return Ok(nulls);
    }
    let KeyColumn { codes: mut keys, nulls, .. } = keys(sources, selection, expr)?;
    if let Some(nulls) = nulls {
        keys = nulls.valid_indices().map(|at| keys[at]).collect();
    }
    visit(&keys, 1);
    Ok((selection.count() - keys.len()) as u64)
}

pub(in crate::exec::reader) fn fold_keys<T: Send>(
    sources: &PartitionSources,
    selection: &Selection,
    expr: &Expr,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &[u64], u64) + Sync,
) -> Result<Vec<T>> {
    if let Some(stored) = sources.stored_values_of(expr)? {
        return value_reader::fold_keys(stored, 0..stored.bins.len(), selection, start, add);
    }
    let mut state = start();
    if let Some((keys, counts)) = value_counts(sources, selection, expr)? {
        keys.for_each_valid(|at, key| add(&mut state, &[key], counts[at].cast_unsigned()));
        return Ok(vec![state]);
    }
    // One key at a time, so that floats are added in the same order as by a GROUP BY.
    keys(sources, selection, expr)?.for_each_valid(|_, key| add(&mut state, &[key], 1));
    Ok(vec![state])
}
