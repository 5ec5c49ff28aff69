//! The values of expressions for the selected rows, as Arrow arrays.
//!
//! Each column is decoded once, however many of the expressions read it. An [`ExprReader`] gives the
//! order of the file. The functions here use the index alone where it has all the columns, and
//! otherwise go through an `ExprReader`.

use super::array_reader::{ArrayBatch, ArrayReader};
use super::per_value::{self, PerValue};
use super::position_reader::PositionReader;
use crate::compute::{self, TextBudget};
use crate::error::{Error, Result};
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::PartitionSources;
use crate::expr::{ColumnId, Expr, columns_of};
use crate::key::KeyType;
use crate::key::array::{cast, concatenate, value_type};
use crate::source::ArrayForm;
use arrow::array::{Array, ArrayRef, DictionaryArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::DataType;
use rayon::prelude::*;
use std::sync::Arc;

/// An iterator over batches in file order, with an array for each expression. It borrows nothing.
pub(in crate::exec) struct ExprReader {
    exprs: Vec<Expr>,
    /// The columns that the expressions read, in ascending order.
    columns: Vec<ColumnId>,
    batches: ArrayReader,
    /// If all expressions are computed from one column of text, its working type. That column is
    /// read in the form that Parquet has, which may be a dictionary.
    only_text: Option<DataType>,
    form: ArrayForm,
    budget: TextBudget,
}

impl ExprReader {
    /// With [`ArrayForm::Keys`], an array may have any type with the same keys as its expression's.
    pub(in crate::exec::reader) fn new(
        sources: &PartitionSources,
        selection: &Selection,
        exprs: &[Expr],
        form: ArrayForm,
    ) -> Result<Self> {
        let columns = columns_of(exprs);
        let plain = exprs.iter().filter_map(Expr::as_column).count();
        let only_text = match columns[..] {
            [id] if plain == 0 && sources.columns[id].key_type == Some(KeyType::Text) => {
                Some(sources.columns[id].working_type.clone())
            }
            _ => None,
        };
        let read_as = match only_text {
            Some(_) => ArrayForm::Keys,
            None if plain == exprs.len() => form,
            None => ArrayForm::Working,
        };
        let batches = ArrayReader::new(sources, selection, &columns, read_as)?;
        Ok(Self {
            exprs: exprs.to_vec(),
            columns,
            batches,
            only_text,
            form,
            budget: TextBudget::default(),
        })
    }

    fn compute(&self, batch: ArrayBatch) -> Result<ArrayBatch> {
        let Some(working_type) = &self.only_text else {
            return evaluate_all(&self.exprs, &self.columns, &batch, &self.budget);
        };
        let (text, rows) = (&batch.arrays[0], batch.rows);
        let compute = |expr| match per_value::of_dictionary(expr, text, working_type, &self.budget)?
        {
            Some(lookup) if self.form == ArrayForm::Keys => {
                let encoded =
                    DictionaryArray::try_new(UInt32Array::from(lookup.places), lookup.values);
                Ok(Arc::new(encoded.map_err(Error::compute)?) as ArrayRef)
            }
            Some(lookup) => lookup.into_array(),
            None => {
                let text = cast(text, value_type(working_type))?;
                compute::evaluate_within(&self.budget, expr, &|_| text.clone(), rows)
            }
        };
        Ok(ArrayBatch { rows, arrays: self.exprs.iter().map(compute).collect::<Result<_>>()? })
    }
}

impl Iterator for ExprReader {
    type Item = Result<ArrayBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.batches.next()?.and_then(|batch| self.compute(batch)))
    }
}

/// The values of expressions, from a batch of the columns that they read.
fn evaluate_all(
    exprs: &[Expr],
    columns: &[ColumnId],
    batch: &ArrayBatch,
    budget: &TextBudget,
) -> Result<ArrayBatch> {
    let evaluate =
        |expr| compute::evaluate_within(budget, expr, &|id| batch.column(columns, id), batch.rows);
    let arrays: Result<_> = match exprs.iter().filter(|expr| expr.as_column().is_none()).count() {
        0 | 1 => exprs.iter().map(evaluate).collect(),
        _ => exprs.par_iter().map(evaluate).collect(),
    };
    Ok(ArrayBatch { rows: batch.rows, arrays: arrays? })
}

/// The order in which the selected rows were visited.
#[derive(Clone, Copy)]
pub(in crate::exec::reader) enum Order {
    Positions,
    File,
}

impl Order {
    /// For each selected position in turn, when it was visited. It is `None` if they came in turn.
    pub(super) fn places<'s>(
        self,
        sources: &PartitionSources,
        selection: &'s Selection,
    ) -> Result<Option<&'s [u32]>> {
        match self {
            Self::Positions => Ok(None),
            Self::File => selection.file_order(sources),
        }
    }
}

/// Visits the values of expressions in batches, in whichever order is cheaper.
pub(in crate::exec::reader) fn for_each_batch(
    sources: &PartitionSources,
    selection: &Selection,
    exprs: &[Expr],
    form: ArrayForm,
    visit: &mut dyn FnMut(ArrayBatch) -> Result<()>,
) -> Result<Order> {
    let columns = columns_of(exprs);
    if let Some(reader) = PositionReader::new(sources, &columns)? {
        let budget = TextBudget::default();
        let evaluate = |batch| evaluate_all(exprs, &columns, &batch, &budget);
        reader.for_each_batch(selection, &evaluate, visit)?;
        return Ok(Order::Positions);
    }
    // Most callers need the file order. Asking now lets one pass over the row map find the rows too.
    selection.file_order(sources)?;
    ExprReader::new(sources, selection, exprs, form)?.try_for_each(|batch| visit(batch?))?;
    Ok(Order::File)
}

/// Replaces each dictionary array of a batch by its values.
pub(in crate::exec::reader) fn without_dictionaries(mut batch: ArrayBatch) -> Result<ArrayBatch> {
    for array in &mut batch.arrays {
        if let DataType::Dictionary(_, values) = array.data_type() {
            *array = cast(array, values)?;
        }
    }
    Ok(batch)
}

/// For each expression, one array with its value at each selected position in turn.
pub(in crate::exec::reader) fn values(
    sources: &PartitionSources,
    selection: &Selection,
    exprs: &[Expr],
) -> Result<Vec<ArrayRef>> {
    if let [only] = exprs
        && let Some(per_value) = PerValue::new(sources, only)?
    {
        return Ok(vec![per_value.lookup(selection)?.into_array()?]);
    }
    let mut parts: Vec<Vec<ArrayRef>> = vec![Vec::new(); exprs.len()];
    let order = for_each_batch(sources, selection, exprs, ArrayForm::Working, &mut |batch| {
        let arrays = without_dictionaries(batch)?.arrays;
        parts.iter_mut().zip(arrays).for_each(|(parts, array)| parts.push(array));
        Ok(())
    })?;
    let places = order.places(sources, selection)?.map(|places| UInt32Array::from(places.to_vec()));
    let join = |(expr, parts): (&Expr, Vec<ArrayRef>)| {
        let all = concatenate(&parts, value_type(expr.data_type()))?;
        let in_order = places.as_ref().map(|places| take(&all, places, None));
        in_order.unwrap_or(Ok(all)).map_err(Error::compute)
    };
    exprs.iter().zip(parts).map(join).collect()
}
