//! `graybit generate`: writes a synthetic table in the shape of one of the VLC paper's.

use crate::cli::failure::Outcome;
use crate::cli::generate::{self, DEFAULT_SEED, SyntheticShape};
use crate::cli::input::flag_values::parse_rows;
use crate::cli::messages::Messages;
use crate::cli::text::units::counted;
use std::path::PathBuf;

pub(super) const EXAMPLES: &str = "\
Each shape has as many rows and bit vectors as a data set in the paper that introduced VLC,
\"Variable Length Compression for Bitmap Indices\". The values are random draws, not its data.

Examples:
  graybit generate hep --output events.parquet
  graybit generate landsat --rows 10_000 --seed 7 --output tiles.parquet";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// What the table is like
    shape: SyntheticShape,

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

pub(super) fn run(Args { shape, output, rows, seed }: Args, messages: Messages) -> Outcome {
    let rows = rows.unwrap_or(shape.paper_rows());
    generate::write_file(shape, rows, seed, &output, messages)?;
    messages.note(format_args!(
        "wrote {} of synthetic data to {} (shape {}, {}, seed {seed})",
        counted(rows, "row"),
        output.display(),
        shape.name(),
        counted(shape.columns().len() as u64, "column"),
    ));
    Ok(())
}
