//! `graybit reorder`: writes a copy of a table with its rows in Gray order, and an index for the
//! copy.

use crate::cli::failure::Outcome;
use crate::cli::input::flag_values::column_names;
use crate::cli::input::positionals;
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputWriter};
use crate::cli::text::units::{bytes, counted, duration};
use crate::table::ReorderReport;
use crate::{OpenOptions, Table};
use arrow::array::{ArrayRef, UInt64Array};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) const EXAMPLES: &str = "\
The copy has the same schema, values and metadata. Its index is built with the options of DATA's,
and is smaller, since it needs no row map.

Examples:
  graybit reorder events.parquet --output sorted.parquet
  graybit reorder events/ --output sorted/ --order-by njets,pt";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    data: positionals::OnlyData,

    /// The copy: a .parquet file for a file, and a new folder for a folder or a glob
    #[arg(long, value_name = "PATH")]
    output: PathBuf,

    /// The columns that lead the order
    #[arg(long, value_name = "A,B")]
    order_by: Vec<String>,

    /// Where DATA's index is [default: beside DATA, as DATA.graybit]
    #[arg(long, value_name = "PATH")]
    index: Option<PathBuf>,

    /// How to print the sizes [default: table on a terminal, csv in a pipe]
    #[arg(long)]
    format: Option<Format>,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let started = Instant::now();
    let paths = args.data.paths();
    let table = Table::open_with(&paths, &OpenOptions { index: args.index, require_index: false })?;
    messages.warnings(table.warnings());
    let order_by = column_names(&args.order_by, &table.schema());
    let report = messages
        .with_progress("Reordering", |progress| table.reorder(&args.output, &order_by, progress))?;
    if messages.quiet && args.format.is_none() {
        return Ok(());
    }

    let mut output = OutputWriter::for_summary(args.format, messages)?;
    match output.format() {
        Format::Table => output.write_text(&summary(&report, started.elapsed()))?,
        _ => output.write_columns(summary_columns(&report))?,
    }
    output.finish(messages)
}

fn summary(report: &ReorderReport, time: Duration) -> String {
    format!(
        "Reordered {} in {}.\nData:  {} before, {} after\nIndex: {} before, {} after\n",
        counted(report.rows, "row"),
        duration(time),
        bytes(report.data_bytes_before),
        bytes(report.data_bytes_after),
        report.index_bytes_before.map_or_else(|| "none".to_owned(), bytes),
        bytes(report.index_bytes_after),
    )
}

fn summary_columns(report: &ReorderReport) -> [(&'static str, ArrayRef); 5] {
    let number = |value: Option<u64>| -> ArrayRef { Arc::new(UInt64Array::from(vec![value])) };
    [
        ("rows", number(Some(report.rows))),
        ("data_bytes_before", number(Some(report.data_bytes_before))),
        ("data_bytes_after", number(Some(report.data_bytes_after))),
        ("index_bytes_before", number(report.index_bytes_before)),
        ("index_bytes_after", number(Some(report.index_bytes_after))),
    ]
}
