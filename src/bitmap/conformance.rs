//! One suite for every codec, against vectors of booleans.

use super::samples::{self, bits_of, encode, positions, to_words, vlc, written};
use super::{BLOCK_WORDS, BitVector, BitmapError, Blocks, Codec, SegmentLength};
use rand::RngExt;

/// Each codec, with VLC at lengths that pack differently.
fn codecs() -> Vec<Codec> {
    let others =
        [Codec::Plain, Codec::Concise, Codec::DGap, Codec::Rrr, Codec::Bsp, Codec::Roaring];
    others.into_iter().chain([3, 7, 9, 20, 31].map(vlc)).collect()
}

/// Checks that every way of reading `vector` gives the first `len` bits of `words`.
fn check(vector: &BitVector, words: &[u64], len: usize) {
    let ones = |words: &[u64]| words.iter().map(|word| word.count_ones()).sum::<u32>();
    assert_eq!((vector.len(), vector.count()), (len as u64, ones(words).into()), "{vector:?}");
    for position in (0..len).step_by(len / 40 + 1).chain([len.saturating_sub(1), len, len + 64]) {
        let bit = words.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 == 1);
        assert_eq!(vector.contains(position as u32), bit, "{vector:?} at {position}");
    }
    let blocks = Blocks::new(vector.clone());
    assert_eq!(blocks.vector().codec(), vector.codec());
    let mut ranks = vec![0];
    for (block, expected) in words.chunks(BLOCK_WORDS).chain([&[][..]]).enumerate() {
        let mut out = [0xdead_beef; BLOCK_WORDS];
        blocks.expand(block, &mut out);
        assert_eq!(&out[..expected.len()], expected, "{vector:?} in block {block}");
        assert_eq!(ones(&out[expected.len()..]), 0);
        ranks.push(ranks[block] + ones(expected));
    }
    assert_eq!(blocks.ranks(), &ranks[..ranks.len() - 1], "{vector:?}");
}

#[test]
fn every_codec_gives_back_its_bits() {
    let mut codecs = codecs();
    codecs.retain(|codec| !matches!(codec, Codec::Vlc(_)));
    codecs.extend(SegmentLength::all().map(Codec::Vlc));
    for bits in samples::shapes() {
        let (words, ones) = (to_words(&bits), positions(&bits));
        for &codec in &codecs {
            let vector = BitVector::from_words(&words, bits.len() as u64, codec).unwrap();
            let bytes = written(&vector);
            assert_eq!((vector.codec(), bytes.len()), (codec, 10 + vector.code_bytes()));
            assert_eq!(vector.count(), ones.len() as u64);
            let unaligned = [&[0], &bytes[..]].concat();
            let read = BitVector::read(&unaligned[1..]).unwrap();
            check(&read, &words, bits.len());
            assert_eq!(read.iter().collect::<Vec<_>>(), ones, "{codec}");
        }
    }
}

#[test]
fn the_code_does_not_depend_on_where_the_bits_came_from() {
    for (index, bits) in samples::shapes().iter().enumerate() {
        let len = bits.len() as u64;
        let mut dirty = to_words(&[bits, &[true; 70][..]].concat());
        dirty.push(12345);
        let source = encode(bits, codecs()[index % codecs().len()]);
        for codec in codecs() {
            let expected = written(&encode(bits, codec));
            let listed = BitVector::from_positions(positions(bits), len, codec);
            for vector in
                [listed, BitVector::from_words(&dirty, len, codec), source.to_codec(codec)]
            {
                assert_eq!(written(&vector.unwrap()), expected, "{codec} from {source:?}");
            }
        }
    }
}

#[test]
fn not_flips_the_bits_below_the_length() {
    for bits in samples::shapes() {
        let flipped = to_words(&bits.iter().map(|bit| !bit).collect::<Vec<_>>());
        for codec in codecs() {
            let not = encode(&bits, codec).not();
            assert_eq!(not.codec(), codec);
            check(&BitVector::read(&written(&not)).unwrap(), &flipped, bits.len());
            assert_eq!(not.count(), bits.iter().filter(|&&bit| !bit).count() as u64);
        }
    }
}

