//! One bit vector, in any codec.
//!
//! A written vector is a header and its codec's payload. Numbers are little-endian.
//!
//! ```text
//! | codec: 1 byte | length in bits: 5 bytes | payload's size: 4 bytes | payload |
//! ```

use super::codecs::bsp::Bsp;
use super::codecs::plain::Plain;
use super::codecs::roaring::Roaring;
use super::codecs::vlc::Vlc;
use super::encoded_vector::{EncodedVector, SpanStream, check_len, read_number, take};
use super::error::{Result, ensure};
use super::{BitmapError, BspOptions, Codec, Concise, DGap, Op, Rrr, stream};
use crate::kernel::span::BitSpan;
use roaring::RoaringBitmap;
use std::{fmt, iter};

/// A vector of up to 2<sup>32</sup> bits, in any [`Codec`].
///
/// Two vectors are equal if they have the same length and the same bits, whatever their codecs.
#[derive(Clone)]
pub struct BitVector(Encoded);

#[derive(Clone)]
enum Encoded {
    Plain(Plain),
    Vlc(Vlc),
    Concise(Concise),
    DGap(DGap),
    Rrr(Rrr),
    Bsp(Bsp),
    Roaring(Roaring),
}

impl BitVector {
    /// Encodes the first `len` bits of `words`. Bit `i` is bit `i % 64` of word `i / 64`.
    ///
    /// # Errors
    ///
    /// If `words` has fewer than `len` bits, or `len` exceeds [`Codec::max_len`].
    pub fn from_words(words: &[u64], len: u64, codec: Codec) -> Result<Self> {
        check_len(len, codec)?;
        let Some(words) = words.get(..len.div_ceil(64) as usize) else {
            return Err(BitmapError::TooFewWords { len, words: words.len() });
        };
        Ok(match codec {
            Codec::Plain => Self(Encoded::Plain(Plain::new(words.to_vec(), len))),
            Codec::Vlc(length) => Self(Encoded::Vlc(Vlc::from_words(words, len, length))),
            Codec::DGap => DGap::from_words(words, len).into(),
            _ => Self::encode(stream::fit(stream::from_words(words), len), len, codec),
        })
    }

    /// Encodes a vector of `len` bits, with ones at `positions`.
    ///
    /// # Errors
    ///
    /// If the positions do not ascend, one is not below `len`, or `len` exceeds [`Codec::max_len`].
    pub fn from_positions(
        positions: impl IntoIterator<Item = u32>,
        len: u64,
        codec: Codec,
    ) -> Result<Self> {
        check_len(len, codec)?;
        let (mut last, mut outcome) = (None, Ok(()));
        let runs = positions.into_iter().map_while(|position| {
            match last.replace(position) {
                Some(previous) if previous >= position => {
                    outcome = Err(BitmapError::NotAscending { position, previous });
                }
                _ if u64::from(position) >= len => {
                    outcome = Err(BitmapError::OutOfRange { position, len });
                }
                _ => return Some(u64::from(position)..u64::from(position) + 1),
            }
            None
        });
        let mut runs = runs.fuse();
        let vector = Self::encode(stream::fit(stream::from_runs(&mut runs), len), len, codec);
        // An encoder that has all its bits stops asking, so a position may be left unchecked.
        runs.next();
        outcome.map(|()| vector)
    }

    /// Encodes an exact stream, of a length that `codec` allows.
    fn encode(spans: impl Iterator<Item = BitSpan>, len: u64, codec: Codec) -> Self {
        Self(match codec {
            Codec::Plain => Encoded::Plain(Plain::encode(spans, len)),
            Codec::Vlc(length) => Encoded::Vlc(Vlc::encode(spans, len, length)),
            Codec::Concise => Encoded::Concise(Concise::encode(spans, len)),
            Codec::DGap => Encoded::DGap(DGap::encode(spans, len)),
            Codec::Rrr => Encoded::Rrr(Rrr::encode(spans, len, Rrr::MAX_BLOCK_BITS)),
            Codec::Bsp => Encoded::Bsp(Bsp::encode(spans, len, BspOptions::default())),
            Codec::Roaring => Encoded::Roaring(Roaring::encode(spans, len)),
        })
    }

