//! Formulas: arithmetic in `f64`, as a flat list of instructions in postfix order.
//!
//! A formula runs on a stack machine. Each entry of the stack holds the values of many rows.
//!
//! ```text
//! sqrt(x + 2 * y), on three rows in which x = [1, 3, NULL] and y = [4, 11, 0]
//!
//! instruction    the stack afterwards
//! Column(x)      [1, 3, NULL]
//! Constant(2)    [1, 3, NULL]  [2, 2, 2]
//! Column(y)      [1, 3, NULL]  [2, 2, 2]  [4, 11, 0]
//! Binary(*)      [1, 3, NULL]  [8, 22, 0]
//! Binary(+)      [9, 25, NULL]
//! Unary(sqrt)    [3, 5, NULL]
//! ```
//!
//! As a tree, `a + b + c + …` would be as deep as it is long. As a list, it is evaluated, cloned
//! and dropped without recursion.

use super::column_id::ColumnId;

/// A function of one argument, which overwrites the arguments with the results.
///
/// It takes many rows at once so that its loop can be vectorized. It is also given the arbitrary
/// values that stand in null rows, so it must not panic on any value.
pub(crate) type UnaryKernel = fn(&mut [f64]);

/// A function of two arguments, which overwrites the first arguments with the results.
pub(crate) type BinaryKernel = fn(&mut [f64], &[f64]);

/// One instruction of a formula. Each pops its arguments, if it has any, and pushes one result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    /// Pushes a numeric column's values, each as the nearest `f64`.
    Column(ColumnId),
    /// Pushes the same value for every row. `None` is NULL.
    Constant(Option<f64>),
    /// The result is null where the argument is.
    Unary(UnaryKernel),
    /// The result is null where either argument is.
    Binary(BinaryKernel),
    /// Picks one of two arguments, as `least` does. Where one is null, the result is the other.
    Choice(BinaryKernel),
}

impl Instruction {
    /// The column that the instruction reads, if it reads one.
    pub(super) fn column(&self) -> Option<ColumnId> {
        match self {
            Self::Column(id) => Some(*id),
            _ => None,
        }
    }
}
