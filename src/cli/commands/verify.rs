//! `graybit verify`: checks every byte of an index, and the index against its data.

use crate::OpenOptions;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::input::positionals;
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputWriter};
use crate::cli::text::units::{bytes, counted, duration, with_commas};
use crate::table::{Verified, verify_each};
use arrow::array::{ArrayRef, UInt64Array};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

pub(super) const EXAMPLES: &str = "\
It reads all of the index and all of the data, and names each file that fails.

Examples:
  graybit verify events.parquet
  graybit verify events/ --quiet";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    data: positionals::OnlyData,

    /// Where the index is [default: beside DATA, as DATA.graybit]
    #[arg(long, value_name = "PATH")]
    index: Option<PathBuf>,

    /// Accepted as everywhere else, though a missing index always fails here
    #[arg(long, hide = true)]
    require_index: bool,

    /// How to print the summary [default: table on a terminal, csv in a pipe]
    #[arg(long)]
    format: Option<Format>,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let started = Instant::now();
    let paths = args.data.paths();
    let options = OpenOptions { index: args.index, require_index: args.require_index };
    let (verdicts, warnings) =
        messages.with_progress("Verifying", |progress| verify_each(&paths, &options, progress))?;
    messages.warnings(warnings);

    let files = verdicts.len() as u64;
    let report = |error: &_| messages.error(error);
    let sound: Vec<_> =
        verdicts.into_iter().filter_map(|file| file.inspect_err(report).ok()).collect();
    let failed = files - sound.len() as u64;
    if failed > 0 {
        if files > 1 {
            messages.note(format_args!(
                "{} of {} failed",
                with_commas(failed),
                counted(files, "file")
            ));
        }
        return Err(Failure::Reported);
    }
    if messages.quiet && args.format.is_none() {
        return Ok(());
    }

    let sum = |part: fn(&Verified) -> u64| sound.iter().map(part).sum::<u64>();
    let (rows, data_bytes) = (sum(|file| file.rows), sum(|file| file.data_bytes));
    let index_bytes = sum(|file| file.index_bytes);
    let mut output = OutputWriter::for_summary(args.format, messages)?;
    if output.format() == Format::Table {
        output.write_text(&format!(
            "The index of {} in {} is whole ({}), and agrees with the data ({}). Checked in {}.\n",
            counted(rows, "row"),
            counted(files, "file"),
            bytes(index_bytes),
            bytes(data_bytes),
            duration(started.elapsed()),
        ))?;
    } else {
        let numbers = [
            ("files", files),
            ("rows", rows),
            ("data_bytes", data_bytes),
            ("index_bytes", index_bytes),
        ];
        output
            .write_columns(numbers.map(|(name, value)| {
                (name, Arc::new(UInt64Array::from(vec![value])) as ArrayRef)
            }))?;
    }
    output.finish(messages)
}
