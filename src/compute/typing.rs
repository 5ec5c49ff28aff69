//! Builds the nodes of a tree from their operands: picks each one's type, and inserts the casts.
//!
//! Nothing is computed here, not even on constants. That is left to [`fold`](super::fold()).

use super::cast::{self, common_type};
use super::functions::{self, Mismatch, Overload};
use crate::expr::{CastKind, Expr, Operator, SqlType};

/// Casts an expression. It is `None` if there is no cast between the two types.
pub(crate) fn cast(expr: Expr, to: &SqlType, kind: CastKind) -> Option<Expr> {
    if expr.sql_type() == to {
        return Some(expr);
    }
    let routine = cast::routine(expr.sql_type(), to)?;
    Some(Expr::new(Operator::Cast(kind, routine), vec![expr], to.clone()))
}

/// Writes binaries as UUIDs. SQL cannot call this by its name, since a UUID has no type of its own.
pub(crate) fn uuid_text(bytes: Expr) -> Expr {
    Expr::new(Operator::Call("uuid_text", cast::uuid_to_text()), vec![bytes], SqlType::Text)
}

/// Calls the function or the operator with this lower-case name.
pub(crate) fn call(name: &str, arguments: &[Expr]) -> Result<Expr, Mismatch> {
    for function in functions::named(name) {
        let Overload { parameters, result, routine } = match (function.resolve)(arguments) {
            Err(Mismatch::Types) => continue,
            resolution => resolution?,
        };
        debug_assert_eq!(parameters.len(), arguments.len(), "{name}");
        let operands = arguments.iter().zip(&parameters);
        let operands = operands.map(|(each, to)| cast(each.clone(), to, CastKind::Implicit));
        let operands = operands.collect::<Option<_>>().ok_or(Mismatch::Types)?;
        return Ok(Expr::new(Operator::Call(function.name, routine), operands, result));
    }
    Err(Mismatch::Types)
}

/// A CASE, from its operands as [`Operator::Case`] has them. It is `None` if the values have no
/// type in common.
pub(crate) fn case(mut operands: Vec<Expr>) -> Option<Expr> {
    // The order can matter to literals, and DuckDB starts from the type of ELSE.
    let values = operands.last().into_iter().chain(operands.iter().skip(1).step_by(2));
    let sql_type = common_type(&values.cloned().collect::<Vec<_>>())?;
    for branch in operands.chunks_mut(2) {
        let value = branch.last_mut()?;
        *value = cast(value.clone(), &sql_type, CastKind::Implicit)?;
    }
    Some(Expr::new(Operator::Case, operands, sql_type))
}

/// A `coalesce`. It is `None` if the values have no type in common.
pub(crate) fn coalesce(values: Vec<Expr>) -> Option<Expr> {
    let sql_type = common_type(&values)?;
    let operands = values.into_iter().map(|value| cast(value, &sql_type, CastKind::Implicit));
    Some(Expr::new(Operator::Coalesce, operands.collect::<Option<_>>()?, sql_type))
}
