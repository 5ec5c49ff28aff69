//! What can go wrong, and what does the user do about it?
//!
//! Every part of the engine above the codecs fails with the one [`Error`] that is defined here. Its
//! text is shown to users as it is, by the command and by the Python package.

use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in graybit that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its text names the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a file operation.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },

    /// A data file is not Parquet, is damaged, or does not fit with the table's other files.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    Data {
        /// The data file or folder.
        path: PathBuf,
        /// What is wrong with it.
        message: String,
    },

    /// A data file changed while it was being read.
    #[error("{} changed while it was being read; try again once its writer has finished", path.display())]
    #[non_exhaustive]
    DataChanged {
        /// The data file.
        path: PathBuf,
    },

    /// SQL that is malformed, is outside the supported subset, or does not fit the columns' types.
    #[error("{message}")]
    #[non_exhaustive]
    Sql {
        /// The cause, followed by the line of SQL and a caret under the fault, if that is known.
        message: String,
    },

    /// A name that is not one of the table's columns.
    #[error("there is no column \"{name}\"; {hint}")]
    #[non_exhaustive]
    UnknownColumn {
        /// The name as it was given.
        name: String,
        /// The most similar name, or a list of the names that exist.
        hint: String,
    },

    /// An option or argument that cannot be used.
    #[error("{message}")]
    #[non_exhaustive]
    Argument {
        /// What was expected and what was found.
        message: String,
    },

    /// Input beyond one of the documented limits.
    #[error("too much input: the limit is {limit} {what}")]
    #[non_exhaustive]
    Limit {
        /// What is limited, such as "terms in a statement".
        what: &'static str,
        /// The highest number that is allowed.
        limit: u64,
    },

    /// A data file has no index.
    #[error("{} has no index; run `graybit index` on it", data.display())]
    #[non_exhaustive]
    MissingIndex {
        /// The data file.
        data: PathBuf,
    },

    /// A data file has changed since its index was built.
    #[error("the index {} is stale, because {} has changed; run `graybit index` to renew it", index.display(), data.display())]
    #[non_exhaustive]
    StaleIndex {
        /// The index file.
        index: PathBuf,
        /// The data file.
        data: PathBuf,
    },

    /// An index file is truncated or corrupt.
    #[error("the index {} is damaged ({detail}); run `graybit index` to rebuild it", index.display())]
    #[non_exhaustive]
    DamagedIndex {
        /// The index file.
        index: PathBuf,
        /// The part that failed its check.
        detail: String,
    },

    /// An index file was written by a later release.
    #[error("the index {} has format version {version}, which is newer than this graybit reads; upgrade graybit, or rebuild it with `graybit index --force`", index.display())]
    #[non_exhaustive]
    NewerIndex {
        /// The index file.
        index: PathBuf,
        /// Its format version.
        version: u32,
    },

    /// A result that its type cannot hold or that cannot be put together, or work that was
    /// interrupted.
    #[error("cannot compute the result: {message}")]
    #[non_exhaustive]
    Compute {
        /// The cause.
        message: String,
    },
}

impl Error {
    /// For `map_err`: attaches the action and the path to an I/O error.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }

    /// An error about the content of the file or folder at `path`.
    pub(crate) fn data(path: &Path, message: impl Into<String>) -> Self {
        Self::Data { path: path.to_owned(), message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::Argument { message: message.into() }
    }

    /// Adds to an error in SQL which of several pieces it is in, such as "cut 2 of 3". Any other
    /// error stays as it is.
    pub(crate) fn within(self, piece: impl std::fmt::Display) -> Self {
        match self {
            Self::Sql { message } => Self::Sql { message: format!("{piece}: {message}") },
            Self::UnknownColumn { name, hint } => {
                Self::UnknownColumn { name, hint: format!("{hint} (in {piece})") }
            }
            other => other,
        }
    }

    pub(crate) fn compute(cause: impl ToString) -> Self {
        Self::Compute { message: cause.to_string() }
    }
}
