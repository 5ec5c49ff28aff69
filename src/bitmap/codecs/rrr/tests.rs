//! What is particular to RRR. `conformance` checks what all codecs share.

use super::Rrr;
use crate::bitmap::samples::{self, bits_of, encode, payload, positions, written};
use crate::bitmap::{BitVector, Codec};

#[test]
fn the_texts_example_takes_twenty_bits() {
    let vector = BitVector::from_positions([3, 4, 5, 12, 21, 23], 24, Codec::Plain).unwrap();
    let code = Rrr::new(&vector, 3).unwrap();
    assert_eq!(code.code_bits(), 20);
    // The classes 0, 3, 0, 0, 1, 0, 0, 2, then the offsets 0 and 1, of `001` and `101`.
    assert_eq!(payload(&code.into()), [3, 0b0000_1100, 0b1000_0001, 0b0100]);
}

#[test]
fn every_block_size_gives_back_its_bits_with_rank_and_select() {
    let mut rng = samples::rng(10);
    for size in 1..=63 {
        let bits = samples::mixed(&mut rng, 2500 + 37 * size as usize);
        let ones = positions(&bits);
        let code = Rrr::new(&encode(&bits, Codec::Plain), size).unwrap();
        for position in (0..bits.len() as u32 + 70).step_by(23) {
            let rank = ones.partition_point(|&one| one < position);
            assert_eq!(code.rank(position.into()), rank as u64);
            assert_eq!(code.select(rank as u64), ones.get(rank).copied());
            assert_eq!(code.contains(position), ones.get(rank) == Some(&position));
        }
        assert_eq!(bits_of(&BitVector::read(&written(&code.into())).unwrap()), bits);
    }
}

#[test]
fn a_block_size_out_of_range_is_an_error() {
    let vector = encode(&[true], Codec::Plain);
    assert!(Rrr::new(&vector, 0).is_err() && Rrr::new(&vector, 64).is_err());
}
