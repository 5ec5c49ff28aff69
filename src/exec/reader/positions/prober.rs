//! Asks a computed condition of one column about that column's keys, rather than about its rows.
//!
//! A key that is asked about may be in no row, or only in rows that another term excludes. So
//! nothing that goes wrong here is an error. The key is left *open*, and the row check raises the
//! error if it meets the key in a row that matters.

use crate::compute::{self, Verdicts};
use crate::error::Result;
use crate::expr::{Computed, Predicate};
use crate::key::KeyColumn;
use crate::key::array::value_type;
use crate::store::Dictionary;
use arrow::array::{ArrayRef, new_null_array};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use std::ops::AddAssign;

/// How many ranges, keys and values a computed condition was evaluated on, for the index to answer
/// it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Probes {
    /// Ranges of keys, each by its two ends.
    pub(crate) ranges: u64,
    /// Single keys, each for all rows that have it.
    pub(crate) keys: u64,
    /// The values that bins keep for their positions.
    pub(crate) stored_values: u64,
}

impl AddAssign for Probes {
    fn add_assign(&mut self, other: Self) {
        self.ranges += other.ranges;
        self.keys += other.keys;
        self.stored_values += other.stored_values;
    }
}

/// What a condition does with each of some values. No value has both bits set.
pub(super) struct Answers {
    pub(super) kept: BooleanBuffer,
    pub(super) open: BooleanBuffer,
}

impl Answers {
    /// Whether one value is kept, unless it is open.
    pub(super) fn get(&self, at: usize) -> Option<bool> {
        (!self.open.value(at)).then(|| self.kept.value(at))
    }
}

/// A condition of one column, and what that column's codes stand for in one partition.
pub(super) struct Prober<'a> {
    pub(super) computed: &'a Computed,
    data_type: &'a DataType,
    dictionary: &'a Dictionary,
    pub(super) probes: &'a mut Probes,
}

impl<'a> Prober<'a> {
    pub(super) fn new(
        computed: &'a Computed,
        working_type: &'a DataType,
        dictionary: &'a Dictionary,
        probes: &'a mut Probes,
    ) -> Self {
        Self { computed, data_type: value_type(working_type), dictionary, probes }
    }

    /// Whether each range is kept or dropped as a whole, or `None` where it is open. `ends` has the
    /// lowest and the highest code of each in turn.
    pub(super) fn ranges(&mut self, ends: Vec<u64>) -> Result<Vec<Option<bool>>> {
        let (ranges, Computed { condition, wanted, .. }) = (ends.len() / 2, self.computed);
        self.probes.ranges += ranges as u64;
        let truths = self
            .values_of(ends)
            .and_then(|ends| compute::decide_ranges(condition, &|_| ends.clone(), ranges));
        let truths = unless_failed(truths)?.unwrap_or_else(|| vec![None; ranges]);
        Ok(truths.into_iter().map(|truth| Some(wanted.contains(truth?))).collect())
    }

    /// Evaluates the condition on the value of each code. The caller counts them in
    /// [`Self::probes`].
    pub(super) fn codes(&self, codes: Vec<u64>) -> Result<Answers> {
        self.evaluate(codes.len(), self.values_of(codes))
    }

    /// Whether the one value in an array is kept, unless it is open.
    pub(super) fn value(&mut self, value: ArrayRef) -> Result<Option<bool>> {
        self.probes.keys += 1;
        Ok(self.evaluate(1, Ok(value))?.get(0))
    }

    /// Whether nulls are kept, unless they are open.
    pub(super) fn null(&mut self) -> Result<Option<bool>> {
        self.value(new_null_array(self.data_type, 1))
    }

    fn evaluate(&self, len: usize, values: Result<ArrayRef>) -> Result<Answers> {
        let answers = values.and_then(|values| {
            let predicate = Predicate::Computed(self.computed.clone());
            let Verdicts { kept, failed, .. } =
                compute::evaluate_predicate(&predicate, &|_| values.clone(), len)?;
            Ok(Answers { kept, open: failed.unwrap_or_else(|| BooleanBuffer::new_unset(len)) })
        });
        Ok(unless_failed(answers)?.unwrap_or_else(|| Answers {
            kept: BooleanBuffer::new_unset(len),
            open: BooleanBuffer::new_set(len),
        }))
    }

    fn values_of(&self, mut codes: Vec<u64>) -> Result<ArrayRef> {
        let dictionary = match self.dictionary {
            Dictionary::None => None,
            Dictionary::Numbers(_) => {
                codes.iter_mut().for_each(|code| *code = self.dictionary.number(*code));
                None
            }
            Dictionary::Bytes(keys) | Dictionary::Bounds(keys) => Some(keys.clone()),
        };
        let len = codes.len();
        KeyColumn { codes, nulls: None, dictionary }.to_array(0, len, self.data_type)
    }
}

/// Forgets an error, such as that of too much computed text, unless the query has been interrupted.
fn unless_failed<T>(result: Result<T>) -> Result<Option<T>> {
    crate::interrupt::check().map(|()| result.ok())
}
