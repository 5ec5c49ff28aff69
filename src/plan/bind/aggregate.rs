//! The names of the aggregate functions, and the arguments that each accepts.

use super::binder::{Binder, is_numeric};
use crate::error::Result;
use crate::key::KeyType;
use crate::plan::parse::clauses::{Call, path};
use crate::plan::statement::Aggregate;
use AggregateFunction::{Avg, Count, Max, Min, Sum};
use sqlparser::ast::{self, Expr};

/// An aggregate as it is named in SQL, before its argument is known.
#[derive(Clone, Copy)]
pub(super) enum AggregateFunction {
    Count,
    Sum,
    Avg,
    Min,
    Max,
}

/// The aggregate function with this lower-case name, if there is one.
pub(super) fn aggregate_function(name: &str) -> Option<AggregateFunction> {
    Some(match name {
        "count" => Count,
        "sum" => Sum,
        "avg" | "mean" => Avg,
        "min" => Min,
        "max" => Max,
        _ => return None,
    })
}

/// Binds a call of an aggregate function. `expr` is the whole call, which errors point at.
pub(super) fn bind_aggregate(
    binder: &Binder,
    expr: &Expr,
    function: AggregateFunction,
    call: &Call,
) -> Result<Aggregate> {
    let name = call.name.as_str();
    let is_constant =
        |expr: &Expr| matches!(expr, Expr::Value(value) if value.value != ast::Value::Null);
    let argument = match (function, call.distinct, call.star, &call.arguments[..]) {
        (Count, false, _, []) => return Ok(Aggregate::CountRows),
        (Count, false, false, [constant]) if is_constant(constant) => {
            return Ok(Aggregate::CountRows);
        }
        (_, _, false, &[argument]) => argument,
        _ => return Err(binder.error(expr, format!("expected one column inside {name}()"))),
    };
    let Some(path) = path(argument) else {
        return Err(binder.unsupported(argument, format_args!("an expression inside {name}()")));
    };
    let id = binder.column(path)?;
    let ordered = || binder.key_type(id, argument, "compared").map(|_| id);
    let numeric = || match binder.columns[id].key_type {
        Some(key) if is_numeric(key) || key == KeyType::Bool => Ok(id),
        _ => {
            let found = binder.describe(id);
            Err(binder.error(argument, format!("expected a number inside {name}(), found {found}")))
        }
    };
    match (function, call.distinct) {
        (Count, false) => Ok(Aggregate::Count(id)),
        (Count, true) => ordered().map(Aggregate::CountDistinct),
        (Min, _) => ordered().map(Aggregate::Min),
        (Max, _) => ordered().map(Aggregate::Max),
        (Sum, false) => numeric().map(Aggregate::Sum),
        (Avg, false) => numeric().map(Aggregate::Avg),
        (_, true) => Err(binder.unsupported(expr, format_args!("{name}(DISTINCT)"))),
    }
}
