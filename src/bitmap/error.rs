//! What can go wrong with a bit vector.

use super::Codec;

/// Why a bit vector could not be built or read, or an option not understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BitmapError {
    /// The vector is longer than its codec allows.
    #[error("a vector in {codec} holds at most {} bits, but {len} were asked for", codec.max_len())]
    TooLong {
        /// The codec that was asked for.
        codec: Codec,
        /// The length that was asked for.
        len: u64,
    },
    /// There are fewer words than the length needs.
    #[error("{len} bits need {} words, but {words} were given", len.div_ceil(64))]
    TooFewWords {
        /// The length that was asked for.
        len: u64,
        /// The number of words given.
        words: usize,
    },
    /// A position lies beyond the vector's end.
    #[error("position {position} lies outside a vector of {len} bits")]
    OutOfRange {
        /// The position given.
        position: u32,
        /// The vector's length.
        len: u64,
    },
    /// A position is not greater than the one before it.
    #[error("positions must ascend, but {position} follows {previous}")]
    NotAscending {
        /// The position given.
        position: u32,
        /// The position before it.
        previous: u32,
    },
    /// The bytes are not a bit vector. The text says what is wrong with them.
    #[error("damaged bit vector: {0}")]
    Damaged(&'static str),
    /// The text is not a value of the option.
    #[error("expected {expected}, but found `{found}`")]
    BadOption {
        /// The values that the option takes.
        expected: String,
        /// The text given.
        found: String,
    },
}

pub(super) type Result<T> = std::result::Result<T, BitmapError>;

/// Reports `problem` as damage unless `sound` holds.
pub(super) fn ensure(sound: bool, problem: &'static str) -> Result<()> {
    if sound { Ok(()) } else { Err(BitmapError::Damaged(problem)) }
}
