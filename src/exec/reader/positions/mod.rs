//! At which positions of a partition is a predicate true?
//!
//! ```text
//! predicate ─ bin_match ─→ which bins are in, out or split
//!             key_search     the same, for a computed condition of one column, through a prober
//!           ─ translation ─→ a bitmap_expr: an expression over the bit vectors
//!           ─ filter_plan ─→ an order, and an executor for each part:
//!
//!     compressed_merge     combines very short vectors without decompressing them
//!     block_accumulator    combines the others block by block, and calls split_bin
//!     row_check            evaluates on the values what the index left open
//! ```
//!
//! Each step can only remove positions, so the cheap ones go first and leave less for the others.

mod bin_match;
mod bitmap_expr;
mod block_accumulator;
mod compressed_merge;
mod filter_plan;
mod filter_report;
mod key_search;
mod prober;
mod row_check;
mod split_bin;
mod translation;

pub(crate) use compressed_merge::max_merged_bytes;
pub(super) use filter_plan::FilterPlan;
pub(in crate::exec) use filter_plan::conjuncts;
pub(crate) use filter_report::Executor;
pub(in crate::exec) use filter_report::{BinUsage, FilterReport};
pub(crate) use prober::Probes;
