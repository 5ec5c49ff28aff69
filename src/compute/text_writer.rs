//! Builds the result of a kernel that gives text or binaries, within the limit on computed text.

use super::elementwise::any_null;
use crate::error::{Error, Result};
use crate::expr::{Arguments, Failure};
use arrow::array::{ArrayRef, LargeBinaryArray, LargeStringArray};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use std::fmt::{Display, Write};
use std::sync::Arc;

/// Takes the bytes of a result, one row after another.
///
/// Once the limit is reached it only counts what it is given, and the kernel ends after that row.
/// So the code for a row needs no checks of its own.
pub(super) struct TextWriter<'a> {
    arguments: &'a Arguments<'a>,
    bytes: Vec<u8>,
    /// The number of bytes that were pushed, with those beyond the limit.
    wanted: usize,
}

impl TextWriter<'_> {
    #[inline]
    pub(super) fn push(&mut self, bytes: impl AsRef<[u8]>) {
        if self.admits(bytes.as_ref().len()) {
            self.bytes.extend_from_slice(bytes.as_ref());
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, bytes: impl ExactSizeIterator<Item = u8>) {
        if self.admits(bytes.len()) {
            self.bytes.extend(bytes);
        }
    }

    pub(super) fn display(&mut self, value: impl Display) {
        // Writing here cannot fail.
        let _ = write!(self, "{value}");
    }

    /// Whether the limit is reached, so that further work on the row is in vain.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.arguments.check_text_bytes(self.wanted).is_err()
    }

    #[inline]
    fn admits(&mut self, bytes: usize) -> bool {
        self.wanted = self.wanted.saturating_add(bytes);
        !self.is_full()
    }
}

impl Write for TextWriter<'_> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.push(text);
        Ok(())
    }
}

/// Writes a text for each row. The result is null where any argument is.
pub(super) fn write_texts(
    arguments: &mut Arguments,
    mut write: impl FnMut(usize, &mut TextWriter) -> Result<(), Failure>,
) -> Result<ArrayRef> {
    let nulls = any_null(arguments);
    into_texts(write_binaries(arguments, nulls, &mut write)?)
}

/// Writes the bytes of each row that `nulls` does not mark as null.
pub(super) fn write_binaries(
    arguments: &mut Arguments,
    nulls: Option<NullBuffer>,
    write: &mut dyn FnMut(usize, &mut TextWriter) -> Result<(), Failure>,
) -> Result<LargeBinaryArray> {
    let mut writer = TextWriter { arguments, bytes: Vec::new(), wanted: 0 };
    let (mut offsets, mut failures) = (Vec::with_capacity(arguments.rows + 1), Vec::new());
    offsets.push(0);
    for row in 0..arguments.rows {
        if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
            if let Err(failure) = write(row, &mut writer) {
                failures.push((row, failure));
            }
            arguments.check_text_bytes(writer.wanted)?;
        }
        offsets.push(writer.bytes.len() as i64);
    }
    let mut bytes = writer.bytes;
    bytes.shrink_to_fit();
    failures.into_iter().for_each(|(row, failure)| arguments.fail(row, failure));
    Ok(LargeBinaryArray::new(OffsetBuffer::new(offsets.into()), bytes.into(), nulls))
}

/// The same values as text. Each must be valid UTF-8.
pub(super) fn into_texts(binaries: LargeBinaryArray) -> Result<ArrayRef> {
    Ok(Arc::new(LargeStringArray::try_from_binary(binaries).map_err(Error::compute)?))
}
