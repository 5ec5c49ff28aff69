//! Reads a file of SQL, as editors and shells save one: in UTF-8 or UTF-16, with or without a
//! byte-order mark, and with any kind of line end.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The limit on a file's size. It leaves room for many statements of the maximum size, and stops
/// the reading of an endless input.
const MAX_BYTES: u64 = 256 << 20;

/// Returns the text of the file, or of standard input if `path` is `-`.
pub(crate) fn read(path: &Path) -> Result<String> {
    let (name, source): (&Path, Box<dyn Read>) = if path == Path::new("-") {
        (Path::new("standard input"), Box::new(io::stdin()))
    } else {
        (path, Box::new(File::open(path).map_err(Error::io("open", path))?))
    };
    let mut bytes = Vec::with_capacity(1 << 16);
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(Error::io("read", name))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::Limit { what: "bytes in a SQL file", limit: MAX_BYTES });
    }
    decode(bytes).map_err(|fault| Error::Sql { message: format!("{}: {fault}", name.display()) })
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    // SQL starts with an ASCII character, so even without a byte-order mark the zero bytes around
    // that character reveal the encoding.
    let mut text = match bytes[..] {
        [b'P', b'A', b'R', b'1', ..] => return Err("this is Parquet, not SQL".to_owned()),
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, ..] => {
            return Err("this is UTF-32 or not text; save the SQL as UTF-8".to_owned());
        }
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(with_line_feeds(text))
}

/// Decodes UTF-8. Text in a legacy code page is refused, because a wrong guess at the code page
/// would silently make string literals match other values.
fn utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line} has the byte {:#04x}, which is not UTF-8; save it as UTF-8", rest[0])
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd_byte.is_empty() => Ok(text),
        _ => Err("it starts as UTF-16 but does not go on so; save it as UTF-8".to_owned()),
    }
}

/// Converts the line ends to line feeds, but only if they are all of one kind. In a file that mixes
/// them, a carriage return is taken to be part of a string literal.
fn with_line_feeds(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    match text.matches('\n').count() {
        0 => text.replace('\r', "\n"),
        lines if lines == text.matches("\r\n").count() => text.replace("\r\n", "\n"),
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQL: &str = "-- Zürich 🦀\nSELECT 1;\n";

    #[test]
    fn every_marked_encoding_and_line_end_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", SQL.replace('\n', line_end));
                let little = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, saved.into_bytes()] {
                    assert_eq!(decode(bytes).unwrap(), SQL);
                }
            }
        }
    }

    #[test]
    fn a_carriage_return_in_a_string_is_kept() {
        let sql = "SELECT * WHERE note = 'a\r\nb';\n";
        assert_eq!(decode(sql.into()).unwrap(), sql);
    }

    #[test]
    fn what_cannot_be_decoded_is_named() {
        assert!(
            decode(b"SELECT\n'Z\xfcrich'".into()).unwrap_err().contains("line 2 has the byte 0xfc")
        );
        assert!(decode(b"\xff\xfeS\0E".into()).unwrap_err().contains("UTF-16"));
        assert!(decode(b"\xff\xfe\0\0S\0\0\0".into()).unwrap_err().contains("UTF-32"));
    }
}
