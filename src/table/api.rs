//! [`Table`], the type through which programs open, index and query their data.
//!
//! Each query method has the same three steps: get a current snapshot, plan the SQL against its
//! columns, and run the plan on its files.

use super::build::{BuildReport, update_indexes};
use super::options::{IndexOptions, OpenOptions};
use super::snapshot_cache::SnapshotCache;
use super::verify::verify_all;
use crate::error::{Error, Result};
use crate::exec::{self, Axis, Batches, CutFlow, Dataset, Detail, Histogram, HistogramOptions};
use crate::plan::{self, Shape};
use crate::source::ResultProvenance;
use arrow::datatypes::SchemaRef;
use roaring::RoaringTreemap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A Parquet file, a folder of them or a glob, with whatever indexes they have.
///
/// Every query first checks whether the files have changed, so a `Table` can stay open for as long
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
    pub(super) snapshots: SnapshotCache,
}

impl Table {
    /// Opens a file, a folder or a glob, and looks for its index in the usual place.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(&[path], &OpenOptions::default())
    }

    /// Opens files, folders and globs as one table.
    ///
    /// A damaged index does not make this fail, so that the table can be opened to rebuild it. The
    /// error comes from the first query instead.
    pub fn open_with(paths: &[impl AsRef<Path>], options: &OpenOptions) -> Result<Self> {
        let inputs = paths.iter().map(|path| path.as_ref().to_owned()).collect();
        Ok(Self { snapshots: SnapshotCache::open(inputs, options)? })
    }

    /// The columns that `SELECT *` gives, as of the last query.
    pub fn schema(&self) -> SchemaRef {
        self.snapshots.latest().dataset.schema.clone()
    }

    /// The data files in the table's order, as of the last query.
    pub fn files(&self) -> Vec<PathBuf> {
        self.snapshots.latest().listing.locations.iter().map(|at| at.data.clone()).collect()
    }

    /// An [`Error::MissingIndex`] or an [`Error::StaleIndex`] for each file that a query would have
    /// to scan. This checks the files as a query does, and fails where a query would.
    pub fn unindexed(&self) -> Result<Vec<Error>> {
        Ok(self.snapshots.for_query()?.unindexed().collect())
    }

    /// Warnings that the table may not have the rows that you expect, as of the last query.
    /// Examples are a Parquet file that is left out of a folder because of its name, and a Delta,
    /// Iceberg or Hudi table, whose log is not read.
    pub fn warnings(&self) -> Vec<String> {
        self.snapshots.latest().warnings.clone()
    }

    /// Builds each index that is missing, stale, damaged or built with other options.
    pub fn build_index(&mut self, options: &IndexOptions) -> Result<BuildReport> {
        self.build(Some(options), false, &|_, _| {})
    }

    /// Checks every byte of each index, and that it tells the truth about every row of the data.
    ///
    /// Queries check only the parts of an index that they read, and trust a data file whose size,
    /// inode and times are unchanged. This reads all of both, so it takes about as long as a build.
    ///
    /// # Errors
    ///
    /// For the first file that fails: [`Error::MissingIndex`], [`Error::StaleIndex`],
    /// [`Error::DamagedIndex`], [`Error::NewerIndex`], or why its data cannot be read.
    pub fn verify(&self) -> Result<()> {
        verify_all(&self.snapshots.inputs, &self.snapshots.options)
    }

    /// The number of rows for which a SQL predicate is true.
    pub fn count(&self, predicate: &str) -> Result<u64> {
        let snapshot = self.snapshots.for_query()?;
        exec::count(&snapshot.dataset, &plan::predicate(predicate, &snapshot.scope())?)
    }

    /// Runs one `SELECT` statement on the table, whose name is `t`.
    pub fn query(&self, sql: &str) -> Result<Batches> {
        Ok(self.query_with(sql, Detail::Full)?.batches)
    }

    /// The numbers of the rows for which a predicate is true, for each of [`files`](Self::files).
    pub fn row_numbers(&self, predicate: &str) -> Result<Vec<RoaringTreemap>> {
        let snapshot = self.snapshots.for_query()?;
        exec::row_numbers(&snapshot.dataset, &plan::predicate(predicate, &snapshot.scope())?)
    }

    /// An exact histogram in one or two dimensions, with the bins of `numpy.histogram`.
    pub fn histogram(&self, axes: &[Axis], options: &HistogramOptions) -> Result<Histogram> {
        let snapshot = self.snapshots.for_query()?;
        let filter = snapshot.filter(options.predicate.as_deref())?;
        exec::histogram(
            &snapshot.dataset,
            &snapshot.scope(),
            axes,
            options.weight.as_deref(),
            &filter,
        )
    }

    /// Applies predicates one after another, and counts the rows that each leaves.
    pub fn cutflow(&self, cuts: &[impl AsRef<str>]) -> Result<CutFlow> {
        let snapshot = self.snapshots.for_query()?;
        let planned = cuts.iter().map(AsRef::as_ref).zip(1..).map(|(cut, number)| {
            let named = |error: Error| error.within(format_args!("cut {number} of {}", cuts.len()));
            Ok((cut, plan::predicate(cut, &snapshot.scope()).map_err(named)?))
        });
        exec::cutflow(&snapshot.dataset, &planned.collect::<Result<Vec<_>>>()?)
    }
}

