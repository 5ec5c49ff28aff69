//! The two ways in which bit vectors can record the bin of each position.
//!
//! For a column with three bins:
//!
//! ```text
//! position               0  1  2  3  4  5  6  7
//! bin                    2  1  0  0  0  0  1  2
//!
//! equality   bin = 0     0  0  1  1  1  1  0  0
//!            bin = 1     0  1  0  0  0  0  1  0
//!            bin = 2     1  0  0  0  0  0  0  1
//!
//! range      bin ≤ 0     0  0  1  1  1  1  0  0
//!            bin ≤ 1     0  1  1  1  1  1  1  0
//!            bin ≤ 2     all ones, and not stored
//! ```
//!
//! With range encoding, bins `i` to `j` are the XOR of vector `j` and vector `i - 1`, however many
//! bins lie between. Here, bin 1 is the XOR of the two stored vectors. With equality encoding, the
//! same range is the OR of a vector for each bin, but the vectors are sparser and compress better.
//!
//! The nulls, if there are any, count as one more bin after the last.

/// What a column's bit vectors stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Chosen for each column. Most columns get range encoding. Text with one value in each bin
    /// gets equality encoding, and so does a column that is optimised for size, unless a single
    /// range vector is enough.
    #[default]
    Auto,
    /// Vector `i` marks the rows in bin `i`. A range needs a vector for each of its bins.
    Equality,
    /// Vector `i` marks the rows in bins up to `i`. Any range needs two vectors.
    Range,
}
