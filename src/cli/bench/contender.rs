//! The codecs that a benchmark compares.

use super::vector_set::UncompressedVector;
use crate::bitmap::{BitVector, Chooser, Codec, CodecChoice, LengthChoice, Optimize};
use crate::error::{Error, Result};

/// A way to pick each vector's codec, such as "always WAH" or "whichever is smallest". Each
/// contender is one row of the benchmark's results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contender {
    pub(crate) name: &'static str,
    chooser: Chooser,
}

impl Contender {
    pub(crate) const ALL: [Self; 12] = [
        Self::one("wah", CodecChoice::Wah),
        Self::one("bbc", CodecChoice::Bbc),
        Self::one("vlc-opt", CodecChoice::Vlc),
        Self::common_factor("vlc-4", 4),
        Self::common_factor("vlc-7", 7),
        Self::common_factor("vlc-9", 9),
        Self::one("concise", CodecChoice::Concise),
        Self::one("dgap", CodecChoice::DGap),
        Self::one("rrr", CodecChoice::Rrr),
        Self::one("bsp", CodecChoice::Bsp),
        Self::one("roaring", CodecChoice::Roaring),
        Self::one("best", CodecChoice::Auto),
    ];

    const fn one(name: &'static str, codec: CodecChoice) -> Self {
        let (segment_length, optimize) = (LengthChoice::AllPossible, Optimize::Size);
        Self { name, chooser: Chooser { codec, segment_length, optimize } }
    }

    const fn common_factor(name: &'static str, base: u8) -> Self {
        let mut contender = Self::one(name, CodecChoice::Vlc);
        contender.chooser.segment_length = LengthChoice::CommonFactor(base);
        contender
    }

    /// The highest position that this contender can hold. Only CONCISE has a lower limit than
    /// uncompressed words have.
    pub(crate) fn last_position(self) -> u64 {
        let is_concise = self.chooser.codec == CodecChoice::Concise;
        (if is_concise { Codec::Concise } else { Codec::Plain }).max_len() - 1
    }

    /// Compresses a vector, and checks that the result holds the same bits.
    pub(super) fn encode(self, bits: &UncompressedVector) -> Result<BitVector> {
        let vector = bits.encode(self.chooser.choose(&bits.words, bits.len))?;
        if vector == bits.encode(Codec::Plain)? { Ok(vector) } else { Err(self.bug("a vector")) }
    }

    /// The error for a wrong vector or result, which `what` names.
    pub(super) fn bug(self, what: &str) -> Error {
        let name = self.name;
        Error::compute(format!("graybit has a bug, please report it: {name} got {what} wrong"))
    }
}
