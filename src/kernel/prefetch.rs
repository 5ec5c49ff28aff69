//! Prefetching: asking for memory before it is needed.
//!
//! A query reads a few kilobytes from each of many vectors in turn, and would spend about as long
//! waiting for them as computing. The processor's own prefetcher stops at the end of each page, so
//! the kernels prefetch their next block while they work on the current one.

/// The number of bytes in a cache line, which is what one prefetch brings in.
pub(crate) const LINE: usize = 64;

/// How many bytes ahead a kernel prefetches when it reads a single array from start to end.
pub(crate) const AHEAD: usize = 2048;

/// Prefetches the cache line that lies `bytes` bytes after the start of `items`. That may be beyond
/// their end, which is harmless.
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
