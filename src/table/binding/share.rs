//! Cutting a table into *shares*: runs of its files that another process can open on their own.

use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::io::absolute_path;
use crate::source::locate::{FileLocation, Listing};
use crate::table::api::Table;
use crate::table::snapshot::Snapshot;
use crate::table::snapshot_cache::SnapshotCache;
use crate::table::snapshot_file::SnapshotFile;
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use rayon::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

/// Small files are added to a share until it has this many rows, which makes it worth sending.
const ENOUGH_ROWS: u64 = 1 << 20;

/// A small table is still cut into about this many shares, if it has enough files.
const MIN_SHARES: u64 = 32;

/// Consecutive files of a table, with all that a worker must know about the whole table.
///
/// Opening the files by their paths would not do. On their own they could have fewer or narrower
/// columns than the table, other types for their Hive keys, and other paths for their indexes.
#[derive(Clone, Debug)]
pub struct Share {
    /// The whole table's schema, as an Arrow IPC stream.
    pub schema: Vec<u8>,
    /// The table's names besides `t`.
    pub table_names: Vec<String>,
    /// The options for a file that has no index yet, as an index records them.
    pub options: Vec<(String, String)>,
    /// The folder of the table's indexes, if they have one, as an absolute path.
    pub home: Option<PathBuf>,
    /// The share's files, in the table's order.
    pub files: Vec<SharedFile>,
}

/// One file of a [`Share`]. All of its paths except `name` are absolute.
#[derive(Clone, Debug)]
pub struct SharedFile {
    /// The path as the table has it, which gives `filename` and the Hive columns.
    pub name: PathBuf,
    /// The data file.
    pub data: PathBuf,
    /// Where its index belongs.
    pub index: PathBuf,
    /// Where to look for its index if none is at `index`.
    pub fallback: Option<PathBuf>,
    /// The number of its rows.
    pub rows: u64,
    /// Its size and modification time, which are the same on every machine that mounts it.
    pub stamp: (u64, i64),
}

/// Cuts a table, as of its last query, into one share for each file or run of small files.
pub fn shares(table: &Table) -> Result<Vec<Share>> {
    let snapshot = table.snapshots.latest();
    let schema = StreamWriter::try_new(Vec::new(), &snapshot.dataset.schema);
    let empty = Share {
        schema: schema.and_then(StreamWriter::into_inner).map_err(Error::compute)?,
        table_names: snapshot.table_names.clone(),
        options: snapshot.options_for_new_files().to_vec(),
        home: snapshot.listing.index_folder.as_deref().map(absolute_path).transpose()?,
        files: Vec::new(),
    };
    let enough = snapshot.dataset.rows().div_ceil(MIN_SHARES).clamp(1, ENOUGH_ROWS);
    let (mut shares, mut rows) = (Vec::<Share>::new(), 0);
    for (location, SnapshotFile { data, .. }) in
        snapshot.listing.locations.iter().zip(&snapshot.files)
    {
        let share = match shares.last_mut() {
            Some(share) if rows < enough && data.rows() < enough => share,
            _ => {
                rows = 0;
                shares.push_mut(empty.clone())
            }
        };
        rows += data.rows();
        share.files.push(SharedFile {
            name: location.data.clone(),
            data: absolute_path(&location.data)?,
            index: absolute_path(&location.index)?,
            fallback: location.fallback.as_deref().map(absolute_path).transpose()?,
            rows: data.rows(),
            stamp: (data.stamp.size, data.stamp.modified),
        });
    }
    Ok(shares)
}

impl Share {
    /// Opens these files as a pinned table that has the whole table's columns. It fails if a file
    /// has changed since the share was cut. With `to_query`, it also fails if an index is
    /// unreadable.
    pub fn open(self, to_query: bool) -> Result<Table> {
        let load = |file: &SharedFile| {
            let SharedFile { name, data, index, fallback, .. } = file.clone();
            let location = FileLocation { data, relative: name, index, fallback };
            let (opened, index_error) = SnapshotFile::load(&location, None)?;
            // The table's schema was made from the file as it was then, and may not fit it now.
            if (opened.data.stamp.size, opened.data.stamp.modified) != file.stamp {
                return Err(Error::DataChanged { path: location.data });
            }
            index_error.filter(|_| to_query).map_or(Ok((location, opened)), Err)
        };
        let loaded: Vec<_> = self.files.par_iter().map(load).collect();
        let (locations, files): (Vec<FileLocation>, Vec<SnapshotFile>) =
            loaded.into_iter().collect::<Result<_>>()?;
        let schema = StreamReader::try_new(&self.schema[..], None).map_err(Error::compute)?;
        let for_exec = files.iter().map(SnapshotFile::for_exec).collect();
        let names = self.files.into_iter().map(|file| file.name).collect();
        let snapshot = Snapshot {
            listing: Listing {
                stamps: files.iter().map(|opened| Some(opened.data.stamp)).collect(),
                locations,
                index_folder: self.home,
                ..Listing::default()
            },
            dataset: Arc::new(Dataset::with_schema(schema.schema(), for_exec, names)),
            files,
            table_names: self.table_names,
            warnings: Vec::new(),
            inherited_options: Some(self.options),
        };
        Ok(Table { snapshots: SnapshotCache::pinned(Arc::new(snapshot)) })
    }
}
