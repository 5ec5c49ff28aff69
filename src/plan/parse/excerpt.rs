//! Parts of the syntax tree as SQL again, for errors, for `explain` and for the names of results.

use super::lexer::Lexer;
use super::location::name_start;
use crate::expr::text::joined;
use sqlparser::ast::{Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments};
use std::fmt::{self, Display};

/// The levels of an expression below this many are shown as `…`.
const MAX_LEVELS: usize = 10;

/// Displays the top levels of an expression as SQL.
///
/// sqlparser's own `Display` would recurse down the whole of `a + b + c + …` before it wrote `a`.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    expr: &'a Expr,
    levels: usize,
}

/// Displays an operand as SQL. Conditions such as IN and LIKE are shown as `…`.
pub(crate) fn excerpt(expr: &Expr) -> Excerpt<'_> {
    Excerpt { expr, levels: MAX_LEVELS }
}

impl Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inner = |expr| Excerpt { expr, levels: self.levels - 1 };
        match self.expr {
            Expr::Identifier(name) => name.fmt(f),
            Expr::CompoundIdentifier(path) => joined(path.iter(), ".").fmt(f),
            Expr::Value(value) => value.fmt(f),
            Expr::TypedString(typed) => typed.fmt(f),
            _ if self.levels == 0 => f.write_str("…"),
            Expr::Nested(expr) => write!(f, "({})", inner(expr)),
            Expr::UnaryOp { op, expr } => write!(f, "{op}{}", inner(expr)),
            Expr::BinaryOp { left, op, right } => {
                write!(f, "{} {op} {}", inner(left), inner(right))
            }
            Expr::Cast { expr, data_type, .. } => write!(f, "{}::{data_type}", inner(expr)),
            Expr::Function(Function { name, args: FunctionArguments::List(list), .. }) => {
                let arguments = list.args.iter().filter_map(|argument| match argument {
                    FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => Some(inner(expr)),
                    _ => None,
                });
                write!(f, "{name}({})", joined(arguments, ", "))
            }
            _ => f.write_str("…"),
        }
    }
}

/// A function call as it is written, from its name to its closing parenthesis.
pub(crate) fn call_text<'a>(sql: &'a str, function: &Function) -> &'a str {
    let call = name_start(&function.name).and_then(|start| sql.get(start..)).unwrap_or_default();
    let mut depth = 0;
    let last = Lexer::new(call).find(|lexeme| {
        depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
        depth == 0 && lexeme.is(")")
    });
    last.map_or(call, |last| &call[..last.end()])
}
