//! What is particular to VLC. `conformance` checks what all codecs share.

use super::Vlc;
use crate::bitmap::samples::{self, bits_of, encode, payload, vlc};
use crate::bitmap::{BitVector, Op, SegmentLength, stream};

fn code(bits: &[bool], length: u32) -> Vlc {
    Vlc::from_words(
        &samples::to_words(bits),
        bits.len() as u64,
        SegmentLength::new(length).unwrap(),
    )
}

/// The first codes of a vector, printed as in the paper: flag first, and a literal's first row next.
fn printed(bits: &str, length: u32, codes: usize) -> String {
    let bits: Vec<bool> = bits.chars().map(|bit| bit == '1').collect();
    let bytes = payload(&encode(&bits, vlc(length)));
    let codes_per_word = 32 / (length as usize + 1);
    assert_eq!(bytes.len(), 4 * codes.div_ceil(codes_per_word));
    let print = |index: usize| {
        let word = u32::from_le_bytes(bytes.as_chunks().0[index / codes_per_word]);
        let code = u64::from(word) >> (index % codes_per_word * (length as usize + 1));
        let text = format!("{code:064b}").split_off(63 - length as usize);
        match text.strip_prefix('0') {
            Some(literal) => format!("0{}", literal.chars().rev().collect::<String>()),
            None => text,
        }
    };
    (0..codes).map(print).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_papers_examples_are_encoded_as_printed() {
    let (zeros, ones) = (|n| "0".repeat(n), |n| "1".repeat(n));
    assert_eq!(printed(&zeros(12), 4, 1), "10011");
    assert_eq!(printed(&ones(87 * 14), 14, 1), "110000001010111");
    assert_eq!(printed(&ones(70), 7, 1), "11001010");
    assert_eq!(printed(&format!("0101010{}", ones(70)), 7, 2), "00101010 11001010");
    assert_eq!(printed(&format!("{}0100000", zeros(70)), 7, 2), "10001010 00100000");
}

#[test]
fn a_run_of_one_segment_is_a_literal() {
    assert_eq!(printed("111100001010", 4, 3), "01111 00000 01010");
}

#[test]
fn a_run_longer_than_the_counter_continues_in_the_next_segment() {
    assert_eq!(printed(&"1".repeat(65 * 7), 7, 2), "11111111 11000010");
    assert_eq!(printed(&"0".repeat(7 * 3), 3, 3), "1011 1011 0000");
}

#[test]
fn every_pair_of_lengths_combines_as_booleans_do() {
    let mut rng = samples::rng(4);
    for a in 3..=31 {
        for b in 3..=31 {
            let len = 900 + (a * 31 + b) as usize % 97;
            let left = samples::mixed(&mut rng, len);
            let right = samples::mixed(&mut rng, len - [0, 0, 130][(a + b) as usize % 3]);
            let (x, y) = (code(&left, a), code(&right, b));
            for op in samples::OPS {
                let expected = code(&samples::combine(op, &left, &right), a.max(b));
                for result in [x.merge(op, &y), x.combine_words(op, &y)] {
                    assert_eq!(result.pairs, expected.pairs, "{a} {op:?} {b}");
                    assert_eq!((result.words, result.count), (expected.words, expected.count));
                }
            }
            assert_eq!(bits_of(&encode(&left, vlc(a))), left);
        }
    }
}

#[test]
fn words_and_spans_give_the_same_code_at_every_length() {
    for bits in samples::shapes() {
        let (words, len) = (samples::to_words(&bits), bits.len() as u64);
        for length in SegmentLength::all() {
            let direct = Vlc::from_words(&words, len, length);
            let streamed = Vlc::encode(stream::fit(stream::from_words(&words), len), len, length);
            assert_eq!(direct.pairs, streamed.pairs, "{len} bits at {length}");
            assert_eq!((direct.words, direct.count), (streamed.words, streamed.count));
        }
    }
}

#[test]
fn a_merge_at_a_gcd_of_one_stays_as_small_as_its_operands() {
    let len = 1 << 32;
    let a = BitVector::from_positions([5, 1 << 31], len, vlc(30)).unwrap();
    let b = BitVector::from_positions([5, u32::MAX], len, vlc(31)).unwrap().not();
    let both = a.combine(Op::And, &b);
    assert_eq!(both.iter().collect::<Vec<_>>(), [1 << 31]);
    assert_eq!(both.code_bytes(), 12);
}
