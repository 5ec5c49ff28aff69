//! Tuning an index to the queries that it will get.

use super::recipe::add_bounds;
use crate::bitmap::Optimize;
use crate::error::{Error, Result};
use crate::ingest::{ColumnRecipe, Lead};
use crate::plan::{self, Aggregate, Predicate, Scope, Shape};
use crate::source::ColumnId;
use std::cmp::Reverse;

/// The most constants of a column that become edges. Each costs a bit vector.
const MOST_EDGES: usize = 32;

/// The columns that the statements filter on lead the order, most used first, and their constants
/// become edges. Every column that they filter or group on gets fast codes, and the rest small ones.
pub(super) fn tune(recipes: &mut [ColumnRecipe], script: &str, scope: &Scope) -> Result<()> {
    let statements = plan::split(script)?;
    if statements.is_empty() {
        return Err(Error::argument("the workload holds no statement"));
    }
    let (mut uses, mut is_read) = (vec![0; recipes.len()], vec![false; recipes.len()]);
    let place =
        |recipes: &[ColumnRecipe], id| recipes.binary_search_by_key(&id, |recipe| recipe.id).ok();
    for (sql, number) in statements.into_iter().zip(1..) {
        let statement = plan::statement_or_predicate(sql, scope)
            .map_err(|error| error.within(format_args!("statement {number} of the workload")))?;
        let mut read = statement.filter.columns();
        if let Shape::Groups { keys, aggregates } = &statement.shape {
            read.extend(keys.iter().copied().chain(aggregates.iter().filter_map(column_of)));
        }
        read.into_iter().filter_map(|id| place(recipes, id)).for_each(|at| is_read[at] = true);
        let mut pending = vec![&statement.filter];
        while let Some(predicate) = pending.pop() {
            match predicate {
                Predicate::And(children) | Predicate::Or(children) => pending.extend(children),
                Predicate::Term(term) => {
                    if let Some(at) = place(recipes, term.column) {
                        uses[at] += 1;
                        add_bounds(&mut recipes[at].edges, &term.test);
                    }
                }
                Predicate::Const(_) | Predicate::Computed(_) => {}
            }
        }
    }
    for ((recipe, uses), is_read) in recipes.iter_mut().zip(uses).zip(is_read) {
        recipe.chooser.optimize = if is_read { Optimize::Speed } else { Optimize::Size };
        if uses > 0 {
            recipe.lead = Lead::Preferred(Reverse(uses));
        }
        keep_most_used(&mut recipe.edges.numbers);
        keep_most_used(&mut recipe.edges.bytes);
    }
    Ok(())
}

fn column_of(aggregate: &Aggregate) -> Option<ColumnId> {
    use Aggregate as A;
    match *aggregate {
        A::CountRows => None,
        A::Count(id) | A::CountDistinct(id) | A::Sum(id) | A::Avg(id) | A::Min(id) | A::Max(id) => {
            Some(id)
        }
    }
}

fn keep_most_used<K: Ord + Clone>(edges: &mut Vec<K>) {
    edges.sort_unstable();
    let mut runs: Vec<&[K]> = edges.chunk_by(K::eq).collect();
    // Among constants used equally often, an even spread serves best.
    let stride = runs.len().div_ceil(MOST_EDGES).max(1);
    let mut ranked: Vec<(usize, &[K])> = runs.drain(..).enumerate().collect();
    ranked.sort_by_key(|&(at, run)| (Reverse(run.len()), at % stride));
    *edges = ranked.iter().take(MOST_EDGES).map(|(_, run)| run[0].clone()).collect();
}
