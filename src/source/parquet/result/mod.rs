//! Making a result the same kind of table as its source, for the tool that wrote the source.
//!
//! A filtered pandas frame should come back with its index and its ordered categories, and filtered
//! GeoParquet with its coordinate system. Arrow arrays alone carry none of that.
//!
//! | What a result keeps | Where |
//! |---|---|
//! | The declared types, in batches that fit them | [`declared`] |
//! | A dictionary's categories, and their order | [`categories`] |
//! | The files' key-value metadata, as far as it is still true | [`metadata`] |
//! | Parquet's types that Arrow has none for | [`provenance`] |
//!
//! A query describes its result in the terms of [`description`], and asks the table's
//! [`TableProvenance`] for the rest.

mod categories;
mod declared;
mod description;
mod file_leaves;
mod metadata;
mod provenance;

pub(crate) use categories::{Categories, LeafCategories};
pub(crate) use declared::to_declared;
pub(crate) use description::{ResultColumn, ResultSource, RowsKept};
pub(crate) use metadata::{PANDAS, is_for_awkward};
pub(crate) use provenance::{LeafProvenance, ResultProvenance, TableProvenance};
