//! Working on a few large jobs at a time, so that memory does not grow with the number of threads.

use crate::error::Result;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The most jobs, such as partitions, that are in memory at once. Any further threads help within
/// those jobs, by taking some of their columns.
const MAX_IN_FLIGHT: usize = 3;

/// Calls `work` with each number below `count`, at most [`MAX_IN_FLIGHT`] at a time, and returns
/// the results in order. After an error, no further job is started.
pub(crate) fn map_bounded<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let worker = |_| {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&number| number < count);
        let results: Result<Vec<_>> = numbers.map(|number| Ok((number, work(number)?))).collect();
        results.inspect_err(|_| next.store(count, Ordering::Relaxed))
    };
    let workers =
        (0..MAX_IN_FLIGHT.min(rayon::current_num_threads())).into_par_iter().with_max_len(1);
    let mut results: Vec<_> =
        workers.map(worker).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(number, _)| number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
