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

#[cfg(test)]
mod tests {
    use super::*;

    /// A writer that keeps each write apart.
    struct Writes(Vec<Vec<u8>>);

    impl Write for Writes {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn writes_are_replayed_in_their_own_pieces_and_one_alone_needs_no_file() {
        let pieces = ["Zürich", "東", "a longer piece"].map(str::as_bytes);
        for count in 1..=pieces.len() {
            let mut buffer = SpillBuffer::default();
            pieces[..count].iter().for_each(|piece| buffer.write_all(piece).unwrap());
            assert_eq!(buffer.file.is_some(), count > 1);
            let mut replayed = Writes(Vec::new());
            buffer.replay(&mut replayed).unwrap();
            assert_eq!(replayed.0, pieces[..count]);
        }
    }
}
