//! The matching rows in the order of the table, read a few partitions at a time.
//!
//! Partitions are filtered in parallel, ahead of the consumer. Those with few matches have their
//! rows read at once, in parallel too. One with many matches keeps only its selection until its turn
//! comes, and is then read batch by batch. So the memory in use does not grow with the result.

use super::first_matches::first_matches;
use super::sort::{Arrays, Sorted, row_count};
use super::top_k::keep_top_k;
use crate::error::{Error, Result};
use crate::exec::dataset::Dataset;
use crate::exec::reader::{ExprReader, PartitionReader, Selection, read_partitions};
use crate::expr::{Expr, Predicate};
use crate::plan::SortKey;
use arrow::buffer::BooleanBuffer;
use rayon::prelude::*;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// The most partitions that are filtered ahead of the consumer.
const MAX_LOOKAHEAD: usize = 64;

/// A partition with at most this many values to give is read at once, along with its neighbours.
const MAX_EAGER_VALUES: usize = 1 << 15;

/// A sort under a LIMIT holds at least this many rows before it drops those beyond the limit.
const MIN_SORT_BUFFER: usize = 1 << 16;

/// An iterator over batches of the rows that a predicate keeps.
pub(in crate::exec) struct RowStream {
    dataset: Arc<Dataset>,
    filter: Predicate,
    fields: Vec<Expr>,
    /// Which of the matching rows to give, counted from 0. It comes from OFFSET and LIMIT.
    wanted: Range<u64>,
    /// If the rows will be sorted: the order, and how many of its first rows are needed.
    top_k: Option<(Vec<SortKey>, usize)>,
    next_partition: usize,
    /// How many partitions to filter next. Under a LIMIT it starts at one, which may be enough, and doubles.
    lookahead: usize,
    /// The matching rows in the partitions before `next_partition`.
    matches_so_far: u64,
    queue: VecDeque<Queued>,
}

/// Rows that are filtered and not yet given.
enum Queued {
    /// A batch that has been read.
    Ready(Arrays),
    /// A partition with many matches, which waits for its turn.
    Waiting { partition: usize, selection: Selection },
    /// Such a partition once its turn has come.
    Streaming(ExprReader),
}

impl RowStream {
    /// Nothing is read until the first batch is asked for.
    pub(in crate::exec) fn new(
        dataset: Arc<Dataset>,
        filter: Predicate,
        fields: Vec<Expr>,
        wanted: Range<u64>,
    ) -> Self {
        let lookahead = if wanted.end == u64::MAX { 8 * rayon::current_num_threads() } else { 1 };
        Self {
            dataset,
            filter,
            fields,
            wanted,
            top_k: None,
            next_partition: 0,
            lookahead,
            matches_so_far: 0,
            queue: VecDeque::new(),
        }
    }

    /// Sorts the stream, which must be one of all matching rows, and gives the `wanted` ones of the
    /// sorted rows. It holds little more than the rows up to the end of `wanted`.
    pub(in crate::exec) fn sorted(
        mut self,
        order: &[SortKey],
        wanted: Range<u64>,
    ) -> Result<Sorted> {
        let k = usize::try_from(wanted.end).unwrap_or(usize::MAX);
        self.top_k = Some((order.to_vec(), k));
        let (mut batches, mut held) = (Vec::new(), 0);
        for batch in self.take_while(|_| !wanted.is_empty()) {
            let batch = batch?;
            held += row_count(&batch);
            batches.push(batch);
            if held > k.saturating_mul(2).max(MIN_SORT_BUFFER) {
                batches = Sorted::new(batches, order, 0..wanted.end)?.collect::<Result<_>>()?;
                held = k;
            }
        }
        Sorted::new(batches, order, wanted)
    }

