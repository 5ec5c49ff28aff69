//! Asking for memory before it is needed.
//!
//! A query reads a few kilobytes from each of many vectors in turn, and computes for about as long as
//! it waits for them. The processor's own prefetcher stops at each page, so the kernels ask for
//! their next block while they work on this one.

/// The bytes that one request brings.
pub(crate) const LINE: usize = 64;

/// How far ahead a kernel that reads one stream asks, in bytes.
pub(crate) const AHEAD: usize = 2048;

/// Asks for the cache line `bytes` after the start of `items`, which may lie beyond their end.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], bytes: usize) {
    let address = items.as_ptr().cast::<i8>().wrapping_add(bytes);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
