//! What is a column, or an expression, at the selected positions?
//!
//! | File | Gives | From |
//! |---|---|---|
//! | [`value_reader`] | A column's keys, a block and a bin at a time | The index |
//! | [`value_numbering`] | A small number for each value of a column that has few | The index |
//! | [`bin_aggregates`] | Counts and extremes, without copying the keys | The index |
//! | [`array_reader`] | The arrays of columns in file order | The index or Parquet, by cost |
//! | [`position_reader`] | The arrays of columns in position order | The index |
//! | [`per_value`] | An expression of one column, computed once for each distinct value | `value_numbering`, or Parquet's dictionary |
//! | [`expr_reader`] | The arrays of expressions, for results, aggregates and histograms | The three above |
//! | [`key_reader`] | Keys and their summaries, for aggregates, sorts and histograms | The index if it has them, or else `expr_reader` |

mod array_reader;
mod bin_aggregates;
pub(super) mod expr_reader;
pub(super) mod key_reader;
mod per_value;
mod position_reader;
mod value_numbering;
mod value_reader;

pub(in crate::exec) use array_reader::ArrayBatch;
pub(super) use array_reader::ArrayReader;
pub(in crate::exec) use bin_aggregates::Extreme;
pub(in crate::exec) use expr_reader::ExprReader;
pub(super) use position_reader::PositionReader;