    /// Reads a vector from exactly the bytes that [`write`](Self::write) gave, at any alignment.
    ///
    /// Any bytes at all yield a valid vector or an error, in time and memory that follow their number.
    ///
    /// ```
    /// use graybit::bitmap::{BitVector, Codec, SegmentLength};
    ///
    /// let vector = BitVector::from_positions([3, 500], 1000, Codec::Vlc(SegmentLength::BBC))?;
    /// let mut bytes = Vec::new();
    /// vector.write(&mut bytes);
    /// assert_eq!(BitVector::read(&bytes)?, vector);
    /// assert!(BitVector::read(&bytes[..bytes.len() - 1]).is_err());
    /// # Ok::<(), graybit::bitmap::BitmapError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BitmapError::Damaged`], if the bytes are not a vector.
    pub fn read(mut bytes: &[u8]) -> Result<Self> {
        let codec = Codec::from_tag(take(&mut bytes, 1)?[0])
            .ok_or(BitmapError::Damaged("its codec is unknown"))?;
        let len = read_number(take(&mut bytes, 5)?);
        ensure(len <= codec.max_len(), "it is longer than its codec allows")?;
        let size = read_number(take(&mut bytes, 4)?);
        let payload = take(&mut bytes, size as usize)?;
        ensure(bytes.is_empty(), "other bytes follow it")?;
        Ok(Self(match codec {
            Codec::Plain => Encoded::Plain(Plain::read(payload, len)?),
            Codec::Vlc(length) => Encoded::Vlc(Vlc::read(payload, len, length)?),
            Codec::Concise => Encoded::Concise(Concise::read(payload, len)?),
            Codec::DGap => Encoded::DGap(DGap::read(payload, len)?),
            Codec::Rrr => Encoded::Rrr(Rrr::read(payload, len)?),
            Codec::Bsp => Encoded::Bsp(Bsp::read(payload, len)?),
            Codec::Roaring => Encoded::Roaring(Roaring::read(payload, len)?),
        }))
    }

