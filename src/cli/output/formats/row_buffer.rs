//! Text that is held back before it is written, so that a short result appears whole or not at all.

use std::io::{self, Write};

/// A result shorter than this leaves no trace if it fails.
const HELD_BYTES: usize = 1 << 18;

pub(super) struct RowBuffer<'a> {
    pub(super) text: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a> RowBuffer<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { text: Vec::with_capacity(256), out }
    }

    /// Call between rows: a reader then never sees half of one.
    pub(super) fn flush_if_full(&mut self) -> io::Result<()> {
        if self.text.len() >= HELD_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
