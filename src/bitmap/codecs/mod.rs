//! The codecs, one in each file or folder. Each has a type that implements `EncodedVector`, and none
//! uses another. `docs/codecs.md` describes their bytes.

pub(super) mod bsp;
pub(super) mod concise;
pub(super) mod dgap;
pub(super) mod plain;
pub(super) mod roaring;
pub(super) mod rrr;
pub(super) mod vlc;
