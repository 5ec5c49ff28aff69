//! Finds the extents of a tree, a node at a time.

use super::corners::Corners;
use super::extents::{Extent, Extents};
use crate::compute::compare::compare;
use crate::compute::evaluate::{bytes_at, text_bytes};
use crate::compute::membership::passing;
use crate::compute::values::{to_standard, without_dictionary};
use crate::error::{Error, Result};
use crate::expr::{
    Arguments, CastKind, ColumnId, Comparator, Expr, Operator, Routine, Test, Truth,
    with_enough_stack,
};
use crate::key::array::{append_numbers, concatenate, for_each_bytes};
use arrow::array::{Array, ArrayRef, UInt64Array};
use arrow::compute::take;
use std::cmp::Ordering;

/// The most bytes of text that one walk may compute or copy, in all its nodes together.
const MAX_TEXT_BYTES: usize = 64 << 20;

/// One walk over a tree, for all ranges at once.
pub(super) struct Walk<'a> {
    /// The lowest and the highest value that a column has in each range.
    ends: &'a dyn Fn(ColumnId) -> ArrayRef,
    ranges: usize,
    text_bytes_left: usize,
}

impl<'a> Walk<'a> {
    pub(super) fn new(ends: &'a dyn Fn(ColumnId) -> ArrayRef, ranges: usize) -> Self {
        Self { ends, ranges, text_bytes_left: MAX_TEXT_BYTES }
    }

    /// The extents of an expression, whose ends have the Arrow type that it declares.
    pub(super) fn extents(&mut self, expr: &Expr) -> Result<Extents> {
        let operands = expr.operands();
        with_enough_stack(|| match expr.operator() {
            Operator::Column(id) => Extents::of_pairs(without_dictionary((self.ends)(*id))?),
            Operator::Constant { value, .. } => Ok(Extents::constant(value.clone(), self.ranges)),
            // What reads no column is folded, unless it fails.
            Operator::Call(..) | Operator::Cast(..) if !expr.reads_columns() => {
                Ok(Extents::open(expr.data_type(), self.ranges))
            }
            Operator::Call(_, routine) | Operator::Cast(_, routine) => self.run(expr, routine),
            Operator::Case | Operator::Coalesce => self.choose(expr),
            Operator::Compare(comparator, _) => self.compare(operands, *comparator),
            Operator::Test(tests, _) => test(&self.extents(&operands[0])?, &tests.test),
            Operator::Logic(table) => {
                let truths = self.extents(&operands[0])?.truths().into_iter();
                Ok(Extents::of_truths(truths.map(|truth| Some(table.apply(truth?)))))
            }
            Operator::And => self.join(operands, false),
            Operator::Or => self.join(operands, true),
        })
    }

    /// The extents of an operand, with ends of the standard Arrow type.
    fn standard_extents(&mut self, expr: &Expr) -> Result<Extents> {
        let Extents { ends, of_ranges } = self.extents(expr)?;
        Ok(Extents { ends: to_standard(ends, expr.sql_type())?, of_ranges })
    }

    /// Picks some ends. A long text may be picked many times, so the copies are counted first.
    fn pick(&mut self, ends: &ArrayRef, indexes: &UInt64Array) -> Result<ArrayRef> {
        self.spend_text(bytes_at(ends, indexes.values().iter().map(|&index| index as usize)))?;
        take(ends, indexes, None).map_err(Error::compute)
    }

    fn spend_text(&mut self, bytes: usize) -> Result<()> {
        Arguments::new(&[], 1, self.text_bytes_left).check_text_bytes(bytes)?;
        self.text_bytes_left -= bytes;
        Ok(())
    }

    /// The extents of a call or a cast.
    fn run(&mut self, expr: &Expr, routine: &Routine) -> Result<Extents> {
        crate::interrupt::check()?;
        let operands = expr.operands().iter().map(|operand| self.standard_extents(operand));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let corners = Corners::new(&operands, routine, self.ranges);
        let mut arguments = Vec::with_capacity(operands.len());
        for (number, operand) in expr.operands().iter().enumerate() {
            arguments.push(match operand.as_constant() {
                Some(value) => value.clone(),
                None => self.pick(&operands[number].ends, &corners.indexes(number))?,
            });
        }
        let is_try = matches!(expr.operator(), Operator::Cast(CastKind::Try, _));
        let extents = corners.run(&arguments, expr.data_type(), is_try, self.text_bytes_left)?;
        self.spend_text(text_bytes(&extents.ends))?;
        Ok(extents)
    }

