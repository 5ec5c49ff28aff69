//! The class `_engine.Table`, whose methods run the engine's calls and convert their results.
//!
//! It wraps one of three things: an ordinary table, which checks its files for changes at every
//! query; a pinned table, which keeps the files that it had when it was pinned; or a share of a
//! table, opened on a Dask worker.

use crate::options::{Binning, Tuning};
use crate::pool;
use crate::share::PlainShare;
use arrow::array::RecordBatch;
use arrow::datatypes::SchemaRef;
use graybit::binding::{self, Share};
use graybit::{Batches, BuildReport, Error, OpenOptions};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3_arrow::{PySchema, PyTable};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

type Object<'py> = Bound<'py, PyAny>;

/// The numbers of a [`BuildReport`], in order.
type Totals = (u64, u64, u64, usize, usize, usize);

#[pyclass(frozen, module = "graybit._engine")]
pub(crate) struct Table {
    table: graybit::Table,
    /// The number of threads for each call, where 0 means one for each core.
    threads: usize,
}

impl Table {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&graybit::Table) -> graybit::Result<T> + Send,
    ) -> PyResult<T> {
        pool::run(py, self.threads, || work(&self.table))
    }

    /// Reads a result to its end, and hands its buffers to pyarrow.
    fn collect<'py>(
        &self,
        py: Python<'py>,
        start: impl FnOnce(&graybit::Table) -> graybit::Result<Batches> + Send,
    ) -> PyResult<Object<'py>> {
        let (schema, batches): (SchemaRef, Vec<RecordBatch>) = self.run(py, |table| {
            let batches = start(table)?;
            Ok((batches.schema(), batches.collect::<graybit::Result<_>>()?))
        })?;
        PyTable::try_new(batches, schema)?.into_pyarrow(py)
    }
}

#[pymethods]
impl Table {
    #[new]
    fn open(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        index: Option<PathBuf>,
        require_index: bool,
        threads: usize,
    ) -> PyResult<Self> {
        let mut options = OpenOptions::default();
        (options.index, options.require_index) = (index, require_index);
        let table = pool::run(py, threads, || graybit::Table::open_with(&paths, &options))?;
        Ok(Self { table, threads })
    }

    /// Opens a share as a pinned table. `to_query` says that it will be queried and not indexed,
    /// which makes an unreadable index an error.
    #[staticmethod]
    fn of_share(
        py: Python<'_>,
        share: PlainShare,
        to_query: bool,
        threads: usize,
    ) -> PyResult<Self> {
        Ok(Self { table: pool::run(py, threads, || Share::from(share).open(to_query))?, threads })
    }

    /// Returns the table as it is now, pinned. With `to_query`, this fails wherever a query would
    /// fail because of an index.
    fn pin(&self, py: Python<'_>, to_query: bool) -> PyResult<Self> {
        let table = self.run(py, |table| binding::pin(table, to_query))?;
        Ok(Self { table, threads: self.threads })
    }

    /// Cuts the table into shares, and returns each as its number of rows and its description.
    fn shares(&self, py: Python<'_>) -> PyResult<Vec<(u64, PlainShare)>> {
        let plain = |share: Share| (share.files.iter().map(|file| file.rows).sum(), share.into());
        Ok(self.run(py, binding::shares)?.into_iter().map(plain).collect())
    }

