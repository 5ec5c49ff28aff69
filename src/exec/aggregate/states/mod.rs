//! What is kept for each group while an aggregate is computed.
//!
//! Each file has one kind of state: how it is made from rows, how several are merged, and how the
//! results of SQL's aggregates follow from it. A state is one Arrow array with an element for each
//! group, so that it can be sent to another machine as it is.
//!
//! | File | Keeps | For |
//! |---|---|---|
//! | [`sums`] | A count, or a sum | `count`, `sum`, `avg` |
//! | [`extremes`] | The lowest or highest value, or the value that goes with it | `min`, `max`, `arg_min`, `arg_max` |
//! | [`moments`] | Means, and sums of squared deviations | Variances, covariances, `corr` |
//! | [`quantiles`] | All values | `median`, `quantile_cont`, `quantile_disc` |
//!
//! [`interval`] has the arithmetic that sums and quantiles of intervals need.

pub(super) mod extremes;
mod interval;
pub(super) mod moments;
pub(super) mod quantiles;
pub(super) mod sums;
