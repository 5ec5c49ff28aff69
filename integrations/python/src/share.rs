//! Converts a share to and from plain Python values, which can be pickled and sent to a Dask
//! worker.
//!
//! A share is the part of a table that one task works on: one file, or a run of small files.

use graybit::binding::{Share, SharedFile};
use pyo3::prelude::*;
use std::ffi::OsString;

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct PlainShare {
    schema: Vec<u8>,
    table_names: Vec<String>,
    options: Vec<(String, String)>,
    home: Option<OsString>,
    files: Vec<PlainFile>,
}

/// The fields of a [`SharedFile`], in order.
type PlainFile = (OsString, OsString, OsString, Option<OsString>, u64, (u64, i64));

impl From<Share> for PlainShare {
    fn from(Share { schema, table_names, options, home, files }: Share) -> Self {
        let plain = |SharedFile { name, data, index, fallback, rows, stamp }| {
            (name.into(), data.into(), index.into(), fallback.map(Into::into), rows, stamp)
        };
        let files = files.into_iter().map(plain).collect();
        Self { schema, table_names, options, home: home.map(Into::into), files }
    }
}

impl From<PlainShare> for Share {
    fn from(PlainShare { schema, table_names, options, home, files }: PlainShare) -> Self {
        let file = |(name, data, index, fallback, rows, stamp): PlainFile| SharedFile {
            name: name.into(),
            data: data.into(),
            index: index.into(),
            fallback: fallback.map(Into::into),
            rows,
            stamp,
        };
        let files = files.into_iter().map(file).collect();
        Self { schema, table_names, options, home: home.map(Into::into), files }
    }
}