#[test]
fn any_two_codecs_combine_as_booleans_do() {
    let mut rng = samples::rng(7);
    for lens in [(0, 0), (0, 70), (2000, 2000), (999, 3000), (3000, 64), (67_000, 67_000)] {
        let (left, right) = (samples::mixed(&mut rng, lens.0), samples::mixed(&mut rng, lens.1));
        let expected =
            samples::OPS.map(|op| encode(&samples::combine(op, &left, &right), Codec::Plain));
        let rights: Vec<_> = codecs().into_iter().map(|codec| encode(&right, codec)).collect();
        for a in codecs().into_iter().map(|codec| encode(&left, codec)) {
            for b in rights.iter().filter(|b| lens.0 < 10_000 || b.codec() == a.codec()) {
                for (op, expected) in samples::OPS.into_iter().zip(&expected) {
                    let result = a.combine(op, b);
                    assert_eq!(result.count(), expected.count(), "{a:?} {op:?} {b:?}");
                    assert_eq!(&BitVector::read(&written(&result)).unwrap(), expected);
                }
            }
        }
    }
}

#[test]
fn vectors_differ_in_a_bit_or_in_length() {
    let vector = |position, len| BitVector::from_positions([position], len, vlc(9)).unwrap();
    assert_eq!(vector(700, 1000), vector(700, 1000).to_codec(Codec::Plain).unwrap());
    assert_ne!(vector(700, 1000), vector(701, 1000));
    assert_ne!(vector(700, 1000), vector(700, 1001));
}

#[test]
fn bad_arguments_are_errors() {
    for codec in codecs() {
        let build = |positions: &[u32]| BitVector::from_positions(positions.to_vec(), 10, codec);
        let len = codec.max_len() + 1;
        assert_eq!(build(&[4, 4]), Err(BitmapError::NotAscending { position: 4, previous: 4 }));
        assert_eq!(build(&[9, 2]), Err(BitmapError::NotAscending { position: 2, previous: 9 }));
        assert_eq!(build(&[5, 2, 1]), Err(BitmapError::NotAscending { position: 2, previous: 5 }));
        assert_eq!(build(&[9, 10]), Err(BitmapError::OutOfRange { position: 10, len: 10 }));
        assert_eq!(
            BitVector::from_words(&[], len, codec),
            Err(BitmapError::TooLong { codec, len })
        );
        assert_eq!(
            BitVector::from_words(&[0], 65, codec),
            Err(BitmapError::TooFewWords { len: 65, words: 1 })
        );
    }
}

#[test]
fn damaged_bytes_give_an_error_or_a_consistent_vector() {
    let mut rng = samples::rng(8);
    for codec in codecs() {
        let (mut accepted, mut rejected) = (0, 0);
        for round in 0..600 {
            let mut bytes = written(&encode(&samples::mixed(&mut rng, 1 + round % 300), codec));
            assert!(BitVector::read(&bytes[..rng.random_range(0..bytes.len())]).is_err());
            if round % 4 == 0 {
                // A payload of another size, under a header that agrees with it.
                let size = rng.random_range(0..bytes.len());
                bytes.resize_with(10 + size, || rng.random());
                bytes[6..10].copy_from_slice(&(size as u32).to_le_bytes());
            }
            for _ in 0..round % 3 {
                let at = rng.random_range(0..bytes.len());
                bytes[at] ^= 1 << rng.random_range(0..8);
            }
            match BitVector::read(&bytes) {
                Ok(vector) if vector.len() < 1 << 16 => {
                    check(&vector, &to_words(&bits_of(&vector)), vector.len() as usize);
                    assert_eq!(vector.not().count(), vector.len() - vector.count());
                    accepted += 1;
                }
                Ok(vector) => assert!(vector.count() <= vector.len()),
                Err(_) => rejected += 1,
            }
        }
        assert!(accepted > 100 && rejected > 100, "{codec}: {accepted} and {rejected}");
    }
}
