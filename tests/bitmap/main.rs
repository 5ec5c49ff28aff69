//! Tests of the public `bitmap` module: how much its readers allocate, and whether it reads the
//! Roaring files of other programs.

mod allocation;
mod roaring_files;

/// A written vector: its header of ten bytes, and any payload.
fn framed(tag: u8, len: u64, payload: &[u8]) -> Vec<u8> {
    [&[tag], &len.to_le_bytes()[..5], &(payload.len() as u32).to_le_bytes(), payload].concat()
}
