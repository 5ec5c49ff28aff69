//! Opens DATA for a command that reads it, and says when that will be without an index.

use super::failure::Outcome;
use super::messages::Messages;
use super::output::{Destination, Inputs, Output};
use super::units::{counted, grouped};
use crate::error::Error;
use crate::{OpenOptions, Table};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

pub(super) const HELP: &str = "A Parquet file, a folder of them, or a glob";

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Index")]
pub(super) struct IndexFlags {
    /// Where the index is [default: beside DATA, as DATA.graybit]
    #[arg(long, value_name = "PATH")]
    index: Option<PathBuf>,

    /// Fail if an index is missing or stale, instead of scanning
    #[arg(long)]
    require_index: bool,
}

pub(super) struct Data {
    /// Never dropped: the system unmaps the files faster when the process ends.
    pub(super) table: ManuallyDrop<Table>,
    paths: Vec<PathBuf>,
    index: Option<PathBuf>,
}

impl Data {
    pub(super) fn open(
        paths: Vec<PathBuf>,
        flags: IndexFlags,
        messages: Messages,
    ) -> Outcome<Self> {
        let data = Self::open_unannounced(paths, flags, messages)?;
        let unindexed = data.table.unindexed()?;
        if !unindexed.is_empty() {
            let (lack, subject) = lack(&unindexed, data.table.files().len());
            let remedy = data.index_command();
            messages.warning(format_args!(
                "{lack}, so {subject} scanned; for faster answers, run {remedy}"
            ));
        }
        Ok(data)
    }

    /// For a command that scans nothing in place of a missing index.
    pub(super) fn open_unannounced(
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

    /// Which files have no usable index, if any, and the command that builds theirs.
    pub(super) fn unindexed(&self) -> Outcome<Option<(String, String)>> {
        let unindexed = self.table.unindexed()?;
        let advice = || (lack(&unindexed, self.table.files().len()).0, self.index_command());
        Ok((!unindexed.is_empty()).then(advice))
    }

    fn index_command(&self) -> String {
        let flag = self.index.as_ref().map(|index| format!(" --index {}", shell_word(index)));
        let flag = flag.unwrap_or_default();
        match &self.paths[..] {
            [path] => format!("`graybit index {}{flag}`", shell_word(path)),
            _ => format!("`graybit index{flag}` on the same files"),
        }
    }

    /// Opens an output that is sure to be none of the table's files, nor `also_read`.
    pub(super) fn output(&self, to: Destination, also_read: Option<&Path>) -> Outcome<Output> {
        Output::open(to, || {
            let mut files = [self.table.files(), self.table.index_files()].concat();
            files.extend(also_read.map(Path::to_owned));
            let folders = self.paths.iter().filter(|path| path.is_dir()).cloned().collect();
            Inputs { files, folders }
        })
    }

    /// Row numbers count within a file, so one bitmap cannot hold those of several.
    pub(super) fn require_one_file(&self) -> Outcome {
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

/// What is wrong, and how a sentence goes on about those files.
fn lack(unindexed: &[Error], files: usize) -> (String, &'static str) {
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
            let (some, all) = (grouped(unindexed.len() as u64), counted(files as u64, "file"));
            (format!("{some} of {all} have {what}"), "they are")
        }
    }
}

fn shell_word(path: &Path) -> String {
    let word = path.to_string_lossy();
    let is_plain = |c: char| c.is_alphanumeric() || "/._-=+:".contains(c);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
