//! Text that is held back before it is written, so that a short result appears whole or not at all.

use std::io::{self, Write};

/// A result shorter than this leaves no trace if it fails.
const HELD_BYTES: usize = 1 << 18;

pub(super) struct Pending<'a> {
    pub(super) text: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a> Pending<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { text: Vec::with_capacity(256), out }
    }

    /// Call between rows: a reader then never sees half of one.
    pub(super) fn release_if_long(&mut self) -> io::Result<()> {
        if self.text.len() >= HELD_BYTES { self.release() } else { Ok(()) }
    }

    pub(super) fn release(&mut self) -> io::Result<()> {
        self.out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
