//! What an entry in a table of functions is made of.

use crate::expr::{Expr, Kernel, Monotonicity, Routine, SqlType};

/// A scalar function or an operator.
pub(crate) struct Function {
    /// The name in lower case, or an operator's symbol.
    pub(crate) name: &'static str,
    /// The arguments that it takes, for an error to show: `text, start [, length]`.
    pub(crate) usage: &'static str,
    /// Chooses what the function does with these arguments. It sees their types, and the values of
    /// those that are constants.
    pub(crate) resolve: fn(&[Expr]) -> Resolution,
}

pub(crate) type Resolution = Result<Overload, Mismatch>;

/// What a function does with arguments of particular types.
pub(crate) struct Overload {
    /// The type that each argument is cast to.
    pub(crate) parameters: Vec<SqlType>,
    pub(crate) result: SqlType,
    pub(crate) routine: Routine,
}

/// Why a function does not take some arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    /// Their number or their types are wrong.
    Types,
    /// The argument with this index has the right type, but is wrong as the message says.
    Argument(usize, String),
}

impl Overload {
    /// An overload that promises nothing about its monotonicity.
    pub(crate) fn new(
        parameters: impl Into<Vec<SqlType>>,
        result: SqlType,
        kernel: Kernel,
    ) -> Self {
        let routine = Routine::new(kernel, Monotonicity::Unknown);
        Self { parameters: parameters.into(), result, routine }
    }

    pub(crate) fn with(mut self, monotonicity: Monotonicity) -> Self {
        self.routine.monotonicity = monotonicity;
        self
    }

    pub(crate) fn with_pattern_bytes(mut self, bytes: usize) -> Self {
        self.routine.pattern_bytes = bytes;
        self
    }
}

/// An entry in a table of functions.
pub(super) const fn function(
    name: &'static str,
    usage: &'static str,
    resolve: fn(&[Expr]) -> Resolution,
) -> Function {
    Function { name, usage, resolve }
}
