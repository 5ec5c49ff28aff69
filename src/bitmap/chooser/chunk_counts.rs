//! Estimates for D-Gap and Roaring, which encode each chunk of 65,536 bits on its own.
//!
//! Their sizes depend only on the numbers of ones and of runs in each chunk. Those are counted a
//! word at a time, without visiting each run.

use super::cost;
use super::estimate::Estimate;
use crate::bitmap::codecs::dgap;
use crate::bitmap::codecs::roaring::{self, ContainerKind};
use crate::bitmap::stream::CHUNK_BITS;
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, Codec, bits};

/// The counts for every chunk of a vector.
pub(super) struct ChunkCounts {
    chunks: Vec<CountedChunk>,
}

#[derive(Default)]
struct CountedChunk {
    len: u64,
    /// The chunk's first bit.
    first: bool,
    ones: u64,
    /// The number of runs, of zeros and of ones together.
    runs: u64,
    /// The number of blocks that hold both zeros and ones.
    mixed_blocks: u64,
}

impl CountedChunk {
    fn new(words: &[u64], len: u64) -> Self {
        let first = words[0] & 1 == 1;
        let mut chunk = Self { len, first, runs: 1, ..Self::default() };
        let (mut last, mut transitions) = (u64::from(first), [0; BLOCK_WORDS]);
        for (start, block) in (0..len).step_by(BLOCK_BITS).zip(words.chunks(BLOCK_WORDS)) {
            let len = (len - start).min(BLOCK_BITS as u64);
            let ones = bits::count(block, len);
            chunk.ones += ones;
            if ones == 0 || ones == len {
                chunk.runs += (block[0] ^ last) & 1;
            } else {
                transitions[0] = block[0] ^ (block[0] << 1 | last);
                for ((transition, word), before) in
                    transitions[1..].iter_mut().zip(&block[1..]).zip(block)
                {
                    *transition = word ^ (word << 1 | before >> 63);
                }
                chunk.runs += bits::count(&transitions, len);
                chunk.mixed_blocks += 1;
            }
            last = block[block.len() - 1] >> 63;
        }
        chunk
    }

    fn cost_of_runs(&self) -> u64 {
        self.mixed_blocks * cost::RUNS_BLOCK + self.runs * cost::RUN
    }
}

impl ChunkCounts {
    /// Counts the first `len` bits of `words`, which has that many.
    pub(super) fn new(words: &[u64], len: u64) -> Self {
        let starts = (0..len).step_by(CHUNK_BITS as usize);
        let chunks = starts.zip(words.chunks(CHUNK_BITS as usize / 64));
        let chunk = |(start, words)| CountedChunk::new(words, CHUNK_BITS.min(len - start));
        Self { chunks: chunks.map(chunk).collect() }
    }

    /// The number of blocks that hold both zeros and ones, which are those that a query has to
    /// expand.
    pub(super) fn mixed_blocks(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.mixed_blocks).sum()
    }

    /// The number of times that one run gives way to the next inside a chunk.
    pub(super) fn transitions(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.runs - 1).sum()
    }

    pub(super) fn dgap(&self) -> Estimate {
        self.sum(Codec::DGap, 0, |chunk| match chunk.runs <= dgap::MAX_RUNS as u64 {
            true => (2 + 2 * chunk.runs, chunk.cost_of_runs()),
            false => (2 + 8 * chunk.len.div_ceil(64), chunk.mixed_blocks * cost::COPIED_BLOCK),
        })
    }

    pub(super) fn roaring(&self) -> Estimate {
        self.sum(Codec::Roaring, 8, |chunk| {
            let runs_of_ones = (chunk.runs + u64::from(chunk.first)) / 2;
            let (kind, bytes) = roaring::smallest_container(chunk.ones, runs_of_ones);
            let cost = match kind {
                ContainerKind::Array => {
                    chunk.mixed_blocks * cost::ARRAY_BLOCK + chunk.ones * cost::MEMBER
                }
                ContainerKind::Bitmap => chunk.mixed_blocks * cost::COPIED_BLOCK,
                ContainerKind::Runs => chunk.cost_of_runs(),
            };
            (bytes, cost)
        })
    }

    /// Adds up each chunk's bytes and cost.
    fn sum(
        &self,
        codec: Codec,
        header: u64,
        weigh: impl Fn(&CountedChunk) -> (u64, u64),
    ) -> Estimate {
        let mut estimate = Estimate { codec, bytes: header, cost: 0 };
        for chunk in &self.chunks {
            let (bytes, cost) = weigh(chunk);
            estimate.bytes += bytes;
            estimate.cost += if chunk.mixed_blocks == 0 { 0 } else { cost };
        }
        estimate
    }
}
