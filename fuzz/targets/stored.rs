//! The stored tables and indexes of `tests/formats`, and what the targets do with them.

use graybit::{Error, OpenOptions, Table};
use std::path::{Path, PathBuf};
use std::sync::Once;

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/formats/1").join(name)
}

/// Opens a stored table with the given index. All work stays on the calling thread, so that an
/// input's coverage is the same in each run.
pub fn open(table: &str, index: PathBuf) -> Table {
    static POOL: Once = Once::new();
    POOL.call_once(|| {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    });
    let mut options = OpenOptions::default();
    options.index = Some(index);
    Table::open_with(&[path(&format!("{table}.parquet"))], &options).unwrap()
}

/// Runs a statement to its end, and counts the rows of its result.
pub fn rows(table: &Table, sql: &str) -> Result<usize, Error> {
    table.query(sql)?.map(|batch| Ok(batch?.num_rows())).sum()
}
