//! An expression of one column, computed once for each distinct value and not for each row.
//!
//! ```text
//! origin              DEN  SFO  DEN  DEN  SFO      the selected rows; others have JFK and ORD
//! values in use       DEN  SFO
//! lower(origin)       den  sfo                     two calls, and then a look-up for each row
//! ```
//!
//! Only the values that a selected row has are computed, so no other value can raise an error.

use super::bin_aggregates;
use super::value_numbering::ValueNumbering;
use crate::compute::{self, TextBudget};
use crate::error::{Error, Result};
use crate::exec::column_keys::key_type_of;
use crate::exec::reader::blocks::Stripe;
use crate::exec::reader::selection::Selection;
use crate::exec::reader::sources::PartitionSources;
use crate::expr::Expr;
use crate::key::KeyColumn;
use crate::key::array::{cast, value_type};
use arrow::array::{Array, ArrayRef, AsArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::DataType;
use std::collections::BTreeMap;

/// The values of an expression for some rows, as a short array and each row's place in it.
pub(super) struct Lookup {
    pub(super) values: ArrayRef,
    pub(super) places: Vec<u32>,
}

impl Lookup {
    /// Computes an expression for the distinct `inputs` of its one column.
    fn new(expr: &Expr, inputs: &ArrayRef, places: Vec<u32>, budget: &TextBudget) -> Result<Self> {
        let values = compute::evaluate(expr, &|_| inputs.clone(), inputs.len())?;
        budget.spend_on_copies(&values, inputs, &places)?;
        Ok(Self { values, places })
    }

    /// The value of each row.
    pub(super) fn into_array(self) -> Result<ArrayRef> {
        take(&self.values, &UInt32Array::from(self.places), None).map_err(Error::compute)
    }
}

/// A computed expression whose one column has few values, and has them in the index.
pub(super) struct PerValue<'a> {
    expr: &'a Expr,
    /// The type of the column's arrays.
    column_type: &'a DataType,
    numbering: ValueNumbering<'a>,
}

impl<'a> PerValue<'a> {
    /// It is `None` for any other expression, and for a plain column.
    pub(super) fn new(sources: &PartitionSources<'a>, expr: &'a Expr) -> Result<Option<Self>> {
        let (None, &[id]) = (expr.as_column(), &expr.columns()[..]) else { return Ok(None) };
        let column_type = value_type(&sources.columns[id].working_type);
        let numbering = sources.indexed_with_values(id)?.and_then(ValueNumbering::new);
        Ok(numbering.map(|numbering| Self { expr, column_type, numbering }))
    }

    /// The values at the selected positions, in their order.
    pub(super) fn lookup(&self, selection: &Selection) -> Result<Lookup> {
        let mut places = self.numbering.numbers(Stripe::whole(selection.bits()))?;
        let is_used = close_gaps(&mut places, self.numbering.len());
        let inputs = self.numbering.keys(|number| is_used[number])?;
        let inputs = inputs.to_array(0, inputs.len(), self.column_type)?;
        Lookup::new(self.expr, &inputs, places, &TextBudget::default())
    }

    /// The expression's distinct keys in ascending order, then the null if there is one, and how
    /// many selected positions have each.
    pub(super) fn value_counts(&self, selection: &Selection) -> Result<(KeyColumn, Vec<i64>)> {
        let (inputs, counts) = bin_aggregates::value_counts(&self.numbering, selection)?;
        let keys = KeyColumn::of(key_type_of(self.expr)?, [&self.compute(&inputs)?])?;
        // For each key, one of the rows that have it, and their total count.
        let mut totals = BTreeMap::new();
        for (row, count) in counts.into_iter().enumerate() {
            let key = if keys.is_valid(row) { (false, keys.codes[row]) } else { (true, 0) };
            totals.entry(key).or_insert((row as u32, 0)).1 += count;
        }
        let (rows, counts): (Vec<u32>, Vec<i64>) = totals.into_values().unzip();
        Ok((keys.take(&rows), counts))
    }

    fn compute(&self, inputs: &KeyColumn) -> Result<ArrayRef> {
        let inputs = inputs.to_array(0, inputs.len(), self.column_type)?;
        compute::evaluate(self.expr, &|_| inputs.clone(), inputs.len())
    }
}

/// Computes an expression whose one column is `array`, if that has a dictionary with fewer entries
/// than it has rows. The expression takes values of `column_type`.
pub(super) fn of_dictionary(
    expr: &Expr,
    array: &ArrayRef,
    column_type: &DataType,
    budget: &TextBudget,
) -> Result<Option<Lookup>> {
    let Some(encoded) = array.as_any_dictionary_opt() else { return Ok(None) };
    let entries = encoded.values().len();
    if !(1..array.len()).contains(&entries) {
        return Ok(None);
    }
    // The null counts as one more entry, since an expression such as `coalesce` gives it a value.
    let number = |(row, entry)| if array.is_valid(row) { entry as u32 } else { entries as u32 };
    let mut places: Vec<u32> =
        encoded.normalized_keys().into_iter().enumerate().map(number).collect();
    let used =
        close_gaps(&mut places, entries + 1).into_iter().zip(0..).filter(|&(is_used, _)| is_used);
    let used: UInt32Array =
        used.map(|(_, entry)| (entry < entries as u32).then_some(entry)).collect();
    let inputs = take(encoded.values(), &used, None).map_err(Error::compute)?;
    let inputs = cast(&inputs, value_type(column_type))?;
    Lookup::new(expr, &inputs, places, budget).map(Some)
}

/// Replaces each number, which is less than `end`, by its place among the numbers that occur.
/// Returns for each number whether it occurred.
fn close_gaps(numbers: &mut [u32], end: usize) -> Vec<bool> {
    let mut is_used = vec![false; end];
    numbers.iter().for_each(|&number| is_used[number as usize] = true);
    let place =
        |before: &mut u32, &used: &bool| Some(std::mem::replace(before, *before + u32::from(used)));
    let places: Vec<u32> = is_used.iter().scan(0, place).collect();
    numbers.iter_mut().for_each(|number| *number = places[*number as usize]);
    is_used
}
