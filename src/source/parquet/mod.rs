//! How are given rows read from Parquet, and how are results written to it?
//!
//! | Module     | Its job                                                                    |
//! |------------|----------------------------------------------------------------------------|
//! | [`mod@format`] | Handles pages and Thrift, and turns the `parquet` crate's panics to errors. |
//! | [`footer`] | Reads a file's metadata, and repairs it where the crate refuses it.        |
//! | [`schema`] | Decides the Arrow type of each of a file's columns.                        |
//! | [`read`]   | Opens a file, and decodes chosen rows of a column.                         |
//! | [`result`] | Gives a result the types, categories and metadata of its source.           |
//! | [`mod@write`]  | Writes a result as a skim, or a file with its rows in another order.       |
//!
//! A module uses only those above it, and the catalog.
//!
//! Parquet cuts a file's rows into *row groups*. It stores only *leaf columns*: the fields that are
//! not nested, numbered depth first. One leaf column of one row group is a *column chunk*, which
//! consists of *pages*. The *footer*, at the end of the file, has the schema and says where each
//! chunk is.

mod footer;
mod format;
pub(crate) mod read;
pub(crate) mod result;
mod schema;
pub(crate) mod write;
