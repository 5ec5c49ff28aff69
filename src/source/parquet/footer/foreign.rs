//! The error message for a file that is not Parquet.
//!
//! The file's first bytes and its name usually show what it is instead. For CSV, JSON and ROOT
//! files, the message ends in a command that converts the file and can be pasted into a shell.

use crate::io::{self, has_extension};
use std::path::Path;

/// How much of a file's start is looked at: enough for a few lines of a wide CSV.
pub(super) const HEAD_BYTES: usize = 64 << 10;

/// The message for a file that has no Parquet footer. `head` is its first [`HEAD_BYTES`] bytes, or
/// all of a shorter file.
pub(super) fn describe(path: &Path, head: &[u8]) -> String {
    let kind = match head {
        [] => return "this file is empty, not Parquet".to_owned(),
        [b'P', b'A', b'R', b'1', ..] => {
            return "this Parquet file has no footer: it is truncated, or still being written"
                .to_owned();
        }
        [b'P', b'A', b'R', b'E', ..] => {
            return "this Parquet file is encrypted, which is not supported".to_owned();
        }
        _ if head.starts_with(b"GRAYBIT") => {
            return "this is an index, not Parquet; name its data file".to_owned();
        }
        _ if head.starts_with(b"version https://git-lfs") => {
            return "this is a Git LFS pointer, not Parquet; run `git lfs pull`".to_owned();
        }
        _ if head.starts_with(b"root\0") => return root_advice(path),
        _ if head.starts_with(b"ARROW1") => "an Arrow IPC file",
        _ if head.starts_with(b"\x89HDF") => "HDF5",
        _ if head.starts_with(b"SQLite format") => "a SQLite database",
        [0x1f, 0x8b, ..] if has_csv_name(&path.with_extension("")) => {
            return duckdb_advice("CSV in gzip", "read_csv", "", path);
        }
        [0x1f, 0x8b, ..] => return "this is gzip, not Parquet; unpack it first".to_owned(),
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xff, 0xfe, ..] if has_csv_name(path) => {
            return duckdb_advice("CSV", "read_csv", ", encoding = 'utf-16'", path);
        }
        _ if head.iter().any(|&byte| byte < 0x20 && !byte.is_ascii_whitespace()) => {
            return "this is not a Parquet file: it does not end in the bytes PAR1".to_owned();
        }
        _ if has_csv_name(path) => return csv_advice(path, head),
        _ if is_json(head) => return duckdb_advice("JSON", "read_json", "", path),
        _ if is_table(head) => return csv_advice(path, head),
        _ => return "this is text, not Parquet".to_owned(),
    };
    format!("this is {kind}, not Parquet; convert it first")
}

fn has_csv_name(path: &Path) -> bool {
    has_extension(path, "csv") || has_extension(path, "tsv")
}

/// Whether the text starts as a JSON object or array does. A bracket alone is not enough, since an
/// INI file may start with `[section]` and a log with `[12:00]`.
fn is_json(head: &[u8]) -> bool {
    let start: Vec<u8> =
        head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(2).collect();
    matches!(start[..], [b'{', b'"' | b'}'] | [b'[', b'{' | b'[' | b'"' | b']'])
}

/// Whether the text has at least two lines, and some delimiter cuts them all into the same number
/// of fields.
fn is_table(head: &[u8]) -> bool {
    b",;\t|".iter().any(|&delimiter| {
        let (mut lines, mut in_line, mut is_quoted) = (Vec::new(), 0, false);
        // Text in which white space follows every delimiter is taken for prose.
        let mut is_prose = true;
        for (at, &byte) in head.iter().enumerate() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'\n' | b'\r' if at > 0 && !b"\n\r".contains(&head[at - 1]) => {
                    lines.push(std::mem::take(&mut in_line));
                }
                _ if byte == delimiter => {
                    in_line += 1;
                    is_prose &= head.get(at + 1).is_none_or(u8::is_ascii_whitespace);
                }
                _ => {}
            }
        }
        // A last line without a line break counts only if it ends the file, and so is not cut
        // short.
        lines.extend((in_line > 0 && head.len() < HEAD_BYTES).then_some(in_line));
        !is_prose && lines.len() >= 2 && lines.iter().all(|&count| count > 0 && count == lines[0])
    })
}

