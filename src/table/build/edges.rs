//! From constants in SQL or in options to the keys at which a column's bins must start.
//!
//! If a bin starts at 20, then `pt >= 20` splits no bin, and bit vectors alone answer it.

use crate::error::{Error, Result};
use crate::expr::{ColumnId, Predicate, Test};
use crate::ingest::RequiredEdges;
use crate::plan::{self, Scope};

/// Adds an edge that the user gave as text. It is read as the literal in `column >= 'edge'` would
/// be, so that a query with the same constant falls exactly on it.
pub(super) fn add_literal(
    edges: &mut RequiredEdges,
    column: ColumnId,
    edge: &str,
    scope: &Scope,
) -> Result<()> {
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

/// Adds the keys at which a test changes between true and false.
pub(super) fn add_bounds(edges: &mut RequiredEdges, test: &Test) {
    match test {
        Test::Keys(keys) => edges.numbers.extend(keys.bounds()),
        Test::Bytes(keys) => edges.bytes.extend_from_slice(keys.bounds()),
        Test::Always(_) | Test::Like { .. } => {}
    }
}
