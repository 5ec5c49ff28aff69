//! The matching rows, in file order, a few partitions at a time.

use super::dataset::Dataset;
use super::fetch::Fetch;
use super::filter::Filter;
use super::selection::{Parked, Selection};
use super::sort::{self, Arrays, Sorted, len_of};
use crate::error::Result;
use crate::plan::{Predicate, SortKey};
use crate::source::{ColumnId, Form};
use arrow::buffer::BooleanBuffer;
use rayon::prelude::*;
use roaring::{RoaringBitmap, RoaringTreemap};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// The most partitions that are filtered ahead of the reader.
const MOST_AHEAD: usize = 64;

/// A partition with at most this many values to give is read along with its neighbours. A larger one
/// waits for its turn, and is streamed.
const EAGER_VALUES: usize = 1 << 15;

pub(super) struct RowStream {
    dataset: Arc<Dataset>,
    filter: Predicate,
    columns: Vec<ColumnId>,
    /// The places, among the matching rows, of those to give.
    window: Range<u64>,
    /// The order that will follow, and how many of its rows are wanted.
    best: Option<(Vec<SortKey>, usize)>,
    next_part: usize,
    /// How many partitions to filter next. It starts small under a LIMIT, which may end the query.
    ahead: usize,
    matches_passed: u64,
    queue: VecDeque<Queued>,
}

enum Queued {
    Ready(Arrays),
    Waiting { part: usize, selection: Parked },
    Streaming(Fetch),
}

impl RowStream {
    pub(super) fn new(
        dataset: Arc<Dataset>,
        filter: Predicate,
        columns: Vec<ColumnId>,
        window: Range<u64>,
    ) -> Self {
        let ahead = if window.end == u64::MAX { 8 * rayon::current_num_threads() } else { 1 };
        Self {
            dataset,
            filter,
            columns,
            window,
            best: None,
            next_part: 0,
            ahead,
            matches_passed: 0,
            queue: VecDeque::new(),
        }
    }

    /// Sorts all of the stream, which must have no window of its own, and holds little more than
    /// the rows up to the end of `window`.
    pub(super) fn sorted(mut self, order: &[SortKey], window: Range<u64>) -> Result<Sorted> {
        let wanted = usize::try_from(window.end).unwrap_or(usize::MAX);
        self.best = Some((order.to_vec(), wanted));
        let (mut batches, mut held) = (Vec::new(), 0);
        for batch in self.take_while(|_| !window.is_empty()) {
            held += len_of(batches.push_mut(batch?));
            if held > wanted.saturating_mul(2).max(1 << 16) {
                batches = Sorted::new(batches, order, 0..window.end)?.collect::<Result<_>>()?;
                held = wanted;
            }
        }
        Sorted::new(batches, order, window)
    }

    fn filter_ahead(&mut self) -> Result<()> {
        let parts = self.next_part
            ..self.dataset.part_count().min(self.next_part + self.ahead.min(MOST_AHEAD));
        (self.next_part, self.ahead) = (parts.end, MOST_AHEAD.min(2 * self.ahead));
        let select = |part| {
            let mut selection = Filter::new(part, &self.filter)?.select()?;
            if let Some((order, wanted)) = &self.best {
                sort::keep_best(&mut selection, self.columns[order[0].field], order, *wanted)?;
            }
            Ok(selection)
        };
        let selections: Vec<Selection> =
            self.dataset.parts(parts.clone()).map(select).collect::<Result<_>>()?;

        let mut wanted = Vec::new();
        for (part, selection) in parts.zip(selections) {
            let within = |place: u64| {
                place.saturating_sub(self.matches_passed).min(selection.count as u64) as usize
            };
            let places = within(self.window.start)..within(self.window.end);
            self.matches_passed += selection.count as u64;
            wanted.extend((!places.is_empty()).then_some((part, selection, places)));
        }
        let prepare = |(part, mut selection, places): (usize, Selection, Range<usize>)| {
            if places.len() < selection.count {
                selection
                    .retain_in_file_order(&BooleanBuffer::collect_bool(selection.count, |at| {
                        places.contains(&at)
                    }))?;
            }
            if selection.count * self.columns.len() > EAGER_VALUES {
                return Ok(vec![Queued::Waiting { part, selection: selection.park()? }]);
            }
            Fetch::new(&selection, &self.columns, Form::Native)?
                .map(|batch| Ok(Queued::Ready(batch?.1)))
                .collect()
        };
        let prepared: Vec<Vec<Queued>> =
            wanted.into_par_iter().with_max_len(1).map(prepare).collect::<Result<_>>()?;
        self.queue.extend(prepared.into_iter().flatten());
        Ok(())
    }

    fn advance(&mut self) -> Result<Option<Arrays>> {
        loop {
            crate::interrupt::check()?;
            match self.queue.pop_front() {
                Some(Queued::Ready(arrays)) => return Ok(Some(arrays)),
                Some(Queued::Waiting { part, selection }) => {
                    let selection = selection.resume(self.dataset.part(part));
                    self.queue.push_front(Queued::Streaming(Fetch::new(
                        &selection,
                        &self.columns,
                        Form::Native,
                    )?));
                }
                Some(Queued::Streaming(mut fetch)) => {
                    if let Some((_, arrays)) = fetch.next().transpose()? {
                        self.queue.push_front(Queued::Streaming(fetch));
                        return Ok(Some(arrays));
                    }
                }
                None if self.next_part == self.dataset.part_count()
                    || self.matches_passed >= self.window.end =>
                {
                    return Ok(None);
                }
                None => self.filter_ahead()?,
            }
        }
    }
}

impl Iterator for RowStream {
    type Item = Result<Arrays>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}

/// The numbers of the matching rows, for each file.
pub(crate) fn row_numbers(dataset: &Dataset, predicate: &Predicate) -> Result<Vec<RoaringTreemap>> {
    let of_part = |part| {
        let selection = Filter::new(part, predicate)?.select()?;
        let mut numbers = RoaringTreemap::new();
        if selection.count == 0 {
            return Ok((part.file, numbers));
        }
        let rows = selection.rows()?;
        match u32::try_from(part.rows().end + 64) {
            Ok(_) => {
                let low = RoaringBitmap::from_lsb0_bytes(part.first_row as u32, rows.values());
                numbers = RoaringTreemap::from_bitmaps([(0, low)]);
            }
            Err(_) => numbers.extend(rows.set_indices().map(|row| part.first_row + row as u64)),
        }
        Ok((part.file, numbers))
    };
    let mut files = vec![RoaringTreemap::new(); dataset.members.len()];
    for (file, numbers) in dataset.all_parts().map(of_part).collect::<Result<Vec<_>>>()? {
        files[file] |= numbers;
    }
    Ok(files)
}
