//! Gives a UUID its 36 characters wherever it becomes text.
//!
//! A UUID has no SQL type of its own, and is a BLOB of 16 bytes. A plain cast would write those
//! bytes with escapes, so the binder traces a BLOB back to its column to see whether it is a UUID.

use super::binder::Binder;
use super::bound_expr::{BoundExpr, BoundValue};
use crate::compute::{fold, typing};
use crate::error::Result;
use crate::expr::{Expr, Operator, SqlType};
use crate::key::literal::{Literal, parse_uuid};

/// The operand as a tree: its text if it is a UUID, and otherwise the operand itself.
pub(super) fn spell_if_uuid(binder: &Binder, operand: &BoundExpr) -> Result<Expr> {
    let expr = operand.to_expr(binder)?;
    let is_uuid = match &operand.value {
        BoundValue::CastLiteral {
            written: Literal::Text(text),
            exact: Literal::Binary(bytes),
            ..
        } => parse_uuid(text).as_ref() == Some(bytes),
        _ => comes_from_uuid_column(binder, &expr),
    };
    if is_uuid { fold(typing::uuid_text(expr)) } else { Ok(expr) }
}

/// Whether the values are passed on from a column of UUIDs, as by `coalesce` or `min`.
fn comes_from_uuid_column(binder: &Binder, expr: &Expr) -> bool {
    let (aggregates, mut pending) = (&binder.context.aggregates, vec![expr]);
    while let Some(expr) = pending.pop() {
        match expr.operator() {
            _ if *expr.sql_type() != SqlType::Binary => {}
            // Its UUIDs have become text already, and a long chain is not walked again for each
            // link.
            Operator::Call("||", _) => {}
            &Operator::Column(id) => match aggregates.index_of(id) {
                Some(index) => pending.extend(aggregates.as_slice()[index].arguments.first()),
                None if binder.columns[id].field.extension_type_name() == Some("arrow.uuid") => {
                    return true;
                }
                None => {}
            },
            _ => pending.extend(expr.operands()),
        }
    }
    false
}
