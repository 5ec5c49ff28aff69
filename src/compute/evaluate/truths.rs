//! Three-valued logic, with two bits for each row.
//!
//! One bit says that a condition is true, and the other that it is false. A row with neither is
//! unknown. AND and OR then take two operations on bits each, and nulls need no special case:
//!
//! ```text
//!              values     is_true   is_false
//! p            T T F U U  11000     00100
//! q            T U U F U  10000     00010
//! p AND q      T U F F U  10000     00110      both are true; either is false
//! p OR q       T T U U U  11000     00000      either is true; both are false
//! ```

use super::faults::Faults;
use super::values::{Values, expand_bits, validity};
use crate::compute::membership::constant;
use crate::expr::{Truth, TruthSet, TruthTable};
use arrow::array::{AsArray, BooleanArray};
use arrow::buffer::{BooleanBuffer, NullBuffer};
use std::sync::Arc;

/// A truth value for each row. No row has both bits set, and a row with a fault has neither.
#[derive(Clone)]
pub(in crate::compute) struct Truths {
    pub(super) is_true: BooleanBuffer,
    pub(super) is_false: BooleanBuffer,
    pub(in crate::compute) faults: Faults,
}

impl Truths {
    pub(super) fn constant(truth: Truth, rows: usize) -> Self {
        Self {
            is_true: constant(truth == Truth::True, rows),
            is_false: constant(truth == Truth::False, rows),
            faults: Faults::default(),
        }
    }

    /// As `bits` says in the rows that are `known`, and unknown in the others.
    pub(super) fn new(bits: BooleanBuffer, known: &BooleanBuffer, faults: Faults) -> Self {
        let bits = expand_bits(bits, known.len());
        Self { is_true: &bits & known, is_false: &!&bits & known, faults }
    }

    /// From the values of a boolean expression.
    pub(super) fn of_values(Values { array, faults }: Values, rows: usize) -> Self {
        Self::new(array.as_boolean().values().clone(), &validity(&array, rows), faults)
    }

    pub(super) fn into_values(self) -> Values {
        let nulls = Some(NullBuffer::new(&self.is_true | &self.is_false));
        let array = BooleanArray::new(self.is_true, nulls.filter(|nulls| nulls.null_count() > 0));
        Values { array: Arc::new(array), faults: self.faults }
    }

    /// Sets a bit for each row whose value is one of `wanted`. A row with a fault has no value.
    pub(in crate::compute) fn rows_with(&self, wanted: TruthSet) -> BooleanBuffer {
        // Unknown rows are in neither buffer, so a set that includes them is found as a complement.
        let invert = wanted.contains(Truth::Unknown);
        let rows = match [Truth::False, Truth::True].map(|truth| wanted.contains(truth) != invert) {
            [false, false] => BooleanBuffer::new_unset(self.is_true.len()),
            [false, true] => self.is_true.clone(),
            [true, false] => self.is_false.clone(),
            [true, true] => &self.is_true | &self.is_false,
        };
        match self.faults.rows() {
            _ if !invert => rows,
            Some(failed) => !&(&rows | &failed),
            None => !&rows,
        }
    }

    /// Applies an operator such as NOT.
    pub(super) fn map(self, table: TruthTable) -> Self {
        let giving = |result| self.rows_with(table.inputs_giving(TruthSet::only(result)));
        Self { is_true: giving(Truth::True), is_false: giving(Truth::False), faults: self.faults }
    }

    /// A row in which either side is false has no fault, whatever the other side has.
    pub(super) fn and(mut self, other: Self) -> Self {
        self.is_true = &self.is_true & &other.is_true;
        self.is_false = &self.is_false | &other.is_false;
        self.faults.add(other.faults);
        if !self.faults.is_empty() {
            self.faults.keep_only(&!&self.is_false);
        }
        self
    }

    /// A row in which either side is true has no fault, whatever the other side has.
    pub(super) fn or(self, other: Self) -> Self {
        self.negated().and(other.negated()).negated()
    }

    fn negated(self) -> Self {
        Self { is_true: self.is_false, is_false: self.is_true, faults: self.faults }
    }

    /// Takes `other` in these rows, which must all have a fault here.
    pub(super) fn replace(&mut self, rows: &BooleanBuffer, mut other: Self) {
        self.is_true = &self.is_true | &(&other.is_true & rows);
        self.is_false = &self.is_false | &(&other.is_false & rows);
        self.faults.keep_only(&!rows);
        other.faults.keep_only(rows);
        self.faults.add(other.faults);
    }
}
