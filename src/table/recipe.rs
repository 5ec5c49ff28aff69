//! From options, which name columns and values, to what is built for each file.

use super::{IndexOptions, workload};
use crate::bitmap::{LengthChoice, Optimize};
use crate::error::{Error, Result};
use crate::ingest::{Bins, ColumnRecipe, DEFAULT_BINS, Edges, Lead, MAX_BINS, Recipe, RowOrder};
use crate::plan::{self, Predicate, Scope, Test};
use crate::source::{ColumnId, Columns, DataFile, Role};
use arrow::datatypes::DataType;

/// The recipe in terms of the table's own columns.
pub(super) fn for_table(options: &IndexOptions, scope: &Scope) -> Result<Recipe> {
    let columns = scope.columns;
    if let LengthChoice::CommonFactor(base @ (0 | 32..)) = options.chooser.segment_length {
        return Err(Error::argument(format!(
            "a common factor of segment lengths is from 1 to 31, not {base}"
        )));
    }
    if options.order == RowOrder::None && !options.order_by.is_empty() {
        return Err(Error::argument("columns cannot lead the row order when the order is `none`"));
    }
    let bins = match options.bins {
        Some(bins) => Bins::About(checked_bins(bins)?),
        // Without values, each row of a split bin costs a read from Parquet.
        None if !options.values => Bins::About(DEFAULT_BINS),
        None => Bins::Auto,
    };
    let included =
        options.columns.as_deref().map(|names| paths(columns, names, true)).transpose()?;
    let excluded = paths(columns, &options.exclude, false)?;
    let mut recipes = Vec::new();
    for (id, column) in columns.iter().filter(|(_, column)| column.role == Role::Data) {
        let is_under = |paths: &[&[String]]| paths.iter().any(|path| column.path.starts_with(path));
        if let Some(key_type) = column.key_type
            && included.as_deref().is_none_or(is_under)
            && !is_under(&excluded)
        {
            recipes.push(ColumnRecipe {
                id,
                key_type,
                bins,
                edges: Edges::default(),
                chooser: options.chooser,
                lead: Lead::ByBins,
            });
        }
    }

    if let Some(sql) = &options.workload {
        workload::tune(&mut recipes, sql, scope)?;
    }
    for (name, edges) in &options.edges {
        checked_bins(edges.len() + 1)?;
        let recipe = named(&mut recipes, columns, name)?;
        recipe.bins = Bins::None;
        for edge in edges {
            add_edge(&mut recipe.edges, recipe.id, edge, scope)?;
        }
    }
    for (name, bins) in &options.column_bins {
        named(&mut recipes, columns, name)?.bins = Bins::About(checked_bins(*bins)?);
    }
    for (place, name) in options.order_by.iter().enumerate().rev() {
        named(&mut recipes, columns, name)?.lead = Lead::Required(place);
    }
    Ok(Recipe {
        columns: recipes,
        order: options.order,
        // Runs shorter than a few words are slower to expand than plain words are to read.
        least_cell: if options.chooser.optimize == Optimize::Size { 32 } else { 256 },
        encoding: options.encoding,
        values: options.values,
        partition_rows: options.partition_rows,
        options: options.to_pairs(),
    })
}

/// The part of a table's recipe that concerns one file, in terms of that file's columns.
pub(super) fn for_file(table: &Recipe, columns: &Columns, file: &DataFile) -> Recipe {
    let own = |recipe: &ColumnRecipe| {
        let id = file.find_for(columns, &columns[recipe.id].path)?;
        let key_type = file.columns[id].key_type?;
        let edges =
            if key_type == recipe.key_type { recipe.edges.clone() } else { Edges::default() };
        Some(ColumnRecipe { id, key_type, edges, ..*recipe })
    };
    Recipe {
        columns: table.columns.iter().filter_map(own).collect(),
        options: table.options.clone(),
        ..*table
    }
}

fn checked_bins(bins: usize) -> Result<usize> {
    match bins {
        0 => Err(Error::argument("a column needs at least one bin")),
        1..=MAX_BINS => Ok(bins),
        _ => Err(Error::Limit { what: "bins for a column", limit: MAX_BINS as u64 }),
    }
}

fn paths<'a>(columns: &'a Columns, names: &[String], to_index: bool) -> Result<Vec<&'a [String]>> {
    let path = |name: &String| {
        let column = &columns[columns.find_plain(name)?];
        let can_be_indexed = column.key_type.is_some()
            || column.check_readable().is_err()
            || matches!(column.data_type(), DataType::Struct(_));
        if to_index && !can_be_indexed {
            return Err(Error::argument(format!(
                "column \"{name}\" is {}, which cannot be indexed",
                column.data_type()
            )));
        }
        Ok(&column.path[..])
    };
    names.iter().map(path).collect()
}

fn named<'a>(
    recipes: &'a mut [ColumnRecipe],
    columns: &Columns,
    name: &str,
) -> Result<&'a mut ColumnRecipe> {
    let id = columns.find_readable(name)?;
    let recipe = recipes.iter_mut().find(|recipe| recipe.id == id);
    recipe.ok_or_else(|| {
        Error::argument(format!("column \"{name}\" is not among those that are indexed"))
    })
}

/// An edge means what it would as a literal in `column >= edge`.
fn add_edge(edges: &mut Edges, column: ColumnId, edge: &str, scope: &Scope) -> Result<()> {
    let column = &scope.columns[column];
    let sql = format!("{} >= '{}'", column.quoted(), edge.replace('\'', "''"));
    let refused = |error: Error| {
        // The lines after the first point into SQL that the user has not seen.
        let cause: String = error.to_string().lines().take(1).collect();
        Error::argument(format!("`{edge}` cannot be an edge of \"{}\": {cause}", column.name()))
    };
    if let Predicate::Term(term) = plan::predicate(&sql, scope).map_err(refused)? {
        add_bounds(edges, &term.test);
    }
    Ok(())
}

/// Adds the keys at which a test's verdict changes.
pub(super) fn add_bounds(edges: &mut Edges, test: &Test) {
    match test {
        Test::Keys(keys) => edges.numbers.extend(keys.bounds()),
        Test::Bytes(keys) => edges.bytes.extend_from_slice(keys.bounds()),
        Test::Always(_) | Test::Like { .. } => {}
    }
}
