//! A view of Roaring's portable format, since the crate does not show its containers' words.
//!
//! ```text
//! without runs | 12346: u32 | n: u32                                | n heads | n offsets | n bodies |
//! with runs    | 12347: u16 | n - 1: u16 | n bits: is it a run list | n heads | n offsets | n bodies |
//! ```
//!
//! A head is the chunk's number and its count less one, both u16. With runs, the u32 offsets are
//! there only if `n` is 4 or more.

use crate::bitmap::encoded_vector::{read_number, take};
use crate::bitmap::error::{Result, ensure};
use crate::bitmap::{BLOCK_BITS, BLOCK_WORDS};
use crate::kernel::transitions;
use std::ops::Range;

const COOKIE: u64 = 12_346;
const COOKIE_WITH_RUNS: u64 = 12_347;
/// The most members of an array container.
pub(super) const ARRAY_LIMIT: u64 = 4096;
const BITMAP_BYTES: u64 = 8192;

#[derive(Clone, Copy)]
pub(in crate::bitmap) enum ContainerKind {
    /// Each member, as a u16.
    Array,
    /// 1,024 plain words.
    Bitmap,
    /// Each run's start and its length less one, both u16, after their number.
    Runs,
}

/// The smallest kind of container for `count` members in `runs` runs, and its size in bytes,
/// including its head and offset.
pub(in crate::bitmap) fn smallest_container(count: u64, runs: u64) -> (ContainerKind, u64) {
    let (kind, body) = match 2 + 4 * runs {
        listed if listed < BITMAP_BYTES.min(2 * count) => (ContainerKind::Runs, listed),
        _ if count <= ARRAY_LIMIT => (ContainerKind::Array, 2 * count),
        _ => (ContainerKind::Bitmap, BITMAP_BYTES),
    };
    (kind, if count == 0 { 0 } else { 8 + body })
}

#[derive(Clone)]
pub(super) struct Container {
    pub(super) chunk: u64,
    kind: ContainerKind,
    body: Range<usize>,
}

/// Finds the containers in `bytes`, and fails unless their sizes add up to its length. Their
/// contents are not checked.
pub(super) fn locate(bytes: &[u8]) -> Result<Vec<Container>> {
    let rest = &mut { bytes };
    let cookie = read_number(take(rest, 4)?);
    let with_runs = cookie & 0xffff == COOKIE_WITH_RUNS;
    ensure(with_runs || cookie == COOKIE, "it is not in Roaring's format")?;
    let count = if with_runs { (cookie >> 16) + 1 } else { read_number(take(rest, 4)?) };
    ensure(count <= 1 << 16, "it has too many containers")?;
    let count = count as usize;
    let run_flags = take(rest, if with_runs { count.div_ceil(8) } else { 0 })?;
    let heads = take(rest, 4 * count)?;
    take(rest, if with_runs && count < 4 { 0 } else { 4 * count })?;
    let mut containers = Vec::with_capacity(count);
    for (index, head) in heads.chunks(4).enumerate() {
        let members = read_number(&head[2..]) + 1;
        let (kind, size) = if run_flags.get(index / 8).is_some_and(|f| f >> (index % 8) & 1 == 1) {
            (ContainerKind::Runs, 4 * read_number(take(rest, 2)?))
        } else if members <= ARRAY_LIMIT {
            (ContainerKind::Array, 2 * members)
        } else {
            (ContainerKind::Bitmap, BITMAP_BYTES)
        };
        let start = bytes.len() - rest.len();
        let body = start..start + take(rest, size as usize)?.len();
        containers.push(Container { chunk: read_number(&head[..2]), kind, body });
    }
    ensure(rest.is_empty(), "other bytes follow its containers")?;
    Ok(containers)
}

impl Container {
    /// Overwrites `out` with the block at bit `start` of this sound container.
    pub(super) fn expand(&self, bytes: &[u8], start: u16, out: &mut [u64; BLOCK_WORDS]) {
        let body = &bytes[self.body.clone()];
        let start = usize::from(start);
        match self.kind {
            ContainerKind::Array => {
                let member = |bytes: &[u8; 2]| usize::from(u16::from_le_bytes(*bytes));
                let (members, _) = body.as_chunks();
                let members = &members[members.partition_point(|m| member(m) < start)..];
                out.fill(0);
                for bit in members.iter().map(|m| member(m) - start).take_while(|&b| b < BLOCK_BITS)
                {
                    out[bit / 64] |= 1 << (bit % 64);
                }
            }
            ContainerKind::Bitmap => {
                for (word, &bytes) in out.iter_mut().zip(body[start / 8..].as_chunks().0) {
                    *word = u64::from_le_bytes(bytes);
                }
            }
            ContainerKind::Runs => {
                let bounds = |run: &[u8; 4]| {
                    let run = u32::from_le_bytes(*run) as usize;
                    [run & 0xffff, (run & 0xffff) + (run >> 16) + 1]
                };
                let (runs, _) = body.as_chunks();
                let runs = &runs[runs.partition_point(|run| bounds(run)[1] <= start)..];
                let changes =
                    runs.iter().flat_map(bounds).map(|transition| transition.saturating_sub(start));
                transitions::expand(false, changes, out);
            }
        }
    }
}
