//! Making a result the same kind of table as its source, for the tool that wrote the source.
//!
//! | What a result keeps                            | Where          |
//! |------------------------------------------------|----------------|
//! | The declared types, in batches that fit them   | [`declared`]   |
//! | A dictionary's categories, and their order     | [`categories`] |
//! | The files' metadata, as far as it is still true | [`metadata`]   |
//! | Parquet's types that Arrow has none for        | [`provenance`] |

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