    /// The extents of a CASE or a `coalesce`. A range is open unless one branch takes all of it.
    fn choose(&mut self, expr: &Expr) -> Result<Extents> {
        let is_case = matches!(expr.operator(), Operator::Case);
        let (mut chosen, mut arrays, mut ends_before) = (vec![None; self.ranges], Vec::new(), 0);
        for branch in expr.operands().chunks(if is_case { 2 } else { 1 }) {
            let truths = match branch {
                [condition, _] => self.extents(condition)?.truths(),
                _ => vec![Some(Truth::True); self.ranges],
            };
            let values = self.standard_extents(&branch[branch.len() - 1])?;
            for ((chosen, truth), extent) in chosen.iter_mut().zip(truths).zip(values.of_ranges) {
                *chosen = chosen.or(match (truth, extent) {
                    (None, _) => Some(Extent::Open),
                    (Some(Truth::False | Truth::Unknown), _) => None,
                    (_, Extent::Null) if !is_case => None,
                    (_, Extent::Between(low, high)) => {
                        Some(Extent::Between(ends_before + low, ends_before + high))
                    }
                    (_, extent) => Some(extent),
                });
            }
            ends_before += values.ends.len();
            self.spend_text(text_bytes(&values.ends))?;
            arrays.push(values.ends);
        }
        let of_ranges = chosen.into_iter().map(|extent| extent.unwrap_or(Extent::Null)).collect();
        Ok(Extents { ends: concatenate(&arrays, expr.data_type())?, of_ranges })
    }

    /// The extents of an AND, which false decides, or of an OR, which true decides. The deciding
    /// value also excuses an operand that fails.
    fn join(&mut self, operands: &[Expr], deciding: bool) -> Result<Extents> {
        let mut all = vec![Some(Truth::from(!deciding)); self.ranges];
        let deciding = Truth::from(deciding);
        for operand in operands {
            for (all, truth) in all.iter_mut().zip(self.extents(operand)?.truths()) {
                *all = match (*all, truth) {
                    (a, b) if [a, b].contains(&Some(deciding)) => Some(deciding),
                    (Some(a), Some(b)) => Some(if a == b { a } else { Truth::Unknown }),
                    _ => None,
                };
            }
        }
        Ok(Extents::of_truths(all))
    }

    /// The extents of a comparison. It is decided if it gives the same answer for every order in
    /// which a left value can stand to a right one.
    fn compare(&mut self, operands: &[Expr], comparator: Comparator) -> Result<Extents> {
        let (left, right) = (self.extents(&operands[0])?, self.extents(&operands[1])?);
        let mut ends = |side: &Extents, is_high: bool| {
            let end = |extent: &Extent| match *extent {
                Extent::Between(low, high) => Some(if is_high { high } else { low } as u64),
                _ => None,
            };
            self.pick(&side.ends, &side.of_ranges.iter().map(end).collect())
        };
        let (left_low, left_high) = (ends(&left, false)?, ends(&left, true)?);
        let (right_low, right_high) = (ends(&right, false)?, ends(&right, true)?);
        let may_be_less = compare(&left_low, Comparator::Less, &right_high)?;
        let may_be_greater = compare(&left_high, Comparator::Greater, &right_low)?;
        let may_be_equal = &compare(&left_low, Comparator::LessOrEqual, &right_high)?
            & &compare(&left_high, Comparator::GreaterOrEqual, &right_low)?;
        let orders = [
            (may_be_less, Ordering::Less),
            (may_be_equal, Ordering::Equal),
            (may_be_greater, Ordering::Greater),
        ];
        let truth = |range: usize| match (left.of_ranges[range], right.of_ranges[range]) {
            (Extent::Open, _) | (_, Extent::Open) => None,
            (Extent::Null, _) | (_, Extent::Null) => Some(Truth::Unknown),
            _ => {
                let possible = orders.iter().filter(|(may_be, _)| may_be.value(range));
                let mut answers = possible.map(|&(_, order)| comparator.holds(order));
                let first = answers.next()?;
                answers.all(|answer| answer == first).then_some(first.into())
            }
        };
        Ok(Extents::of_truths((0..self.ranges).map(truth)))
    }
}

/// The extents of a test. A set of keys is decided if none of its bounds lies between the two ends.
fn test(operand: &Extents, test: &Test) -> Result<Extents> {
    let ends = &operand.ends;
    // For each end, how many of the set's bounds it has reached. It passes if that number is odd.
    let mut reached = Vec::with_capacity(ends.len());
    match test {
        Test::Keys(set) => {
            let mut keys = Vec::with_capacity(ends.len());
            append_numbers(ends, &mut keys)?;
            let count = |key: &u64| set.bounds().partition_point(|bound| bound <= key);
            reached.extend(keys.iter().map(count));
        }
        Test::Bytes(set) => for_each_bytes(ends, |key| {
            reached.push(set.bounds().partition_point(|bound| &bound[..] <= key));
        })?,
        Test::Always(_) | Test::Like { .. } => {
            reached.extend(passing(ends, test)?.iter().map(usize::from));
        }
    }
    let truth = |&extent: &Extent| match extent {
        Extent::Between(..) if extent.varies() && !test.is_set() => None,
        Extent::Between(low, high) => {
            (reached[low] == reached[high]).then(|| Truth::from(reached[low] % 2 == 1))
        }
        Extent::Null => Some(Truth::Unknown),
        Extent::Open => None,
    };
    Ok(Extents::of_truths(operand.of_ranges.iter().map(truth)))
}
