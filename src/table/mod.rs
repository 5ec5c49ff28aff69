//! The public API.

#[doc(hidden)]
pub mod binding;
mod build;
pub(crate) mod inspect;
mod options;
mod recipe;
mod reorder;
mod snapshot;
mod spelling;
mod sweep;
#[cfg(test)]
mod tests;
mod verify;
mod workload;

pub use build::BuildReport;
pub use options::{IndexOptions, OpenOptions};

use crate::error::{Error, Result};
use crate::exec::{
    self, Axis, Batches, CutFlow, Dataset, Detail, Explanation, Histogram, HistogramOptions,
};
use crate::plan::{self, Aggregate, Predicate, Shape};
use arc_swap::ArcSwap;
use arrow::datatypes::SchemaRef;
use roaring::RoaringTreemap;
use snapshot::Snapshot;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use plan::split as split_script;
pub(crate) use reorder::ReorderReport;
pub(crate) use verify::{Verified, verify_each};

/// A Parquet file, a folder of them or a glob, with whatever indexes they have.
///
/// Every query first looks whether the files have changed, so a `Table` can stay open for as long
/// as you like. A file without a usable index is scanned, with the same answer. Work runs on the
/// current [rayon] thread pool.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("events.parquet");
/// # let pt: arrow::array::ArrayRef = std::sync::Arc::new(arrow::array::Float32Array::from(vec![5.0, 25.0, 40.0]));
/// # let batch = arrow::array::RecordBatch::try_from_iter([("pt", pt)])?;
/// # let mut writer = parquet::arrow::ArrowWriter::try_new(std::fs::File::create(&path)?, batch.schema(), None)?;
/// # writer.write(&batch)?;
/// # writer.close()?;
/// use graybit::{IndexOptions, Table};
///
/// let mut table = Table::open(&path)?; // pt is 5, 25 and 40
/// table.build_index(&IndexOptions::default())?;
/// assert_eq!(table.count("pt > 20")?, 2);
///
/// for batch in table.query("SELECT pt FROM t WHERE pt < 10")? {
///     assert_eq!(batch?.num_rows(), 1);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Table {
    inputs: Vec<PathBuf>,
    options: OpenOptions,
    /// It has no lock, which a forked child could inherit from a thread that it lacks.
    latest: ArcSwap<Snapshot>,
    /// Whether `latest` stays, whatever happens to the files.
    is_pinned: bool,
}

