//! Holds formatted rows back before they are written, so that a short result appears either whole
//! or not at all.

use std::io::{self, Write};

/// The buffer is flushed once it holds this much. A result that fails before then prints nothing.
const HELD_BYTES: usize = 1 << 18;

/// A buffer that is flushed only between rows, and never when it is dropped.
pub(super) struct RowBuffer<'a> {
    /// The rows that are not written yet. A format's writer appends to this directly.
    pub(super) text: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a> RowBuffer<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { text: Vec::with_capacity(256), out }
    }

    /// Flushes the buffer if it has reached [`HELD_BYTES`]. Call it only between rows, so that a
    /// reader never sees half of one.
    pub(super) fn flush_if_full(&mut self) -> io::Result<()> {
        if self.text.len() >= HELD_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
