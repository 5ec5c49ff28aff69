//! `count(*)`: the simplest query, and the one that an index speeds up most.

use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::exec::reader::read_all;
use crate::expr::Predicate;
use rayon::prelude::*;

/// The number of rows in the whole table for which the predicate is true.
pub(crate) fn count(dataset: &Dataset, predicate: &Predicate) -> Result<u64> {
    read_all(dataset).map(|reader| reader.count(predicate)).sum()
}
