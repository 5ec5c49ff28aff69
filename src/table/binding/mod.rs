//! What the Python package needs beyond the public API. **This is not part of the stable API**: any
//! release may change it, and that package is built from the same commit.
//!
//! To spread work over machines, [`pin`] a table and cut it into [`shares`], each of which is a run
//! of its files. Send each share to a worker, which calls [`Share::open`] and queries it as any
//! table. The shares' counts, cut flows and histograms can simply be added up. For a statement,
//! each worker calls [`partial`], and [`merge`] combines what they return.

mod share;

pub use super::option_conflicts::GivenOptions;
pub use crate::interrupt::interrupt_on;
pub use share::{Share, SharedFile, shares};

use super::api::Table;
use super::build::{BuildReport, remove_orphans_of, update_indexes};
use super::options::IndexOptions;
use super::snapshot_cache::SnapshotCache;
use crate::error::{Error, Result};
use crate::exec::{self, Axis, Batches, HistogramOptions};
use crate::plan::{self, Output, Shape, Statement};

/// Has dependencies initialize their global state now, rather than at their first use.
///
/// They do that under a lock, and a child that is forked meanwhile would wait for the lock for
/// ever. Call this on a thread of a new pool, while no other thread can fork.
pub fn prepare_for_forks() {
    // These set up the seed of the hash tables, and what rayon needs to steal work between threads.
    std::hint::black_box(hashbrown::DefaultHashBuilder::default());
    rayon::yield_now();
}

/// A copy of the table as it is now, which never checks its files for changes again.
///
/// With `to_query`, this fails if an index is unreadable or a required one is lacking, as a query
/// would. A table that is to be indexed is pinned without it.
pub fn pin(table: &Table, to_query: bool) -> Result<Table> {
    let snapshots = &table.snapshots;
    let snapshot = if to_query { snapshots.for_query()? } else { snapshots.refresh()?.0 };
    Ok(Table { snapshots: SnapshotCache::pinned(snapshot) })
}

/// As [`Table::unindexed`], but as of the last query, and so without touching a file.
pub fn last_unindexed(table: &Table) -> Vec<Error> {
    table.snapshots.latest().unindexed().collect()
}

/// As [`Table::build_index`]. Without `options`, each index keeps those that it has. `force`
/// rebuilds every index. `progress` is called with the work done so far and the total work.
pub fn build_index(
    table: &Table,
    options: Option<&IndexOptions>,
    force: bool,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<BuildReport> {
    update_indexes(&table.snapshots, options, force, progress)
}

/// Removes the indexes of files that have left the table's folder, and returns how many. The build
/// of a share does not do this, since a share knows only its own files.
pub fn remove_orphans(table: &Table) -> Result<usize> {
    remove_orphans_of(&table.snapshots.latest().listing)
}

/// The matching rows' numbers, counted through all of the table's files in order.
pub fn row_numbers(table: &Table, predicate: &str) -> Result<Vec<i64>> {
    let snapshot = table.snapshots.for_query()?;
    let files = exec::row_numbers(&snapshot.dataset, &snapshot.filter(Some(predicate))?)?;
    let (mut numbers, mut first) = (Vec::new(), 0);
    let count = files.iter().map(|rows| rows.len() as usize).sum();
    numbers.try_reserve_exact(count).map_err(Error::compute)?;
    for (rows, file) in files.iter().zip(&snapshot.files) {
        numbers.extend(rows.iter().map(|row| (first + row).cast_signed()));
        first += file.data.rows();
    }
    Ok(numbers)
}

/// The matching rows, with the columns that have these unquoted names.
pub fn select(table: &Table, names: &[String], predicate: Option<&str>) -> Result<Batches> {
    let snapshot = table.snapshots.for_query()?;
    let columns = &snapshot.dataset.columns;
    let (mut fields, mut outputs) = (Vec::new(), Vec::new());
    for name in names {
        let column = columns.expr(columns.find_readable(name)?);
        if fields.contains(&column) {
            return Err(Error::argument(format!("column \"{name}\" is named twice")));
        }
        outputs.push(Output { name: name.clone(), field: fields.len() });
        fields.push(column);
    }
    let everything = Statement::count(snapshot.filter(predicate)?);
    let statement = Statement { shape: Shape::Rows { fields }, outputs, ..everything };
    exec::run(&snapshot.dataset, &statement, exec::Detail::Full)
}

/// The min and the max finite value on each axis, among the rows that a histogram would count.
/// For an axis without any such value, the min is greater than the max.
pub fn extents(
    table: &Table,
    axes: &[Axis],
    options: &HistogramOptions,
) -> Result<Vec<(f64, f64)>> {
    let snapshot = table.snapshots.for_query()?;
    let filter = snapshot.filter(options.predicate.as_deref())?;
    exec::extents(&snapshot.dataset, &snapshot.scope(), axes, options.weight.as_deref(), &filter)
}

/// Plans a statement without running it, to find its errors before any share is sent to a worker.
pub fn check(table: &Table, sql: &str) -> Result<()> {
    plan::statement(sql, &table.snapshots.latest().scope()).map(drop)
}

/// What one share adds to the result of a statement, in a form that only [`merge`] reads.
pub fn partial(share: &Table, sql: &str) -> Result<Vec<Vec<u8>>> {
    let snapshot = share.snapshots.for_query()?;
    exec::partial(snapshot.dataset.clone(), plan::statement(sql, &snapshot.scope())?)
}

/// The result of a statement, from the [`partial`] of each of a pinned table's shares, in order.
pub fn merge(table: &Table, sql: &str, partials: &[Vec<&[u8]>]) -> Result<Batches> {
    let snapshot = table.snapshots.latest();
    exec::merge(&snapshot.dataset, &plan::statement(sql, &snapshot.scope())?, partials)
}
