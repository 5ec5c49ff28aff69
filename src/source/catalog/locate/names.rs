//! Telling from its name alone whether a file or a folder is data, an index, or hidden.

use crate::io::has_extension;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

const INDEX_EXTENSION: &str = "graybit";

const DATA_EXTENSIONS: [&str; 3] = ["parquet", "parq", "pq"];

/// Extensions that some writers add after `.parquet` to name the compression of the pages, as in
/// the `df.parquet.gzip` of pandas' manual. Such a file is still plain Parquet.
const COMPRESSIONS: [&str; 12] = [
    "br",
    "brotli",
    "gz",
    "gzip",
    "lz4",
    "lz4_raw",
    "lzo",
    "snappy",
    "sz",
    "uncompressed",
    "zst",
    "zstd",
];

/// Whether the name alone makes a file in a folder part of that folder's table.
pub(crate) fn is_data_name(path: &Path) -> bool {
    let has_any = |extensions: &[&str]| extensions.iter().any(|each| has_extension(path, each));
    has_any(&DATA_EXTENSIONS)
        || has_any(&COMPRESSIONS) && has_extension(&path.with_extension(""), "parquet")
}

/// Whether this is named as an index file or an index folder is. graybit may replace such a file.
pub(crate) fn is_index_name(path: &Path) -> bool {
    has_extension(path, INDEX_EXTENSION)
}

/// The path of the index beside a file or a folder: `a.parquet` gives `a.parquet.graybit`.
pub(crate) fn index_name(path: &Path) -> PathBuf {
    path.with_added_extension(INDEX_EXTENSION)
}

/// Whether a search skips this name.
///
/// Writers keep their markers and their unfinished files under names that start with `_` or `.`. A
/// Hive folder such as `_day=1` is not hidden, since a key may start with `_`.
pub(crate) fn is_hidden(name: &OsStr, is_folder: bool) -> bool {
    match name.as_encoded_bytes() {
        [b'_', rest @ ..] => !(is_folder && rest.contains(&b'=')),
        [b'.', ..] => true,
        _ => false,
    }
}
