//! The extents of a call or a cast, from its results at the ends of its arguments.
//!
//! A *corner* is one choice of an end for each argument. A function that is monotone in each
//! argument has its lowest and its highest result at corners, whichever way it runs:
//!
//! ```text
//! x = -2..=3, y = 4..=5       x * y at the corners: -8, 12, -10, 15       so it lies in -10..=15
//! ```
//!
//! Where no argument varies there is only one corner, and nothing need be known of the function.
//! That is how `year(d) % 4` is decided for a range of days within one year.

use super::extents::{Extent, Extents, order_of};
use crate::error::Result;
use crate::expr::{Arguments, Kernel, Monotonicity, Routine};
use crate::key::KeyType;
use crate::key::array::{append_numbers, from_numbers};
use crate::key::number::{Float, to_signed};
use crate::key::time::infinite_tick;
use arrow::array::{Array, ArrayRef, AsArray, UInt64Array};
use arrow::datatypes::{DataType, Int64Type};
use std::ops::Range;

/// Each argument that varies doubles the corners, so a range with more of them is left open.
const MAX_VARYING: usize = 3;

/// How many units in the last place are added to each end of a result that is only
/// [`Monotonicity::Approximate`]. It must cover the rounding at the end and at any value inside.
const ROUNDING_ULPS: u64 = 16;

/// The corners of all ranges, as rows for one run of a kernel.
pub(super) struct Corners<'a> {
    operands: &'a [Extents],
    routine: &'a Routine,
    /// The rows of each range. One that is known to be open has none.
    rows: Vec<Range<usize>>,
}

impl<'a> Corners<'a> {
    pub(super) fn new(operands: &'a [Extents], routine: &'a Routine, ranges: usize) -> Self {
        let is_monotone = !matches!(routine.monotonicity, Monotonicity::Unknown);
        let mut end = 0;
        let rows_of = |range: usize| {
            let extents = || operands.iter().map(|operand| operand.of_ranges[range]);
            let (varying, start) = (extents().filter(|extent| extent.varies()).count(), end);
            let is_open = extents().any(|extent| extent == Extent::Open)
                || varying > if is_monotone { MAX_VARYING } else { 0 };
            end += if is_open { 0 } else { 1 << varying };
            start..end
        };
        Self { operands, routine, rows: (0..ranges).map(rows_of).collect() }
    }

    fn len(&self) -> usize {
        self.rows.last().map_or(0, |rows| rows.end)
    }

    /// Which of its ends an operand has in each row. Bit `i` of a corner's number chooses the end
    /// of the `i`-th operand that varies.
    pub(super) fn indexes(&self, operand: usize) -> UInt64Array {
        let mut indexes = UInt64Array::builder(self.len());
        for (range, rows) in self.rows.iter().enumerate() {
            let Extent::Between(low, high) = self.operands[operand].of_ranges[range] else {
                indexes.append_nulls(rows.len());
                continue;
            };
            let earlier = self.operands[..operand].iter();
            let bit = earlier.filter(|other| other.of_ranges[range].varies()).count();
            for corner in 0..rows.len() {
                indexes.append_value(if corner >> bit & 1 == 0 { low } else { high } as u64);
            }
        }
        indexes.finish()
    }

