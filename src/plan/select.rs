//! What a SELECT gives back: its columns, aggregates, groups and order.

use super::binder::{Binder, is_numeric, path, unwrapped};
use super::clauses::{Call, Clauses, check_plain_star, dotted};
use super::excerpt::{brief, call_text, name_start, shown, start};
use super::limits::TERMS;
use super::operand::Value;
use super::{Aggregate, Output, Predicate, Shape, SortKey, Statement};
use crate::error::Result;
use crate::key::KeyType;
use crate::key::literal::Literal;
use crate::source::ColumnId;
use sqlparser::ast::{self, Expr, Query, SelectItem, SelectItemQualifiedWildcardKind};
use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Field {
    Column(ColumnId),
    Aggregate(Aggregate),
}

/// A field, and the expression that asks for it, unless a `*` does.
#[derive(Clone, Copy)]
struct Mention<'q> {
    field: Field,
    expr: Option<&'q Expr>,
}

/// The list after SELECT.
#[derive(Default)]
struct Selection<'q> {
    names: Vec<String>,
    mentions: Vec<Mention<'q>>,
    /// By lower-case alias. `None` where two fields share one.
    aliases: HashMap<String, Option<Field>>,
}

impl<'a> Binder<'a> {
    pub(super) fn statement(mut self, query: &'a Query) -> Result<Statement> {
        let clauses = Clauses::of(query)?;
        if let Some((name, alias)) = clauses.table {
            if !self.is_table(&dotted(name)) {
                let message = format!("there is no table {}; the table is called t", brief(name));
                return Err(self.error_near(name_start(name), message));
            }
            self.table_alias = alias;
        }
        let selection = self.selection(clauses.items)?;
        let filter =
            clauses.filter.map_or(Ok(Predicate::Const(true)), |expr| self.predicate(expr))?;

        let mut sorts = Vec::new();
        for sort in &clauses.order_by {
            match sort.expr {
                Some(expr) => sorts.push((self.reference(expr, &selection, true)?, sort)),
                None => sorts.extend(selection.mentions.iter().map(|&mention| (mention, sort))),
            }
        }
        let sorted: Vec<Mention> = sorts.iter().map(|&(mention, _)| mention).collect();
        self.check_ordered(&sorted, "sorted")?;

        let (shape, fields) = self.shape(&clauses, &selection, &sorted)?;
        let places: HashMap<Field, usize> = fields.into_iter().zip(0..).collect();
        let place = |mention: &Mention| match (places.get(&mention.field), mention.field) {
            (Some(&place), _) => Ok(place),
            (None, Field::Column(id)) if !clauses.distinct => {
                let name = self.columns[id].name();
                Err(self
                    .misuse(mention, format!("\"{name}\" must be in GROUP BY or in an aggregate")))
            }
            (None, _) => Err(self.misuse(mention, DISTINCT_RULE)),
        };
        let outputs = selection.names.into_iter().zip(&selection.mentions);
        let outputs = outputs.map(|(name, mention)| Ok(Output { name, field: place(mention)? }));
        let outputs = outputs.collect::<Result<_>>()?;
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        for (mention, sort) in sorts.iter().filter(|(mention, _)| seen.insert(mention.field)) {
            let (descending, nulls_first) = (sort.descending, sort.nulls_first);
            order.push(SortKey { field: place(mention)?, descending, nulls_first });
        }
        let limit = self.row_count(clauses.limit, "LIMIT")?;
        let offset = self.row_count(clauses.offset, "OFFSET")?.unwrap_or(0);
        Ok(Statement { filter, shape, outputs, order, limit, offset })
    }

