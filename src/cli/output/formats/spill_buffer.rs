//! Holds a result of any size until it is known to be complete, on disk if it is long.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

/// A writer that keeps all that it is given. The last write stays in memory, and earlier ones go to
/// an anonymous temporary file, so a result that comes in one write never touches the disk.
#[derive(Default)]
pub(super) struct SpillBuffer {
    file: Option<File>,
    /// The length of each write that is in the file.
    lengths: Vec<usize>,
    last: Vec<u8>,
}

impl SpillBuffer {
    /// Copies everything to `out` in the same pieces in which it came, so that no write ends inside
    /// a UTF-8 character.
    pub(super) fn replay(self, out: &mut dyn Write) -> io::Result<()> {
        if let Some(mut file) = self.file {
            file.rewind()?;
            let mut text = Vec::new();
            for length in self.lengths {
                text.resize(length, 0);
                file.read_exact(&mut text)?;
                out.write_all(&text)?;
            }
        }
        out.write_all(&self.last)
    }
}

impl Write for SpillBuffer {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if !self.last.is_empty() {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile()?),
            };
            file.write_all(&self.last)?;
            self.lengths.push(self.last.len());
        }
        text.clone_into(&mut self.last);
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
