//! The chooser's estimates and choices, against the sizes of really encoded vectors.

use super::*;
use crate::bitmap::samples::{self, encode, to_words};
use rand::RngExt;

fn choose(chooser: Chooser, bits: &[bool]) -> Codec {
    chooser.choose(&to_words(bits), bits.len() as u64)
}

#[test]
fn vlc_takes_the_longest_of_the_lengths_that_encode_smallest() {
    for bits in samples::shapes() {
        let sizes: Vec<_> = SegmentLength::all()
            .map(|length| (length, encode(&bits, Codec::Vlc(length)).code_bytes()))
            .collect();
        for base in [1, 4, 7, 9] {
            let allowed = sizes.iter().filter(|(length, _)| length.get() % base == 0);
            let (best, _) = allowed.rev().min_by_key(|(_, bytes)| bytes).unwrap();
            let lengths = match base {
                1 => LengthChoice::AllPossible,
                _ => LengthChoice::CommonFactor(base as u8),
            };
            let chooser =
                Chooser { codec: CodecChoice::Vlc, segment_length: lengths, ..Chooser::default() };
            assert_eq!(choose(chooser, &bits), Codec::Vlc(*best));
        }
    }
}

#[test]
fn shorter_runs_are_compressed_only_as_size_matters_more() {
    let mut rng = samples::rng(5);
    let compressed = [20_000, 300, 40, 1].map(|mean| {
        let bits = samples::runs(&mut rng, 1 << 17, mean, mean);
        [Optimize::Speed, Optimize::Balanced, Optimize::Size].map(|optimize| {
            choose(Chooser { optimize, ..Chooser::default() }, &bits) != Codec::Plain
        })
    });
    assert_eq!(compressed, [[true; 3], [false, true, true], [false, false, true], [false; 3]]);
}

#[test]
fn the_default_keeps_only_the_noisy_part_of_a_vector_plain() {
    let mut rng = samples::rng(14);
    let mut chosen = |noisy_chunks: usize| {
        let mut words = vec![0; 16 << 10];
        words[..noisy_chunks << 10].fill_with(|| rng.random());
        Chooser::default().choose(&words, 1 << 20)
    };
    assert!(matches!(chosen(2), Codec::DGap | Codec::Roaring));
    assert_eq!(chosen(12), Codec::Plain);
}

#[test]
fn a_length_beyond_the_words_is_taken_as_theirs() {
    let chooser = Chooser::default();
    assert_eq!(chooser.choose(&[0; 10], u64::MAX), chooser.choose(&[0; 10], 640));
    assert_eq!(chooser.choose(&[], 5), Codec::Plain);
}

#[test]
fn estimates_are_the_encoded_sizes_or_close_to_them() {
    for bits in samples::shapes() {
        // Ones beyond the length must not count.
        let (mut words, len) = (to_words(&[&bits, &[true; 63][..]].concat()), bits.len() as u64);
        words.truncate(bits.len().div_ceil(64));
        let size = |codec| encode(&bits, codec).code_bytes() as u64;
        let survey = RunLengthSizes::new(&words, len, LengthChoice::AllPossible);
        let counts = ChunkCounts::new(&words, len);
        for estimate in survey.vlc(0).chain([survey.concise(0), counts.dgap()]) {
            assert_eq!(estimate.bytes, size(estimate.codec), "{} of {len}", estimate.codec);
        }
        assert_eq!(Rrr::size_of(&words, len), size(Codec::Rrr));
        // Roaring's header is shorter if a container holds runs.
        assert!(counts.roaring().bytes.abs_diff(size(Codec::Roaring)) <= 12);
        let runs: Vec<_> = stream::runs(stream::from_words(&words), len).collect();
        assert!(bsp::estimate(&runs, len).abs_diff(size(Codec::Bsp)) <= size(Codec::Bsp) / 10);
    }
}

#[test]
fn size_takes_the_code_that_each_paper_is_for() {
    let mut rng = samples::rng(12);
    let chooser = Chooser { optimize: Optimize::Size, ..Chooser::default() };
    let mut random = |density| {
        let bits: Vec<bool> = (0..1 << 17).map(|_| rng.random_bool(density)).collect();
        choose(chooser, &bits)
    };
    assert_eq!([0.001, 0.2, 0.5].map(&mut random), [Codec::Bsp, Codec::Rrr, Codec::Plain]);
    assert_eq!(choose(chooser, &samples::runs(&mut rng, 1 << 17, 1500, 1500)), Codec::DGap);
}
