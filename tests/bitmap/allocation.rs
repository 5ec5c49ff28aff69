//! Tests that reading a serialized bit vector allocates memory in proportion to the bytes given,
//! whatever length those bytes claim.

use crate::framed;
use graybit::bitmap::{BitVector, Codec, SegmentLength};
use rand::{RngExt, SeedableRng};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocated<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = ALLOCATED.get();
    (work(), ALLOCATED.get() - before)
}

#[test]
fn damaged_bytes_never_cause_a_large_allocation() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let others =
        [Codec::Plain, Codec::Concise, Codec::DGap, Codec::Rrr, Codec::Bsp, Codec::Roaring];
    for codec in others.into_iter().chain([SegmentLength::BBC, SegmentLength::WAH].map(Codec::Vlc))
    {
        let mut sound = Vec::new();
        let positions = [3, 4, 900].into_iter().chain(1000..1500).chain([66_000]);
        BitVector::from_positions(positions, 70_000, codec).unwrap().write(&mut sound);
        let mut rejected = 0;
        for round in 0..1500 {
            let mut payload = sound[10..].to_vec();
            // The counts that a reader might trust are near the start.
            for _ in 0..round % 4 {
                let at = rng.random_range(0..payload.len().min(24));
                payload[at] = [0xff, rng.random()][round / 4 % 2];
            }
            let len = [70_000, codec.max_len(), rng.random_range(0..1 << 40)][round % 3];
            let bytes = framed(sound[0], len, &payload);
            let (vector, used) = allocated(|| BitVector::read(&bytes));
            assert!(used <= 1024 + 128 * bytes.len(), "{codec}: {used} for {}", bytes.len());
            rejected += usize::from(vector.is_err());
        }
        assert!(rejected > 500, "{codec}: {rejected}");
    }
}

#[test]
fn a_tree_over_the_whole_universe_takes_memory_for_its_members_only() {
    let members = (0..1000).map(|k| k * 4_294_001);
    let (tree, used) = allocated(|| BitVector::from_positions(members, 1 << 32, Codec::Bsp));
    assert_eq!(tree.unwrap().count(), 1000);
    assert!(used < 100_000, "{used}");
}
