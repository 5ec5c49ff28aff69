//! Turns a bound query into the statement that DESCRIBE or SUMMARIZE asks for.
//!
//! Both give a row for each of the query's columns. They are planned as one group with ordinary
//! aggregates, whose fields are then stacked, so they run wherever an aggregate query runs:
//!
//! ```text
//! 'n', 'INTEGER', min(n)::VARCHAR, …, 'pt', 'FLOAT', min(pt)::VARCHAR, …
//! ```

use crate::compute::typing;
use crate::error::{Error, Result};
use crate::expr::{CastKind, ColumnId, Expr, Predicate, SqlType};
use crate::plan::aggregate::{self, Aggregate};
use crate::plan::parse::name_as_sql;
use crate::plan::statement::{Groups, Output, Shape, Statement};
use crate::source::Columns;
use arrow::datatypes::{DataType, Field, TimeUnit};
use std::sync::Arc;

/// The columns of a summary. A description has the first two.
const HEADINGS: [&str; 8] =
    ["column_name", "column_type", "min", "max", "avg", "std", "count", "nulls"];

/// The statement that lists the name and the type of each column of `query`. It reads no row.
pub(in crate::plan::bind) fn describe(query: &Statement, columns: &Columns) -> Statement {
    let fields = query.outputs.iter().flat_map(|output| name_and_type(query, output, columns));
    stacked(Predicate::Const(false), vec![Aggregate::count_rows()], fields.collect(), 2)
}

/// The statement that also has the statistics of each column. One that a column's type lacks, or
/// that cannot be had because the column cannot be read, is null.
pub(in crate::plan::bind) fn summarize(query: Statement, columns: &Columns) -> Result<Statement> {
    let (Shape::Rows { fields: values }, None, 0) = (&query.shape, query.limit, query.offset)
    else {
        let message = "SUMMARIZE takes the table or a SELECT of its rows: no aggregate, no DISTINCT \
                       and no LIMIT";
        return Err(Error::Sql { message: message.to_owned() });
    };
    let rows = Expr::typed_column(ColumnId(0), SqlType::BIGINT, DataType::Int64);
    let (mut aggregates, mut fields) = (vec![Aggregate::count_rows()], Vec::new());
    for output in &query.outputs {
        let value = &values[output.field];
        let is_readable = value.as_column().is_none_or(|id| columns[id].check_readable().is_ok());
        let is_number = value.sql_type().is_number();
        let mut statistic = |name, applies: bool, to: SqlType| {
            let resolved = aggregate::resolve(name, vec![value.clone()], false, None).ok();
            let column = resolved.filter(|_| is_readable && applies).and_then(|aggregate| {
                let (id, own) = (ColumnId(aggregates.len()), aggregate.sql_type.clone());
                aggregates.push(aggregate);
                let column = Expr::typed_column(id, own.clone(), own.data_type());
                typing::cast(column, &to, CastKind::Try)
            });
            column.unwrap_or_else(|| Expr::null(to))
        };
        fields.extend(name_and_type(&query, output, columns));
        fields.extend(["min", "max"].map(|name| statistic(name, true, SqlType::Text)));
        fields.extend(["avg", "stddev"].map(|name| statistic(name, is_number, SqlType::Double)));
        let nulls = typing::call("-", &[rows.clone(), statistic("count", true, SqlType::BIGINT)]);
        fields.extend([rows.clone(), nulls.unwrap_or_else(|_| Expr::null(SqlType::BIGINT))]);
    }
    Ok(stacked(query.filter, aggregates, fields, HEADINGS.len()))
}

/// The statement whose rows are each `width` of the fields.
fn stacked(
    filter: Predicate,
    aggregates: Vec<Aggregate>,
    fields: Vec<Expr>,
    width: usize,
) -> Statement {
    let groups = Groups { fields, stacked: Some(width), ..Groups::new(Vec::new(), aggregates) };
    let outputs = (0..width).map(|field| Output { name: HEADINGS[field].to_owned(), field });
    Statement {
        shape: Shape::Groups(groups),
        outputs: outputs.collect(),
        ..Statement::count(filter)
    }
}

/// The name and the type of a column of the query's result, as constants.
fn name_and_type(query: &Statement, output: &Output, columns: &Columns) -> [Expr; 2] {
    let (field, source) = match &query.shape {
        Shape::Rows { fields } => (&fields[output.field], Some(&fields[output.field])),
        Shape::Groups(groups) => {
            let field = &groups.fields[output.field];
            (field, field.as_column().and_then(|id| groups.keys.get(id.0)))
        }
    };
    let type_name = match (source.and_then(Expr::as_column), field.sql_type()) {
        (Some(id), _) => stored_type_name(&columns[id].field),
        (_, SqlType::Nested(nested)) => stored_type_name(&Field::new("", nested.clone(), true)),
        (_, computed) => computed.to_string(),
    };
    [Expr::text_literal(&output.name), Expr::text_literal(&type_name)]
}

/// DuckDB's name for the type that it gives a Parquet column of this field.
fn stored_type_name(field: &Field) -> String {
    use DataType as T;
    match (field.extension_type_name(), field.data_type()) {
        (Some("arrow.uuid"), _) => "UUID".to_owned(),
        (Some("arrow.json"), _) => "JSON".to_owned(),
        (_, T::Null) => "\"NULL\"".to_owned(),
        (_, T::Timestamp(TimeUnit::Second | TimeUnit::Millisecond, None)) => "TIMESTAMP".to_owned(),
        (
            _,
            T::List(element)
            | T::LargeList(element)
            | T::ListView(element)
            | T::LargeListView(element)
            | T::FixedSizeList(element, _),
        ) => stored_type_name(element) + "[]",
        (_, T::Struct(fields)) => {
            let member = |each: &Arc<Field>| {
                format!("{} {}", name_as_sql(each.name()), stored_type_name(each))
            };
            format!("STRUCT({})", fields.iter().map(member).collect::<Vec<_>>().join(", "))
        }
        (_, T::Map(entry, _)) if let T::Struct(pair) = entry.data_type() => {
            let types: Vec<_> = pair.iter().map(|each| stored_type_name(each)).collect();
            format!("MAP({})", types.join(", "))
        }
        (_, other) => SqlType::of(other).to_string(),
    }
}