/// The batches of a query, together with the files that it runs on.
pub(crate) struct QueryResult {
    pub(crate) batches: Batches,
    dataset: Arc<Dataset>,
}

impl QueryResult {
    /// What a Parquet file of this result keeps of those files.
    pub(crate) fn provenance(&self) -> ResultProvenance {
        self.batches.provenance(&self.dataset)
    }
}

// What the commands need beyond the public methods.
impl Table {
    /// As [`Self::query`], for a result that may be printed, or saved as Parquet.
    pub(crate) fn query_with(&self, sql: &str, detail: Detail) -> Result<QueryResult> {
        let snapshot = self.snapshots.for_query()?;
        let batches =
            exec::run(&snapshot.dataset, &plan::statement(sql, &snapshot.scope())?, detail)?;
        Ok(QueryResult { batches, dataset: snapshot.dataset.clone() })
    }

    /// Where each file's index is or belongs, as of the last query.
    pub(crate) fn index_files(&self) -> Vec<PathBuf> {
        self.snapshots.latest().files.iter().map(|file| file.index_path.clone()).collect()
    }

    /// As [`Self::build_index`]. Without `options`, each index keeps those that it has. `force`
    /// rebuilds every index. `progress` is called with the work done so far and the total work.
    pub(crate) fn build(
        &mut self,
        options: Option<&IndexOptions>,
        force: bool,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<BuildReport> {
        update_indexes(&self.snapshots, options, force, progress)
    }

    /// For each file, the numbers of the rows that a statement or a bare predicate selects. LIMIT
    /// and OFFSET count through all the files in order.
    pub(crate) fn statement_row_numbers(&self, sql: &str) -> Result<Vec<RoaringTreemap>> {
        let snapshot = self.snapshots.for_query()?;
        let statement = plan::statement_or_predicate(sql, &snapshot.scope())?;
        let is_limited = statement.limit.is_some() || statement.offset > 0;
        if !matches!(statement.shape, Shape::Rows { .. })
            || is_limited && !statement.order.is_empty()
        {
            let message = "row numbers need a SELECT of rows: no aggregate, no DISTINCT, and no LIMIT after ORDER BY";
            return Err(Error::argument(message));
        }
        let mut files = exec::row_numbers(&snapshot.dataset, &statement.filter)?;
        let (mut skip, mut room) = (statement.offset, statement.limit.unwrap_or(u64::MAX));
        for numbers in files.iter_mut().filter(|_| is_limited) {
            let all = numbers.len();
            *numbers = numbers.iter().skip(skip as usize).take(room as usize).collect();
            (skip, room) = (skip.saturating_sub(all), room - numbers.len());
        }
        Ok(files)
    }

    /// The files as they were at the last query, without their indexes.
    pub(crate) fn dataset_without_indexes(&self) -> Arc<Dataset> {
        let files =
            self.snapshots.latest().files.iter().map(|file| (file.data.clone(), None)).collect();
        Arc::new(Dataset::new(files))
    }

    /// The files and their usable indexes as they are now. It fails where a query would.
    pub(crate) fn dataset(&self) -> Result<Arc<Dataset>> {
        Ok(self.snapshots.for_query()?.dataset.clone())
    }
}

// A panic cannot leave a table half changed. A snapshot is replaced as a whole, and whatever it
// parses later is set once or not at all.
impl std::panic::UnwindSafe for Table {}
impl std::panic::RefUnwindSafe for Table {}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Table")
            .field("inputs", &self.snapshots.inputs)
            .finish_non_exhaustive()
    }
}
