//! What the Python package needs beyond the public API. **This is not part of the stable API**: any
//! release may change it, and that package is built from the same commit.
//!
//! To spread work over machines, [`pin`] a table, cut it into [`shares`], and [`Share::open`] each
//! where it is to run. Counts, cut flows and histograms of the shares add up. A statement needs
//! [`partial`] and [`merge`].

mod share;

pub use super::options::GivenOptions;
pub use crate::interrupt::interrupt_on;
pub use share::{Share, SharedFile, shares};

use super::snapshot::Snapshot;
use super::{BuildReport, IndexOptions, Table, build, sweep};
use crate::error::{Error, Result};
use crate::exec::{self, Axis, Batches, HistogramOptions};
use crate::plan::{self, Output, Predicate, Shape, Statement};
use arc_swap::ArcSwap;
use std::sync::Arc;

/// Sets up what dependencies would otherwise set up at their first use, under a lock that a forked
/// child could inherit. Call it on a thread of a new pool, while no other thread can fork.
pub fn prepare_for_forks() {
    // The seed of the hash tables, and what rayon needs to take work from another thread.
    std::hint::black_box(hashbrown::DefaultHashBuilder::default());
    rayon::yield_now();
}

/// The table as it is now, which will not look at its files again. `to_query` makes it fail as a
/// query would for the sake of an index.
pub fn pin(table: &Table, to_query: bool) -> Result<Table> {
    Ok(pinned(if to_query { table.current()? } else { table.reload()?.0 }))
}

fn pinned(snapshot: Arc<Snapshot>) -> Table {
    let latest = ArcSwap::new(snapshot);
    Table { inputs: Vec::new(), options: Default::default(), latest, is_pinned: true }
}

/// As [`Table::unindexed`], but as of the last query, and so without touching a file.
pub fn last_unindexed(table: &Table) -> Vec<Error> {
    table.latest().unindexed().collect()
}

/// As [`Table::build_index`]. Without options it keeps those of the present index, and `force`
/// rebuilds every file. `progress` is told the work done and the work in all.
pub fn build_index(
    table: &Table,
    options: Option<&IndexOptions>,
    force: bool,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<BuildReport> {
    build::build(table, options, force, progress)
}

/// Removes the indexes of files that have left a folder, which no share's build does, and returns
/// how many.
pub fn remove_orphans(table: &Table) -> Result<usize> {
    let listing = &table.latest().listing;
    let folders = listing.folder.as_ref().zip(listing.home.as_ref());
    folders.map_or(Ok(0), |(folder, home)| sweep::sweep(folder, home))
}

/// The matching rows' numbers, counted through all of the table's files in order.
pub fn row_numbers(table: &Table, predicate: &str) -> Result<Vec<i64>> {
    let snapshot = table.current()?;
    let files = exec::row_numbers(&snapshot.dataset, &filter(&snapshot, Some(predicate))?)?;
    let (mut numbers, mut first) = (Vec::new(), 0);
    let count = files.iter().map(|rows| rows.len() as usize).sum();
    numbers.try_reserve_exact(count).map_err(Error::compute)?;
    for (rows, entry) in files.iter().zip(&snapshot.entries) {
        numbers.extend(rows.iter().map(|row| (first + row).cast_signed()));
        first += entry.data.rows();
    }
    Ok(numbers)
}

/// The matching rows, with the columns that have these unquoted names.
pub fn select(table: &Table, names: &[String], predicate: Option<&str>) -> Result<Batches> {
    let snapshot = table.current()?;
    let (mut columns, mut outputs) = (Vec::new(), Vec::new());
    for name in names {
        let id = snapshot.dataset.columns.find_readable(name)?;
        if columns.contains(&id) {
            return Err(Error::argument(format!("column \"{name}\" is named twice")));
        }
        outputs.push(Output { name: name.clone(), field: columns.len() });
        columns.push(id);
    }
    let everything = Statement::count(filter(&snapshot, predicate)?);
    let statement = Statement { shape: Shape::Rows { columns }, outputs, ..everything };
    exec::run(&snapshot.dataset, &statement, exec::Detail::Full)
}

/// The least and the greatest finite value on each axis, among the rows that a histogram would
/// count. Where there is none, the first is greater than the second.
pub fn extents(
    table: &Table,
    axes: &[Axis],
    options: &HistogramOptions,
) -> Result<Vec<(f64, f64)>> {
    let snapshot = table.current()?;
    let filter = filter(&snapshot, options.predicate.as_deref())?;
    exec::extents(&snapshot.dataset, axes, options.weight.as_deref(), &filter)
}

/// Plans a statement, and so finds its faults before any share is sent off.
pub fn check(table: &Table, sql: &str) -> Result<()> {
    plan::statement(sql, &table.latest().scope()).map(drop)
}

/// What one share adds to the result of a statement, in a form that only [`merge`] reads.
pub fn partial(share: &Table, sql: &str) -> Result<Vec<Vec<u8>>> {
    let snapshot = share.current()?;
    exec::partial(snapshot.dataset.clone(), plan::statement(sql, &snapshot.scope())?)
}

/// The result of a statement, from the [`partial`] of each of a pinned table's shares, in order.
pub fn merge(table: &Table, sql: &str, partials: &[Vec<&[u8]>]) -> Result<Batches> {
    let snapshot = table.latest();
    exec::merge(&snapshot.dataset, &plan::statement(sql, &snapshot.scope())?, partials)
}

fn filter(snapshot: &Snapshot, predicate: Option<&str>) -> Result<Predicate> {
    predicate.map_or(Ok(Predicate::Const(true)), |sql| plan::predicate(sql, &snapshot.scope()))
}
