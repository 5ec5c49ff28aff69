//! What the functions and the casts of dates and times share.
//!
//! SQL has many types for a point in time. Their kernels first turn an array of any of those types
//! into [`Moment`]s, so each kernel is written, and compiled, only once. [`text`] helps those that
//! write text.

mod moment;
mod text;

pub(super) use moment::{Moment, Moments, pieces, timestamps};
pub(super) use text::{push_moment, push_number};
