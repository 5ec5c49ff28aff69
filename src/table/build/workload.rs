//! Tuning an index to a *workload*: a script of the statements that it will get.
//!
//! Take a table with the columns `pt`, `njets`, `met` and `phi`, and this workload:
//!
//! ```text
//! SELECT count(*) FROM t WHERE pt >= 20 AND njets >= 4;
//! SELECT avg(met) FROM t WHERE pt >= 50
//!
//! Column   Terms   In the row order   Added edges   Codecs chosen for
//! pt       2       first              20, 50        speed
//! njets    1       second             4             speed
//! met      0       by its bins        none          speed, since it is aggregated
//! phi      0       by its bins        none          size
//! ```

use super::edges::add_bounds;
use crate::bitmap::Optimize;
use crate::error::{Error, Result};
use crate::expr::{Predicate, columns_of};
use crate::ingest::{ColumnSpec, SortPriority};
use crate::plan::{self, Scope, Shape};
use std::cmp::Reverse;

/// At most this many of a column's constants become edges, since each edge costs a bit vector.
const MAX_EDGES: usize = 32;

/// Adjusts each column's spec to the statements in `script`. `specs` must be sorted by column.
///
/// The columns that the statements filter on lead the row order, the most used first, and their
/// constants become edges. Each column that they filter, group or aggregate gets fast codecs, and
/// the other columns get small ones.
pub(super) fn tune(specs: &mut [ColumnSpec], script: &str, scope: &Scope) -> Result<()> {
    let statements = plan::split(script)?;
    if statements.is_empty() {
        return Err(Error::argument("the workload holds no statement"));
    }
    let (mut uses, mut is_read) = (vec![0; specs.len()], vec![false; specs.len()]);
    let index_of = |specs: &[ColumnSpec], id| specs.binary_search_by_key(&id, |spec| spec.id).ok();
    for (sql, number) in statements.into_iter().zip(1..) {
        let statement = plan::statement_or_predicate(sql, scope)
            .map_err(|error| error.within(format_args!("statement {number} of the workload")))?;
        let mut read = Vec::new();
        let mut pending = vec![&statement.filter];
        if let Shape::Groups(groups) = &statement.shape {
            let arguments = groups.aggregates.iter().flat_map(|each| &each.arguments);
            read.extend(columns_of(groups.keys.iter().chain(arguments)));
            pending.extend(groups.aggregates.iter().filter_map(|each| each.filter.as_ref()));
        }
        read.extend(pending.iter().flat_map(|filter| filter.columns()));
        read.into_iter().filter_map(|id| index_of(specs, id)).for_each(|at| is_read[at] = true);
        while let Some(predicate) = pending.pop() {
            match predicate {
                Predicate::And(children) | Predicate::Or(children) => pending.extend(children),
                Predicate::Term(term) => {
                    if let Some(at) = index_of(specs, term.column) {
                        uses[at] += 1;
                        add_bounds(&mut specs[at].edges, &term.test);
                    }
                }
                // Bit vectors answer an expression of one column too, but not one of several.
                other => {
                    if let [id] = other.columns()[..]
                        && let Some(at) = index_of(specs, id)
                    {
                        uses[at] += 1;
                    }
                }
            }
        }
    }
    for ((spec, uses), is_read) in specs.iter_mut().zip(uses).zip(is_read) {
        spec.chooser.optimize = if is_read { Optimize::Speed } else { Optimize::Size };
        if uses > 0 {
            spec.lead = SortPriority::Preferred(Reverse(uses));
        }
        keep_most_used(&mut spec.edges.numbers);
        keep_most_used(&mut spec.edges.bytes);
    }
    Ok(())
}

/// Reduces `edges`, which has a key once for each of its uses, to the [`MAX_EDGES`] most used keys.
fn keep_most_used<K: Ord + Clone>(edges: &mut Vec<K>) {
    edges.sort_unstable();
    let mut runs: Vec<&[K]> = edges.chunk_by(K::eq).collect();
    // Among constants that are used equally often, prefer every `stride`-th, so that the edges are
    // spread evenly over the column's range.
    let stride = runs.len().div_ceil(MAX_EDGES).max(1);
    let mut by_use: Vec<(usize, &[K])> = runs.drain(..).enumerate().collect();
    by_use.sort_by_key(|&(at, run)| (Reverse(run.len()), at % stride));
    *edges = by_use.iter().take(MAX_EDGES).map(|(_, run)| run[0].clone()).collect();
}
