//! A statement run on some of a table's files, and the merge of such results.
//!
//! The results travel between machines, as Arrow IPC streams: one of rows, or one for each rollup.

use super::aggregate::{self, Partial};
use super::batches::{Batches, Detail, Stream, run, window_of};
use super::dataset::Dataset;
use super::filter;
use super::sort::{Arrays, Sorted};
use crate::error::{Error, Result};
use crate::plan::{Output, Shape, Statement};
use arrow::array::{Int64Array, RecordBatch, RecordBatchOptions};
use arrow::datatypes::{Field, Schema};
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use std::ops::Range;
use std::sync::Arc;

/// Up to this many groups, each partition's sums of floats are sent apart. They are then added in
/// the order in which one machine adds them, and so round in the same way.
const MOST_UNMERGED: usize = 1 << 16;

pub(crate) fn partial(dataset: Arc<Dataset>, statement: Statement) -> Result<Vec<Vec<u8>>> {
    let (keys, aggregates) = match &statement.shape {
        Shape::Groups { keys, aggregates } => (keys, aggregates),
        Shape::Rows { columns } => {
            // The merge needs the fields that only ORDER BY names, and the rows that OFFSET skips.
            let outputs = (0..columns.len()).map(|field| Output { name: field.to_string(), field });
            let (outputs, limit) = (outputs.collect(), statement.limit);
            let limit = limit.map(|limit| limit + statement.offset);
            let rows = run(
                &dataset,
                &Statement { outputs, limit, offset: 0, ..statement },
                Detail::Values,
            )?;
            return Ok(vec![encode(rows)?]);
        }
    };
    if aggregate::is_count(keys, aggregates) {
        let count = filter::count(&dataset, &statement.filter)?.cast_signed();
        let measures: Arrays = vec![Arc::new(Int64Array::from(vec![count]))];
        let partial = Partial { groups: 1, keys: Vec::new(), measures };
        return Ok(vec![encode([batch_of(partial)])?]);
    }
    let rollups = aggregate::rollups(keys, aggregates);
    let pending = aggregate::roll_up(&dataset, &statement.filter, &rollups, MOST_UNMERGED)?;
    let stream = |(rollup, mut partials): (&aggregate::Rollup, Vec<Partial>)| {
        let groups: usize = partials.iter().map(|partial| partial.groups).sum();
        if groups > MOST_UNMERGED || !rollup.sums_floats(&dataset.columns) {
            partials = vec![rollup.merge(&partials, &dataset.columns)?];
        }
        encode(partials.into_iter().map(batch_of))
    };
    rollups.iter().zip(pending).map(stream).collect()
}

/// `partials` are what [`partial`] gave for the same statement, in the order of their files.
pub(crate) fn merge(
    dataset: &Dataset,
    statement: &Statement,
    partials: &[Vec<&[u8]>],
) -> Result<Batches> {
    let batches = |stream: usize| {
        let mut batches = Vec::new();
        for streams in partials {
            let bytes = streams.get(stream).ok_or_else(|| Error::compute("a part is missing"))?;
            decode(bytes, &mut batches)?;
        }
        Ok(batches)
    };
    match &statement.shape {
        Shape::Rows { columns } => {
            let (batches, window) = (batches(0)?.into_iter(), window_of(statement));
            let stream: Stream = if statement.order.is_empty() {
                Box::new(within(batches, window))
            } else {
                let arrays = batches.map(|batch| batch.into_parts().1).collect();
                Box::new(Sorted::new(arrays, &statement.order, window)?)
            };
            Ok(Batches::of_rows(dataset, statement, Detail::Full, columns, stream))
        }
        Shape::Groups { keys, aggregates } => {
            let rollups = aggregate::rollups(keys, aggregates);
            let of_rollup = |(stream, rollup): (usize, &aggregate::Rollup)| {
                let split = |batch: RecordBatch| {
                    let (_, mut keys, groups) = batch.into_parts();
                    Partial { groups, measures: keys.split_off(rollup.keys.len()), keys }
                };
                Ok(batches(stream)?.into_iter().map(split).collect())
            };
            let pending = rollups.iter().enumerate().map(of_rollup).collect::<Result<_>>()?;
            let arrays = aggregate::finish(&dataset.columns, aggregates, &rollups, pending)?;
            Batches::of_groups(dataset, statement, Detail::Full, arrays)
        }
    }
}

fn within(
    batches: impl Iterator<Item = RecordBatch>,
    window: Range<u64>,
) -> impl Iterator<Item = Result<Arrays>> {
    let mut passed = 0;
    batches.map(move |batch| {
        let place = |row: u64| row.saturating_sub(passed).min(batch.num_rows() as u64) as usize;
        let (start, end) = (place(window.start), place(window.end));
        passed += batch.num_rows() as u64;
        Ok(batch.slice(start, end - start).into_parts().1)
    })
}

fn batch_of(Partial { groups, keys, measures }: Partial) -> Result<RecordBatch> {
    let arrays = [keys, measures].concat();
    let fields = arrays.iter().map(|array| Field::new("", array.data_type().clone(), true));
    let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
    let options = RecordBatchOptions::new().with_row_count(Some(groups));
    RecordBatch::try_new_with_options(schema, arrays, &options).map_err(Error::compute)
}

/// No batches take no bytes.
fn encode(batches: impl IntoIterator<Item = Result<RecordBatch>>) -> Result<Vec<u8>> {
    let mut batches = batches.into_iter();
    let Some(first) = batches.next().transpose()? else { return Ok(Vec::new()) };
    let mut writer = StreamWriter::try_new(Vec::new(), &first.schema()).map_err(Error::compute)?;
    for batch in std::iter::once(Ok(first)).chain(batches) {
        writer.write(&batch?).map_err(Error::compute)?;
    }
    writer.into_inner().map_err(Error::compute)
}

fn decode(bytes: &[u8], batches: &mut Vec<RecordBatch>) -> Result<()> {
    if !bytes.is_empty() {
        for batch in StreamReader::try_new(bytes, None).map_err(Error::compute)? {
            crate::interrupt::check()?;
            batches.push(batch.map_err(Error::compute)?);
        }
    }
    Ok(())
}