    fn schema<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        PySchema::new(self.table.schema()).into_pyarrow(py)
    }

    fn files(&self) -> Vec<PathBuf> {
        self.table.files()
    }

    /// If the last query found files without a usable index, returns how many, the path of the
    /// first, and whether that file's index is stale rather than missing.
    fn unindexed(&self) -> Option<(usize, PathBuf, bool)> {
        let unindexed = binding::last_unindexed(&self.table);
        match unindexed.first()? {
            Error::MissingIndex { data, .. } => Some((unindexed.len(), data.clone(), false)),
            Error::StaleIndex { data, .. } => Some((unindexed.len(), data.clone(), true)),
            _ => None,
        }
    }

    /// The warnings about the table's files, as of the last query.
    fn warnings(&self) -> Vec<String> {
        self.table.warnings()
    }

    /// Builds the indexes, and returns the report's numbers and its warnings. `progress` is called
    /// on the calling thread, with the amount of work that is done and the total amount.
    fn build_index(
        &self,
        py: Python<'_>,
        tuning: Option<Tuning>,
        force: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(Totals, Vec<String>)> {
        let options = tuning.map(|tuning| tuning.into_options(py)).transpose()?;
        let (done, total) = (AtomicU64::new(0), AtomicU64::new(0));
        let note = |now, all| {
            total.store(all, Ordering::Relaxed);
            done.fetch_max(now, Ordering::Relaxed);
        };
        let build = || binding::build_index(&self.table, options.as_ref(), force, &note);
        let show = |py: Python<'_>| {
            let work = (done.load(Ordering::Relaxed), total.load(Ordering::Relaxed));
            progress.as_ref().map_or(Ok(()), |progress| progress.call1(py, work).map(drop))
        };
        let BuildReport { rows, data_bytes, index_bytes, built, kept, removed, warnings, .. } =
            pool::run_watched(py, self.threads, build, show)?;
        Ok(((rows, data_bytes, index_bytes, built, kept, removed), warnings))
    }

    fn remove_orphans(&self, py: Python<'_>) -> PyResult<usize> {
        self.run(py, binding::remove_orphans)
    }

    fn count(&self, py: Python<'_>, predicate: &str) -> PyResult<u64> {
        self.run(py, |table| table.count(predicate))
    }

    fn query<'py>(&self, py: Python<'py>, sql: &str) -> PyResult<Object<'py>> {
        self.collect(py, |table| table.query(sql))
    }

    fn select<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<String>,
        predicate: Option<&str>,
    ) -> PyResult<Object<'py>> {
        self.collect(py, |table| binding::select(table, &columns, predicate))
    }

    /// The schema that `select` would give. It reads no row.
    fn select_schema<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<String>,
        predicate: Option<&str>,
    ) -> PyResult<Object<'py>> {
        let plan = |table: &_| Ok(binding::select(table, &columns, predicate)?.schema());
        PySchema::new(self.run(py, plan)?).into_pyarrow(py)
    }

    fn row_numbers<'py>(
        &self,
        py: Python<'py>,
        predicate: &str,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        Ok(self.run(py, |table| binding::row_numbers(table, predicate))?.into_pyarray(py))
    }

    /// Returns the counts, or the sums of weights, as a flat array, and the edges of each axis.
    fn histogram<'py>(
        &self,
        py: Python<'py>,
        binning: Binning,
    ) -> PyResult<(Object<'py>, Vec<Bound<'py, PyArray1<f64>>>)> {
        let (axes, options) = binning.into_parts();
        let histogram = self.run(py, |table| table.histogram(&axes, &options))?;
        let counts = histogram.counts.into_iter().map(u64::cast_signed);
        let cells = match histogram.weights {
            Some(weights) => weights.into_pyarray(py).into_any(),
            None => PyArray1::from_iter(py, counts).into_any(),
        };
        Ok((cells, histogram.edges.into_iter().map(|edges| edges.into_pyarray(py)).collect()))
    }

    /// The lowest and highest finite value on each of a histogram's axes.
    fn extents(&self, py: Python<'_>, binning: Binning) -> PyResult<Vec<(f64, f64)>> {
        let (axes, options) = binning.into_parts();
        self.run(py, |table| binding::extents(table, &axes, &options))
    }

    /// Returns the table's number of rows, the number left after each cut, and the number left by
    /// all the cuts but each one.
    fn cutflow(&self, py: Python<'_>, cuts: Vec<String>) -> PyResult<(u64, Vec<u64>, Vec<u64>)> {
        let flow = self.run(py, |table| table.cutflow(&cuts))?;
        let (rows, without) = flow.cuts.iter().map(|cut| (cut.rows, cut.without)).unzip();
        Ok((flow.total, rows, without))
    }

    /// Plans a statement without running it, to raise its errors before any task is sent off.
    fn check(&self, py: Python<'_>, sql: &str) -> PyResult<()> {
        self.run(py, |table| binding::check(table, sql))
    }

    /// Runs a statement on a share, and returns a partial result that only `merge` can read.
    fn partial(&self, py: Python<'_>, sql: &str) -> PyResult<Vec<Vec<u8>>> {
        self.run(py, |table| binding::partial(table, sql))
    }

    /// Combines the partial results of all shares, in order, into the statement's result.
    fn merge<'py>(
        &self,
        py: Python<'py>,
        sql: &str,
        partials: Vec<Vec<PyBackedBytes>>,
    ) -> PyResult<Object<'py>> {
        let partials: Vec<Vec<&[u8]>> =
            partials.iter().map(|streams| streams.iter().map(AsRef::as_ref).collect()).collect();
        self.collect(py, |table| binding::merge(table, sql, &partials))
    }
}
