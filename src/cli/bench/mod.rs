//! How small and how quick is each codec on one set of bit vectors?
//!
//! This is the VLC paper's experiment: the sizes of its Table 2, and the pairs of its Figure 4.
//! Unlike an index, a set has no partitions, so each vector spans all the rows.

mod folder;
mod pairs;
mod table;

pub(crate) use folder::{files_in, from_files};
pub(crate) use table::{from_dataset, from_shape};

use crate::bitmap::{BitVector, Chooser, Codec, CodecChoice, LengthChoice, Optimize};
use crate::error::{Error, Result};
use crate::kernel::words;
use pairs::Times;
use rayon::prelude::*;

/// A row of the results: a way to pick each vector's codec.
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

    /// The greatest position that its codecs hold. Only CONCISE's is below that of plain words.
    pub(crate) fn last_position(self) -> u64 {
        let is_concise = self.chooser.codec == CodecChoice::Concise;
        (if is_concise { Codec::Concise } else { Codec::Plain }).max_len() - 1
    }

    fn encode(self, bits: &Bits) -> Result<BitVector> {
        let vector = bits.encode(self.chooser.choose(&bits.words, bits.len))?;
        if vector == bits.encode(Codec::Plain)? { Ok(vector) } else { Err(self.bug("a vector")) }
    }

    fn bug(self, what: &str) -> Error {
        let name = self.name;
        Error::compute(format!("graybit has a bug, please report it: {name} got {what} wrong"))
    }
}

/// A vector in plain words, with no bit set beyond its length.
struct Bits {
    words: Vec<u64>,
    len: u64,
}

impl Bits {
    fn encode(&self, codec: Codec) -> Result<BitVector> {
        BitVector::from_words(&self.words, self.len, codec).map_err(Error::compute)
    }
}

/// At least one bit vector.
pub(crate) struct VectorSet {
    vectors: Vec<Bits>,
    /// Those of a table, before its rows were put in Gray order.
    unsorted: Option<Vec<Bits>>,
}

/// One contender's figures.
pub(crate) struct Score {
    pub(crate) name: &'static str,
    /// The codes of all vectors.
    pub(crate) bytes: u64,
    pub(crate) unsorted_bytes: Option<u64>,
    pub(crate) times: Times,
}

impl VectorSet {
    pub(crate) fn vectors(&self) -> usize {
        self.vectors.len()
    }

    /// The length of the longest vector.
    pub(crate) fn rows(&self) -> u64 {
        self.vectors.iter().map(|bits| bits.len).max().unwrap_or(0)
    }

    /// The set bits of all vectors.
    pub(crate) fn ones(&self) -> u64 {
        self.vectors.iter().map(|bits| words::count(&bits.words)).sum()
    }

    /// Encodes on all threads, and times on one. `seed` draws the pairs.
    pub(crate) fn measure(&self, contender: Contender, seed: u64) -> Result<Score> {
        let size = |bits: &Bits| Ok(contender.encode(bits)?.code_bytes() as u64);
        let total = |vectors: &Vec<Bits>| vectors.par_iter().map(size).sum::<Result<u64>>();
        let unsorted_bytes = self.unsorted.as_ref().map(total).transpose()?;
        let encoded: Vec<BitVector> =
            self.vectors.par_iter().map(|bits| contender.encode(bits)).collect::<Result<_>>()?;
        Ok(Score {
            name: contender.name,
            bytes: encoded.iter().map(|vector| vector.code_bytes() as u64).sum(),
            unsorted_bytes,
            times: pairs::time(self, &encoded, contender, seed)?,
        })
    }
}
