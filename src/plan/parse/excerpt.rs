//! Parts of the syntax tree as SQL again, for errors, for `explain` and for the names of results.

use super::lexer::{Lexeme, Lexer};
use super::location::name_start;
use crate::expr::text::joined;
use sqlparser::ast::{
    CastKind, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, UnaryOperator,
};
use std::fmt::{self, Display};
use std::ops::Range;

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
            Expr::UnaryOp { op: UnaryOperator::Not, expr } => write!(f, "NOT {}", inner(expr)),
            Expr::UnaryOp { op, expr } => write!(f, "{op}{}", inner(expr)),
            Expr::BinaryOp { left, op, right } => {
                write!(f, "{} {op} {}", inner(left), inner(right))
            }
            Expr::Cast { kind: CastKind::TryCast, expr, data_type, .. } => {
                write!(f, "TRY_CAST({} AS {data_type})", inner(expr))
            }
            Expr::Cast { expr, data_type, .. } => write!(f, "{}::{data_type}", inner(expr)),
            Expr::Tuple(members) => write!(f, "({})", joined(members.iter().map(inner), ", ")),
            Expr::Extract { field, expr, .. } => write!(f, "extract({field} FROM {})", inner(expr)),
            Expr::Interval(interval) => {
                write!(f, "INTERVAL {}", inner(&interval.value))?;
                interval.leading_field.iter().try_for_each(|unit| write!(f, " {unit}"))
            }
            Expr::Case { operand, conditions, else_result, .. } => {
                f.write_str("CASE")?;
                operand.iter().try_for_each(|operand| write!(f, " {}", inner(operand)))?;
                for arm in conditions {
                    write!(f, " WHEN {} THEN {}", inner(&arm.condition), inner(&arm.result))?;
                }
                else_result.iter().try_for_each(|result| write!(f, " ELSE {}", inner(result)))?;
                f.write_str(" END")
            }
            Expr::Function(Function { name, args: FunctionArguments::List(list), .. }) => {
                let arguments = list.args.iter().filter_map(|argument| match argument {
                    FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => Some(inner(expr)),
                    _ => None,
                });
                let is_star =
                    matches!(list.args[..], [FunctionArg::Unnamed(FunctionArgExpr::Wildcard)]);
                write!(f, "{name}({}{})", if is_star { "*" } else { "" }, joined(arguments, ", "))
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

/// Each item of a statement's SELECT list as it is written.
pub(crate) fn select_item_texts(sql: &str) -> Vec<&str> {
    const ENDS: [&str; 8] = ["FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", ";"];
    let (mut texts, mut item) = (Vec::new(), None::<Range<usize>>);
    let (mut depth, mut in_list, mut previous) = (0, false, None::<Lexeme>);
    for lexeme in Lexer::new(sql) {
        // A word after a dot or AS is a name, and the FROM of IS DISTINCT FROM ends nothing.
        let is_name = previous.is_some_and(|previous| previous.is_any(&[".", "AS"]));
        let is_outer = depth == 0 && !is_name;
        let in_operator = lexeme.is("FROM") && previous.is_some_and(|word| word.is("DISTINCT"));
        if !in_list {
            in_list = is_outer && lexeme.is("SELECT");
        } else if is_outer && lexeme.is_any(&ENDS) && !in_operator {
            break;
        } else if is_outer && lexeme.is(",") {
            texts.extend(item.take().map(|item| &sql[item]));
        } else if item.is_some() || !lexeme.is_any(&["DISTINCT", "ALL"]) {
            item.get_or_insert(lexeme.offset..0).end = lexeme.end();
        }
        depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
        previous = Some(lexeme).filter(|_| !is_name);
    }
    texts.extend(item.map(|item| &sql[item]));
    texts
}
