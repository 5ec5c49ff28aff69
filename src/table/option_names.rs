//! The names of the row orders and the encodings, such as `gray` and `range`.
//!
//! Flags, Python arguments and the options that an index records all use the same names.

use crate::error::{Error, Result};
use crate::ingest::RowOrder;
use crate::store::Encoding;
use std::fmt;
use std::str::FromStr;

/// Each value of an enum, with its name.
type Names<T> = &'static [(&'static str, T)];

impl RowOrder {
    pub(crate) const NAMES: Names<Self> =
        &[("gray", Self::Gray), ("lex", Self::Lex), ("none", Self::None)];
}

impl Encoding {
    pub(crate) const NAMES: Names<Self> =
        &[("auto", Self::Auto), ("equality", Self::Equality), ("range", Self::Range)];
}

fn write<T: PartialEq>(names: Names<T>, value: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    names.iter().filter(|(_, known)| known == value).try_for_each(|(name, _)| f.pad(name))
}

fn read<T: Copy>(names: Names<T>, text: &str) -> Result<T> {
    names.iter().find(|(name, _)| *name == text).map(|&(_, value)| value).ok_or_else(|| {
        let all: Vec<&str> = names.iter().map(|&(name, _)| name).collect();
        Error::argument(format!("expected one of {}, but found `{text}`", all.join(", ")))
    })
}

impl fmt::Display for RowOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(Self::NAMES, self, f)
    }
}

impl FromStr for RowOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(Self::NAMES, text)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(Self::NAMES, self, f)
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(Self::NAMES, text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_those_of_the_flags() {
        assert_eq!("lex".parse::<RowOrder>().unwrap(), RowOrder::Lex);
        assert_eq!(format!("{} {}", RowOrder::None, Encoding::Equality), "none equality");
        let refusal = "Range".parse::<Encoding>().unwrap_err().to_string();
        assert_eq!(refusal, "expected one of auto, equality, range, but found `Range`");
    }
}
