//! `graybit count`: prints the number of matching rows and nothing else.

use crate::cli::failure::Outcome;
use crate::cli::input::{DATA_HELP, IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions};
use arrow::array::{ArrayRef, UInt64Array};
use std::ffi::OsString;
use std::sync::Arc;

pub(super) const EXAMPLES: &str = "\
With --output FILE.roaring, it saves the matching row numbers as a Roaring bitmap instead.

Examples:
  graybit count events.parquet \"pt > 20 AND abs(eta) < 2.4\"
  graybit count flights/ \"origin IN ('JFK', 'LGA') AND dep_delay IS NOT NULL\"";

#[derive(Debug, clap::Args)]
#[command(mut_arg("format", |flag| flag.help("Print the number as a result with one column")))]
pub(super) struct Args {
    #[arg(help = DATA_HELP)]
    data: OsString,
    /// What would follow WHERE in SQL
    predicate: OsString,
    #[arg(hide = true)]
    more: Vec<OsString>,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let (paths, rest) =
        positionals::split(args.data, [args.predicate].into_iter().chain(args.more))?;
    let predicate = positionals::single(rest, "PREDICATE")?;
    let is_bare = args.output.format.is_none() && args.output.output.is_none();
    let destination = args.output.choose(&[Format::Roaring], messages)?;
    let input = InputTable::open(paths, args.index, messages)?;
    let mut output = input.open_output(destination, None)?;
    if output.format() == Format::Roaring {
        input.require_one_file()?;
        output.write_row_numbers(&input.table.row_numbers(&predicate)?[0], messages)?;
    } else {
        match input.table.count(&predicate) {
            Ok(count) if is_bare => output.write_text(&format!("{count}\n"))?,
            Ok(count) => output
                .write_columns([("count", Arc::new(UInt64Array::from(vec![count])) as ArrayRef)])?,
            Err(error) => output.write_error(error)?,
        }
    }
    output.finish(messages)
}
