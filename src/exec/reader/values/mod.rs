//! What is a column at the selected positions?
//!
//! | File | Gives | From |
//! |---|---|---|
//! | [`value_reader`] | Keys, a block and a bin at a time | The index |
//! | [`bin_aggregates`] | Counts and extremes, without copying the keys | The index |
//! | [`array_reader`] | Arrow arrays in file order, for results and row checks | The index or Parquet, by cost |
//! | [`key_reader`] | Keys and their summaries, for aggregates, sorts and histograms | The index if it has them, or else Parquet |

mod array_reader;
mod bin_aggregates;
pub(super) mod key_reader;
mod value_reader;

pub(in crate::exec) use array_reader::ArrayReader;
pub(in crate::exec) use bin_aggregates::Extreme;
