//! Checking a table's indexes against their data.
//!
//! Nothing is taken on trust: the files are listed and opened anew without a snapshot, and the data
//! is hashed even if its stamp is the one that the index records.

use super::options::OpenOptions;
use super::snapshot_file::{find_index, open_index};
use crate::error::{Error, Result};
use crate::ingest;
use crate::source::DataFile;
use crate::source::locate::{self, FileLocation};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

/// Each file counts as this many steps of progress, since its size is not known until it is opened.
const STEPS: u64 = 1000;

/// The sizes of a data file and of its index, which has passed every check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verified {
    pub(crate) rows: u64,
    pub(crate) data_bytes: u64,
    pub(crate) index_bytes: u64,
}

/// Verifies the files, and stops at the first that fails.
pub(super) fn verify_all(inputs: &[PathBuf], options: &OpenOptions) -> Result<()> {
    let locations = locate::list(inputs, options.index.as_deref())?.locations;
    ingest::map_bounded(locations.len(), |at| verify_file(&locations[at], &|_| {})).map(drop)
}

/// Verifies every file, even if some fail. Returns the outcome for each file, and the table's
/// warnings. `progress` is called with the work done so far and the total work.
pub(crate) fn verify_each(
    inputs: &[PathBuf],
    options: &OpenOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<(Vec<Result<Verified>>, Vec<String>)> {
    let listing = locate::list(inputs, options.index.as_deref())?;
    let locations = &listing.locations;
    let (total, done) = (STEPS * locations.len() as u64, AtomicU64::new(0));
    let advance = |steps| progress(done.fetch_add(steps, Ordering::Relaxed) + steps, total);
    let verdicts =
        ingest::map_bounded(locations.len(), |at| Ok(verify_file(&locations[at], &advance)))?;
    Ok((verdicts, locate::warnings(&listing)))
}

/// `advance` is called with the number of [`STEPS`] that have been done since its last call.
fn verify_file(location: &FileLocation, advance: &(dyn Fn(u64) + Sync)) -> Result<Verified> {
    let data = DataFile::open(&location.data, |_| None)?;
    let Some(index) = open_index(find_index(location).0)? else {
        return Err(Error::MissingIndex { data: data.path });
    };
    index.check_bytes()?;
    if data.handle()?.content_hash()? != index.directory.content_hash {
        return Err(if data.stamp == index.directory.stamp {
            let message = "its bytes are not those that were indexed, though its times are; restore \
                           it if its disk is failing, or else run `graybit index --force`";
            Error::data(&data.path, message)
        } else {
            Error::StaleIndex { index: index.path().to_owned(), data: data.path }
        });
    }
    if index.directory.rows() != data.rows() || index.directory.stamp.size != data.stamp.size {
        return Err(index.damaged("its row count or its file size is not the data's"));
    }
    let (values, seen) = (data.rows() * index.directory.columns.len() as u64, AtomicU64::new(0));
    let steps = |seen: u64| (u128::from(seen) * u128::from(STEPS) / u128::from(values)) as u64;
    ingest::verify(&data, &index, &|rows| {
        let before = seen.fetch_add(rows, Ordering::Relaxed);
        advance(steps(before + rows) - steps(before));
    })?;
    Ok(Verified { rows: data.rows(), data_bytes: data.stamp.size, index_bytes: index.bytes() })
}