    fn selection<'q>(&self, items: &'q [SelectItem]) -> Result<Selection<'q>> {
        let mut selection = Selection::default();
        for item in items {
            let (expr, alias) = match item {
                SelectItem::UnnamedExpr(expr) => (expr, None),
                SelectItem::ExprWithAlias { expr, alias } => (expr, Some(&alias.value)),
                SelectItem::ExprWithAliases { expr, aliases: _ } => {
                    return Err(self.unsupported(expr, "a list of aliases"));
                }
                SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
                    check_plain_star(options)?;
                    self.check_star_qualifier(item)?;
                    for (id, column) in self.columns.star() {
                        column.check_readable()?;
                        selection.names.push(column.name());
                        selection.mentions.push(Mention { field: Field::Column(id), expr: None });
                    }
                    TERMS.check(selection.names.len())?;
                    continue;
                }
            };
            let field = self.field(expr, "SELECT")?;
            if let Some(alias) = alias {
                let known = selection.aliases.entry(alias.to_lowercase()).or_insert(Some(field));
                *known = known.filter(|&known| known == field);
            }
            selection.names.push(match (alias, field, unwrapped(expr)) {
                (Some(alias), ..) => alias.clone(),
                (_, _, Expr::Function(function)) => call_text(self.sql, function).to_owned(),
                (_, Field::Column(id), _) => self.columns[id].field.name().clone(),
                (_, Field::Aggregate(_), expr) => brief(shown(expr)),
            });
            selection.mentions.push(Mention { field, expr: Some(expr) });
        }
        Ok(selection)
    }

    fn check_star_qualifier(&self, item: &SelectItem) -> Result<()> {
        let SelectItem::QualifiedWildcard(qualifier, _) = item else { return Ok(()) };
        let offset = match qualifier {
            SelectItemQualifiedWildcardKind::ObjectName(name) if self.is_table(&dotted(name)) => {
                return Ok(());
            }
            SelectItemQualifiedWildcardKind::ObjectName(name) => name_start(name),
            SelectItemQualifiedWildcardKind::Expr(expr) => start(expr),
        };
        Err(self.error_near(
            offset,
            "expected the table's name before .*; name a struct's fields one by one",
        ))
    }

    fn field(&self, expr: &Expr, clause: &str) -> Result<Field> {
        if let Some(path) = path(expr) {
            return self.column(path).map(Field::Column);
        }
        let what = match unwrapped(expr) {
            Expr::Function(function) => match self.call(function)? {
                call if call.is_aggregate() => {
                    return self.aggregate(expr, &call).map(Field::Aggregate);
                }
                call => format!("the function {}", brief(call.name.to_uppercase())),
            },
            _ => "an expression".to_owned(),
        };
        let message =
            format!("{what} is not supported in {clause}; expected a column or an aggregate");
        Err(self.error(expr, message))
    }

    fn aggregate(&self, expr: &Expr, call: &Call) -> Result<Aggregate> {
        let name = call.name.as_str();
        let is_constant =
            |expr: &Expr| matches!(expr, Expr::Value(value) if value.value != ast::Value::Null);
        let argument = match (name, call.distinct, call.star, &call.arguments[..]) {
            ("count", false, _, []) => return Ok(Aggregate::CountRows),
            ("count", false, false, [constant]) if is_constant(constant) => {
                return Ok(Aggregate::CountRows);
            }
            (_, _, false, &[argument]) => argument,
            _ => return Err(self.error(expr, format!("expected one column inside {name}()"))),
        };
        let Some(path) = path(argument) else {
            return Err(self.unsupported(argument, format_args!("an expression inside {name}()")));
        };
        let id = self.column(path)?;
        let ordered = || self.key_type(id, argument, "compared").map(|_| id);
        let summable =
            self.columns[id].key_type.is_some_and(|key| is_numeric(key) || key == KeyType::Bool);
        match (name, call.distinct) {
            ("count", false) => Ok(Aggregate::Count(id)),
            ("count", true) => ordered().map(Aggregate::CountDistinct),
            ("min", _) => ordered().map(Aggregate::Min),
            ("max", _) => ordered().map(Aggregate::Max),
            (_, true) => Err(self.unsupported(expr, format_args!("{name}(DISTINCT)"))),
            _ if !summable => {
                let found = self.describe(id);
                Err(self
                    .error(argument, format!("expected a number inside {name}(), found {found}")))
            }
            ("sum", _) => Ok(Aggregate::Sum(id)),
            _ => Ok(Aggregate::Avg(id)),
        }
    }

    /// An entry of ORDER BY, where aliases hide columns, or of GROUP BY, where they do not.
    fn reference<'q>(
        &self,
        expr: &'q Expr,
        selection: &Selection,
        in_order_by: bool,
    ) -> Result<Mention<'q>> {
        let clause = if in_order_by { "ORDER BY" } else { "GROUP BY" };
        let field = match unwrapped(expr) {
            Expr::Value(value) if let ast::Value::Number(ordinal, _) = &value.value => {
                let index = ordinal.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
                let count = selection.mentions.len();
                let beyond =
                    || self.error(expr, format!("expected a number from 1 to {count} in {clause}"));
                index.and_then(|index| selection.mentions.get(index)).ok_or_else(beyond)?.field
            }
            Expr::Identifier(name)
                if let Some(aliased) = selection.aliases.get(&name.value.to_lowercase())
                    && (in_order_by || self.field(expr, clause).is_err()) =>
            {
                aliased
                    .ok_or_else(|| self.error(expr, "two columns of the result have this name"))?
            }
            _ => self.field(expr, clause)?,
        };
        Ok(Mention { field, expr: Some(expr) })
    }

    /// The shape and its fields, in order. A column that no group determines is left out.
    fn shape(
        &self,
        clauses: &Clauses,
        selection: &Selection,
        sorted: &[Mention],
    ) -> Result<(Shape, Vec<Field>)> {
        let selected = &selection.mentions[..];
        let (columns, aggregates) = distinct_fields(&[selected, sorted].concat());
        let (selected_columns, selected_aggregates) = distinct_fields(selected);
        let grouped: Vec<Mention> = match clauses.group_by {
            None => {
                selected.iter().copied().filter(|m| matches!(m.field, Field::Column(_))).collect()
            }
            Some(keys) => keys
                .iter()
                .map(|key| self.reference(key, selection, false))
                .collect::<Result<_>>()?,
        };
        if let Some(mention) = grouped.iter().find(|m| matches!(m.field, Field::Aggregate(_))) {
            return Err(self.misuse(mention, "an aggregate cannot be in GROUP BY"));
        }
        self.check_ordered(&grouped, "grouped")?;
        let mut keys = distinct_fields(&grouped).0;

        if clauses.distinct {
            self.check_ordered(selected, "compared")?;
            let within = |some: &[ColumnId], all: &[ColumnId]| {
                let all: HashSet<_> = all.iter().collect();
                some.iter().all(|id| all.contains(id))
            };
            if aggregates.is_empty() && (keys.is_empty() || within(&selected_columns, &keys)) {
                keys = selected_columns;
            } else if !within(&keys, &selected_columns) || aggregates != selected_aggregates {
                return Err(self.error_near(None, DISTINCT_RULE));
            }
        }
        if keys.is_empty() && aggregates.is_empty() {
            let fields = columns.iter().copied().map(Field::Column).collect();
            return Ok((Shape::Rows { columns }, fields));
        }
        let fields = keys.iter().copied().map(Field::Column);
        let fields = fields.chain(aggregates.iter().copied().map(Field::Aggregate)).collect();
        Ok((Shape::Groups { keys, aggregates }, fields))
    }

    /// Checks that the columns have an order, without which they cannot be `used`.
    fn check_ordered(&self, mentions: &[Mention], used: &str) -> Result<()> {
        mentions.iter().try_for_each(|mention| match mention.field {
            Field::Column(id) if self.columns[id].key_type.is_none() => {
                Err(self.misuse(mention, format!("{} cannot be {used}", self.describe(id))))
            }
            _ => Ok(()),
        })
    }

    fn misuse(&self, mention: &Mention, message: impl std::fmt::Display) -> crate::Error {
        self.error_near(mention.expr.and_then(start), message)
    }

    /// The number after LIMIT or OFFSET. NULL is the same as none.
    fn row_count(&mut self, expr: Option<&Expr>, clause: &str) -> Result<Option<u64>> {
        let Some(expr) = expr else { return Ok(None) };
        let count = match self.operand(expr)?.value {
            Value::Null => return Ok(None),
            Value::Literal(Literal::Number(numeral)) => Some(numeral.floor(0)),
            _ => None,
        };
        match count {
            Some((count, true)) if !count.is_negative() => {
                Ok(Some(count.min(i64::MAX.into()).as_i128() as u64))
            }
            _ => {
                Err(self.error(expr, format!("expected a whole number, 0 or more, after {clause}")))
            }
        }
    }
}

const DISTINCT_RULE: &str = "with DISTINCT, SELECT must list all that GROUP BY and ORDER BY name, \
                             and no column that is outside the groups";

/// The columns and the aggregates that are mentioned, each once, in the order of first mention.
fn distinct_fields(mentions: &[Mention]) -> (Vec<ColumnId>, Vec<Aggregate>) {
    let (mut seen, mut columns, mut aggregates) = (HashSet::new(), Vec::new(), Vec::new());
    for mention in mentions.iter().filter(|mention| seen.insert(mention.field)) {
        match mention.field {
            Field::Column(id) => columns.push(id),
            Field::Aggregate(aggregate) => aggregates.push(aggregate),
        }
    }
    (columns, aggregates)
}
