//! SQL's scalar functions and arithmetic operators.
//!
//! A function is one entry in the table of its family: [`numbers`], [`text`] or [`dates`]. The
//! entry has its name, and code that picks the types and the kernel for a call. Nothing else lists
//! functions. A name may stand in several tables, as `+` does, and the first entry that takes the
//! arguments is used.

mod dates;
mod numbers;
mod overload;
mod text;

pub(crate) use overload::{Function, Mismatch, Overload};

/// Every function.
pub(crate) fn all() -> impl Iterator<Item = &'static Function> + Clone {
    [numbers::FUNCTIONS, text::FUNCTIONS, dates::FUNCTIONS].into_iter().flatten()
}

/// The entries with this lower-case name.
pub(crate) fn named(name: &str) -> impl Iterator<Item = &'static Function> + Clone {
    all().filter(move |function| function.name == name)
}
