//! Which codec suits this vector?
//!
//! The chooser estimates each codec's size, and the time that a query would take to expand it,
//! without encoding anything. It then takes the smallest result among the codecs that are quick enough.

mod chunk_counts;
mod cost;
mod estimate;
mod run_length_sizes;
#[cfg(test)]
mod tests;

use super::codecs::bsp;
use super::{Codec, CodecChoice, LengthChoice, Optimize, Rrr, SegmentLength, stream};
use chunk_counts::ChunkCounts;
use estimate::Estimate;
use run_length_sizes::RunLengthSizes;

/// Picks a codec for each bit vector.
///
/// ```
/// use graybit::bitmap::{Chooser, Codec, CodecChoice, LengthChoice};
///
/// let noise = [0x9e37_79b9_7f4a_7c15; 100];
/// assert_eq!(Chooser::default().choose(&noise, 6400), Codec::Plain);
///
/// let mut nines = Chooser::default();
/// nines.codec = CodecChoice::Vlc;
/// nines.segment_length = LengthChoice::CommonFactor(9);
/// assert_eq!(nines.choose(&noise, 6400).to_string(), "vlc-27");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Chooser {
    /// The codecs to choose among.
    pub codec: CodecChoice,
    /// The segment lengths that VLC may take.
    pub segment_length: LengthChoice,
    /// What [`CodecChoice::Auto`] aims for.
    pub optimize: Optimize,
}

/// If a vector's blocks have more transitions than this on average, VLC and CONCISE would be too
/// slow to expand, so their sizes are not estimated.
const MAX_TRANSITIONS: u64 = 32;

impl Chooser {
    /// The codec for the first `len` bits of `words`, or for all of them if there are fewer.
    pub fn choose(&self, words: &[u64], len: u64) -> Codec {
        let len = len.min(64 * words.len() as u64).min(Codec::Plain.max_len());
        let words = &words[..len.div_ceil(64) as usize];
        match (self.codec, self.segment_length) {
            (CodecChoice::Wah, _) => Codec::Vlc(SegmentLength::WAH),
            (CodecChoice::Bbc, _) => Codec::Vlc(SegmentLength::BBC),
            (CodecChoice::Vlc, LengthChoice::Fixed(length)) => Codec::Vlc(length),
            (CodecChoice::Vlc, _) => {
                let sizes = RunLengthSizes::new(words, len, self.segment_length);
                let smallest = sizes.vlc(0).min_by_key(|estimate| estimate.bytes);
                smallest.map_or(Codec::Vlc(SegmentLength::WAH), |estimate| estimate.codec)
            }
            (CodecChoice::Concise, _) => Codec::Concise,
            (CodecChoice::DGap, _) => Codec::DGap,
            (CodecChoice::Rrr, _) => Codec::Rrr,
            (CodecChoice::Bsp, _) => Codec::Bsp,
            (CodecChoice::Roaring, _) => Codec::Roaring,
            (CodecChoice::Auto, _) => self.weigh(words, len),
        }
    }

    /// The smallest code among those that expand quickly enough. A tie goes to the one estimated
    /// first.
    fn weigh(&self, words: &[u64], len: u64) -> Codec {
        if self.optimize != Optimize::Size && is_noise(words) {
            return Codec::Plain;
        }
        let counts = ChunkCounts::new(words, len);
        let (blocks, plain_bytes) = (counts.mixed_blocks(), 8 * words.len() as u64);
        // Plain words are used where they are mapped, so a small saving does not pay for a copy.
        let (max_cost, max_bytes) = match self.optimize {
            Optimize::Speed => (blocks * cost::PLAIN_BLOCK, plain_bytes / 2),
            Optimize::Balanced => (blocks * cost::PLAIN_BLOCK * 3 / 2, plain_bytes / 2),
            Optimize::Size => (u64::MAX, plain_bytes),
        };
        let mut estimates = Vec::new();
        if self.optimize == Optimize::Size
            || counts.transitions() <= MAX_TRANSITIONS * blocks.max(1)
        {
            let sizes = RunLengthSizes::new(words, len, self.segment_length);
            estimates.extend(sizes.vlc(blocks).chain([sizes.concise(blocks)]));
        }
        estimates.extend([counts.dgap(), counts.roaring()]);
        if self.optimize == Optimize::Size {
            // These two decode bit fields one after another, far more slowly than any other.
            let runs: Vec<_> = stream::runs(stream::from_words(words), len).collect();
            let slow =
                [(Codec::Bsp, bsp::estimate(&runs, len)), (Codec::Rrr, Rrr::size_of(words, len))];
            estimates.extend(slow.map(|(codec, bytes)| Estimate { codec, bytes, cost: u64::MAX }));
        }
        estimates.retain(|code| {
            let is_quick = blocks == 0 || code.cost <= max_cost;
            is_quick && code.bytes < max_bytes && len <= code.codec.max_len()
        });
        estimates.iter().min_by_key(|code| code.bytes).map_or(Codec::Plain, |code| code.codec)
    }
}

/// Whether most of a sample of the words hold both zeros and ones. No fast codec compresses
/// such a vector to half its size.
fn is_noise(words: &[u64]) -> bool {
    // An odd step does not fall in with patterns that repeat at a power of two.
    let sample = words.iter().step_by((words.len() / 256) | 1);
    let size = sample.len();
    2 * sample.filter(|&&word| word != 0 && word != !0).count() > size
}
