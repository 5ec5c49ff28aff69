//! Compares the provider with DataFusion's own Parquet reader. All tests share one binary, since
//! linking DataFusion is slow.

mod awkward;
mod changes;
mod pair;
mod pushdown;
mod queries;
mod random;
