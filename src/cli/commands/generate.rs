//! `graybit generate`: writes a synthetic table in the shape of one of the VLC paper's.

use crate::cli::failure::Outcome;
use crate::cli::generate::Shape;
use crate::cli::messages::Messages;
use crate::cli::output::{Inputs, Output, OutputOptions};
use crate::cli::units::counted;
use std::path::{Path, PathBuf};

pub(in crate::cli) const EXAMPLES: &str = "\
Each shape has as many rows and bit vectors as a data set in the paper that introduced VLC,
\"Variable Length Compression for Bitmap Indices\". The values are random draws, not its data.

Examples:
  graybit generate hep --output events.parquet
  graybit generate landsat --rows 10_000 --seed 7 --output tiles.parquet";

pub(in crate::cli) const DEFAULT_SEED: u64 = 1;

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// What the table is like
    shape: Shape,

    /// The file to write: .parquet, .arrow, .csv or .json
    #[arg(long, value_name = "FILE")]
    output: PathBuf,

    /// How many rows [default: as in the paper]
    #[arg(long, value_name = "N", value_parser = parse_rows)]
    rows: Option<u64>,

    /// The same seed gives the same table
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
}

pub(in crate::cli) fn run(Args { shape, output, rows, seed }: Args, messages: Messages) -> Outcome {
    let rows = rows.unwrap_or(shape.paper_rows());
    write(shape, rows, seed, &output, messages)?;
    messages.note(format_args!(
        "wrote {} of synthetic data to {} (shape {}, {}, seed {seed})",
        counted(rows, "row"),
        output.display(),
        shape.name(),
        counted(shape.columns().len() as u64, "column"),
    ));
    Ok(())
}

/// Writes the table with a progress bar.
pub(in crate::cli) fn write(
    shape: Shape,
    rows: u64,
    seed: u64,
    path: &Path,
    messages: Messages,
) -> Outcome {
    let flags = OutputOptions { output: Some(path.to_owned()), ..OutputOptions::default() };
    let mut output = Output::open(flags.choose(&[], messages)?, Inputs::default)?;
    let bar = messages.progress("Generating", rows);
    let table = shape.generate(rows, seed);
    let schema = table.schema();
    let batches = table.inspect(|batch| bar.inc(batch.as_ref().map_or(0, |b| b.num_rows() as u64)));
    output.write_rows(schema, batches)?;
    // The callers say what was written, and that it is synthetic.
    output.finish(Messages { quiet: true })
}

pub(in crate::cli) fn parse_rows(text: &str) -> Result<u64, &'static str> {
    text.replace('_', "").parse().map_err(|_| "expected a whole number, as in 1000000 or 1_000_000")
}
