//! Reads a set of vectors from a folder of text files, each of which lists one bitmap's set
//! positions, as in `3,5,8`.

use super::vector_set::{UncompressedVector, VectorSet};
use crate::bitmap::Codec;
use crate::error::{Error, Result};
use crate::io::{self, Handle};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

/// The maximum length of one vector. A codec may have a lower limit of its own.
const MAX_LEN: u64 = Codec::Plain.max_len();

/// The maximum length of all vectors together. They are held uncompressed, so this is 1 GB.
const MAX_BITS: u64 = 8_000_000_000;

/// Lists the folder's files, except hidden ones, and fails if there is none. Shorter names come
/// first, so that `9` comes before `10`.
pub(crate) fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for name in io::list_names(folder).map_err(Error::io("list", folder))? {
        let name = name.map_err(Error::io("list", folder))?;
        let path = folder.join(&name);
        if !name.as_encoded_bytes().starts_with(b".") && io::is_file(&path) {
            files.push(path);
        }
    }
    if files.is_empty() {
        let expected = "expected a file of positions for each bitmap, but this folder has no file";
        return Err(Error::data(folder, expected));
    }
    files.sort_by_cached_key(|path| (path.as_os_str().len(), path.clone()));
    Ok(files)
}

/// Reads one vector from each file, of which there must be at least one. Each vector ends at its
/// last set bit.
pub(crate) fn from_files(files: &[PathBuf]) -> Result<VectorSet> {
    let (mut vectors, mut total) = (Vec::new(), 0);
    for path in files {
        let bits = read(path)?;
        total += bits.len;
        if total > MAX_BITS {
            return Err(Error::Limit { what: "bits in a benchmark's vectors", limit: MAX_BITS });
        }
        vectors.push(bits);
    }
    Ok(VectorSet { vectors, unsorted: None })
}

/// Reads one file. Its positions may come in any order, separated by commas or white space.
fn read(path: &Path) -> Result<UncompressedVector> {
    let mut input = BufReader::new(Handle::open(path)?.at(0));
    let (mut bits, mut number, mut offset) =
        (UncompressedVector { words: Vec::new(), len: 0 }, None, 0_u64);
    loop {
        let chunk = input.fill_buf().map_err(Error::io("read", path))?;
        let read = chunk.len();
        // The end of the file ends a number too.
        for &byte in if read == 0 { b"\n" } else { chunk } {
            offset += 1;
            if byte.is_ascii_digit() {
                number = Some(10 * number.unwrap_or(0) + u64::from(byte - b'0'));
                if number >= Some(MAX_LEN) {
                    let last = MAX_LEN - 1;
                    let fault =
                        format!("the position at byte {offset} exceeds the limit of {last}");
                    return Err(Error::data(path, fault));
                }
            } else if byte != b',' && !byte.is_ascii_whitespace() {
                let found = byte.escape_ascii();
                let fault =
                    format!("expected positions such as 3,5,8, but byte {offset} is `{found}`");
                return Err(Error::data(path, fault));
            } else if let Some(position) = number.take() {
                bits.len = bits.len.max(position + 1);
                bits.words.resize(bits.len.div_ceil(64) as usize, 0);
                bits.words[position as usize / 64] |= 1 << (position % 64);
            }
        }
        if read == 0 {
            return Ok(bits);
        }
        input.consume(read);
    }
}