fn csv_advice(path: &Path, head: &[u8]) -> String {
    // Text that is not UTF-8 is taken for Latin-1. An error without a length does not count: it
    // only means that the end of `head` has cut a character in two.
    let is_latin = str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    duckdb_advice("CSV", "read_csv", if is_latin { ", encoding = 'latin-1'" } else { "" }, path)
}

fn duckdb_advice(kind: &str, reader: &str, options: &str, path: &Path) -> String {
    let [from, to] = input_and_output(path).map(|name| name.replace('\'', "''"));
    let sql = format!("COPY (FROM {reader}('{from}'{options})) TO '{to}'");
    format!("this is {kind}, not Parquet; convert it with\n  duckdb -c {}", shell_word(&sql))
}

fn root_advice(path: &Path) -> String {
    let [from, to] =
        input_and_output(path).map(|name| name.replace('\\', r"\\").replace('\'', r"\'"));
    let code = format!(
        "import awkward, uproot; awkward.to_parquet(uproot.open({{'{from}': 'Events'}}).arrays(), '{to}')"
    );
    let advice = "this line converts it, if its tree is called Events:";
    format!("this is a ROOT file, not Parquet; {advice}\n  python -c {}", shell_word(&code))
}

/// The file's path, and a path for the converted file that is not in use.
fn input_and_output(path: &Path) -> [String; 2] {
    let stem = match path.with_extension("") {
        unzipped if has_csv_name(&unzipped) => unzipped.with_extension(""),
        stem => stem,
    };
    let stem = stem.to_string_lossy();
    let mut to = format!("{stem}.parquet");
    for number in 1..100 {
        if io::link_status(Path::new(&to)).is_err() {
            break;
        }
        to = format!("{stem}-{number}.parquet");
    }
    [path.to_string_lossy().into_owned(), to]
}

/// Quotes text as one word for a shell. Double quotes are easier to read around SQL, so single
/// quotes are used only if the text has a character that is special within double ones.
fn shell_word(text: &str) -> String {
    if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(name: &str, head: &str) -> String {
        describe(Path::new(name), head.as_bytes())
    }

    #[test]
    fn text_is_csv_only_if_its_lines_have_the_same_fields() {
        for table in ["a,b\n1,2", "a;b\r\n1,5;2\r\n", "a\tb\n1\t2\n\n", "a,b\n\"x,\ny\",2\n"] {
            assert!(message("t.dat", table).starts_with("this is CSV"), "{table}");
        }
        for text in [
            "Hello, world\n",
            "Dear Ada, hello.\nYours, Grace\n",
            "a,b\nand then a line without one\n",
            "<html><body>Not found, sorry</body></html>",
            "[core]\nname = a,b\n",
        ] {
            assert_eq!(message("t.parquet", text), "this is text, not Parquet", "{text}");
        }
        assert!(message("t.csv", "one\ncolumn\n").starts_with("this is CSV"));
        assert!(
            message("t.dat", "{\"a\":1,\"b\":2}\n{\"a\":3,\"b\":4}\n").starts_with("this is JSON")
        );
    }

    #[test]
    fn the_line_that_converts_a_file_is_ready_for_a_shell() {
        let words = |name, head| shlex::split(message(name, head).lines().last().unwrap()).unwrap();
        let sql = "COPY (FROM read_csv('it''s $5.csv')) TO 'it''s $5.parquet'";
        assert_eq!(words("it's $5.csv", "a,b\n"), ["duckdb", "-c", sql]);
        let code = "import awkward, uproot; \
                    awkward.to_parquet(uproot.open({'run.root': 'Events'}).arrays(), 'run.parquet')";
        assert_eq!(words("run.root", "root\0"), ["python", "-c", code]);
    }

    #[test]
    fn a_conversion_overwrites_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let misnamed = folder.path().join("t.parquet");
        std::fs::write(&misnamed, "a,b\n1,2\n").unwrap();
        assert!(describe(&misnamed, b"a,b\n1,2\n").ends_with("t-1.parquet'\""));
    }
}
