//! Turns one value of any Arrow type into text. CSV, JSON and tables share this, and differ only in
//! how they quote the text.

mod float;
mod formatted;
mod formatter;
mod json_syntax;
mod time;

pub(super) use formatted::Formatted;
pub(super) use formatter::ArrayFormatter;
pub(super) use json_syntax::{enclose, write_string};
