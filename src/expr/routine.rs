//! What a call or a cast in a tree runs: a kernel, and what is known of how its result varies.

use crate::error::{Error, Result};
use arrow::array::ArrayRef;
use std::sync::Arc;

/// Computes a function for many rows at once.
///
/// It returns a value for each row, in the standard Arrow type of its result. It is also given the
/// arbitrary values that stand in null rows, so it must not panic on any value. A row that has no
/// result is reported with [`Arguments::fail`]. An `Err` is for what ends the whole statement.
pub(crate) type Kernel = Arc<dyn Fn(&mut Arguments) -> Result<ArrayRef> + Send + Sync>;

/// A kernel, and how its result varies with its arguments.
#[derive(Clone)]
pub(crate) struct Routine {
    pub(crate) kernel: Kernel,
    pub(crate) monotonicity: Monotonicity,
    /// The most memory that the kernel keeps for a compiled pattern, which a statement must bound.
    pub(crate) pattern_bytes: usize,
}

impl Routine {
    pub(crate) fn new(kernel: Kernel, monotonicity: Monotonicity) -> Self {
        Self { kernel, monotonicity, pattern_bytes: 0 }
    }
}

/// How a function's result varies with its arguments. An index can decide a whole range of keys
/// from the results at its two ends, but only where the function is monotone between them.
///
/// *Monotone* means that the result never turns round as one argument grows and the others stay
/// fixed. It may rise or fall, and its direction may depend on the other arguments, as that of
/// `x * y` does. The promise covers only ranges at whose ends the arguments and the results are
/// finite and not null. Within such a range no row may fail, be null or be NaN.
///
/// A function of one argument whose result is a float promises two more things. That result may be
/// infinite at an end, as `ln(0)` is. And if it is NaN at both ends of a range that does not hold
/// zero, then it is that same NaN in between, as `sqrt` is.
///
/// `compute/bounds/tests.rs` checks every declaration against its kernel.
#[derive(Clone, Default)]
pub(crate) enum Monotonicity {
    /// Nothing is promised.
    #[default]
    Unknown,
    /// Monotone to the last bit, as `x + y`, `floor`, `year` and `sqrt` are.
    Exact,
    /// Monotone but for rounding errors of a few units in the last place, as `exp` is.
    Approximate,
    /// As `within` says, between any arguments for which the kernel `piece` gives the same `Int64`.
    /// Those pieces must be ranges. For `month` the piece is the year, and for `abs` the sign.
    Piecewise { piece: Kernel, within: Box<Monotonicity> },
}

/// Why a kernel has no result for a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The result does not fit its type. Under a comparison, a wider type is then tried.
    Overflow,
    /// The arguments are wrong. The text says what was expected, in words that follow "expected".
    Invalid(&'static str),
}

/// The arguments of one run of a kernel, and the rows for which it has failed.
pub(crate) struct Arguments<'a> {
    /// One array for each argument, in the standard Arrow type of its parameter. It has a value for
    /// each row, or else a single value that stands for all rows.
    pub(crate) arrays: &'a [ArrayRef],
    /// The number of rows, which is at least 1.
    pub(crate) rows: usize,
    max_text_bytes: usize,
    failures: Vec<(usize, Failure)>,
}

impl<'a> Arguments<'a> {
    /// The bytes of computed text that a block may hold at once, beyond a multiple of its columns.
    pub(crate) const BLOCK_TEXT_BYTES: usize = 64 << 20;

    pub(crate) fn new(arrays: &'a [ArrayRef], rows: usize, max_text_bytes: usize) -> Self {
        Self { arrays, rows, max_text_bytes, failures: Vec::new() }
    }

    /// Reports that a row has no result. The kernel may put any value there.
    ///
    /// This is not an error yet, since a CASE or another term may exclude the row.
    pub(crate) fn fail(&mut self, row: usize, failure: Failure) {
        self.failures.push((row, failure));
    }

    /// Runs another kernel on `arrays`, which stand for the same rows, and takes over its failures.
    pub(crate) fn delegate(&mut self, kernel: &Kernel, arrays: &[ArrayRef]) -> Result<ArrayRef> {
        let mut inner = Arguments::new(arrays, self.rows, self.max_text_bytes);
        let result = kernel(&mut inner);
        self.failures.append(&mut inner.failures);
        result
    }

    /// Fails if the result may not grow to this many bytes, over all its rows. A kernel whose text
    /// can be longer than its arguments asks before it allocates.
    pub(crate) fn check_text_bytes(&self, bytes: usize) -> Result<()> {
        if bytes <= self.max_text_bytes {
            return Ok(());
        }
        let what = "bytes by which computed text may outgrow its columns in a block of rows";
        Err(Error::Limit { what, limit: Self::BLOCK_TEXT_BYTES as u64 })
    }

    /// The rows that have been given to [`Self::fail`].
    pub(crate) fn into_failures(self) -> Vec<(usize, Failure)> {
        self.failures
    }
}
