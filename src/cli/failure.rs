//! The ways in which a command can fail, and the exit status of each.

use crate::error::Error;
use std::{fmt, io};

/// The result of a command, or of a step of one.
pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// Why a command stopped.
#[derive(Debug)]
pub(super) enum Failure {
    /// An error of the library, or wrong usage. It has not been printed yet.
    Error(Error),
    /// A result could not be written to standard output. The writer of an output file turns this
    /// into an [`Error`] that names the file.
    Write(io::Error),
    /// The command has printed its errors already, so only the exit status remains to be set.
    Reported,
}

impl Failure {
    /// A failure caused by wrong flags or arguments.
    pub(super) fn usage(message: impl Into<String>) -> Self {
        Self::Error(Error::argument(message))
    }

    /// Whether the reader of standard output has gone, as `head` does when it has enough.
    pub(super) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// The process's exit status: 0 if the reader closed the pipe, 2 for wrong usage, and 1 for
    /// anything else.
    pub(super) fn exit_status(&self) -> u8 {
        match self {
            _ if self.is_closed_pipe() => 0,
            Self::Error(Error::Argument { .. }) => 2,
            _ => 1,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Error(error) => error.fmt(f),
            Self::Write(error) => write!(f, "cannot write to standard output: {error}"),
            Self::Reported => f.write_str("a statement failed"),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Write(error)
    }
}
