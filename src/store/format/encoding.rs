//! Encoding.

/// What a column's bit vectors stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Chosen for each column: range encoding, unless its values are only ever listed or size matters most.
    #[default]
    Auto,
    /// Vector `i` marks the rows in bin `i`. A range needs a vector for each of its bins.
    Equality,
    /// Vector `i` marks the rows in bins up to `i`. Any range needs two vectors.
    Range,
}
