//! Opens the table that the DATA argument names, and warns if any of its files will be scanned for
//! lack of an index.

use crate::cli::failure::Outcome;
use crate::cli::messages::Messages;
use crate::cli::output::{Destination, InputPaths, OutputWriter};
use crate::cli::text::units::{counted, with_commas};
use crate::error::Error;
use crate::{OpenOptions, Table, io};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

// The flags that say which index to use. A doc comment here would become part of the help text.
#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Index")]
pub(crate) struct IndexFlags {
    /// Where the index is [default: beside DATA, as DATA.graybit]
    #[arg(long, value_name = "PATH")]
    index: Option<PathBuf>,

    /// Fail if an index is missing or stale, instead of scanning
    #[arg(long)]
    require_index: bool,
}

/// An open table, with the arguments that named it. Those are kept so that a warning can give the
/// exact command that would build the index.
pub(crate) struct InputTable {
    /// The table is never dropped, because the system unmaps its files faster when the process
    /// ends.
    pub(crate) table: ManuallyDrop<Table>,
    paths: Vec<PathBuf>,
    index: Option<PathBuf>,
}

impl InputTable {
    /// Opens the table, and warns if a file has no usable index.
    pub(crate) fn open(
        paths: Vec<PathBuf>,
        flags: IndexFlags,
        messages: Messages,
    ) -> Outcome<Self> {
        let input = Self::open_without_scan_warning(paths, flags, messages)?;
        let unindexed = input.table.unindexed()?;
        if !unindexed.is_empty() {
            let (lack, subject) = describe_unindexed(&unindexed, input.table.files().len());
            let remedy = input.index_command();
            messages.warning(format_args!(
                "{lack}, so {subject} scanned; for faster answers, run {remedy}"
            ));
        }
        Ok(input)
    }

    /// Opens the table without warning of missing indexes. This is for commands such as `inspect`
    /// and `bench`, which an index would not speed up.
    pub(crate) fn open_without_scan_warning(
        paths: Vec<PathBuf>,
        flags: IndexFlags,
        messages: Messages,
    ) -> Outcome<Self> {
        let IndexFlags { index, require_index } = flags;
        let options = OpenOptions { index, require_index };
        let table = ManuallyDrop::new(Table::open_with(&paths, &options)?);
        messages.warnings(table.warnings());
        Ok(Self { table, paths, index: options.index })
    }

    /// If any file has no usable index, returns a phrase that says so and the command line that
    /// builds the index.
    pub(crate) fn unindexed(&self) -> Outcome<Option<(String, String)>> {
        let unindexed = self.table.unindexed()?;
        let advice =
            || (describe_unindexed(&unindexed, self.table.files().len()).0, self.index_command());
        Ok((!unindexed.is_empty()).then(advice))
    }

    fn index_command(&self) -> String {
        let flag = self.index.as_ref().map(|index| format!(" --index {}", shell_quoted(index)));
        let flag = flag.unwrap_or_default();
        match &self.paths[..] {
            [path] => format!("`graybit index {}{flag}`", shell_quoted(path)),
            _ => format!("`graybit index{flag}` on the same files"),
        }
    }

    /// Opens the command's output. It refuses a path that would overwrite a data file, an index
    /// file or the file `also_read`, or that would add a file to the table.
    pub(crate) fn open_output(
        &self,
        to: Destination,
        also_read: Option<&Path>,
    ) -> Outcome<OutputWriter> {
        OutputWriter::open(to, || {
            let mut files = [self.table.files(), self.table.index_files()].concat();
            files.extend(also_read.map(Path::to_owned));
            let folders = self.paths.iter().filter(|path| io::is_folder(path)).cloned().collect();
            InputPaths { files, folders }
        })
    }

    /// Fails unless the table is a single file, as a `.roaring` output needs. Row numbers start
    /// from 0 in each file, so one bitmap cannot hold those of several.
    pub(crate) fn require_one_file(&self) -> Outcome {
        match self.table.files().len() {
            1 => Ok(()),
            files => Err(Error::argument(format!(
                "a .roaring output holds the row numbers of one file, but the table has {files}; \
                 name one, or select filename and file_row_number into another format"
            ))
            .into()),
        }
    }
}

/// Returns a phrase such as "2 of 5 files have no index", and the words with which the sentence can
/// refer to those files again, such as "they are".
fn describe_unindexed(unindexed: &[Error], files: usize) -> (String, &'static str) {
    let stale = unindexed.iter().filter(|why| matches!(why, Error::StaleIndex { .. })).count();
    match unindexed {
        [Error::MissingIndex { data }] => (format!("{} has no index", data.display()), "it is"),
        [Error::StaleIndex { data, .. }] => {
            (format!("the index of {} is stale", data.display()), "the file is")
        }
        _ => {
            let what = match stale {
                0 => "no index",
                _ if stale == unindexed.len() => "a stale index",
                _ => "no index or a stale one",
            };
            let (some, all) = (with_commas(unindexed.len() as u64), counted(files as u64, "file"));
            (format!("{some} of {all} have {what}"), "they are")
        }
    }
}

/// The path as it would be typed in a POSIX shell, in quotes only if it needs them.
fn shell_quoted(path: &Path) -> String {
    let word = path.to_string_lossy();
    let is_plain = |c: char| c.is_alphanumeric() || "/._-=+:".contains(c);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
