//! JSON's brackets and strings, for nested values in any format and for whole results in JSON.

use super::formatted::Formatted;
use std::io::{self, Write};
use std::ops::Range;

/// Writes the two brackets, and between them each of the items, separated by commas.
pub(crate) fn enclose(
    [open, close]: [u8; 2],
    items: Range<usize>,
    out: &mut Vec<u8>,
    write: impl Fn(usize, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<Formatted<'static>> {
    out.push(open);
    for item in items.clone() {
        if item > items.start {
            out.extend(b", ");
        }
        write(item, out)?;
    }
    out.push(close);
    Ok(Formatted::Nested)
}

/// Writes UTF-8 text as a JSON string. It can go byte by byte, because no byte of a multi-byte
/// character is one that needs an escape.
pub(crate) fn write_string(text: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b'\t' => out.extend(b"\\t"),
            ..b' ' => write!(out, "\\u{byte:04x}")?,
            _ => out.push(byte),
        }
    }
    out.push(b'"');
    Ok(())
}
