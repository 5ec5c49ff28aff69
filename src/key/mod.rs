//! How does a value or a literal become an integer that sorts the same way?
//!
//! Every value that can be filtered has a *key*: a `u64` for numbers and times, and a string of
//! bytes for text, binaries and wide decimals. Keys sort as their values do, and lose nothing.

pub(crate) mod array;
pub(crate) mod column;
mod key_type;
pub(crate) mod literal;
pub(crate) mod number;
pub(crate) mod numeral;
mod set;
pub(crate) mod time;

pub(crate) use column::{KeyColumn, KeyColumnBuilder};
pub(crate) use key_type::KeyType;
pub(crate) use set::KeySet;
