//! Short pieces of a statement, for errors and for `explain`, however long the statement is.

use super::lexer::Lexer;
use super::tokens;
use crate::error::Error;
use sqlparser::ast::{Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, ObjectName};
use std::fmt::{self, Display, Write};

/// The most bytes of a brief text.
const BRIEF: usize = 120;

/// The most characters that are shown on each side of a caret.
const MARGIN: usize = 50;

/// The most levels of an expression that are shown.
const LEVELS: usize = 10;

/// The text, cut off with `…`. What is cut off is never formatted.
pub(super) fn brief(text: impl Display) -> String {
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fitting = text.floor_char_boundary(BRIEF - self.0.len());
            self.0.push_str(&text[..fitting]);
            if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut bounded = Bounded(String::with_capacity(32));
    if write!(bounded, "{text}").is_err() {
        bounded.0.push('…');
    }
    bounded.0
}

/// The items with a separator between them.
pub(super) fn joined<T: Display>(
    items: impl Iterator<Item = T> + Clone,
    separator: &str,
) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone();
        items.next().map_or(Ok(()), |first| first.fmt(f))?;
        items.try_for_each(|item| write!(f, "{separator}{item}"))
    })
}

/// An operand as SQL. sqlparser's own `Display` would descend a whole chain before its first word.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    expr: &'a Expr,
    levels: usize,
}

pub(super) fn shown(expr: &Expr) -> Shown<'_> {
    Shown { expr, levels: LEVELS }
}

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inner = |expr| Shown { expr, levels: self.levels - 1 };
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

/// The offset of an expression's first name or literal.
pub(super) fn start(mut expr: &Expr) -> Option<usize> {
    use Expr as E;
    loop {
        expr = match expr {
            E::Identifier(name) => return Some(tokens::offset(name.span)),
            E::CompoundIdentifier(path) => return Some(tokens::offset(path.first()?.span)),
            E::Value(value) => return Some(tokens::offset(value.span)),
            E::TypedString(typed) => return Some(tokens::offset(typed.value.span)),
            E::Function(function) => return name_start(&function.name),
            E::Tuple(members) => members.first()?,
            E::BinaryOp { left, .. } | E::AllOp { left, .. } => left,
            E::IsDistinctFrom(left, _) | E::IsNotDistinctFrom(left, _) => left,
            E::Nested(expr) | E::UnaryOp { expr, .. } | E::Cast { expr, .. } => expr,
            E::In { expr, .. } | E::Between { expr, .. } => expr,
            E::Like { expr, .. } | E::ILike { expr, .. } => expr,
            E::IsNull(expr) | E::IsTrue(expr) | E::IsFalse(expr) | E::IsUnknown(expr) => expr,
            E::IsNotNull(expr) | E::IsNotTrue(expr) => expr,
            E::IsNotFalse(expr) | E::IsNotUnknown(expr) => expr,
            _ => return None,
        };
    }
}

/// `None` for a name in single quotes, whose place sqlparser forgets.
pub(super) fn name_start(name: &ObjectName) -> Option<usize> {
    let span = name.0.first()?.as_ident()?.span;
    (span.start.line > 0).then(|| tokens::offset(span))
}

/// A function call as it is written, from its name to its closing parenthesis.
pub(super) fn call_text<'a>(sql: &'a str, function: &Function) -> &'a str {
    let call = name_start(&function.name).and_then(|start| sql.get(start..)).unwrap_or_default();
    let mut depth = 0;
    let last = Lexer::new(call).find(|lexeme| {
        depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
        depth == 0 && lexeme.is(")")
    });
    last.map_or(call, |last| &call[..last.end()])
}

pub(super) fn unsupported(what: impl Display) -> String {
    format!("{what} is not supported")
}

pub(super) fn unsupported_at(sql: &str, offset: usize, what: impl Display) -> Error {
    error_at(sql, offset, unsupported(what))
}

/// The message, the line that holds the offset, and a caret under it.
pub(super) fn error_at(sql: &str, offset: usize, message: impl Display) -> Error {
    let (before, after) = sql.split_at(sql.floor_char_boundary(offset));
    let line = before.matches('\n').count() + 1;
    let lead: String = margin(before.chars().rev()).chars().rev().collect();
    let lead = format!("  line {line}: {lead}");
    let indent = " ".repeat(lead.chars().map(width).sum());
    let message: String = message.to_string().chars().map(visible).collect();
    Error::Sql { message: format!("{message}\n{lead}{}\n{indent}^", margin(after.chars())) }
}

/// The characters from the caret outwards, up to the line's end or the margin.
fn margin(chars: impl Iterator<Item = char>) -> String {
    let mut line = chars.take_while(|&c| c != '\n' && c != '\r').map(visible);
    let mut margin: String = line.by_ref().take(MARGIN).collect();
    margin.extend(line.next().map(|_| '…'));
    margin
}

fn visible(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' | '\u{feff}' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Terminal cells, near enough for a caret: none for an accent, two for East Asian text and emoji.
fn width(c: char) -> usize {
    match u32::from(c) {
        0x300..=0x36f => 0,
        0x2e80..=0xd7a3 | 0xff01..=0xff60 | 0x1f300.. => 2,
        _ => 1,
    }
}
