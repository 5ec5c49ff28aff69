//! Seeded vectors of booleans for the tests, and the model that the codecs are held to.

use super::{BitVector, Codec, Op, SegmentLength};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub(super) const OPS: [Op; 4] = [Op::And, Op::Or, Op::Xor, Op::AndNot];

pub(super) fn rng(seed: u64) -> Pcg64 {
    Pcg64::seed_from_u64(seed)
}

pub(super) fn vlc(length: u32) -> Codec {
    Codec::Vlc(SegmentLength::new(length).unwrap())
}

/// Alternating runs of about the given mean lengths.
pub(super) fn runs(rng: &mut Pcg64, len: usize, zeros: usize, ones: usize) -> Vec<bool> {
    let (mut bits, mut bit) = (Vec::new(), rng.random());
    while bits.len() < len {
        let mean = if bit { ones } else { zeros };
        bits.resize(bits.len() + rng.random_range(1..=2 * mean), bit);
        bit = !bit;
    }
    bits.truncate(len);
    bits
}

/// Stretches of noise, of lone ones, of lone zeros and of long runs.
pub(super) fn mixed(rng: &mut Pcg64, len: usize) -> Vec<bool> {
    let mut bits = Vec::new();
    while bits.len() < len {
        let kinds = [(1, 1), (9, 9), (70, 1), (1, 70), (len, len), (len, len)];
        let (zeros, ones) = kinds[rng.random_range(0..kinds.len())];
        let stretch = rng.random_range(1..=len.div_ceil(2));
        bits.extend(runs(rng, stretch, zeros, ones));
    }
    bits.truncate(len);
    bits
}

/// Vectors of every character, with ends on and around the edges of words, segments and blocks.
pub(super) fn shapes() -> Vec<Vec<bool>> {
    let mut rng = rng(6);
    let mut shapes = vec![Vec::new()];
    for len in [1, 2, 30, 31, 32, 62, 63, 64, 65, 126, 128, 1000] {
        shapes.extend([vec![false; len], vec![true; len], mixed(&mut rng, len)]);
    }
    shapes.extend([vec![true; 16_384], runs(&mut rng, 16_385, 1, 1)]);
    shapes.extend([runs(&mut rng, 32_768, 12, 1), runs(&mut rng, 40_000, 300, 300)]);
    shapes.extend([runs(&mut rng, 66_000, 9000, 1), mixed(&mut rng, 70_001)]);
    shapes
}

/// The model of `BitVector::combine`.
pub(super) fn combine(op: Op, left: &[bool], right: &[bool]) -> Vec<bool> {
    let bit = |index| {
        let (a, b) = (left.get(index) == Some(&true), right.get(index) == Some(&true));
        match op {
            Op::And => a && b,
            Op::Or => a || b,
            Op::Xor => a != b,
            Op::AndNot => a && !b,
        }
    };
    (0..left.len().max(right.len())).map(bit).collect()
}

pub(super) fn to_words(bits: &[bool]) -> Vec<u64> {
    let word = |bits: &[bool]| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
    bits.chunks(64).map(word).collect()
}

pub(super) fn positions(bits: &[bool]) -> Vec<u32> {
    (0..bits.len() as u32).filter(|&position| bits[position as usize]).collect()
}

pub(super) fn encode(bits: &[bool], codec: Codec) -> BitVector {
    BitVector::from_words(&to_words(bits), bits.len() as u64, codec).unwrap()
}

pub(super) fn bits_of(vector: &BitVector) -> Vec<bool> {
    let mut bits = vec![false; vector.len() as usize];
    vector.iter().for_each(|position| bits[position as usize] = true);
    bits
}

pub(super) fn written(vector: &BitVector) -> Vec<u8> {
    let mut bytes = Vec::new();
    vector.write(&mut bytes);
    bytes
}

pub(super) fn payload(vector: &BitVector) -> Vec<u8> {
    written(vector).split_off(10)
}
