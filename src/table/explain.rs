//! Reporting how a query is answered, and how long it takes.

use super::api::Table;
use crate::error::Result;
use crate::exec::{self, Detail, Explanation};
use crate::plan::{self, Shape, is_plain_count};
use std::time::{Duration, Instant};

impl Table {
    /// Runs a statement or a bare predicate to its end and discards the result. Returns the time
    /// that planning and running took, and a description of how the filter is answered.
    pub(crate) fn explain(&self, sql: &str) -> Result<(Duration, Explanation)> {
        let snapshot = self.snapshots.for_query()?;
        let start = Instant::now();
        let statement = plan::statement_or_predicate(sql, &snapshot.scope())?;
        exec::run(&snapshot.dataset, &statement, Detail::Values)?
            .try_for_each(|batch| batch.map(drop))?;
        let elapsed = start.elapsed();
        let only_counts = matches!(
            &statement.shape,
            Shape::Groups(groups) if is_plain_count(&groups.keys, &groups.aggregates)
        );
        Ok((elapsed, exec::explain(&snapshot.dataset, &statement.filter, only_counts)?))
    }
}
