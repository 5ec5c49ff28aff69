//! Decides which positional arguments are DATA, and which are predicates, SQL or column names.
//!
//! `clap` cannot do this alone, for two reasons. A shell may expand a glob into any number of
//! files, and a predicate such as `-3 < eta` looks like a flag. So [`mark_hyphen_values`] hides
//! such predicates from `clap` before it parses, and [`split`] finds where DATA ends afterwards.
//!
//! ```text
//! typed        graybit count *.parquet "-3 < eta" --quiet
//! clap gives   data = a.parquet, predicate = b.parquet, more = ["\0-3 < eta"]
//! split gives  DATA = [a.parquet, b.parquet], rest = ["-3 < eta"]
//! ```

use crate::cli::failure::{Failure, Outcome};
use crate::io::{self, FileKind};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The help text of the DATA argument.
pub(crate) const DATA_HELP: &str = "A Parquet file, a folder of them, or a glob";

/// Put before an argument that starts with `-`, so that `clap` takes it for a positional one. The
/// operating system cannot pass a NUL in an argument, so the mark is never ambiguous.
const MARK: char = '\0';

/// Puts [`MARK`] before each word that starts with `-` but can be neither a flag nor a flag's
/// value. Only commands with a positional argument called `data` are affected.
///
/// `clap`'s own `allow_hyphen_values` would not do: with it, a list of positional arguments
/// swallows the flags that follow.
pub(crate) fn mark_hyphen_values<Cli: clap::CommandFactory>(
    mut words: Vec<OsString>,
) -> Vec<OsString> {
    if !words.iter().any(|word| only_looks_like_a_flag(word)) {
        return words;
    }
    let mut cli = Cli::command();
    cli.build();
    let named = |at: usize| Some((at, cli.find_subcommand(&words[at])?));
    let Some((start, command)) = (1..words.len()).find_map(named) else { return words };
    if !command.get_positionals().any(|argument| argument.get_id() == "data") {
        return words;
    }
    let takes_value = |word: &OsStr| {
        let long = word.to_str().and_then(|word| word.strip_prefix("--"));
        long.is_some() && command.get_opts().any(|option| option.get_long() == long)
    };
    for at in start + 1..words.len() {
        if only_looks_like_a_flag(&words[at]) && !takes_value(&words[at - 1]) {
            words[at] = format!("{MARK}{}", words[at].display()).into();
        }
    }
    words
}

/// Whether the word starts with `-` but is not spelt as any flag could be.
fn only_looks_like_a_flag(word: &OsStr) -> bool {
    match word.to_str().map(str::as_bytes) {
        // Two dashes also start a SQL comment. A line break must end the comment before any SQL
        // follows, and no flag has white space in its name.
        Some([b'-', b'-', rest @ ..]) => {
            let name = rest.split(|&byte| byte == b'=').next().unwrap_or(rest);
            name.iter().any(u8::is_ascii_whitespace)
        }
        Some([b'-', rest @ ..]) => !rest.iter().all(u8::is_ascii_alphabetic),
        _ => false,
    }
}

fn unmarked(word: OsString) -> OsString {
    word.to_str().and_then(|word| word.strip_prefix(MARK)).map(OsString::from).unwrap_or(word)
}

// The positional arguments of a command that takes nothing but DATA. A doc comment here would
// become part of the help text.
#[derive(Debug, clap::Args)]
pub(crate) struct OnlyData {
    #[arg(help = DATA_HELP)]
    data: OsString,
    #[arg(hide = true)]
    more: Vec<OsString>,
}

impl OnlyData {
    pub(crate) fn paths(self) -> Vec<PathBuf> {
        paths([self.data].into_iter().chain(self.more))
    }
}

/// Turns positional arguments that are all DATA into paths.
pub(crate) fn paths(words: impl IntoIterator<Item = OsString>) -> Vec<PathBuf> {
    words.into_iter().map(unmarked).map(PathBuf::from).collect()
}

/// Splits the positional arguments into DATA and the rest. DATA is the first argument, and as many
/// of the following ones as name Parquet files or folders.
pub(crate) fn split(
    first: OsString,
    others: impl IntoIterator<Item = OsString>,
) -> Outcome<(Vec<PathBuf>, Vec<String>)> {
    let mut others = others.into_iter().map(unmarked).peekable();
    let mut data = paths([first]);
    while let Some(path) = others.next_if(|word| is_data(Path::new(word))) {
        data.push(path.into());
    }
    let not_text = |word: OsString| Failure::usage(format!("`{}` is not UTF-8", word.display()));
    let rest = others.map(|word| word.into_string().map_err(not_text));
    Ok((data, rest.collect::<Outcome<_>>()?))
}

/// Whether an argument after the first is a further part of DATA.
fn is_data(path: &Path) -> bool {
    let has_extension = io::has_extension(path, "parquet");
    match io::status(path).map(|status| status.kind) {
        Ok(FileKind::File) => has_extension || starts_as_parquet(path),
        // A bare name is taken for a column, even if a folder happens to have that name too.
        Ok(FileKind::Folder) => has_extension || path.to_string_lossy().contains('/'),
        Ok(FileKind::Link | FileKind::Special) => false,
        // A missing `x.parquet` counts as DATA, so that the error is about the file. White space
        // marks SQL that merely ends that way, such as `SELECT * FROM events.parquet`.
        Err(_) => has_extension && !path.to_string_lossy().contains(char::is_whitespace),
    }
}

fn starts_as_parquet(path: &Path) -> bool {
    io::read_start(path, 4).is_ok_and(|magic| magic == b"PAR1")
}

/// Returns the one argument that must follow DATA. `name` is what the usage line calls it.
pub(crate) fn single(mut rest: Vec<String>, name: &str) -> Outcome<String> {
    match rest.len() {
        1 => Ok(rest.remove(0)),
        0 => Err(Failure::usage(format!("expected DATA and then {name}, but a file comes last"))),
        words => Err(Failure::usage(format!(
            "expected {name} as one argument, but found {words}, from `{}` on; put it in quotes",
            rest[0]
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicates_and_comments_are_told_from_flags() {
        for word in ["-3 < eta", "-id<4", "-1", "-- all\nSELECT 1"] {
            assert!(only_looks_like_a_flag(word.as_ref()), "{word}");
        }
        for word in ["-h", "-", "--", "--quiet", "--where=-3 < eta", "eta > -3"] {
            assert!(!only_looks_like_a_flag(word.as_ref()), "{word}");
        }
    }

    #[test]
    fn data_ends_at_the_first_argument_that_names_no_parquet_file() {
        let others = ["b.parquet", "\0-3 < eta", "c.parquet"].map(OsString::from);
        let (data, rest) = split("a.parquet".into(), others).unwrap();
        assert_eq!(data, ["a.parquet", "b.parquet"].map(PathBuf::from));
        assert_eq!(rest, ["-3 < eta", "c.parquet"]);

        let sql = "SELECT * FROM a.parquet";
        assert_eq!(split("a.parquet".into(), [sql.into()]).unwrap().1, [sql]);
    }
}
