//! The flags `--format` and `--output`, and the destination that they choose.

use crate::cli::failure::{Failure, Outcome};
use crate::cli::messages::Messages;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

// The format of a result. `--format` offers the first three, and the others are chosen by a file's
// extension. Doc comments here would become part of the help text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
    #[value(skip)]
    Parquet,
    #[value(skip)]
    Arrow,
    #[value(skip)]
    Svg,
    #[value(skip)]
    Roaring,
}

impl Format {
    /// The file formats that can hold any rows, and that every `--output` therefore accepts.
    const FOR_ROWS: [Self; 4] = [Self::Parquet, Self::Arrow, Self::Csv, Self::Json];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Table => "txt",
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Parquet => "parquet",
            Self::Arrow => "arrow",
            Self::Svg => "svg",
            Self::Roaring => "roaring",
        }
    }

    /// The format that the path's extension names, which must be in [`Self::FOR_ROWS`] or in
    /// `also`.
    fn of_file(path: &Path, also: &[Self]) -> Outcome<Self> {
        let known = || Self::FOR_ROWS.iter().chain(also).copied();
        let extension = path.extension().unwrap_or_default();
        known().find(|format| extension.eq_ignore_ascii_case(format.extension())).ok_or_else(|| {
            let known: Vec<_> = known().map(|format| format!(".{}", format.extension())).collect();
            Failure::usage(format!(
                "the extension of --output decides its format, and this command writes {}, not {}",
                known.join(", "),
                path.display(),
            ))
        })
    }
}

// The flags that most commands share. A doc comment here would become part of the help text.
#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// How to print the result [default: table on a terminal, csv in a pipe]
    #[arg(long)]
    pub(crate) format: Option<Format>,

    /// Write a file instead, in the format of its extension: .parquet, .arrow, .csv, .json
    #[arg(long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,

    /// In CSV, put ' before text that a spreadsheet would run as a formula
    #[arg(long)]
    pub(crate) escape_formulas: bool,
}

/// Where a result goes, and in which format. No file is created until an `OutputWriter` opens it.
#[derive(Debug)]
pub(crate) struct Destination {
    pub(crate) format: Format,
    /// The file to write, or `None` for standard output.
    pub(crate) path: Option<PathBuf>,
    pub(super) escape_formulas: bool,
    /// Whether the result goes to standard output, and standard output is a terminal.
    pub(super) is_terminal: bool,
}

impl OutputOptions {
    /// Checks the flags and picks the destination. `also` lists the file formats that this command
    /// can write besides [`Format::FOR_ROWS`], such as SVG for a histogram.
    pub(crate) fn choose(self, also: &[Format], messages: Messages) -> Outcome<Destination> {
        let is_terminal = self.output.is_none() && io::stdout().is_terminal();
        let format = match &self.output {
            Some(path) => Format::of_file(path, also)?,
            None => self.format.unwrap_or(if is_terminal { Format::Table } else { Format::Csv }),
        };
        if self.format.is_some_and(|asked| asked != format) {
            messages.warning("--format has no effect, because the extension of --output decides");
        }
        let Self { output: path, escape_formulas, .. } = self;
        Ok(Destination { format, path, escape_formulas, is_terminal })
    }
}
