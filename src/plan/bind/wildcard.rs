//! The forms that stand for several columns: `*`, `* EXCLUDE (…)` and `COLUMNS(…)`.
//!
//! An expression that holds a `COLUMNS` is bound once for each of the columns. On a table with
//! `jet_pt` and `mu_pt`, `max(COLUMNS('_pt$')) / 2` is `max(jet_pt) / 2` and `max(mu_pt) / 2`.

use super::binder::Binder;
use super::context::{ColumnSet, Expansion};
use super::name::mention;
use crate::error::Result;
use crate::expr::text::abbreviate;
use crate::expr::{ColumnId, Expr};
use crate::plan::parse::calls::{ColumnsArgument, excluded_names};
use crate::plan::parse::excerpt::call_text;
use crate::plan::parse::location::{name_start, start};
use regex::{Regex, RegexBuilder};
use sqlparser::ast::{self, Function, WildcardAdditionalOptions};
use std::collections::HashSet;

/// A bound on the memory that the pattern of a `COLUMNS` takes.
const MAX_PATTERN_BYTES: usize = 1 << 20;

/// The columns that a `*` stands for, without those that it excludes.
pub(super) fn star_columns(
    binder: &Binder,
    options: Option<&WildcardAdditionalOptions>,
) -> Result<Vec<ColumnId>> {
    let mut excluded = HashSet::new();
    for name in options.map(excluded_names).transpose()?.unwrap_or_default() {
        let path: Vec<_> = name.0.iter().filter_map(|part| part.as_ident().cloned()).collect();
        let id = binder.find_column(&path)?;
        if !binder.columns.star().any(|(each, _)| each == id) {
            let message = format!("{} is not among the columns of *", abbreviate(name));
            return Err(binder.error_near(name_start(name), message));
        }
        excluded.insert(id);
    }
    Ok(binder.columns.star().map(|(id, _)| id).filter(|id| !excluded.contains(id)).collect())
}

/// Binds an expression with `bind`: once, or once for each column if it holds a `COLUMNS`. In that
/// case it returns those columns too.
pub(super) fn expand<T>(
    binder: &mut Binder,
    mut bind: impl FnMut(&mut Binder) -> Result<T>,
) -> Result<(Vec<T>, Option<ColumnSet>)> {
    binder.context.expansion = Expansion::Allowed;
    let mut copies = Vec::new();
    loop {
        let nodes_before = binder.bound_nodes();
        copies.push(bind(binder)?);
        match std::mem::take(&mut binder.context.expansion) {
            Expansion::At(_, set) if copies.len() < set.ids.len() => {
                binder.add_terms(binder.bound_nodes() - nodes_before)?;
                binder.context.expansion = Expansion::At(copies.len(), set);
            }
            Expansion::At(_, set) => return Ok((copies, Some(set))),
            _ => return Ok((copies, None)),
        }
    }
}

/// Binds a call of `COLUMNS` to the column whose turn it is.
pub(super) fn bind_columns(
    binder: &mut Binder,
    syntax: &ast::Expr,
    function: &Function,
) -> Result<Expr> {
    let text = call_text(binder.sql, function);
    let id = match &binder.context.expansion {
        Expansion::Refused => {
            return Err(binder.error(syntax, "COLUMNS can be only in SELECT, WHERE and ORDER BY"));
        }
        Expansion::At(index, set) if set.text == text => set.ids[*index],
        Expansion::At(index, set) => {
            if column_set(binder, syntax, function)?.ids != set.ids {
                let message = "every COLUMNS in one expression must stand for the same columns";
                return Err(binder.error(syntax, message));
            }
            set.ids[*index]
        }
        Expansion::Allowed => {
            let set = column_set(binder, syntax, function)?;
            let first = set.ids[0];
            binder.context.expansion = Expansion::At(0, set);
            first
        }
    };
    binder.columns[id].check_readable()?;
    Ok(mention(binder, id, start(syntax).unwrap_or_default()))
}

fn column_set(binder: &Binder, syntax: &ast::Expr, function: &Function) -> Result<ColumnSet> {
    let (ids, pattern): (Vec<_>, _) = match ColumnsArgument::of(binder.sql, function)? {
        ColumnsArgument::Star(options) => (star_columns(binder, options)?, None),
        ColumnsArgument::Pattern(pattern) => {
            let pattern = compile(pattern).map_err(|message| binder.error(syntax, message))?;
            let matching = binder.columns.star().filter(|(_, each)| pattern.is_match(&each.name()));
            (matching.map(|(id, _)| id).collect(), Some(pattern))
        }
    };
    let text = call_text(binder.sql, function).to_owned();
    if ids.is_empty() {
        let hint = if pattern.is_some() { "; a pattern minds case" } else { "" };
        return Err(binder.error(syntax, format!("{} finds no column{hint}", abbreviate(text))));
    }
    Ok(ColumnSet { text, ids, pattern })
}

fn compile(pattern: &str) -> Result<Regex, String> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err("the regular expression of COLUMNS is too long".to_owned());
    }
    RegexBuilder::new(pattern).size_limit(MAX_PATTERN_BYTES).build().map_err(|error| {
        // The last line names the fault, and those before it quote the pattern.
        let error = error.to_string();
        let fault = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("expected a regular expression in COLUMNS: {fault}")
    })
}

impl ColumnSet {
    /// The name of the result for the column called `column`. In an alias, `\0` is that name, and
    /// `\1` to `\9` are what the pattern's groups match in it.
    pub(super) fn result_name(&self, column: &str, alias: Option<&str>) -> String {
        let Some(alias) = alias else { return column.to_owned() };
        let groups = self.pattern.as_ref().and_then(|pattern| pattern.captures(column));
        let mut pieces = alias.split('\\');
        let mut name = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.bytes().next() {
                Some(b'0') => name.extend([column, &piece[1..]]),
                Some(digit @ b'1'..=b'9') => {
                    let group = groups.as_ref().and_then(|all| all.get(usize::from(digit - b'0')));
                    name.extend([group.map_or("", |group| group.as_str()), &piece[1..]]);
                }
                _ => name.extend(["\\", piece]),
            }
        }
        name
    }
}
