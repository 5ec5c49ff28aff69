//! Evaluates a tree on one block of rows, a node at a time.

use super::faults::Faults;
use super::text_limits::{block_limit, text_bytes};
use super::truths::Truths;
use super::values::{Values, expand, validity};
use crate::compute::compare::compare;
use crate::compute::membership::passing;
use crate::compute::values::{to_standard, without_dictionary};
use crate::compute::widen::{Width, widen};
use crate::error::{Error, Result};
use crate::expr::{
    Arguments, CastKind, ColumnId, Expr, Operator, Routine, SqlType, Test, Truth, with_enough_stack,
};
use arrow::array::{Array, ArrayRef, BooleanArray, new_null_array};
use arrow::buffer::BooleanBuffer;
use arrow::compute::{interleave, nullif};
use std::collections::HashMap;

/// Some rows of the columns that a tree reads.
pub(in crate::compute) struct Block<'a> {
    /// In ascending order of the ids.
    columns: &'a [(ColumnId, ArrayRef)],
    rows: usize,
    /// How many more bytes of text may be computed while the operands so far are held.
    text_bytes_left: usize,
    /// The comparisons that have needed wider types. One that is nested in another would otherwise
    /// be evaluated again for each of that one's types, which is exponential in the depth.
    widened: HashMap<usize, (Expr, Truths)>,
}

impl<'a> Block<'a> {
    /// Each of `columns` has `rows` values, and there is at least one row.
    pub(in crate::compute) fn new(columns: &'a [(ColumnId, ArrayRef)], rows: usize) -> Self {
        let text_bytes_left = block_limit(columns.iter().map(|(_, array)| array));
        Self { columns, rows, text_bytes_left, widened: HashMap::new() }
    }

