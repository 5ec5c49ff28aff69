//! One chunk of a D-Gap vector: run ends, or plain words where runs do not pay.

use crate::bitmap::encoded_vector::{copy_block, read_number, read_words, take, write_words};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_WORDS, bits, stream};
use crate::kernel::span::BitSpan;
use crate::kernel::words::low_bits;
use crate::kernel::{transitions, words};

/// A chunk with more runs than this is stored as plain words. At this many, its run ends take half
/// the size of plain words, and an operation on them is already the slower one.
pub(in crate::bitmap) const MAX_RUNS: usize = 2048;
/// A plain chunk whose bits are being changed goes back to runs at this many. The distance from
/// [`MAX_RUNS`] keeps a chunk from switching form on every change.
pub(super) const FEW_RUNS: usize = MAX_RUNS / 2;

#[derive(Clone, Debug)]
pub(super) enum GapChunk {
    /// The first bit, and the last position of each run.
    Runs { first: bool, ends: Vec<u16> },
    /// `len` bits, with zeros after them. `runs` is counted when a change first needs it.
    Plain { words: Vec<u64>, len: u32, runs: Option<usize> },
}

impl GapChunk {
    /// Encodes an exact stream of 1 to 65,536 bits.
    pub(super) fn encode(spans: impl Iterator<Item = BitSpan> + Clone, len: u32) -> Self {
        let mut transitions = stream::transitions(spans.clone()).peekable();
        let first = transitions.next_if_eq(&0).is_some();
        let ends = transitions.chain([len.into()]).map(|transition| (transition - 1) as u16);
        let ends: Vec<u16> = ends.take(MAX_RUNS + 1).collect();
        if ends.len() <= MAX_RUNS {
            Self::Runs { first, ends }
        } else {
            Self::Plain { words: stream::to_words(spans, len.into()), len, runs: None }
        }
    }

    /// Encodes the first `len` bits of `words`, from 1 to 65,536. `words` must have just the
    /// words that hold those bits.
    pub(super) fn from_words(words: &[u64], len: u32) -> Self {
        let first = words[0] & 1 == 1;
        let (mut ends, mut last) = (Vec::new(), u64::from(first));
        for (index, &word) in words.iter().enumerate() {
            let mut transitions = word ^ (word << 1 | last);
            last = word >> 63;
            if transitions == 0 {
                continue;
            }
            let at = 64 * index as u32;
            transitions &= low_bits((len - at).into());
            if ends.len() + transitions.count_ones() as usize >= MAX_RUNS {
                let mut words = words.to_vec();
                words::truncate(&mut words, len as usize);
                return Self::Plain { words, len, runs: None };
            }
            while transitions != 0 {
                ends.push((at + transitions.trailing_zeros() - 1) as u16);
                transitions &= transitions - 1;
            }
        }
        ends.push((len - 1) as u16);
        Self::Runs { first, ends }
    }