impl Table {
    /// Opens a file, a folder or a glob, and looks for its index in the usual place.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(&[path], &OpenOptions::default())
    }

    /// Opens files, folders and globs as one table.
    ///
    /// This never fails for the sake of an index, so that a damaged one can be rebuilt. Queries do.
    pub fn open_with(paths: &[impl AsRef<Path>], options: &OpenOptions) -> Result<Self> {
        let inputs: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
        let (snapshot, _) = Snapshot::load(&inputs, options, None)?;
        Ok(Self {
            inputs,
            options: options.clone(),
            latest: ArcSwap::new(snapshot),
            is_pinned: false,
        })
    }

    /// The columns that `SELECT *` gives, as of the last query.
    pub fn schema(&self) -> SchemaRef {
        self.latest().dataset.schema.clone()
    }

    /// The data files in the table's order, as of the last query.
    pub fn files(&self) -> Vec<PathBuf> {
        self.latest().listing.places.iter().map(|place| place.data.clone()).collect()
    }

    /// Why each file that a query would scan has no usable index: an [`Error::MissingIndex`] or an
    /// [`Error::StaleIndex`]. It fails as a query would.
    pub fn unindexed(&self) -> Result<Vec<Error>> {
        Ok(self.current()?.unindexed().collect())
    }

    /// What may make the table's rows other than those expected, as of the last query: a Parquet file
    /// that its name leaves out of a folder, or a Delta, Iceberg or Hudi table whose log is not read.
    pub fn warnings(&self) -> Vec<String> {
        self.latest().warnings.clone()
    }

    /// Builds each index that is missing, stale, damaged or built with other options.
    pub fn build_index(&mut self, options: &IndexOptions) -> Result<BuildReport> {
        self.build(Some(options), false, &|_, _| {})
    }

    /// The number of rows for which a SQL predicate is true.
    pub fn count(&self, predicate: &str) -> Result<u64> {
        let snapshot = self.current()?;
        exec::count(&snapshot.dataset, &plan::predicate(predicate, &snapshot.scope())?)
    }

    /// Runs one `SELECT` statement on the table, whose name is `t`.
    pub fn query(&self, sql: &str) -> Result<Batches> {
        Ok(self.query_with(sql, Detail::Full)?.0)
    }

    /// The numbers of the rows for which a predicate is true, for each of [`files`](Self::files).
    pub fn row_numbers(&self, predicate: &str) -> Result<Vec<RoaringTreemap>> {
        let snapshot = self.current()?;
        exec::row_numbers(&snapshot.dataset, &plan::predicate(predicate, &snapshot.scope())?)
    }

    /// An exact histogram in one or two dimensions, with the bins of `numpy.histogram`.
    pub fn histogram(&self, axes: &[Axis], options: &HistogramOptions) -> Result<Histogram> {
        let snapshot = self.current()?;
        let filter = options
            .predicate
            .as_ref()
            .map(|filter| plan::predicate(filter, &snapshot.scope()))
            .transpose()?;
        exec::histogram(
            &snapshot.dataset,
            axes,
            options.weight.as_deref(),
            &filter.unwrap_or(Predicate::Const(true)),
        )
    }

    /// Applies predicates one after another, and counts the rows that each leaves.
    pub fn cutflow(&self, cuts: &[impl AsRef<str>]) -> Result<CutFlow> {
        let snapshot = self.current()?;
        let planned = cuts.iter().map(AsRef::as_ref).zip(1..).map(|(cut, number)| {
            let named = |error: Error| error.within(format_args!("cut {number} of {}", cuts.len()));
            Ok((cut, plan::predicate(cut, &snapshot.scope()).map_err(named)?))
        });
        exec::cutflow(&snapshot.dataset, &planned.collect::<Result<Vec<_>>>()?)
    }

    /// As [`Self::query`], and gives the table as it was queried too.
    pub(crate) fn query_with(&self, sql: &str, detail: Detail) -> Result<(Batches, Arc<Dataset>)> {
        let snapshot = self.current()?;
        let batches =
            exec::run(&snapshot.dataset, &plan::statement(sql, &snapshot.scope())?, detail)?;
        Ok((batches, snapshot.dataset.clone()))
    }

    /// Where each file's index is, or would be.
    pub(crate) fn index_files(&self) -> Vec<PathBuf> {
        self.latest().entries.iter().map(|entry| entry.index_path.clone()).collect()
    }

    /// As [`Self::build_index`]. Without options it keeps those of the present index, and `force`
    /// rebuilds every file. `progress` is told the work done and the work in all.
    pub(crate) fn build(
        &mut self,
        options: Option<&IndexOptions>,
        force: bool,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<BuildReport> {
        binding::build_index(self, options, force, progress)
    }

    /// The numbers of the rows that a statement gives.
    pub(crate) fn statement_row_numbers(&self, sql: &str) -> Result<Vec<RoaringTreemap>> {
        let snapshot = self.current()?;
        let statement = plan::statement_or_predicate(sql, &snapshot.scope())?;
        let is_cut = statement.limit.is_some() || statement.offset > 0;
        if !matches!(statement.shape, Shape::Rows { .. }) || is_cut && !statement.order.is_empty() {
            let message = "row numbers need a SELECT of rows: no aggregate, no DISTINCT, and no LIMIT after ORDER BY";
            return Err(Error::argument(message));
        }
        let mut files = exec::row_numbers(&snapshot.dataset, &statement.filter)?;
        let (mut skip, mut room) = (statement.offset, statement.limit.unwrap_or(u64::MAX));
        for numbers in files.iter_mut().filter(|_| is_cut) {
            let all = numbers.len();
            *numbers = numbers.iter().skip(skip as usize).take(room as usize).collect();
            (skip, room) = (skip.saturating_sub(all), room - numbers.len());
        }
        Ok(files)
    }

    /// Runs a statement or a bare predicate to its end, and returns the time taken and the plan.
    pub(crate) fn explain(&self, sql: &str) -> Result<(std::time::Duration, Explanation)> {
        let snapshot = self.current()?;
        let start = std::time::Instant::now();
        let statement = plan::statement_or_predicate(sql, &snapshot.scope())?;
        exec::run(&snapshot.dataset, &statement, Detail::Values)?
            .try_for_each(|batch| batch.map(drop))?;
        let elapsed = start.elapsed();
        let counting = matches!(&statement.shape, Shape::Groups { keys, aggregates } if keys.is_empty() && aggregates[..] == [Aggregate::CountRows]);
        Ok((elapsed, exec::explain(&snapshot.dataset, &statement.filter, counting)?))
    }

    /// The columns, and what the usable indexes hold for each.
    pub(crate) fn inspect(&self) -> Result<crate::table::inspect::Inspection> {
        crate::table::inspect::inspect(&*self.dataset()?)
    }

    /// At most this many rows and columns of the first indexed partition.
    pub(crate) fn bit_matrix(
        &self,
        rows: usize,
        columns: usize,
    ) -> Result<crate::table::inspect::Matrix> {
        crate::table::inspect::matrix(&*self.dataset()?, rows, columns)
    }

    /// The files as they were at the last query, without their indexes.
    pub(crate) fn dataset_without_indexes(&self) -> Arc<Dataset> {
        let files = self.latest().entries.iter().map(|entry| (entry.data.clone(), None)).collect();
        Arc::new(Dataset::new(files))
    }

    /// The files and their indexes as they are now.
    pub(crate) fn dataset(&self) -> Result<Arc<Dataset>> {
        Ok(self.current()?.dataset.clone())
    }

    fn latest(&self) -> Arc<Snapshot> {
        self.latest.load_full()
    }

    /// Also returns why the first unreadable index is so.
    fn reload(&self) -> Result<(Arc<Snapshot>, Option<Error>)> {
        if self.is_pinned {
            return Ok((self.latest(), None));
        }
        let (snapshot, fault) = Snapshot::load(&self.inputs, &self.options, Some(self.latest()))?;
        if !Arc::ptr_eq(&snapshot, &self.latest.load()) {
            self.latest.store(snapshot.clone());
        }
        Ok((snapshot, fault))
    }

    /// The table as it is now, if it may be queried.
    fn current(&self) -> Result<Arc<Snapshot>> {
        let (snapshot, fault) = self.reload()?;
        let unmet = || snapshot.unindexed().next().filter(|_| self.options.require_index);
        fault.or_else(unmet).map_or(Ok(()), Err)?;
        Ok(snapshot)
    }
}

// A snapshot is replaced whole, and what it parses later is set once or not at all.
impl std::panic::UnwindSafe for Table {}
impl std::panic::RefUnwindSafe for Table {}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Table").field("inputs", &self.inputs).finish_non_exhaustive()
    }
}
