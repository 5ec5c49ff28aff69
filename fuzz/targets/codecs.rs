//! Whatever bytes a codec's reader accepts must be a vector that obeys the laws of sets.
#![no_main]

use graybit::bitmap::{BitVector, Codec, Op, SegmentLength};
use libfuzzer_sys::fuzz_target;

/// Vectors longer than this are read and counted, but their set bits are not listed.
const WALKED_BITS: u64 = 1 << 18;

/// The length of a written vector's header: `tag | length: 5 bytes | size of the code: u32`.
const HEADER: usize = 10;

fn codec(number: u8) -> Codec {
    let named = [Codec::Plain, Codec::Concise, Codec::DGap, Codec::Rrr, Codec::Bsp, Codec::Roaring];
    let vlc = SegmentLength::new(u32::from(number / 8)).unwrap_or(SegmentLength::WAH);
    named.get(usize::from(number % 8)).copied().unwrap_or(Codec::Vlc(vlc))
}

fn written(vector: &BitVector) -> Vec<u8> {
    let mut bytes = Vec::new();
    vector.write(&mut bytes);
    bytes
}

/// A sound vector in which each byte gives the length of a run, checked against its positions.
fn of_runs(runs: &[u8], codec: Codec) -> BitVector {
    let (mut positions, mut len) = (Vec::new(), 0);
    for (&run, is_set) in runs.iter().zip([false, true].into_iter().cycle()) {
        let run = u32::from(run & 31)
            << [0, 0, 0, 0, 2, 4, 7, if is_set { 8 } else { 12 }][usize::from(run >> 5)];
        positions.extend((len..len + run).filter(|_| is_set));
        len += run;
    }
    let vector = BitVector::from_positions(positions.iter().copied(), len.into(), codec).unwrap();
    assert!(BitVector::read(&written(&vector)).unwrap().iter().eq(positions));
    vector
}

fn check(vector: &BitVector, other: Codec) {
    assert!(vector.count() <= vector.len());
    assert_eq!(BitVector::read(&written(vector)).unwrap().count(), vector.count());
    if vector.len() > WALKED_BITS {
        return;
    }
    let positions: Vec<u32> = vector.iter().collect();
    assert_eq!(positions.len() as u64, vector.count());
    let model = BitVector::from_positions(positions.iter().copied(), vector.len(), other).unwrap();
    for &position in positions.iter().step_by(positions.len() / 8 + 1) {
        assert!(vector.contains(position));
        assert_eq!(vector.contains(position + 1), positions.binary_search(&(position + 1)).is_ok());
    }
    assert_eq!(vector.combine(Op::Xor, &model).count(), 0);
    assert_eq!(vector.combine(Op::And, vector).count(), vector.count());
    assert_eq!(vector.not().combine(Op::Or, &model).count(), vector.len());
}

fuzz_target!(|input: &[u8]| {
    let [ours, other, runs, rest @ ..] = input else { return };
    let mut bytes;
    // The input is either an arbitrary payload, which gets a header that fits it, or the runs of a
    // valid vector followed by changes to its bytes.
    if let (0..64, Some((len, code))) = (runs, rest.split_first_chunk::<4>()) {
        bytes = written(&of_runs(&[], codec(*ours)));
        bytes.truncate(HEADER);
        bytes[1..5].copy_from_slice(len);
        bytes[6..].copy_from_slice(&(code.len() as u32).to_le_bytes());
        bytes.extend(code);
    } else {
        let (runs, edits) = rest.split_at(rest.len().min(usize::from(runs % 64)));
        bytes = written(&of_runs(runs, codec(*ours)));
        for &[low, high, value] in edits.as_chunks().0 {
            let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
            bytes[at] = value;
        }
    }
    if let Ok(vector) = BitVector::read(&bytes) {
        check(&vector, codec(*other));
    }
});
