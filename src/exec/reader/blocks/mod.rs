//! Working through a partition a block at a time, which both filters and reads of values do.
//!
//! A *block* is 16,384 positions. That is 2 KiB of each bit vector, so all that a query touches for
//! one block stays in the processor's first-level cache.

mod block_cache;
mod stripe;

pub(super) use block_cache::BlockCache;
pub(super) use stripe::{STRIPE_BLOCKS, STRIPE_WORDS, Stripe, map_stripes};
