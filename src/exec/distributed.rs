//! Running a statement on several machines, as the Dask layer does.
//!
//! Each worker calls [`partial`] on some of the table's files, and one process calls [`merge`] on
//! what they return. The partial results travel as Arrow IPC streams: one for a query of rows, and
//! one for each aggregation of an aggregate query. The merged result is that of a single machine.

use super::aggregate::{AggregateQuery, Aggregation, PartialGroups};
use super::batches::{ArrayStream, Batches, Detail, wanted_rows};
use super::dataset::Dataset;
use super::rows::{Arrays, LateFields, Sorted};
use super::statement::run;
use crate::error::{Error, Result};
use crate::plan::{Output, Shape, Statement};
use arrow::array::{RecordBatch, RecordBatchOptions};
use arrow::datatypes::{Field, Schema};
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use std::ops::Range;
use std::sync::Arc;

/// Up to this many groups, a worker sends each partition's sums of floats without adding them. They
/// are then added in the order in which one machine adds them, and so round in the same way.
const MAX_UNMERGED_GROUPS: usize = 1 << 16;

/// Runs a statement on some of a table's files, and returns IPC streams for [`merge`].
pub(crate) fn partial(dataset: Arc<Dataset>, statement: Statement) -> Result<Vec<Vec<u8>>> {
    let query = match &statement.shape {
        Shape::Groups(groups) => AggregateQuery::new(&groups.keys, &groups.aggregates),
        Shape::Rows { fields } => {
            // The merge needs the fields that only ORDER BY names, and the rows that OFFSET skips.
            let LateFields { carried: fields, order, .. } = LateFields::new(&statement, fields);
            let outputs = (0..fields.len()).map(|field| Output { name: field.to_string(), field });
            let limit = statement.limit.map(|limit| limit + statement.offset);
            let (outputs, shape) = (outputs.collect(), Shape::Rows { fields });
            let statement = Statement { shape, outputs, order, limit, offset: 0, ..statement };
            return Ok(vec![encode(run(&dataset, &statement, Detail::Values)?)?]);
        }
    };
    let stream = |(aggregation, mut partials): (&Aggregation, Vec<PartialGroups>)| {
        let groups: usize = partials.iter().map(|partial| partial.len).sum();
        if groups > MAX_UNMERGED_GROUPS || !aggregation.sums_floats() {
            partials = vec![aggregation.merge(&partials)?];
        }
        encode(partials.into_iter().map(batch_of))
    };
    let partials = query.partials(&dataset, &statement.filter, MAX_UNMERGED_GROUPS)?;
    query.aggregations.iter().zip(partials).map(stream).collect()
}

/// The statement's result. `partials` are what [`partial`] gave for it, in the order of their files.
pub(crate) fn merge(
    dataset: &Dataset,
    statement: &Statement,
    partials: &[Vec<&[u8]>],
) -> Result<Batches> {
    // The batches that all workers have in their stream of this number.
    let batches = |stream: usize| {
        let mut batches = Vec::new();
        for streams in partials {
            let bytes = streams.get(stream).ok_or_else(|| Error::compute("a part is missing"))?;
            decode(bytes, &mut batches)?;
        }
        Ok(batches)
    };
    match &statement.shape {
        Shape::Rows { fields } => {
            let (batches, wanted) = (batches(0)?.into_iter(), wanted_rows(statement));
            let late = LateFields::new(statement, fields);
            let carried: ArrayStream = if statement.order.is_empty() {
                Box::new(slice(batches, wanted))
            } else {
                let arrays = batches.map(|batch| batch.into_parts().1).collect();
                Box::new(Sorted::new(arrays, &late.order, wanted)?)
            };
            Ok(Batches::of_rows(
                dataset,
                statement,
                Detail::Full,
                fields,
                Box::new(late.compute(carried)),
            ))
        }
        Shape::Groups(groups) => {
            let query = AggregateQuery::new(&groups.keys, &groups.aggregates);
            let of_aggregation = |(stream, aggregation): (usize, &Aggregation)| {
                let groups_of = |batch: RecordBatch| {
                    let (_, mut keys, len) = batch.into_parts();
                    PartialGroups { len, states: keys.split_off(aggregation.keys.len()), keys }
                };
                Ok(batches(stream)?.into_iter().map(groups_of).collect())
            };
            let partials = query.aggregations.iter().enumerate().map(of_aggregation);
            let arrays = query.finish(partials.collect::<Result<_>>()?)?;
            Batches::of_groups(dataset, statement, Detail::Full, groups, arrays)
        }
    }
}

/// Cuts batches down to the `wanted` rows, which are counted through all of them.
fn slice(
    batches: impl Iterator<Item = RecordBatch>,
    wanted: Range<u64>,
) -> impl Iterator<Item = Result<Arrays>> {
    let mut passed = 0;
    batches.map(move |batch| {
        let within = |row: u64| row.saturating_sub(passed).min(batch.num_rows() as u64) as usize;
        let (start, end) = (within(wanted.start), within(wanted.end));
        passed += batch.num_rows() as u64;
        Ok(batch.slice(start, end - start).into_parts().1)
    })
}

/// The keys and then the states, as the fields of one batch.
fn batch_of(PartialGroups { len, keys, states }: PartialGroups) -> Result<RecordBatch> {
    let arrays = [keys, states].concat();
    let fields = arrays.iter().map(|array| Field::new("", array.data_type().clone(), true));
    let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
    let options = RecordBatchOptions::new().with_row_count(Some(len));
    RecordBatch::try_new_with_options(schema, arrays, &options).map_err(Error::compute)
}

/// Writes batches as an IPC stream. Without a batch there is no schema to write, so it is then empty.
fn encode(batches: impl IntoIterator<Item = Result<RecordBatch>>) -> Result<Vec<u8>> {
    let mut batches = batches.into_iter();
    let Some(first) = batches.next().transpose()? else { return Ok(Vec::new()) };
    let mut writer = StreamWriter::try_new(Vec::new(), &first.schema()).map_err(Error::compute)?;
    for batch in std::iter::once(Ok(first)).chain(batches) {
        writer.write(&batch?).map_err(Error::compute)?;
    }
    writer.into_inner().map_err(Error::compute)
}

/// Appends the batches of a stream that [`encode`] wrote.
fn decode(bytes: &[u8], batches: &mut Vec<RecordBatch>) -> Result<()> {
    if !bytes.is_empty() {
        for batch in StreamReader::try_new(bytes, None).map_err(Error::compute)? {
            crate::interrupt::check()?;
            batches.push(batch.map_err(Error::compute)?);
        }
    }
    Ok(())
}
