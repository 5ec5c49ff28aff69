//! What a query pays to have a block as plain words, in tenths of a nanosecond.
//!
//! Only ratios to [`PLAIN_BLOCK`] matter. They are fitted to the `expand` benchmarks, and
//! `docs/codecs.md` has the measurements. A block of equal bits is never expanded, in any codec.

/// A block of plain words, read from main memory.
pub(super) const PLAIN_BLOCK: u64 = 1500;
/// A block from a codec that holds it as plain words, which have to be copied out.
pub(super) const COPIED_BLOCK: u64 = 1900;

/// VLC at lengths up to 7, whose codes all cost the same.
pub(super) const SHORT_VLC_BLOCK: u64 = 2000;
pub(super) const SHORT_VLC_CODE: u64 = 9;

/// VLC at other lengths, which pays for fills above all.
pub(super) const VLC_BLOCK: u64 = 400;
pub(super) const VLC_WORD: u64 = 11;
pub(super) const VLC_FILL: u64 = 80;

pub(super) const CONCISE_BLOCK: u64 = 500;
pub(super) const CONCISE_WORD: u64 = 70;

/// D-Gap's run ends, and Roaring's run containers.
pub(super) const RUNS_BLOCK: u64 = 1100;
pub(super) const RUN: u64 = 13;

/// Roaring's array containers.
pub(super) const ARRAY_BLOCK: u64 = 500;
pub(super) const MEMBER: u64 = 7;