    /// Filters the next partitions, and queues their wanted rows.
    fn fill_queue(&mut self) -> Result<()> {
        let end = self.next_partition + self.lookahead.min(MAX_LOOKAHEAD);
        let partitions = self.next_partition..end.min(self.dataset.partitions.len());
        self.next_partition = partitions.end;
        self.lookahead = MAX_LOOKAHEAD.min(2 * self.lookahead);
        let Self { dataset, filter, fields, top_k, matches_so_far, .. } = self;
        let select = |reader: PartitionReader| {
            let mut selection = reader.select(filter)?;
            if let Some((order, k)) = &*top_k {
                keep_top_k(&reader, &mut selection, fields, order, *k)?;
            }
            Ok(selection)
        };
        let selections: Vec<Result<Selection>> =
            read_partitions(dataset, partitions.clone()).map(select).collect();

        // Which of a partition's matches are wanted depends on how many came before it.
        let mut to_read = Vec::new();
        for (partition, selection) in partitions.zip(selections) {
            let needed = self.wanted.end.saturating_sub(*matches_so_far);
            let selection = match selection {
                Err(Error::Compute { .. }) if needed == 0 => break,
                Err(Error::Compute { .. }) if self.wanted.end < u64::MAX => {
                    crate::interrupt::check()?;
                    first_matches(&PartitionReader::new(dataset, partition), filter, needed)?
                }
                selection => selection?,
            };
            let (before, count) = (*matches_so_far, selection.count() as u64);
            let within = |row: u64| row.saturating_sub(before).min(count) as usize;
            let wanted = within(self.wanted.start)..within(self.wanted.end);
            *matches_so_far += count;
            to_read.extend((!wanted.is_empty()).then_some((partition, selection, wanted)));
        }
        let queued: Vec<Vec<Queued>> = to_read
            .into_par_iter()
            .with_max_len(1)
            .map(|(partition, selection, wanted)| {
                read_or_defer(dataset, fields, partition, selection, wanted)
            })
            .collect::<Result<_>>()?;
        self.queue.extend(queued.into_iter().flatten());
        Ok(())
    }

    fn is_exhausted(&self) -> bool {
        self.next_partition == self.dataset.partitions.len()
            || self.matches_so_far >= self.wanted.end
    }

    fn advance(&mut self) -> Result<Option<Arrays>> {
        loop {
            crate::interrupt::check()?;
            match self.queue.pop_front() {
                Some(Queued::Ready(arrays)) => return Ok(Some(arrays)),
                Some(Queued::Waiting { partition, selection }) => {
                    let reader = PartitionReader::new(&self.dataset, partition);
                    let batches = reader.arrays(&selection, &self.fields)?;
                    self.queue.push_front(Queued::Streaming(batches));
                }
                Some(Queued::Streaming(mut batches)) => {
                    if let Some(batch) = batches.next().transpose()? {
                        self.queue.push_front(Queued::Streaming(batches));
                        return Ok(Some(batch.arrays));
                    }
                }
                None if self.is_exhausted() => return Ok(None),
                None => self.fill_queue()?,
            }
        }
    }
}

/// Reads a partition's rows if they are few, and else lets them wait. `wanted` says which of its
/// selected rows to give, counted from 0.
fn read_or_defer(
    dataset: &Dataset,
    fields: &[Expr],
    partition: usize,
    mut selection: Selection,
    wanted: Range<usize>,
) -> Result<Vec<Queued>> {
    let reader = PartitionReader::new(dataset, partition);
    if wanted.len() < selection.count() {
        let keep = BooleanBuffer::collect_bool(selection.count(), |at| wanted.contains(&at));
        reader.retain_rows(&mut selection, &keep)?;
    }
    if selection.count() * fields.len() > MAX_EAGER_VALUES {
        // Map positions to rows now, while partitions run in parallel. The selection keeps the result.
        // When its turn comes, the same work would run on one thread.
        reader.row_mask(&selection)?;
        return Ok(vec![Queued::Waiting { partition, selection }]);
    }
    reader.arrays(&selection, fields)?.map(|batch| Ok(Queued::Ready(batch?.arrays))).collect()
}

impl Iterator for RowStream {
    type Item = Result<Arrays>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}
