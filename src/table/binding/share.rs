//! Some of a table's files, with all that another process must know of the others.

use crate::error::{Error, Result};
use crate::exec::Dataset;
use crate::source::locate::{Listing, Place};
use crate::table::Table;
use crate::table::build::neighbours_options;
use crate::table::snapshot::{Entry, Snapshot};
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A share is closed at this many rows, so that a task is worth sending.
const ENOUGH_ROWS: u64 = 1 << 20;

/// A small table is still cut into about this many, if it has the files.
const LEAST_SHARES: u64 = 32;

/// Neighbouring files of a table. On their own they could have fewer or narrower columns, other
/// types for their Hive keys, and their indexes elsewhere.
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
    /// In the table's order.
    pub files: Vec<SharedFile>,
}

/// One file of a [`Share`]. Its paths, but for `name`, are absolute.
#[derive(Clone, Debug)]
pub struct SharedFile {
    /// The path as the table has it, which gives `filename` and the Hive columns.
    pub name: PathBuf,
    /// The data file.
    pub data: PathBuf,
    /// Where its index belongs.
    pub index: PathBuf,
    /// Where else that may be.
    pub fallback: Option<PathBuf>,
    /// Its rows.
    pub rows: u64,
    /// Its size and modification time, which are the same on every machine that mounts it.
    pub stamp: (u64, i64),
}

/// Cuts a table, as of its last query, into one share for each file or run of small files.
pub fn shares(table: &Table) -> Result<Vec<Share>> {
    let snapshot = table.latest();
    let schema = StreamWriter::try_new(Vec::new(), &snapshot.dataset.schema);
    let absolute = |path: &Path| std::path::absolute(path).map_err(Error::io("find", path));
    let empty = Share {
        schema: schema.and_then(StreamWriter::into_inner).map_err(Error::compute)?,
        table_names: snapshot.table_names.clone(),
        options: neighbours_options(&snapshot).to_vec(),
        home: snapshot.listing.home.as_deref().map(absolute).transpose()?,
        files: Vec::new(),
    };
    let enough = snapshot.dataset.rows().div_ceil(LEAST_SHARES).clamp(1, ENOUGH_ROWS);
    let (mut shares, mut rows) = (Vec::<Share>::new(), 0);
    for (place, Entry { data, .. }) in snapshot.listing.places.iter().zip(&snapshot.entries) {
        let share = match shares.last_mut() {
            Some(share) if rows < enough && data.rows() < enough => share,
            _ => {
                rows = 0;
                shares.push_mut(empty.clone())
            }
        };
        rows += data.rows();
        share.files.push(SharedFile {
            name: place.data.clone(),
            data: absolute(&place.data)?,
            index: absolute(&place.index)?,
            fallback: place.fallback.as_deref().map(absolute).transpose()?,
            rows: data.rows(),
            stamp: (data.stamp.size, data.stamp.modified),
        });
    }
    Ok(shares)
}

impl Share {
    /// A pinned table of these files, with the columns of the whole. `to_query` makes an unreadable
    /// index an error.
    pub fn open(self, to_query: bool) -> Result<Table> {
        let load = |file: &SharedFile| {
            let SharedFile { name, data, index, fallback, .. } = file.clone();
            let place = Place { data, within: name, index, fallback };
            let (entry, fault) = Entry::load(&place, None)?;
            // The schema was united from the file as it was.
            if (entry.data.stamp.size, entry.data.stamp.modified) != file.stamp {
                return Err(Error::DataChanged { path: place.data });
            }
            fault.filter(|_| to_query).map_or(Ok((place, entry)), Err)
        };
        let loaded: Vec<_> = self.files.par_iter().map(load).collect();
        let (places, entries): (Vec<Place>, Vec<Entry>) =
            loaded.into_iter().collect::<Result<_>>()?;
        let schema = StreamReader::try_new(&self.schema[..], None).map_err(Error::compute)?;
        let files = entries.iter().map(Entry::usable).collect();
        let names = self.files.into_iter().map(|file| file.name).collect();
        Ok(super::pinned(Arc::new(Snapshot {
            listing: Listing {
                stamps: entries.iter().map(|entry| Some(entry.data.stamp)).collect(),
                places,
                home: self.home,
                ..Listing::default()
            },
            dataset: Arc::new(Dataset::with_schema(schema.schema(), files, names)),
            entries,
            table_names: self.table_names,
            warnings: Vec::new(),
            inherited_options: Some(self.options),
        })))
    }
}
