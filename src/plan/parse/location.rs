//! Where in the text a token or a node of the syntax tree starts.
//!
//! sqlparser carries a line and a column from each token into its tree and into its errors. Byte
//! offsets are more useful here, so every token claims to be on line 1, with its offset as the
//! column.

use sqlparser::ast::{DateTimeField, Expr, ObjectName};
use sqlparser::tokenizer::{Location, Span};

/// The span that stands for a range of bytes. Columns count from 1.
pub(super) fn span(start: usize, end: usize) -> Span {
    let location = |offset| Location::new(1, offset as u64 + 1);
    Span::new(location(start), location(end))
}

/// The byte offset at which a span starts.
pub(crate) fn offset(span: Span) -> usize {
    span.start.column.saturating_sub(1) as usize
}

/// The offset of an expression's first name or literal.
///
/// sqlparser's own `span` would recurse through the whole expression, however deep it is.
pub(crate) fn start(mut expr: &Expr) -> Option<usize> {
    use Expr as E;
    loop {
        expr = match expr {
            E::Identifier(name) => return Some(offset(name.span)),
            E::CompoundIdentifier(path) => return Some(offset(path.first()?.span)),
            E::Value(value) => return Some(offset(value.span)),
            E::TypedString(typed) => return Some(offset(typed.value.span)),
            E::Function(function) => return name_start(&function.name),
            E::Case { case_token, .. } => return Some(offset(case_token.0.span)),
            E::Extract { field: DateTimeField::Custom(field), .. } => {
                return Some(offset(field.span));
            }
            E::Interval(interval) => &interval.value,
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

/// The offset of a table's or a function's name. It is `None` for a name in single quotes, since
/// sqlparser keeps no span for those.
pub(crate) fn name_start(name: &ObjectName) -> Option<usize> {
    let span = name.0.first()?.as_ident()?.span;
    (span.start.line > 0).then(|| offset(span))
}
