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
//! | File or folder | Does |
//! |---|---|
//! | [`query`] | Plans a statement's aggregates, runs them on all partitions, and handles DISTINCT |
//! | [`aggregation`] | Finds the groups of one partition, and merges those of many |
//! | [`bitmap_group_by`] | Finds the groups with bit vectors alone, where they are few |
//! | [`pass`] | Applies a FILTER, and feeds the accumulators that have the same arguments |
//! | [`accumulator`] | Says which accumulators each aggregate is made of |
//! | [`states`] | Has the arithmetic of each kind of accumulator |
//! | [`argument`] | Reads an argument's values |
//!
//! Partial results are merged in a fixed order, so no result depends on the number of threads.

mod accumulator;
mod aggregation;
mod argument;
mod bitmap_group_by;
mod pass;
mod query;
mod states;

pub(super) use aggregation::{Aggregation, PartialGroups};
pub(super) use query::AggregateQuery;