    /// Appends the vector to `out`: a header of ten bytes, then [`code_bytes`](Self::code_bytes) more.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.push(self.codec().tag());
        out.extend_from_slice(&self.len().to_le_bytes()[..5]);
        out.extend_from_slice(&(self.code_bytes() as u32).to_le_bytes());
        self.code().write(out);
    }

    pub(super) fn code(&self) -> &dyn EncodedVector {
        match &self.0 {
            Encoded::Plain(code) => code,
            Encoded::Vlc(code) => code,
            Encoded::Concise(code) => code,
            Encoded::DGap(code) => code,
            Encoded::Rrr(code) => code,
            Encoded::Bsp(code) => code,
            Encoded::Roaring(code) => code,
        }
    }

    /// The bits, as an exact stream.
    pub(super) fn spans(&self) -> impl Iterator<Item = BitSpan> {
        stream::fit(self.code().stream(), self.len())
    }

    /// How the vector is encoded.
    pub fn codec(&self) -> Codec {
        self.code().codec()
    }

    /// The number of bits, set or not.
    pub fn len(&self) -> u64 {
        self.code().len()
    }

    /// Whether the length is zero.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of set bits.
    pub fn count(&self) -> u64 {
        self.code().count()
    }

    /// The size of the code, without the header or any table that is derived on reading.
    pub fn code_bytes(&self) -> usize {
        self.code().code_bytes()
    }

    /// Whether the bit at `position` is set. No bit beyond the end is.
    pub fn contains(&self, position: u32) -> bool {
        u64::from(position) < self.len() && self.code().get(position.into())
    }

    /// The positions of the set bits, ascending.
    pub fn iter(&self) -> impl Iterator<Item = u32> + Send + '_ {
        stream::runs(self.code().stream(), self.len()).flatten().map(|position| position as u32)
    }

    /// The same bits in another codec.
    ///
    /// # Errors
    ///
    /// If the vector is longer than [`Codec::max_len`].
    pub fn to_codec(&self, codec: Codec) -> Result<Self> {
        check_len(self.len(), codec)?;
        Ok(Self::encode(self.spans(), self.len(), codec))
    }

    /// The same bits in a BSP tree that is built as `options` say.
    ///
    /// ```
    /// use graybit::bitmap::{BitVector, BspOptions, Codec, Pruning};
    ///
    /// let vector = BitVector::from_positions([7, 4_000_000_000], 1 << 32, Codec::Bsp)?;
    /// let mut options = BspOptions::default();
    /// options.pruning = Pruning::ForwardSplit;
    /// assert_eq!(vector.to_bsp(options).code_bytes(), 9);
    /// # Ok::<(), graybit::bitmap::BitmapError>(())
    /// ```
    #[must_use]
    pub fn to_bsp(&self, options: BspOptions) -> Self {
        Self(Encoded::Bsp(Bsp::encode(self.spans(), self.len(), options)))
    }

    /// `self op other`, in time that follows the sizes of their codes.
    ///
    /// If the lengths differ, the shorter operand is extended with zeros. The result has the length
    /// and the codec of the longer operand, or of `self` if they are equally long. Two VLC vectors
    /// are merged on the GCD of their segment lengths, and their result takes the longer of the two;
    /// if they are hardly compressed, they are expanded instead, which is faster.
    ///
    /// ```
    /// use graybit::bitmap::{BitVector, Codec, Op, SegmentLength};
    ///
    /// let a = BitVector::from_positions([1, 2], 10, Codec::Vlc(SegmentLength::WAH))?;
    /// let b = BitVector::from_positions([2, 70], 100, Codec::Vlc(SegmentLength::BBC))?;
    /// let either = a.combine(Op::Xor, &b);
    /// assert_eq!(either.iter().collect::<Vec<_>>(), [1, 70]);
    /// assert_eq!((either.len(), either.codec()), (100, a.codec()));
    /// # Ok::<(), graybit::bitmap::BitmapError>(())
    /// ```
    #[must_use]
    pub fn combine(&self, op: Op, other: &Self) -> Self {
        Self(match (&self.0, &other.0) {
            (Encoded::Plain(a), Encoded::Plain(b)) if a.len() == b.len() => {
                Encoded::Plain(a.combine(op, b))
            }
            (Encoded::Vlc(a), Encoded::Vlc(b)) => Encoded::Vlc(a.combine(op, b)),
            (Encoded::Concise(a), Encoded::Concise(b)) => Encoded::Concise(a.combine(op, b)),
            (Encoded::DGap(a), Encoded::DGap(b)) => Encoded::DGap(a.combine(op, b)),
            (Encoded::Roaring(a), Encoded::Roaring(b)) => Encoded::Roaring(a.combine(op, b)),
            _ => {
                let longer = if other.len() > self.len() { other } else { self };
                return longer.merged(op, self.code().stream(), other.code().stream());
            }
        })
    }

    /// Every bit below the length flipped, in the same codec.
    #[must_use]
    pub fn not(&self) -> Self {
        if let Encoded::DGap(code) = &self.0 {
            return code.not().into();
        }
        let ones = iter::once(BitSpan::fill(true, self.len()));
        self.merged(Op::Xor, self.code().stream(), Box::new(ones))
    }

    /// `left op right`, with this vector's length and codec.
    fn merged<'a>(&self, op: Op, left: SpanStream<'a>, right: SpanStream<'a>) -> Self {
        Self::encode(stream::merge(op, left, right, self.len()), self.len(), self.codec())
    }
}

impl From<Concise> for BitVector {
    fn from(code: Concise) -> Self {
        Self(Encoded::Concise(code))
    }
}

impl From<DGap> for BitVector {
    fn from(code: DGap) -> Self {
        Self(Encoded::DGap(code))
    }
}

impl From<Rrr> for BitVector {
    fn from(code: Rrr) -> Self {
        Self(Encoded::Rrr(code))
    }
}

/// The vector ends at the set's greatest member.
impl From<RoaringBitmap> for BitVector {
    fn from(set: RoaringBitmap) -> Self {
        let len = set.max().map_or(0, |max| u64::from(max) + 1);
        Self(Encoded::Roaring(Roaring::new(set, len)))
    }
}

impl PartialEq for BitVector {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && stream::merge(Op::Xor, self.code().stream(), other.code().stream(), self.len())
                .all(|span| span.head() == 0)
    }
}

impl Eq for BitVector {}

impl fmt::Debug for BitVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitVector")
            .field("codec", &self.codec())
            .field("len", &self.len())
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}
