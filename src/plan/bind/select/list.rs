//! Binds the list after SELECT, and names each column of the result.

use super::item::Item;
use crate::error::Result;
use crate::plan::bind::binder::Binder;
use crate::plan::bind::expression::bind_value;
use crate::plan::bind::name::mention;
use crate::plan::bind::wildcard::{expand, star_columns};
use crate::plan::parse::Verb;
use crate::plan::parse::excerpt::{call_text, select_item_texts};
use crate::plan::parse::limits::TERMS;
use crate::plan::parse::location::{name_start, offset, start};
use crate::plan::parse::syntax::{dotted, path, unwrapped};
use sqlparser::ast::{self, SelectItem, SelectItemQualifiedWildcardKind};
use std::cell::LazyCell;

/// The list after SELECT, with `*` and `COLUMNS` expanded. It has a name and an item for each
/// column of the result.
#[derive(Default)]
pub(super) struct SelectList {
    pub(super) names: Vec<String>,
    pub(super) items: Vec<Item>,
}

/// Binds the list, and gives the binder each alias as it goes, so that later items can use it.
pub(super) fn bind_list(
    binder: &mut Binder,
    items: &[SelectItem],
    verb: Verb,
) -> Result<SelectList> {
    let (mut list, sql) = (SelectList::default(), binder.sql);
    let texts = LazyCell::new(|| select_item_texts(sql));
    for (index, item) in items.iter().enumerate() {
        match item {
            SelectItem::UnnamedExpr(syntax) => {
                let text = || texts.get(index).copied().unwrap_or_default();
                let name = |binder: &Binder| {
                    short_name(binder, syntax).unwrap_or_else(|| text().to_owned())
                };
                list.push_expression(binder, syntax, None, &name)?;
            }
            SelectItem::ExprWithAlias { expr, alias } => {
                list.push_expression(binder, expr, Some(&alias.value), &|_| alias.value.clone())?;
            }
            SelectItem::ExprWithAliases { expr, aliases: _ } => {
                return Err(binder.unsupported(expr, "a list of aliases"));
            }
            SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
                check_star_qualifier(binder, item)?;
                let star = offset(options.wildcard_token.0.span);
                for id in star_columns(binder, Some(options))? {
                    // A column that cannot be read can still be described.
                    if verb == Verb::Select {
                        binder.columns[id].check_readable()?;
                    }
                    list.names.push(binder.columns[id].name());
                    list.items.push(Item::new(mention(binder, id, star), Some(star)));
                }
            }
        }
        TERMS.check(list.names.len())?;
    }
    if list.names.is_empty() {
        return Err(binder.error_near(None, "the statement selects no column"));
    }
    Ok(list)
}

impl SelectList {
    /// Adds an expression with the name that `name` gives, or one copy for each of its `COLUMNS`.
    fn push_expression(
        &mut self,
        binder: &mut Binder,
        syntax: &ast::Expr,
        alias: Option<&str>,
        name: &dyn Fn(&Binder) -> String,
    ) -> Result<()> {
        let (copies, set) = expand(binder, |binder| Item::bind(binder, syntax, bind_value))?;
        for (index, item) in copies.into_iter().enumerate() {
            let name = match &set {
                Some(set) => set.result_name(&binder.columns[set.ids[index]].name(), alias),
                None => name(binder),
            };
            if set.is_some() {
                binder.add_text(name.len())?;
            }
            if alias.is_some() {
                binder.context.aliases.insert(name.to_lowercase(), item.expr.clone());
            }
            self.names.push(name);
            self.items.push(item);
        }
        Ok(())
    }
}

/// The name of a column or of a plain call, which leaves out qualifiers and outer parentheses.
fn short_name(binder: &Binder, syntax: &ast::Expr) -> Option<String> {
    match (path(syntax), unwrapped(syntax)) {
        (Some(path), _) => match binder.column(path) {
            Ok(id) => Some(binder.columns[id].field.name().clone()),
            Err(_) => path.last().map(|alias| alias.value.clone()),
        },
        (_, ast::Expr::Function(function)) if function.filter.is_none() => {
            Some(call_text(binder.sql, function).to_owned())
        }
        _ => None,
    }
}

/// Checks that the `x` of `x.*` names the table.
fn check_star_qualifier(binder: &Binder, item: &SelectItem) -> Result<()> {
    let SelectItem::QualifiedWildcard(qualifier, _) = item else { return Ok(()) };
    let offset = match qualifier {
        SelectItemQualifiedWildcardKind::ObjectName(name) if binder.is_table(&dotted(name)) => {
            return Ok(());
        }
        SelectItemQualifiedWildcardKind::ObjectName(name) => name_start(name),
        SelectItemQualifiedWildcardKind::Expr(expr) => start(expr),
    };
    Err(binder.error_near(
        offset,
        "expected the table's name before .*; name a struct's fields one by one",
    ))
}