    pub(super) fn read(bytes: &mut &[u8], len: u32) -> Result<Self> {
        let header = read_number(take(bytes, 2)?) as usize;
        if header == 0 {
            let words = read_words(take(bytes, 8 * len.div_ceil(64) as usize)?);
            let beyond = words.get(len as usize / 64).map_or(0, |last| last >> (len % 64));
            ensure(beyond == 0, "a bit is set beyond its end")?;
            return Ok(Self::Plain { words, len, runs: None });
        }
        let (ends, _) = take(bytes, 2 * (header >> 1))?.as_chunks();
        let ends: Vec<u16> = ends.iter().map(|&end| u16::from_le_bytes(end)).collect();
        ensure(ends.len() <= MAX_RUNS, "a chunk has too many runs")?;
        ensure(ends.is_sorted_by(|a, b| a < b), "its run ends do not ascend")?;
        ensure(ends.last() == Some(&((len - 1) as u16)), "its runs do not add up to its length")?;
        Ok(Self::Runs { first: header & 1 == 1, ends })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Runs { first, ends } => {
                let header = (ends.len() as u16) << 1 | u16::from(*first);
                out.extend(header.to_le_bytes());
                out.extend(ends.iter().flat_map(|end| end.to_le_bytes()));
            }
            Self::Plain { words, .. } => {
                out.extend([0, 0]);
                write_words(words, 8 * words.len(), out);
            }
        }
    }

    pub(super) fn code_bytes(&self) -> usize {
        match self {
            Self::Runs { ends, .. } => 2 + 2 * ends.len(),
            Self::Plain { words, .. } => 2 + 8 * words.len(),
        }
    }

    /// The number of set bits before `at`, which is at most the chunk's length.
    pub(super) fn rank(&self, at: u32) -> u64 {
        match self {
            Self::Runs { first, ends } => {
                let (pairs, rest) =
                    ends[..ends.partition_point(|&end| u32::from(end) < at)].as_chunks();
                let whole: u32 = pairs.iter().map(|&[even, odd]| u32::from(odd - even)).sum();
                let in_odd_runs = whole + rest.first().map_or(0, |&end| at - 1 - u32::from(end));
                (if *first { at - in_odd_runs } else { in_odd_runs }).into()
            }
            Self::Plain { words, .. } => bits::count(words, at.into()),
        }
    }

    pub(super) fn get(&self, at: u16) -> bool {
        match self {
            Self::Runs { first, ends } => first ^ (run_of(ends, at) % 2 == 1),
            Self::Plain { words, .. } => bit(words, at.into()),
        }
    }

    /// The spans, which for a plain chunk run on to the end of a word.
    pub(super) fn spans(&self) -> impl Iterator<Item = BitSpan> + Clone {
        let (first, ends, words) = match self {
            Self::Runs { first, ends } => (*first, &ends[..], &[][..]),
            Self::Plain { words, .. } => (false, &[][..], &words[..]),
        };
        run_spans(first, ends).chain(stream::from_words(words))
    }

    pub(super) fn expand(&self, start: u16, out: &mut [u64; BLOCK_WORDS]) {
        match self {
            Self::Runs { first, ends } => {
                // Zeros follow the chunk, so its last run ends in a transition only if it is of ones.
                let last_is_ones = *first == (ends.len() % 2 == 1);
                let run = run_of(ends, start);
                let ends = &ends[run..ends.len() - usize::from(!last_is_ones)];
                let changes = ends.iter().map(|&end| usize::from(end - start) + 1);
                transitions::expand(first ^ (run % 2 == 1), changes, out);
            }
            Self::Plain { words, .. } => copy_block(&words[usize::from(start / 64)..], out),
        }
    }

    pub(super) fn invert(&mut self) {
        match self {
            Self::Runs { first, .. } => *first = !*first,
            Self::Plain { words, len, .. } => {
                words.iter_mut().for_each(|word| *word = !*word);
                words::truncate(words, *len as usize);
            }
        }
    }

    /// Flips one of the chunk's `len` bits, and changes form if that crosses a threshold.
    pub(super) fn flip(&mut self, at: u16, len: u32) {
        // The boundaries on both sides of the bit, each named by the position before it. A flip makes
        // a run end at each where none did, and the other way round.
        let sides = [at.checked_sub(1), (u32::from(at) + 1 < len).then_some(at)];
        let sides = sides.into_iter().flatten();
        let crossed = match self {
            Self::Runs { first, ends } => {
                *first ^= at == 0;
                for end in sides {
                    match ends.binary_search(&end) {
                        Ok(index) => drop(ends.remove(index)),
                        Err(index) => ends.insert(index, end),
                    }
                }
                ends.len() > MAX_RUNS
            }
            Self::Plain { words, runs, .. } => {
                let runs = runs.get_or_insert_with(|| count_runs(words, len));
                for end in sides.map(usize::from) {
                    *runs =
                        if bit(words, end) == bit(words, end + 1) { *runs + 1 } else { *runs - 1 };
                }
                words[usize::from(at / 64)] ^= 1 << (at % 64);
                *runs <= FEW_RUNS
            }
        };
        if crossed {
            *self = Self::encode(stream::fit(self.spans(), len.into()), len);
        }
    }
}

fn bit(words: &[u64], at: usize) -> bool {
    words[at / 64] >> (at % 64) & 1 == 1
}

fn count_runs(words: &[u64], len: u32) -> usize {
    let transitions = stream::transitions(stream::fit(stream::from_words(words), len.into()));
    1 + transitions.filter(|&transition| transition > 0).count()
}

/// The number of the run that holds `at`, by binary search.
fn run_of(ends: &[u16], at: u16) -> usize {
    ends.partition_point(|&end| end < at)
}

/// One span for each run.
#[inline(always)]
fn run_spans(first: bool, ends: &[u16]) -> impl Iterator<Item = BitSpan> + Clone {
    let (mut bit, mut start) = (first, 0);
    ends.iter().map(move |&end| {
        let span = BitSpan::fill(bit, u64::from(end) + 1 - start);
        (bit, start) = (!bit, u64::from(end) + 1);
        span
    })
}
