//! How many rows each of a series of cuts leaves.

use super::dataset::{Dataset, Part};
use super::filter::Filter;
use crate::error::Result;
use crate::kernel::words::{self, Op, combine};
use crate::plan::Predicate;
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

/// Each cut is evaluated once.
pub(crate) fn cutflow(dataset: &Dataset, cuts: &[(&str, Predicate)]) -> Result<CutFlow> {
    let of_part = |part: Part| {
        // The rows that have failed no cut so far, and those that have failed at most one.
        let mut all = vec![!0; part.len.div_ceil(64)];
        words::truncate(&mut all, part.len);
        let mut nearly = all.clone();
        let (mut rows, mut passing) = (Vec::new(), Vec::new());
        for (_, predicate) in cuts {
            let mut live = Filter::new(part, predicate)?.select()?.live;
            live.resize(all.len(), 0);
            combine(Op::And, &mut nearly, &live);
            combine(Op::Or, &mut nearly, &all);
            combine(Op::And, &mut all, &live);
            rows.push(words::count(&all));
            passing.push(live);
        }
        let (all, nearly_count) = (words::count(&all), words::count(&nearly));
        let without =
            passing.iter().map(|live| all + nearly_count - words::count_and(&nearly, live));
        Ok(rows.into_iter().zip(without).collect())
    };
    let parts: Vec<Vec<(u64, u64)>> = dataset.all_parts().map(of_part).collect::<Result<_>>()?;
    let cut = |(at, (text, _)): (usize, &(&str, Predicate))| Cut {
        predicate: (*text).to_owned(),
        rows: parts.iter().map(|part| part[at].0).sum(),
        without: parts.iter().map(|part| part[at].1).sum(),
    };
    Ok(CutFlow { total: dataset.rows(), cuts: cuts.iter().enumerate().map(cut).collect() })
}
