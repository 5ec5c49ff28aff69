//! Casts between dates, times, timestamps, intervals and text.
//!
//! A time zone never changes a value, since all instants are in UTC.

mod convert;
mod from_text;
mod to_text;

use crate::expr::{Monotonicity, Routine, SqlType};

pub(super) fn routine(from: &SqlType, to: &SqlType) -> Option<Routine> {
    let kernel = match (from, to) {
        (SqlType::Text, _) => from_text::kernel(to)?,
        (_, SqlType::Text) => to_text::kernel(from)?,
        _ => return convert::routine(from, to),
    };
    Some(Routine::new(kernel, Monotonicity::Unknown))
}
