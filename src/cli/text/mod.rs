//! Building blocks of the text that people read: quantities with units, aligned tables, and escapes
//! for control characters. They build strings, and print nothing.

pub(crate) mod escape;
pub(crate) mod phrases;
pub(crate) mod table;
pub(crate) mod units;