    /// Runs the kernel on `arguments`, which have a value for each row or one for all. Under
    /// `is_try` a failure is a null.
    pub(super) fn run(
        &self,
        arguments: &[ArrayRef],
        data_type: &DataType,
        is_try: bool,
        max_text_bytes: usize,
    ) -> Result<Extents> {
        if self.len() == 0 {
            return Ok(Extents::open(data_type, self.rows.len()));
        }
        let run = |kernel: &Kernel| -> Result<(ArrayRef, Vec<bool>)> {
            let mut given = Arguments::new(arguments, self.len(), max_text_bytes);
            let (results, mut failed) = (kernel(&mut given)?, vec![false; self.len()]);
            given.into_failures().into_iter().for_each(|(row, _)| failed[row] = true);
            Ok((results, failed))
        };
        let (ends, failed) = run(&self.routine.kernel)?;

        // A row is irregular if the declared monotonicity says nothing of a range that ends there.
        let mut irregular = failed.clone();
        for argument in arguments {
            mark_irregular(argument, &mut irregular, f64::is_finite)?;
        }
        let is_unary = arguments.len() == 1;
        mark_irregular(&ends, &mut irregular, if is_unary { |_| true } else { f64::is_finite })?;
        let mut monotonicity = &self.routine.monotonicity;
        while let Monotonicity::Piecewise { piece, within } = monotonicity {
            let (pieces, failed) = run(piece)?;
            let pieces = pieces.as_primitive::<Int64Type>();
            for rows in &self.rows {
                for row in rows.clone() {
                    let is_apart = pieces.value(row) != pieces.value(rows.start);
                    irregular[row] |= is_apart || failed[row] || pieces.is_null(row);
                }
            }
            monotonicity = within;
        }
        let key_type = KeyType::of(data_type);
        let slack = match (monotonicity, key_type) {
            (Monotonicity::Exact, _) => Some(0),
            (Monotonicity::Approximate, Some(KeyType::Float(_))) => Some(ROUNDING_ULPS),
            _ => None,
        };

        let (nulls, order) = (ends.logical_nulls(), order_of(&ends)?);
        let is_null = |row| nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
        let extent = |rows: &Range<usize>| match (rows.len(), rows.start) {
            (0, _) => Extent::Open,
            (1, row) if failed[row] && !is_try => Extent::Open,
            (1, row) if failed[row] || is_null(row) => Extent::Null,
            (1, row) => Extent::Between(row, row),
            _ if slack.is_none() || irregular[rows.clone()].contains(&true) => Extent::Open,
            (_, first) => {
                let (mut low, mut high) = (first, first);
                for row in rows.clone().skip(1) {
                    if order(row, low).is_lt() {
                        low = row;
                    } else if order(row, high).is_gt() {
                        high = row;
                    }
                }
                Extent::Between(low, high)
            }
        };
        let extents = Extents { of_ranges: self.rows.iter().map(extent).collect(), ends };
        match (key_type, slack) {
            (Some(KeyType::Float(format)), Some(slack)) => {
                self.widen_floats(extents, arguments, format, slack)
            }
            _ => Ok(extents),
        }
    }

    /// Moves the ends of floats apart by `slack` keys, and deals with the two zeros and with NaN,
    /// which have no place in a monotone order.
    fn widen_floats(
        &self,
        Extents { ends, mut of_ranges }: Extents,
        arguments: &[ArrayRef],
        format: Float,
        slack: u64,
    ) -> Result<Extents> {
        let (mut keys, mut argument_keys) = (Vec::with_capacity(2 * ends.len()), Vec::new());
        append_numbers(&ends, &mut keys)?;
        let (zero, nan) = (format.zero(), format.first_nan());
        if let [only] = arguments
            && only.data_type() == ends.data_type()
        {
            append_numbers(only, &mut argument_keys)?;
        }
        let avoids_zero = |rows: &Range<usize>| match argument_keys.get(rows.clone()) {
            Some(&[low, high]) => high < zero - 1 || low > zero,
            _ => false,
        };
        for (extent, rows) in of_ranges.iter_mut().zip(&self.rows) {
            let (&mut Extent::Between(low, high), 2..) = (&mut *extent, rows.len()) else {
                continue;
            };
            if keys[low] >= nan || keys[high] >= nan {
                if low != high || !avoids_zero(rows) {
                    *extent = Extent::Open;
                }
                continue;
            }
            // Where an end is one zero, a value inside may be the other.
            let (low, high) = (keys[low].saturating_sub(slack), (keys[high] + slack).min(nan - 1));
            let (low, high) = (low - u64::from(low == zero), high + u64::from(high == zero - 1));
            *extent = Extent::Between(keys.len(), keys.len() + usize::from(low != high));
            keys.extend([low, high]);
        }
        Ok(Extents { ends: from_numbers(&keys, None, ends.data_type())?, of_ranges })
    }
}

/// Marks the rows in which an array is null, an infinite date, a float that is not `regular`, or an
/// interval. An array of one value stands for all rows.
fn mark_irregular(array: &ArrayRef, rows: &mut [bool], regular: fn(f64) -> bool) -> Result<()> {
    let (mut keys, mut marks) = (Vec::new(), vec![false; array.len()]);
    match KeyType::of(array.data_type()) {
        Some(KeyType::Float(format)) => {
            append_numbers(array, &mut keys)?;
            marks = keys.iter().map(|&key| !regular(format.value(key))).collect();
        }
        Some(KeyType::Instant { tick_nanos }) => {
            append_numbers(array, &mut keys)?;
            let infinity = infinite_tick(tick_nanos).unsigned_abs();
            marks = keys.iter().map(|&key| to_signed(key).unsigned_abs() >= infinity).collect();
        }
        // Arrow orders intervals by their fields, not by their lengths. A constant needs no order.
        None | Some(KeyType::Interval) if array.len() > 1 => marks.fill(true),
        _ => {}
    }
    if let Some(nulls) = array.logical_nulls() {
        marks.iter_mut().zip(&nulls).for_each(|(mark, is_valid)| *mark |= !is_valid);
    }
    rows.iter_mut().zip(marks.iter().cycle()).for_each(|(row, mark)| *row |= mark);
    Ok(())
}
