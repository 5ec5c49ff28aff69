//! What a name says of a file or a folder: data, an index, or something to pass over.

use crate::io::has_extension;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

const INDEX_EXTENSION: &str = "graybit";

const DATA_EXTENSIONS: [&str; 3] = ["parquet", "parq", "pq"];

/// What follows `.parquet` where a writer names the codec of the pages, as pandas' manual does.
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

/// Whether the name alone makes this file graybit's to replace.
pub(crate) fn is_index_name(path: &Path) -> bool {
    has_extension(path, INDEX_EXTENSION)
}

pub(crate) fn index_name(path: &Path) -> PathBuf {
    path.with_added_extension(INDEX_EXTENSION)
}

/// Writers keep their markers and their unfinished files under names that start with `_` or `.`.
/// A Hive key may start with `_` too.
pub(crate) fn is_hidden(name: &OsStr, is_folder: bool) -> bool {
    match name.as_encoded_bytes() {
        [b'_', rest @ ..] => !(is_folder && rest.contains(&b'=')),
        [b'.', ..] => true,
        _ => false,
    }
}
