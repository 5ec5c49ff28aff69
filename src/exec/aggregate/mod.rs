//! Aggregates, GROUP BY and DISTINCT.
//!
//! Each partition gives partial results for its own groups, and those are merged. For
//! `SELECT k, avg(x) … GROUP BY k`, the average is carried as two accumulators, a sum and a count:
//!
//! ```text
//! partition 0        partition 1        merged             finished
//! k  sum  count      k  sum  count      k  sum  count      k  avg
//! a  3    2          b  4    1          a  3    2          a  1.5
//! b  5    1          c  0    0          b  9    2          b  4.5
//!                                       c  0    0          c  NULL
//! ```
//!
//! In this folder, `keys` are the columns of GROUP BY, which comments call *group columns*.
//!
//! Partial results are merged in a fixed order, so no result depends on the number of threads.

mod accumulator;
mod aggregation;
mod bitmap_group_by;
mod query;

pub(super) use aggregation::{Aggregation, PartialGroups};
pub(super) use query::AggregateQuery;
