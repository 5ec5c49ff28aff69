//! Roaring, from the `roaring` crate. The payload is its portable format.

mod containers;

pub(in crate::bitmap) use containers::{ContainerKind, smallest_container};

use crate::bitmap::encoded_vector::{EncodedVector, SkipEntry, SpanStream, block_starts};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::stream::{self, CHUNK_BITS};
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS, BitmapError, Codec, Op};
use crate::kernel::span::BitSpan;
use containers::{ARRAY_LIMIT, Container};
use once_cell::race::OnceBox;
use roaring::RoaringBitmap;

#[derive(Clone)]
pub(in crate::bitmap) struct Roaring {
    set: RoaringBitmap,
    len: u64,
    /// The set in the portable format, and its containers, from which blocks are expanded. It is
    /// made on the first expansion, since combining two sets does not need it.
    view: OnceBox<(Vec<u8>, Vec<Container>)>,
}

impl Roaring {
    /// Takes a set whose members are below `len`.
    pub(in crate::bitmap) fn new(set: RoaringBitmap, len: u64) -> Self {
        Self { set, len, view: OnceBox::new() }
    }

    pub(in crate::bitmap) fn into_set(self) -> RoaringBitmap {
        self.set
    }

    pub(in crate::bitmap) fn encode(spans: impl Iterator<Item = BitSpan>, len: u64) -> Self {
        let mut set = RoaringBitmap::new();
        stream::chunks(spans, |start, spans, len| {
            let spans = spans.iter().copied();
            let is_dense = spans.clone().map(BitSpan::ones).sum::<u64>() > ARRAY_LIMIT;
            if is_dense && stream::transitions(spans.clone()).nth(NOISE_TRANSITIONS).is_some() {
                let words = stream::to_words(spans, len.into());
                let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
                set |= &RoaringBitmap::from_lsb0_bytes(start as u32, &bytes);
            } else {
                for run in stream::runs(spans, len.into()) {
                    set.insert_range((start + run.start) as u32..=(start + run.end - 1) as u32);
                }
            }
        });
        set.optimize();
        Self::new(set, len)
    }

    pub(in crate::bitmap) fn read(payload: &[u8], len: u64) -> Result<Self> {
        // The crate allocates what a header claims, so the claims are checked first.
        containers::locate(payload)?;
        let set = RoaringBitmap::deserialize_from(payload)
            .map_err(|_| BitmapError::Damaged("a container is malformed"))?;
        ensure(set.max().is_none_or(|max| u64::from(max) < len), "a bit is set beyond its end")?;
        Ok(Self::new(set, len))
    }

    pub(in crate::bitmap) fn combine(&self, op: Op, other: &Self) -> Self {
        let (a, b) = (&self.set, &other.set);
        let set = match op {
            Op::And => a & b,
            Op::Or => a | b,
            Op::Xor => a ^ b,
            Op::AndNot => a - b,
        };
        Self::new(set, self.len.max(other.len))
    }
}

/// With more transitions than this, a dense chunk is handed over as plain words, not run by run.
const NOISE_TRANSITIONS: usize = 256;

impl EncodedVector for Roaring {
    fn codec(&self) -> Codec {
        Codec::Roaring
    }

    fn len(&self) -> u64 {
        self.len
    }

    fn count(&self) -> u64 {
        self.set.len()
    }

    fn code_bytes(&self) -> usize {
        self.set.serialized_size()
    }

    fn write(&self, out: &mut Vec<u8>) {
        self.set.serialize_into(out).expect("a Vec takes any bytes");
    }

    fn get(&self, position: u64) -> bool {
        self.set.contains(position as u32)
    }

    fn stream(&self) -> SpanStream<'_> {
        let mut members = self.set.iter();
        let runs = std::iter::from_fn(move || members.next_range());
        Box::new(stream::from_runs(
            runs.map(|run| u64::from(*run.start())..u64::from(*run.end()) + 1),
        ))
    }

    fn skip_entries(&self) -> Vec<SkipEntry> {
        let count = |start| self.set.range_cardinality(start..=start + (BLOCK_BITS as u32 - 1));
        SkipEntry::for_counts(block_starts(self.len).map(|start| count(start as u32)))
    }

    fn expand(&self, start: u64, _: SkipEntry, out: &mut [u64; BLOCK_WORDS]) {
        let (bytes, containers) = self.view.get_or_init(|| {
            let mut bytes = Vec::with_capacity(self.code_bytes());
            self.write(&mut bytes);
            let containers = containers::locate(&bytes).expect("the crate writes its own format");
            Box::new((bytes, containers))
        });
        match containers.binary_search_by_key(&(start / CHUNK_BITS), |container| container.chunk) {
            Ok(index) => containers[index].expand(bytes, start as u16, out),
            Err(_) => out.fill(0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bitmap::BitVector;
    use crate::bitmap::Blocks;
    use crate::bitmap::samples::{payload, written};

    /// The members of the format specification's test files, which need all three containers.
    fn members() -> impl Iterator<Item = u32> {
        (0..100_000).step_by(1000).chain((100_000..200_000).map(|k| 3 * k)).chain(700_000..800_000)
    }

    #[test]
    fn sets_pass_to_and_from_the_crate_in_its_own_format() {
        let set: RoaringBitmap = members().collect();
        let vector = BitVector::from_positions(members(), 800_000, Codec::Roaring).unwrap();
        assert_eq!(RoaringBitmap::deserialize_from(&payload(&vector)[..]).unwrap(), set);
        assert_eq!(RoaringBitmap::from(&vector.to_codec(Codec::DGap).unwrap()), set);
        assert_eq!(BitVector::from(set), vector);
    }

    #[test]
    fn every_kind_of_container_expands_to_its_words() {
        // A container of exactly 4,096 members is the largest array.
        let largest_array = (0..4096).map(|k| (13 << 16) + 5 * k);
        let plain =
            BitVector::from_positions(members().chain(largest_array), 1 << 20, Codec::Plain);
        let plain = plain.unwrap();
        let roaring = BitVector::read(&written(&plain.to_codec(Codec::Roaring).unwrap())).unwrap();
        let (expected, found) = (Blocks::new(plain), Blocks::new(roaring));
        assert_eq!(found.ranks(), expected.ranks());
        for block in 0..64 {
            let (mut a, mut b) = ([1; BLOCK_WORDS], [2; BLOCK_WORDS]);
            expected.expand(block, &mut a);
            found.expand(block, &mut b);
            assert_eq!(a, b, "block {block}");
        }
    }
}
