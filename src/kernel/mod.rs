//! How are plain words combined, counted, compared and scattered, fast?
//!
//! All SIMD lives here. Each kernel has a portable twin, which runs on other processors and which
//! the tests compare it with. Bit `i` of a vector is bit `i % 64` of word `i / 64`.

pub(crate) mod block;
pub(crate) mod compare;
pub(crate) mod cpu;
pub(crate) mod packed;
pub(crate) mod prefetch;
pub(crate) mod scatter;
pub(crate) mod span;
pub(crate) mod transitions;
pub(crate) mod vlc;
pub(crate) mod words;
