//! Which words of a command line are DATA, and which are predicates, SQL or columns?
//!
//! `clap` cannot tell: a shell may expand a glob into any number of files, and a predicate such as
//! `-3 < eta` looks like a flag.

use crate::cli::failure::{Failure, Outcome};
use crate::source::locate;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The help text of the DATA argument.
pub(crate) const DATA_HELP: &str = "A Parquet file, a folder of them, or a glob";

/// Put before an operand that starts with `-`. No real argument can contain it.
const MARK: char = '\0';

/// Marks the words that start with `-` but can be neither a flag nor a flag's value.
///
/// With `clap`'s own `allow_hyphen_values`, a list of operands would swallow the flags after it.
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

fn only_looks_like_a_flag(word: &OsStr) -> bool {
    match word.to_str().map(str::as_bytes) {
        // Two dashes also start a comment, which a line break must end before any SQL.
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

// The operands of a command that takes nothing but DATA. A doc comment would become its help.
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

/// Operands that are all DATA.
pub(crate) fn paths(words: impl IntoIterator<Item = OsString>) -> Vec<PathBuf> {
    words.into_iter().map(unmarked).map(PathBuf::from).collect()
}

/// DATA, which is the first operand and the Parquet files right after it, and the rest.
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

fn is_data(path: &Path) -> bool {
    let has_extension = locate::has_extension(path, "parquet");
    match path.metadata() {
        Ok(found) if found.is_file() => has_extension || starts_as_parquet(path),
        // A bare name is a column, even if a folder happens to have it too.
        Ok(found) => found.is_dir() && (has_extension || path.to_string_lossy().contains('/')),
        // A misspelt file is best reported as one; `SELECT * FROM events.parquet` is none.
        Err(_) => has_extension && !path.to_string_lossy().contains(char::is_whitespace),
    }
}

fn starts_as_parquet(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && magic == *b"PAR1"
}

/// The one operand after DATA, which the usage line calls `name`.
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
