//! A cut flow: how many rows are left after each of a series of cuts.
//!
//! It also tells how many rows pass all cuts but one, which physicists call "N − 1". Each cut is
//! still evaluated only once, by tracking the rows that have failed no cut, and at most one:
//!
//! ```text
//! cut a              1 1 1 1 0 0 0 0
//! cut b              1 1 0 0 1 1 0 0
//! cut c              1 0 1 0 1 0 1 0
//! failed none        1 0 0 0 0 0 0 0
//! failed at most 1   1 1 1 0 1 0 0 0
//! ```
//!
//! Without cut `a`, two rows pass: row 0, which fails no cut, and row 4, which fails only `a`.

use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::exec::reader::{PartitionReader, read_all};
use crate::expr::Predicate;
use crate::kernel::words::{self, Op, combine};
use rayon::prelude::*;

/// The result of [`Table::cutflow`](crate::Table::cutflow).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CutFlow {
    /// The rows before any cut.
    pub total: u64,
    /// The cuts, in the order given.
    pub cuts: Vec<Cut>,
}

/// One step of a [`CutFlow`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cut {
    /// The predicate as it was given.
    pub predicate: String,
    /// The rows that pass this cut and all before it.
    pub rows: u64,
    /// The rows that pass all the other cuts, later ones included.
    pub without: u64,
}

/// Runs the cuts in order. Each comes with the text that it was planned from.
pub(crate) fn cutflow(dataset: &Dataset, cuts: &[(&str, Predicate)]) -> Result<CutFlow> {
    let counts: Vec<Vec<(u64, u64)>> =
        read_all(dataset).map(|reader| of_partition(&reader, cuts)).collect::<Result<_>>()?;
    let cut = |(at, (text, _)): (usize, &(&str, Predicate))| Cut {
        predicate: (*text).to_owned(),
        rows: counts.iter().map(|partition| partition[at].0).sum(),
        without: counts.iter().map(|partition| partition[at].1).sum(),
    };
    Ok(CutFlow { total: dataset.rows(), cuts: cuts.iter().enumerate().map(cut).collect() })
}

/// One partition's share of [`Cut::rows`] and [`Cut::without`], for each cut.
fn of_partition(reader: &PartitionReader, cuts: &[(&str, Predicate)]) -> Result<Vec<(u64, u64)>> {
    let mut failed_none = reader.select_all().into_bits();
    let mut failed_at_most_one = failed_none.clone();
    let (mut rows_left, mut passing_each) = (Vec::new(), Vec::new());
    for (_, predicate) in cuts {
        let mut passing = reader.select(predicate)?.into_bits();
        passing.resize(failed_none.len(), 0);
        combine(Op::And, &mut failed_at_most_one, &passing);
        combine(Op::Or, &mut failed_at_most_one, &failed_none);
        combine(Op::And, &mut failed_none, &passing);
        rows_left.push(words::count(&failed_none));
        passing_each.push(passing);
    }
    let (none, at_most_one) = (words::count(&failed_none), words::count(&failed_at_most_one));
    let without = passing_each.iter().map(|passing| {
        let failed_only_this = at_most_one - words::count_and(&failed_at_most_one, passing);
        none + failed_only_this
    });
    Ok(rows_left.into_iter().zip(without).collect())
}