    /// The values of a column, in its working type.
    pub(in crate::compute) fn column(&self, id: ColumnId) -> Result<&'a ArrayRef> {
        let found = self.columns.binary_search_by_key(&id, |(id, _)| *id);
        Ok(&self.columns[found.map_err(|_| Error::compute("a column was not read"))?].1)
    }

    pub(super) fn arrays(&self) -> impl Iterator<Item = &ArrayRef> {
        self.columns.iter().map(|(_, array)| array)
    }

    /// The values of an expression, in the Arrow type that it declares.
    pub(in crate::compute) fn values(&mut self, expr: &Expr) -> Result<Values> {
        with_enough_stack(|| match expr.operator() {
            Operator::Column(id) => Ok(Values::new(self.column(*id)?.clone())),
            Operator::Constant { value, .. } => Ok(Values::new(value.clone())),
            Operator::Call(_, routine) | Operator::Cast(_, routine) => self.run(expr, routine),
            Operator::Case | Operator::Coalesce => self.choose(expr),
            _ => self.truths(expr).map(Truths::into_values),
        })
    }

    /// The values of a boolean expression.
    pub(in crate::compute) fn truths(&mut self, expr: &Expr) -> Result<Truths> {
        let (operands, rows) = (expr.operands(), self.rows);
        with_enough_stack(|| match expr.operator() {
            Operator::Compare(..) | Operator::Test(..) => self.comparison(expr),
            Operator::Logic(table) => Ok(self.truths(&operands[0])?.map(*table)),
            Operator::And => {
                operands.iter().try_fold(Truths::constant(Truth::True, rows), |all, part| {
                    Ok(all.and(self.truths(part)?))
                })
            }
            Operator::Or => {
                operands.iter().try_fold(Truths::constant(Truth::False, rows), |any, part| {
                    Ok(any.or(self.truths(part)?))
                })
            }
            _ => Ok(Truths::of_values(self.standard_values(expr)?, rows)),
        })
    }

    /// The values of an operand, in the standard Arrow type. They count against the limit on text
    /// until the caller restores [`Self::text_bytes_left`].
    fn standard_values(&mut self, expr: &Expr) -> Result<Values> {
        let mut values = self.values(expr)?;
        if expr.as_column().is_some() {
            if *values.array.data_type() == expr.sql_type().data_type() {
                return Ok(values);
            }
            values.array = to_standard(values.array, expr.sql_type())?;
        }
        self.hold(&values.array)?;
        Ok(values)
    }

    /// Counts an operand against the limit on text.
    fn hold(&mut self, array: &ArrayRef) -> Result<()> {
        let bytes = text_bytes(array);
        self.check_text_bytes(bytes)?;
        self.text_bytes_left -= bytes;
        Ok(())
    }

    fn check_text_bytes(&self, bytes: usize) -> Result<()> {
        Arguments::new(&[], self.rows, self.text_bytes_left).check_text_bytes(bytes)
    }

    /// An array with a value for each row. A long constant may be too much to copy so often.
    fn expand(&self, array: &ArrayRef) -> Result<ArrayRef> {
        if array.len() < self.rows {
            self.check_text_bytes(text_bytes(array) * self.rows)?;
        }
        expand(array, self.rows)
    }

    /// Evaluates a call or a cast.
    fn run(&mut self, expr: &Expr, routine: &Routine) -> Result<Values> {
        crate::interrupt::check()?;
        let text_bytes_left = self.text_bytes_left;
        let (mut arrays, mut faults) = (Vec::new(), Faults::default());
        for operand in expr.operands() {
            let values = self.standard_values(operand)?;
            arrays.push(values.array);
            faults.add(values.faults);
        }
        // On constants alone, the kernel runs once for all rows.
        let rows = if arrays.iter().all(|array| array.len() == 1) { 1 } else { self.rows };
        let mut arguments = Arguments::new(&arrays, rows, self.text_bytes_left);
        let array = (routine.kernel)(&mut arguments)?;
        self.text_bytes_left = text_bytes_left;
        debug_assert_eq!((array.len(), array.data_type()), (rows, expr.data_type()), "{expr:?}");

        let mut all_faults = faults.clone();
        all_faults.add(Faults::of_kernel(expr, arguments, self.rows));
        let Some(failed) = all_faults.rows() else { return Ok(Values::new(array)) };
        let array = nullif(&self.expand(&array)?, &BooleanArray::new(failed, None));
        let is_try = matches!(expr.operator(), Operator::Cast(CastKind::Try, _));
        Ok(Values {
            array: array.map_err(Error::compute)?,
            faults: if is_try { faults } else { all_faults },
        })
    }

    /// Evaluates a CASE or a `coalesce`. Each branch takes some of the rows that are still open, and
    /// its faults count only in those.
    fn choose(&mut self, expr: &Expr) -> Result<Values> {
        let (rows, text_bytes_left) = (self.rows, self.text_bytes_left);
        let is_case = matches!(expr.operator(), Operator::Case);
        let (mut open, mut faults) = (BooleanBuffer::new_set(rows), Faults::default());
        // Each row has an array and an index in it. A row that no branch takes gets the null.
        let (mut arrays, mut picks) =
            (vec![new_null_array(expr.data_type(), 1)], vec![(0, 0); rows]);
        let mut close_failed =
            |open: &mut BooleanBuffer, mut new: Faults, among: &BooleanBuffer| {
                new.keep_only(among);
                if let Some(failed) = new.rows() {
                    *open = &*open & &!&failed;
                }
                faults.add(new);
            };
        for branch in expr.operands().chunks(if is_case { 2 } else { 1 }) {
            let mut taken = open.clone();
            if let [condition, _] = branch {
                let truths = self.truths(condition)?;
                close_failed(&mut open, truths.faults, &taken);
                taken = &taken & &truths.is_true;
            }
            if taken.count_set_bits() == 0 {
                continue;
            }
            let values = self.standard_values(&branch[branch.len() - 1])?;
            close_failed(&mut open, values.faults, &taken);
            if !is_case {
                taken = &taken & &validity(&values.array, rows);
            }
            let step = usize::from(values.array.len() == rows);
            taken.set_indices().for_each(|row| picks[row] = (arrays.len(), row * step));
            arrays.push(values.array);
            open = &open & &!&taken;
        }
        self.text_bytes_left = text_bytes_left;
        // A long constant is copied to every row that takes it.
        if matches!(expr.sql_type(), SqlType::Text | SqlType::Binary) {
            let sizes: Vec<usize> = arrays
                .iter()
                .map(|each| if each.len() == 1 { text_bytes(each) } else { 0 })
                .collect();
            let bytes = picks.iter().map(|&(array, _)| sizes[array]).sum();
            self.check_text_bytes(bytes)?;
        }
        let arrays: Vec<&dyn Array> = arrays.iter().map(AsRef::as_ref).collect();
        Ok(Values { array: interleave(&arrays, &picks).map_err(Error::compute)?, faults })
    }

    /// Evaluates a `Compare` or a `Test`. Rows in which an operand overflows are decided in a wider
    /// type, and if they overflow that too, in DOUBLE.
    fn comparison(&mut self, expr: &Expr) -> Result<Truths> {
        if let Some((_, truths)) = self.widened.get(&expr.address()) {
            return Ok(truths.clone());
        }
        let mut truths = self.compare(expr, expr.operands(), None)?;
        for width in Width::ALL {
            let Some(overflowed) = truths.faults.overflowed_rows() else { break };
            let operands: Option<Vec<Expr>> =
                expr.operands().iter().map(|operand| widen(operand, width)).collect();
            if let Some(operands) = operands {
                truths.replace(&overflowed, self.compare(expr, &operands, Some(width))?);
            }
            // The node is kept with its result, so that no other can take its address.
            self.widened.insert(expr.address(), (expr.clone(), truths.clone()));
        }
        Ok(truths)
    }

    /// Applies the operator of a `Compare` or a `Test` to operands of the given width.
    fn compare(&mut self, expr: &Expr, operands: &[Expr], width: Option<Width>) -> Result<Truths> {
        let rows = self.rows;
        let Values { array: left, mut faults } = self.values(&operands[0])?;
        let known = validity(&left, rows);
        match expr.operator() {
            Operator::Compare(comparator, _) => {
                let text_bytes_left = self.text_bytes_left;
                self.hold(&left)?;
                let right = self.values(&operands[1])?;
                self.text_bytes_left = text_bytes_left;
                faults.add(right.faults);
                let known = &known & &validity(&right.array, rows);
                let [left, right] =
                    [left, right.array].map(|side| without_dictionary(self.expand(&side)?));
                Ok(Truths::new(compare(&left?, *comparator, &right?)?, &known, faults))
            }
            Operator::Test(tests, _) => {
                let test: &Test = match (&tests.wider, width) {
                    (Some(wider), Some(width)) => &wider[width as usize],
                    _ => &tests.test,
                };
                Ok(Truths::new(passing(&left, test)?, &known, faults))
            }
            _ => Err(Error::compute("a malformed comparison")),
        }
    }
}
