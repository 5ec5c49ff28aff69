//! What is particular to the BSP tree. `conformance` checks what all codecs share.

use crate::bitmap::samples::{self, bits_of, encode, payload, written};
use crate::bitmap::{BitVector, BspOptions, Codec, Pruning};
use rand::RngExt;
use std::collections::BTreeSet;

fn options(pruning: Pruning, max_leaf_members: u32) -> BspOptions {
    BspOptions { pruning, max_leaf_members }
}

/// Checks a tree against its bits in reading order, with spaces between the fields.
fn assert_tree(vector: &BitVector, fields: &str) {
    let bits: Vec<bool> = fields.replace(' ', "").chars().map(|bit| bit == '1').collect();
    let bytes: Vec<u8> = bits.chunks(8).map(|byte| samples::to_words(byte)[0] as u8).collect();
    assert_eq!(payload(vector), bytes, "{fields}");
}

#[test]
fn each_kind_of_node_is_written_as_drawn() {
    let tree =
        |ones: &[u32], len| BitVector::from_positions(ones.to_vec(), len, Codec::Bsp).unwrap();
    assert_tree(&tree(&[], 1000), "111 0");
    assert_tree(&tree(&(32..64).collect::<Vec<_>>(), 64), "0 111 0 111 1");
    assert_tree(&tree(&[0, 2, 3, 6], 8), "110 10110010");
    // 200 of 256 values, then 49 of the 55 after it, then 3 of the last 5.
    assert_tree(&tree(&[200, 250, 254], 256), "10 101 00010011 100011 110");
}

#[test]
fn uniform_sets_are_no_larger_than_in_the_papers_table_1() {
    let mut rng = samples::rng(11);
    // The paper's figure for ten members is their entropy, which its own code cannot reach.
    for (k, trials, limit) in [
        (10, 50, 41.0),
        (100, 20, 362.9),
        (1000, 4, 3218.9),
        (10_000, 1, 28_039.7),
        (100_000, 1, 238_910.0),
    ] {
        let (mut back, mut forward) = (0, 0);
        for _ in 0..trials {
            let members: BTreeSet<u32> = (0..k).map(|_| rng.random()).collect();
            let tree = BitVector::from_positions(members.clone(), 1 << 32, Codec::Bsp).unwrap();
            for &member in members.iter().step_by(k / 10) {
                assert!(tree.contains(member));
                assert_eq!(tree.contains(member ^ 1), members.contains(&(member ^ 1)));
            }
            back += tree.code_bytes();
            forward += tree.to_bsp(options(Pruning::ForwardSplit, u32::MAX)).code_bytes();
        }
        assert!(back <= forward && forward as f64 <= limit * f64::from(trials), "{k}: {forward}");
    }
}

#[test]
fn both_prunings_keep_the_bits_under_any_bound() {
    for bits in samples::shapes().into_iter().filter(|bits| bits.len() < 20_000) {
        let plain = encode(&bits, Codec::Plain);
        for bound in [0, 1, 8, u32::MAX] {
            let back = plain.to_bsp(options(Pruning::PruneBack, bound));
            let forward = plain.to_bsp(options(Pruning::ForwardSplit, bound));
            assert!(back.code_bytes() <= forward.code_bytes());
            for tree in [back, forward] {
                assert_eq!(bits_of(&BitVector::read(&written(&tree)).unwrap()), bits);
            }
        }
    }
}

#[test]
fn a_set_over_the_bound_is_split() {
    let vector = BitVector::from_positions([1, 255], 256, Codec::Bsp).unwrap();
    for pruning in [Pruning::ForwardSplit, Pruning::PruneBack] {
        assert_tree(&vector.to_bsp(options(pruning, 2)), "10 100 10000000 10111111");
        assert_tree(&vector.to_bsp(options(pruning, 1)), "0 10 0 1000000 10 0 1111111");
    }
}

#[test]
fn a_full_universe_less_one_bit_takes_a_few_bytes() {
    let nearly = BitVector::from_positions([123_456_789], 1 << 32, Codec::Bsp).unwrap().not();
    assert_eq!(nearly.count(), u64::from(u32::MAX));
    assert!(nearly.code_bytes() <= 20);
    assert!(nearly.contains(u32::MAX) && !nearly.contains(123_456_789));
}
