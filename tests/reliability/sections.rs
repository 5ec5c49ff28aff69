//! Helpers that find the sections of an index file, and correct their checksums after a test has
//! changed some bytes. Damage then gets past the checksums and reaches the decoders.
//!
//! They know only two things about the format: that a pointer to a section is `offset | length |
//! checksum`, and that the last pointer is 32 bytes from the end of the file. The fuzz target of
//! the index reader uses them too.

use std::ops::Range;
use twox_hash::XxHash3_64;

/// Where the pointers of a sound index are. Each comes before those in the section that it leads to.
pub struct Pointers(Vec<usize>);

fn field(index: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*index[at..].first_chunk().unwrap())
}

fn target(index: &[u8], pointer: usize) -> Option<Range<usize>> {
    let start = usize::try_from(field(index, pointer)).ok()?;
    let end = start.checked_add(usize::try_from(field(index, pointer + 8)).ok()?)?;
    (start < end && end <= index.len()).then_some(start..end)
}

impl Pointers {
    pub fn of(index: &[u8]) -> Self {
        let is_pointer = |&at: &usize| {
            target(index, at).is_some_and(|section| {
                section.start >= 16 && XxHash3_64::oneshot(&index[section]) == field(index, at + 16)
            })
        };
        let (mut pointers, mut searched) = (vec![index.len() - 32], 0);
        while let Some(section) = pointers.get(searched).and_then(|&at| target(index, at)) {
            pointers.extend((section.start..section.end.saturating_sub(23)).filter(is_pointer));
            searched += 1;
        }
        Self(pointers)
    }

    /// The directory first.
    pub fn sections(&self, index: &[u8]) -> Vec<Range<usize>> {
        self.0.iter().filter_map(|&at| target(index, at)).collect()
    }

    /// Gives each pointer the checksum of whatever it now leads to.
    pub fn reseal(&self, index: &mut [u8]) {
        for &at in self.0.iter().rev() {
            if let Some(section) = target(index, at) {
                let checksum = XxHash3_64::oneshot(&index[section]);
                index[at + 16..at + 24].copy_from_slice(&checksum.to_le_bytes());
            }
        }
    }
}
