//! Checking a table's indexes, with nothing taken on trust: no stamp, and no earlier reading.

use super::Table;
use super::snapshot::{find_index, open_index};
use crate::error::{Error, Result};
use crate::ingest;
use crate::source::DataFile;
use crate::source::locate::{self, Place};
use std::sync::atomic::{AtomicU64, Ordering};

/// The parts that a file's share of the progress is told in.
const STEPS: u64 = 1000;

/// A file whose index is right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verified {
    pub(crate) rows: u64,
    pub(crate) data_bytes: u64,
    pub(crate) index_bytes: u64,
}

impl Table {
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
        let listing = locate::list(&self.inputs, self.options.index.as_deref())?;
        ingest::in_lanes(listing.places.len(), |at| file(&listing.places[at], &|_| {})).map(drop)
    }
}

/// The verdict on each file, whatever the others', and the table's warnings. `progress` is told the
/// work done and the work in all.
pub(crate) fn verify_each(
    inputs: &[std::path::PathBuf],
    options: &super::OpenOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<(Vec<Result<Verified>>, Vec<String>)> {
    let listing = locate::list(inputs, options.index.as_deref())?;
    let places = &listing.places;
    let (total, done) = (STEPS * places.len() as u64, AtomicU64::new(0));
    let advance = |steps| progress(done.fetch_add(steps, Ordering::Relaxed) + steps, total);
    let verdicts = ingest::in_lanes(places.len(), |at| Ok(file(&places[at], &advance)))?;
    Ok((verdicts, locate::warnings(&listing)))
}

fn file(place: &Place, advance: &(dyn Fn(u64) + Sync)) -> Result<Verified> {
    let data = DataFile::open(&place.data, |_| None)?;
    let Some(index) = open_index(find_index(place).0)? else {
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
    ingest::audit(&data, &index, &|rows| {
        let before = seen.fetch_add(rows, Ordering::Relaxed);
        advance(steps(before + rows) - steps(before));
    })?;
    Ok(Verified { rows: data.rows(), data_bytes: data.stamp.size, index_bytes: index.bytes() })
}
