//! `graybit cutflow`: how many rows each of a series of cuts leaves.

use crate::cli::data::{self, Data, IndexFlags};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::messages::Messages;
use crate::cli::operands;
use crate::cli::output::{Content, Format, Grid, OutputOptions};
use crate::cli::units::{grouped, percent};
use crate::{Cut, CutFlow};
use arrow::array::{ArrayRef, Float64Array, StringArray, UInt64Array};
use std::ffi::OsString;
use std::sync::Arc;

pub(in crate::cli) const EXAMPLES: &str = "\
Columns:
  rows        left after this cut and those before it
  efficiency  their share of the rows that reached this cut
  cumulative  their share of the whole table
  without     left after all the other cuts, if only this one is dropped

Examples:
  graybit cutflow events.parquet \"pt > 20\" \"abs(eta) < 2.4\" \"njets >= 2\"";

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    #[arg(help = data::HELP)]
    data: OsString,
    /// Predicates, each in its own quotes, in the order in which they apply
    #[arg(value_name = "CUT", required = true)]
    cuts: Vec<OsString>,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(in crate::cli) fn run(args: Args, messages: Messages) -> Outcome {
    let (paths, cuts) = operands::split(args.data, args.cuts)?;
    if cuts.is_empty() {
        return Err(Failure::usage("expected DATA and then a CUT, but a file comes last"));
    }
    let destination = args.output.choose(&[], messages)?;
    let data = Data::open(paths, args.index, messages)?;
    let mut output = data.output(destination, None)?;
    let flow = data.table.cutflow(&cuts)?;
    match output.format() {
        Format::Table => output.write_grid(grid(&flow))?,
        _ => output.write_columns(columns(&flow))?,
    }
    output.finish(messages)
}

/// Each cut with its efficiency and its cumulative one. A share of no rows is unknown, not zero.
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

fn grid(flow: &CutFlow) -> Grid {
    let numbers = ["rows", "efficiency", "cumulative", "without"].map(|n| (n, Content::Number));
    let mut grid = Grid::new([("cut", Content::Text)].into_iter().chain(numbers));
    grid.push(["(all rows)", &grouped(flow.total)]);
    for (cut, shares) in shares(flow) {
        let [efficiency, cumulative] = shares.map(|share| share.map(percent).unwrap_or_default());
        let (rows, without) = (grouped(cut.rows), grouped(cut.without));
        grid.push([&cut.predicate, &rows, &efficiency, &cumulative, &without]);
    }
    grid
}
