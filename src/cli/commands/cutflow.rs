//! `graybit cutflow`: shows how many rows are left after each of a series of predicates, which
//! physicists call cuts.

use crate::cli::failure::{Failure, Outcome};
use crate::cli::input::{DATA_HELP, IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions};
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{percent, with_commas};
use crate::{Cut, CutFlow};
use arrow::array::{ArrayRef, Float64Array, StringArray, UInt64Array};
use std::ffi::OsString;
use std::sync::Arc;

pub(super) const EXAMPLES: &str = "\
Columns:
  rows        left after this cut and those before it
  efficiency  their share of the rows that reached this cut
  cumulative  their share of the whole table
  without     left after all the other cuts, if only this one is dropped

Examples:
  graybit cutflow events.parquet \"pt > 20\" \"abs(eta) < 2.4\" \"njets >= 2\"";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[arg(help = DATA_HELP)]
    data: OsString,
    /// Predicates, each in its own quotes, in the order in which they apply
    #[arg(value_name = "CUT", required = true)]
    cuts: Vec<OsString>,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let (paths, cuts) = positionals::split(args.data, args.cuts)?;
    if cuts.is_empty() {
        return Err(Failure::usage("expected DATA and then a CUT, but a file comes last"));
    }
    let destination = args.output.choose(&[], messages)?;
    let input = InputTable::open(paths, args.index, messages)?;
    let mut output = input.open_output(destination, None)?;
    let flow = input.table.cutflow(&cuts)?;
    match output.format() {
        Format::Table => output.write_table(text_table(&flow))?,
        _ => output.write_columns(columns(&flow))?,
    }
    output.finish(messages)
}

/// Returns each cut with two shares: of the rows that reached it, and of the whole table. A share
/// of zero rows is `None`, not zero.
fn shares(flow: &CutFlow) -> impl Iterator<Item = (&Cut, [Option<f64>; 2])> {
    let reached = [flow.total].into_iter().chain(flow.cuts.iter().map(|cut| cut.rows));
    flow.cuts.iter().zip(reached).map(|(cut, reached)| {
        (cut, [reached, flow.total].map(|all| (all > 0).then(|| cut.rows as f64 / all as f64)))
    })
}

fn columns(flow: &CutFlow) -> [(&'static str, ArrayRef); 5] {
    let cuts = || flow.cuts.iter();
    let share = |which: usize| Arc::new(Float64Array::from_iter(shares(flow).map(|s| s.1[which])));
    [
        ("cut", Arc::new(StringArray::from_iter_values(cuts().map(|cut| &cut.predicate)))),
        ("rows", Arc::new(UInt64Array::from_iter_values(cuts().map(|cut| cut.rows)))),
        ("efficiency", share(0)),
        ("cumulative", share(1)),
        ("without", Arc::new(UInt64Array::from_iter_values(cuts().map(|cut| cut.without)))),
    ]
}

fn text_table(flow: &CutFlow) -> TextTable {
    let numbers = ["rows", "efficiency", "cumulative", "without"].map(|n| (n, CellKind::Number));
    let mut text_table = TextTable::new([("cut", CellKind::Text)].into_iter().chain(numbers));
    text_table.push(["(all rows)", &with_commas(flow.total)]);
    for (cut, shares) in shares(flow) {
        let [efficiency, cumulative] = shares.map(|share| share.map(percent).unwrap_or_default());
        let (rows, without) = (with_commas(cut.rows), with_commas(cut.without));
        text_table.push([&cut.predicate, &rows, &efficiency, &cumulative, &without]);
    }
    text_table
}
