//! Estimates for VLC and CONCISE, whose sizes depend on where each run starts and ends.
//!
//! One pass over the vector's long runs serves CONCISE and every segment length of VLC.

use super::cost;
use super::estimate::Estimate;
use crate::bitmap::codecs::vlc::Estimator;
use crate::bitmap::{Codec, Concise, LengthChoice, stream};
use crate::kernel::vlc::MAX_SHORT_LENGTH;

/// The exact sizes of one vector in VLC and in CONCISE.
pub(super) struct RunLengthSizes {
    vlc: Estimator,
    concise_words: u64,
}

impl RunLengthSizes {
    /// Surveys the first `len` bits of `words`, which has that many.
    pub(super) fn new(words: &[u64], len: u64, lengths: LengthChoice) -> Self {
        let mut sizes = Self { vlc: Estimator::new(lengths, len), concise_words: len.div_ceil(31) };
        stream::for_each_long_run(words, len, |bit, run| {
            sizes.vlc.add(bit, run.clone());
            sizes.concise_words -= Concise::saving(words, len, bit, run);
        });
        sizes
    }

    /// An estimate for VLC at each allowed length, longest first. `blocks` is the number of blocks
    /// that a query would have to expand.
    pub(super) fn vlc(&self, blocks: u64) -> impl Iterator<Item = Estimate> {
        self.vlc.sizes().map(move |size| {
            let cost = if size.length.get() <= MAX_SHORT_LENGTH {
                blocks * cost::SHORT_VLC_BLOCK + size.codes * cost::SHORT_VLC_CODE
            } else {
                blocks * cost::VLC_BLOCK
                    + size.words() * cost::VLC_WORD
                    + size.fills * cost::VLC_FILL
            };
            Estimate { codec: Codec::Vlc(size.length), bytes: 4 * size.words(), cost }
        })
    }

    pub(super) fn concise(&self, blocks: u64) -> Estimate {
        let cost = blocks * cost::CONCISE_BLOCK + self.concise_words * cost::CONCISE_WORD;
        Estimate { codec: Codec::Concise, bytes: 4 * self.concise_words, cost }
    }
}
