//! The lowest layer over the `parquet` crate: what it lacks, and what makes it safe to call on a
//! damaged file. Nothing here knows of tables or of Arrow types.

pub(crate) mod catch_panic;
pub(crate) mod pages;
pub(crate) mod schema_edit;
pub(crate) mod thrift;
