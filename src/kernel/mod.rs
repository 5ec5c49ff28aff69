//! How are plain words combined, counted, compared and scattered, fast?
//!
//! *Plain words* are an uncompressed bit vector, in which bit `i` is bit `i % 64` of word `i / 64`.
//! The examples in this module write bits from left to right, starting with bit 0.
//!
//! All SIMD lives here. A kernel asks [`cpu`] at run time whether it may use its tuned version. It
//! also has a *portable twin* in plain Rust, which runs on other processors and which the tests
//! compare it with.
//!
//! | To | Use |
//! |---|---|
//! | Combine or count words | [`words`] |
//! | Compare many small numbers, for a bit each | [`compare`] |
//! | Move bits between a bin's ranks and its positions | [`scatter`] |
//! | Pack and unpack numbers of a fixed width | [`packed`] |
//! | Expand compressed bits into a [`block`] | [`span`], [`transitions`], [`vlc`] |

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
