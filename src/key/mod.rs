//! How does a value or a literal become an integer that sorts the same way?
//!
//! Every value that can be filtered has a *key*: a `u64` for numbers and times, and a string of
//! bytes for text, binaries, wide decimals and intervals. Keys sort as their values do, and a value
//! can be recovered exactly from its key. So the rest of the engine compares keys, and needs no
//! case for each type.
//!
//! - [`KeyType`] says which kind of key an Arrow type has.
//! - [`number`] maps single numbers to keys, and [`mod@array`] maps whole Arrow arrays, in both
//!   directions.
//! - [`KeyColumn`] holds the keys of many rows as integer *codes*, even where the keys are bytes.
//! - [`literal`] finds where a constant of a query falls among a column's keys. It reads numbers
//!   through [`numeral`], dates and times through [`time`] and [`calendar`], and intervals through
//!   [`interval`] and [`date_part`].
//! - [`KeySet`] is a set of keys, which is what a comparison with constants becomes.

pub(crate) mod array;
pub(crate) mod calendar;
pub(crate) mod column;
pub(crate) mod date_part;
pub(crate) mod interval;
mod key_type;
pub(crate) mod literal;
pub(crate) mod number;
pub(crate) mod numeral;
mod set;
pub(crate) mod time;

pub(crate) use column::{KeyColumn, KeyColumnBuilder};
pub(crate) use key_type::KeyType;
pub(crate) use set::KeySet;
