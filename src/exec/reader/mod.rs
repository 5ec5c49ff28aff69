//! One reader for a partition. All of `exec` gets its data here, and only here is it known whether
//! the index or the Parquet file answered.
//!
//! A [`PartitionReader`] answers three questions:
//!
//! | Question | From the index | From Parquet | Code |
//! |---|---|---|---|
//! | **Bounds**: what can a column be in each bin? | The column's header | Nothing is known | [`bounds`] |
//! | **Positions**: where is a predicate true? | Bit vectors, the values of split bins, and conditions computed on the keys | The predicate is evaluated on each row | [`positions`] |
//! | **Values**: what is a column, or an expression, at these positions? | The values that each bin keeps | The pages that hold those rows | [`values`] |
//!
//! The choice is made for each column, so one query may use both: the index for `pt > 20`, and
//! Parquet for a column that the index leaves out. [`sources`] says what there is to choose from,
//! and `values/array_reader.rs` decides by cost which of the two gives a result's rows.
//! A scan is no special case. It is a partition in which no column is indexed, and whose positions
//! are its rows.

mod blocks;
mod bounds;
mod partition_reader;
mod positions;
mod selection;
mod sources;
mod values;

pub(super) use bounds::Bounds;
pub(super) use partition_reader::{PartitionReader, read_all, read_partitions};
pub(super) use positions::{BinUsage, conjuncts};
pub(crate) use positions::{Executor, Probes, max_merged_bytes};
pub(super) use selection::Selection;
pub(super) use values::{ExprReader, Extreme};
