//! How are files listed, read by ranges, and replaced safely?

mod abandoned;
pub(crate) mod access;
pub(crate) mod atomic;
mod handle;
mod spool;
mod stamp;

pub(crate) use abandoned::remove_abandoned;
pub(crate) use handle::{Cursor, Handle};
pub(crate) use spool::Spool;
pub(crate) use stamp::Stamp;
