//! Recursion over deeply nested expressions, without overflowing the stack.

/// One level of any recursion over an expression needs less stack than this, in bytes.
const MIN_FREE_STACK: usize = 128 << 10;

/// The size in bytes of each new stack.
const NEW_STACK: usize = 2 << 20;

/// Runs one level of a recursion, on a new stack if the current one is nearly full.
///
/// A statement may nest hundreds of levels deep, and the stack of the caller's thread may be small.
pub(crate) fn with_enough_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(MIN_FREE_STACK, NEW_STACK, level)
}
