//! Choosing rows of a file, and planning how each row group is decoded for them.
//!
//! A row group without a wanted row is skipped. In the others, a few long runs of wanted rows are
//! decoded alone, while scattered rows are decoded with their neighbours and filtered afterwards.
//!
//! ```text
//! row group of 640 rows   wanted            decoded       filter
//! 0                       rows 10 to 19     10 rows       none
//! 1                       none              nothing
//! 2                       every other row   640 rows      1 0 1 0 …
//! ```

use super::data_file::DataFile;
use arrow::buffer::BooleanBuffer;
use parquet::arrow::arrow_reader::RowSelection;
use std::collections::VecDeque;
use std::ops::Range;

/// A row group's wanted rows are decoded alone when they form at most one run in this many rows.
/// Skipping between more runs costs more than decoding all rows and filtering them.
const MIN_ROWS_PER_RUN: usize = 64;

/// A range of a file's rows, and which of them are wanted.
#[derive(Clone)]
pub(crate) struct RowSpan {
    pub(crate) rows: Range<u64>,
    /// A bit for each of `rows`; `None` wants them all.
    pub(crate) wanted: Option<BooleanBuffer>,
}

/// The part of a [`RowSpan`] that lies in one row group, and how it is read.
pub(super) struct RowGroupRead {
    /// The row group's index in the file.
    pub(super) group: usize,
    /// The rows to decode, or `None` for the whole row group.
    pub(super) selection: Option<RowSelection>,
    /// How many rows are decoded.
    pub(super) decoded: usize,
    /// How many rows are decoded at once.
    pub(super) batch_rows: usize,
    /// A bit for each decoded row that says whether it is wanted, or `None` if all are.
    pub(super) filter: Option<BooleanBuffer>,
}

impl RowSpan {
    pub(crate) fn all(rows: Range<u64>) -> Self {
        Self { rows, wanted: None }
    }

    /// The lengths of the batches that a column reader gives for this span, whatever the column. A
    /// filtered batch may be empty.
    pub(crate) fn batch_lens(&self, file: &DataFile) -> Vec<usize> {
        let mut lens = Vec::new();
        for read in self.row_group_reads(file) {
            lens.extend((0..read.decoded).step_by(read.batch_rows).map(|start| {
                let len = read.batch_rows.min(read.decoded - start);
                read.filter.as_ref().map_or(len, |filter| filter.slice(start, len).count_set_bits())
            }));
        }
        lens
    }

    /// How many of the span's rows lie in row groups that have a wanted row. This estimates the
    /// cost of reading the span.
    pub(crate) fn rows_touched(&self, file: &DataFile) -> usize {
        self.overlaps(file).map(|(.., rows, _)| rows.len()).sum()
    }

    /// For each row group with a wanted row: its index, its length, the part of it that the span
    /// covers (counted from the row group's start), and which rows of that part are wanted.
    fn overlaps(
        &self,
        file: &DataFile,
    ) -> impl Iterator<Item = (usize, usize, Range<usize>, Option<BooleanBuffer>)> {
        file.groups_of(self.rows.clone()).filter_map(|(number, group)| {
            let (start, end) = (group.start.max(self.rows.start), group.end.min(self.rows.end));
            let slice = |wanted: &BooleanBuffer| {
                wanted.slice((start - self.rows.start) as usize, (end - start) as usize)
            };
            let wanted = self.wanted.as_ref().map(slice);
            let within = (start - group.start) as usize..(end - group.start) as usize;
            let any = wanted.as_ref().is_none_or(|wanted| wanted.set_indices().next().is_some());
            any.then_some((number, (group.end - group.start) as usize, within, wanted))
        })
    }

    /// The plan for each row group that has a wanted row, in order.
    pub(super) fn row_group_reads(&self, file: &DataFile) -> VecDeque<RowGroupRead> {
        let read = |(group, group_len, within, wanted): (
            usize,
            usize,
            Range<usize>,
            Option<BooleanBuffer>,
        )| {
            let max_runs = within.len() / MIN_ROWS_PER_RUN + 1;
            let (runs, filter) = match wanted {
                Some(wanted) if wanted.set_slices().nth(max_runs).is_none() => (
                    wanted
                        .set_slices()
                        .map(|(start, end)| within.start + start..within.start + end)
                        .collect(),
                    None,
                ),
                filter => (vec![within], filter),
            };
            let decoded = runs.iter().map(Range::len).sum();
            let selection = (decoded < group_len)
                .then(|| RowSelection::from_consecutive_ranges(runs.into_iter(), group_len));
            RowGroupRead { group, selection, decoded, batch_rows: file.batch_rows(group), filter }
        };
        self.overlaps(file).map(read).collect()
    }
}
