//! Resolving the user's options into an [`IndexSpec`], which is what `ingest` builds from.
//!
//! Options name columns and give constants as text. [`for_table`] checks and resolves them once,
//! against the table's columns. [`for_file`] then fits the result to each file, which may lack some
//! of those columns, number them otherwise, or hold them in a narrower type.

use super::{edges, workload};
use crate::bitmap::{LengthChoice, Optimize};
use crate::error::{Error, Result};
use crate::ingest::{
    BinCount, ColumnSpec, DEFAULT_BINS, IndexSpec, MAX_BINS, RequiredEdges, RowOrder, SortPriority,
};
use crate::plan::Scope;
use crate::source::{Columns, DataFile, Role};
use crate::table::options::IndexOptions;
use arrow::datatypes::DataType;

/// Checks the options, and returns a spec whose columns are numbered as the table's are.
pub(in crate::table) fn for_table(options: &IndexOptions, scope: &Scope) -> Result<IndexSpec> {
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
        Some(bins) => BinCount::About(checked_bins(bins)?),
        // `Auto` may choose wider bins. Without values those are slower, since each row of a split
        // bin is read from Parquet.
        None if !options.values => BinCount::About(DEFAULT_BINS),
        None => BinCount::Auto,
    };
    let included =
        options.columns.as_deref().map(|names| paths(columns, names, true)).transpose()?;
    let excluded = paths(columns, &options.exclude, false)?;
    let mut specs = Vec::new();
    for (id, column) in columns.iter().filter(|(_, column)| column.role == Role::Data) {
        let is_under = |paths: &[&[String]]| paths.iter().any(|path| column.path.starts_with(path));
        if let Some(key_type) = column.key_type
            && included.as_deref().is_none_or(is_under)
            && !is_under(&excluded)
        {
            specs.push(ColumnSpec {
                id,
                key_type,
                bins,
                edges: RequiredEdges::default(),
                chooser: options.chooser,
                lead: SortPriority::ByBins,
            });
        }
    }

    // The workload comes first, so that the options for single columns can override it.
    if let Some(sql) = &options.workload {
        workload::tune(&mut specs, sql, scope)?;
    }
    for (name, literals) in &options.edges {
        checked_bins(literals.len() + 1)?;
        let spec = spec_of(&mut specs, columns, name)?;
        spec.bins = BinCount::None;
        for edge in literals {
            edges::add_literal(&mut spec.edges, spec.id, edge, scope)?;
        }
    }
    for (name, bins) in &options.column_bins {
        spec_of(&mut specs, columns, name)?.bins = BinCount::About(checked_bins(*bins)?);
    }
    // In reverse, so that the first mention counts if a column is listed twice.
    for (number, name) in options.order_by.iter().enumerate().rev() {
        spec_of(&mut specs, columns, name)?.lead = SortPriority::Required(number);
    }
    Ok(IndexSpec {
        columns: specs,
        order: options.order,
        // Runs shorter than a few words are slower to expand than plain words are to read.
        min_group_rows: if options.chooser.optimize == Optimize::Size { 32 } else { 256 },
        encoding: options.encoding,
        values: options.values,
        partition_rows: options.partition_rows,
        options: options.to_pairs(),
    })
}

/// The part of a table's spec that concerns one file, with the columns numbered as that file's are.
pub(in crate::table) fn for_file(
    table: &IndexSpec,
    columns: &Columns,
    file: &DataFile,
) -> IndexSpec {
    let own = |spec: &ColumnSpec| {
        let id = file.find_table_column(columns, &columns[spec.id].path)?;
        let key_type = file.columns[id].key_type?;
        // The edges are keys of the table's type, and would mean other values in another type.
        let edges =
            if key_type == spec.key_type { spec.edges.clone() } else { RequiredEdges::default() };
        Some(ColumnSpec { id, key_type, edges, ..*spec })
    };
    IndexSpec {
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

/// The path of each named column. With `to_index`, a column that cannot be indexed is an error. A
/// struct passes since it stands for its fields, and an unreadable column gets a warning later.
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

/// The spec of the column with this name, which must be one of those that are indexed.
fn spec_of<'a>(
    specs: &'a mut [ColumnSpec],
    columns: &Columns,
    name: &str,
) -> Result<&'a mut ColumnSpec> {
    let id = columns.find_readable(name)?;
    let spec = specs.iter_mut().find(|spec| spec.id == id);
    spec.ok_or_else(|| {
        Error::argument(format!("column \"{name}\" is not among those that are indexed"))
    })
}
