//! Binds a call of an aggregate function to its stand-in. See [`context`](super::context).

use super::binder::Binder;
use super::bound_expr::BoundExpr;
use super::call::mismatch_error;
use crate::error::Result;
use crate::expr::Expr;
use crate::plan::parse::calls::Call;
use crate::plan::{aggregate, pushdown};
use sqlparser::ast;

/// A call's arguments, and the condition of its FILTER.
type Inputs<'e> = (Vec<BoundExpr<'e>>, Option<Expr>);

/// Binds a call of an aggregate function, which takes the arguments that `usage` shows. Errors
/// point at `syntax`.
pub(super) fn bind_aggregate<'e>(
    binder: &mut Binder,
    syntax: &ast::Expr,
    call: &Call,
    usage: &str,
    bind_inputs: impl FnOnce(&mut Binder) -> Result<Inputs<'e>>,
) -> Result<Expr> {
    let name = call.name.as_str();
    if let Some(place) = binder.context.no_aggregates {
        return Err(binder.error(syntax, format!("an aggregate cannot be {place}")));
    }
    if call.star && (name != "count" || call.distinct || !call.arguments.is_empty()) {
        let message = format!("only count(*) takes a *; for each column, write {name}(COLUMNS(*))");
        return Err(binder.error(syntax, message));
    }
    binder.context.no_aggregates = Some("inside another aggregate");
    let unhidden_columns = binder.context.unhidden_columns.take();
    let inputs = bind_inputs(binder);
    (binder.context.no_aggregates, binder.context.unhidden_columns) = (None, unhidden_columns);

    let (arguments, filter) = inputs?;
    let values = arguments.iter().map(|each| each.to_expr(binder)).collect::<Result<_>>()?;
    let predicate = filter.clone().map(|filter| pushdown::to_predicate(filter, binder.columns));
    match aggregate::resolve(name, values, call.distinct, predicate) {
        Ok(aggregate) => Ok(binder.context.aggregates.add(aggregate, filter)),
        Err(mismatch) => {
            Err(mismatch_error(binder, syntax, name, [usage].into_iter(), &arguments, mismatch))
        }
    }
}
