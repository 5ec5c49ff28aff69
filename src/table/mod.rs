//! What do programs call?
//!
//! [`Table`] ties the other folders together. Before each query it brings a *snapshot* of the files
//! and their indexes up to date. It then has `plan` turn the SQL into a plan, and `exec` run that
//! plan on the snapshot.
//!
//! | Module | Its job |
//! |---|---|
//! | [`options`], [`option_names`], [`option_conflicts`] | The options for opening and indexing |
//! | [`snapshot_file`] | Decides whether one data file's index can be used |
//! | [`snapshot`] | All of a table's files at one moment |
//! | [`snapshot_cache`] | Keeps the latest snapshot, and replaces it when a file has changed |
//! | [`build`] | Brings the indexes up to date |
//! | [`verify`] | Checks every byte of each index against its data |
//! | [`api`] | [`Table`] and its public methods |
//! | [`explain`], [`inspect`], [`reorder`] | Further methods, which only the commands call so far |
//! | [`binding`] | What the Python package needs beyond the public methods |
//!
//! A module uses only those above it.

mod api;
#[doc(hidden)]
pub mod binding;
mod build;
mod explain;
pub(crate) mod inspect;
mod option_conflicts;
mod option_names;
mod options;
mod reorder;
mod snapshot;
mod snapshot_cache;
mod snapshot_file;
#[cfg(test)]
mod tests;
mod verify;

pub use api::Table;
pub use build::BuildReport;
pub use options::{IndexOptions, OpenOptions};

pub(crate) use crate::exec::{Detail, Executor, ExplainedTerm, Explanation};
pub(crate) use crate::plan::split as split_script;
pub(crate) use api::QueryResult;
pub(crate) use reorder::ReorderReport;
pub(crate) use verify::{Verified, verify_each};
