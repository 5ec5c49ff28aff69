//! Pieces, the form in which every codec hands over its bits, and painting them onto plain words.

use std::hint::select_unpredictable;

/// The plain words in a block, which stays in the first-level cache.
pub(crate) const BLOCK_WORDS: usize = 256;
/// The bits in a block.
pub(crate) const BLOCK_BITS: usize = 64 * BLOCK_WORDS;

/// The low `len` bits of a sign-extended number: some literal bits, then a run of the sign.
///
/// A literal, a fill, and literals followed by a fill are each one piece. Sign extension commutes
/// with every bitwise operation, so the code that combines or paints pieces has no cases to tell
/// apart, and no branch to mispredict on them. Bits from `len` on mean nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Piece {
    pub(crate) bits: i64,
    pub(crate) len: u64,
}

impl Piece {
    /// `len` equal bits.
    #[inline(always)]
    pub(crate) fn fill(bit: bool, len: u64) -> Self {
        Self { bits: -i64::from(bit), len }
    }

    /// The low `len` bits of `bits`, at most 64.
    #[inline(always)]
    pub(crate) fn literal(bits: u64, len: u32) -> Self {
        Self { bits: bits as i64, len: len.into() }
    }

    /// What is left after the first `count` bits, which the piece must have.
    #[inline(always)]
    pub(crate) fn skip(self, count: u64) -> Self {
        Self { bits: self.bits >> count.min(63), len: self.len - count }
    }

    /// The first `count` bits, or all if there are fewer.
    #[inline(always)]
    pub(crate) fn take(self, count: u64) -> Self {
        Self { bits: self.bits, len: self.len.min(count) }
    }

    /// The first 64 bits, with zeros from `len` on.
    #[inline(always)]
    pub(crate) fn head(self) -> u64 {
        self.bits as u64 & low_bits(self.len)
    }

    /// The number of set bits.
    #[inline(always)]
    pub(crate) fn ones(self) -> u64 {
        u64::from(self.head().count_ones()) + (self.len.saturating_sub(64) & self.sign())
    }

    /// The repeated bit, in every place of a word.
    #[inline(always)]
    pub(crate) fn sign(self) -> u64 {
        (self.bits >> 63) as u64
    }
}

/// A word whose lowest `count` bits are set: all of them from 64 on.
#[inline(always)]
pub(crate) const fn low_bits(count: u64) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// Paints `pieces`, less their first `skip` bits, over all of `out`, with zeros after the last.
pub(crate) fn paint(
    mut pieces: impl Iterator<Item = Piece>,
    mut skip: u64,
    out: &mut [u64; BLOCK_WORDS],
) {
    let mut canvas = Canvas::new(out);
    while !canvas.is_full() {
        let Some(piece) = pieces.next() else { break };
        canvas.put_after(&mut skip, piece);
    }
    canvas.finish();
}

/// A block being painted from left to right. What does not fit is dropped.
pub(super) struct Canvas<'a> {
    out: &'a mut [u64; BLOCK_WORDS],
    position: u64,
    /// The word that holds `position`. Only its bits below `position` are final.
    current: u64,
}

/// Every piece writes its sign over this many words, whether it reaches them or not: two vector
/// stores cost less than the branch that would avoid them, and later pieces paint over the excess.
const SMEAR: usize = 8;

impl<'a> Canvas<'a> {
    #[inline(always)]
    pub(super) fn new(out: &'a mut [u64; BLOCK_WORDS]) -> Self {
        Self { out, position: 0, current: 0 }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.position >= BLOCK_BITS as u64
    }

    /// The current word with `bits` laid over it from `position`, and what spills into the next.
    #[inline(always)]
    fn lay(&self, bits: i64) -> (u64, u64) {
        let shift = self.position % 64;
        let low = self.current & !(!0 << shift) | (bits as u64) << shift;
        (low, (bits >> 1 >> (63 - shift)) as u64)
    }

    /// Appends a piece of at most 64 bits.
    #[inline(always)]
    pub(super) fn put_short(&mut self, piece: Piece) {
        let (low, high) = self.lay(piece.bits);
        if let Some(word) = self.out.get_mut((self.position / 64) as usize) {
            *word = low;
        }
        self.current = select_unpredictable(self.position % 64 + piece.len < 64, low, high);
        self.position += piece.len;
    }

    /// Appends a piece.
    #[inline(always)]
    pub(super) fn put(&mut self, piece: Piece) {
        let (low, high) = self.lay(piece.bits);
        let sign = piece.sign();
        let first = (self.position / 64) as usize;
        let reach = self.position % 64 + piece.len;
        let beyond = select_unpredictable(reach < 128, high, sign);
        self.current = select_unpredictable(reach < 64, low, beyond);
        self.position += piece.len;
        if first <= BLOCK_WORDS - 2 - SMEAR {
            self.out[first] = low;
            self.out[first + 1] = high;
            self.out[first + 2..][..SMEAR].copy_from_slice(&[sign; SMEAR]);
            let mut next = first + 2 + SMEAR;
            while (next as u64) < self.position / 64 && next < BLOCK_WORDS {
                let start = next.min(BLOCK_WORDS - SMEAR);
                self.out[start..][..SMEAR].copy_from_slice(&[sign; SMEAR]);
                next += SMEAR;
            }
        } else {
            paint_edge(self.out.get_mut(first..).unwrap_or_default(), low, high, sign);
        }
    }

    /// Appends what is left of a piece once `skip` more bits have gone by.
    #[inline(always)]
    pub(super) fn put_after(&mut self, skip: &mut u64, piece: Piece) {
        if *skip < piece.len {
            self.put(piece.skip(*skip));
        }
        *skip = skip.saturating_sub(piece.len);
    }

    /// Fills the rest of the block with zeros.
    #[inline(always)]
    pub(super) fn finish(mut self) {
        if !self.is_full() {
            self.put(Piece::fill(false, BLOCK_BITS as u64));
        }
    }
}

/// Paints the last few words of a block, where a smear has no room.
#[cold]
fn paint_edge(words: &mut [u64], low: u64, high: u64, sign: u64) {
    for (index, word) in words.iter_mut().enumerate() {
        *word = [low, high, sign][index.min(2)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, RngExt, SeedableRng};

    #[test]
    fn painted_pieces_are_their_sign_extended_bits() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(2);
        for round in 0..120 {
            let longest = [3, 64, 200, 700, 9000][round % 5];
            let pieces: Vec<Piece> = (0..rng.random_range(0..40_000 / longest))
                .map(|_| Piece { bits: rng.next_u64() as i64, len: rng.random_range(0..=longest) })
                .collect();
            let bits = |piece: Piece| (0..piece.len).map(move |i| piece.bits >> i.min(63) & 1);
            let skip = rng.random_range(0..2 * longest);
            let mut expected = [0; BLOCK_WORDS];
            let all = pieces.iter().copied().flat_map(bits);
            for (index, bit) in all.skip(skip as usize).take(BLOCK_BITS).enumerate() {
                expected[index / 64] |= (bit as u64) << (index % 64);
            }
            let mut out = [rng.next_u64(); BLOCK_WORDS];
            paint(pieces.iter().copied(), skip, &mut out);
            assert_eq!(out, expected);
            for &piece in pieces.iter().take(20) {
                assert_eq!(piece.ones(), bits(piece).sum::<i64>() as u64);
            }
        }
    }
}
