//! How does a command end when it does not succeed?

use crate::error::Error;
use std::{fmt, io};

/// The result of a command, or of a step of one.
pub(super) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(super) enum Failure {
    Error(Error),
    /// A result could not be written. Left like this, it is about standard output.
    Write(io::Error),
    /// The command has told the user already.
    Reported,
}

impl Failure {
    /// Wrong flags or arguments.
    pub(super) fn usage(message: impl Into<String>) -> Self {
        Self::Error(Error::argument(message))
    }

    /// Whether the reader of standard output has gone, as `head` does when it has enough.
    pub(super) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }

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
