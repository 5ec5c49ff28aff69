//! `graybit index`: builds each index that is missing, stale, damaged or built with other options.

use crate::binding::GivenOptions;
use crate::bitmap::{Chooser, CodecChoice, LengthChoice, Optimize};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::input::flag_values::column_names;
use crate::cli::input::{positionals, sql_file};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputWriter};
use crate::cli::text::phrases::index_size;
use crate::cli::text::units::{counted, duration, with_commas};
use crate::{BuildReport, Encoding, IndexOptions, OpenOptions, RowOrder, Table};
use arrow::array::{ArrayRef, Float64Array, UInt64Array};
use arrow::datatypes::Schema;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) const EXAMPLES: &str = "\
Without options, the present index keeps its own; with any, the others return to their defaults.

Examples:
  graybit index events.parquet
  graybit index events/ --columns pt,eta,njets --edges pt=20,25,30
  graybit index /archive/events.parquet --index events.graybit --optimize size";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    data: positionals::OnlyData,

    /// Where to keep the index [default: beside DATA, as DATA.graybit]
    #[arg(long, value_name = "PATH")]
    index: Option<PathBuf>,

    /// Rebuild even what is up to date
    #[arg(long)]
    force: bool,

    /// How to print the summary [default: table on a terminal, csv in a pipe]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    tuning: Tuning,
}

// The flags that become `IndexOptions`. If none is given, an existing index keeps its own options.
// A doc comment here would become part of the help text.
#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "What to build")]
struct Tuning {
    /// Index only these columns [default: all but lists and maps]
    #[arg(long, value_name = "A,B")]
    columns: Vec<String>,

    /// Leave these columns out; queries read them from Parquet
    #[arg(long, value_name = "A,B")]
    exclude: Vec<String>,

    /// Bins for every column, or for one; may be repeated
    #[arg(long, value_name = "N|COLUMN=N", value_parser = parse_bins, value_delimiter = ',')]
    bins: Vec<(Option<String>, usize)>,

    /// Where one column's bins begin; may be repeated
    #[arg(long, value_name = "COLUMN=X,Y", value_parser = parse_edges)]
    edges: Vec<(String, Vec<String>)>,

    /// How rows are sorted inside the index [default: gray]
    #[arg(long, value_parser = one_of(RowOrder::NAMES))]
    order: Option<RowOrder>,

    /// The columns that lead that order
    #[arg(long, value_name = "A,B")]
    order_by: Vec<String>,

    /// A bit vector for the rows in each bin, or for those up to it [default: auto]
    #[arg(long, value_parser = one_of(Encoding::NAMES))]
    encoding: Option<Encoding>,

    /// How bit vectors are compressed: vlc, wah, bbc, concise, dgap, rrr, bsp or roaring
    /// [default: auto, which chooses for each]
    #[arg(long)]
    codec: Option<CodecChoice>,

    /// VLC's segment lengths: all-possible, common-factor:B, or one from 3 to 31
    #[arg(long, value_name = "LENGTHS")]
    segment_length: Option<LengthChoice>,

    /// What --codec auto aims for: speed, balanced or size [default: balanced]
    #[arg(long, value_name = "GOAL")]
    optimize: Option<Optimize>,

    /// Tune the index to the queries in this SQL file
    #[arg(long, value_name = "FILE")]
    workload: Option<PathBuf>,

    /// Build a small index, whose bounds inside a bin are checked in Parquet
    #[arg(long)]
    no_values: bool,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let started = Instant::now();
    args.tuning.check()?;
    let paths = args.data.paths();
    let mut table =
        Table::open_with(&paths, &OpenOptions { index: args.index, require_index: false })?;
    messages.warnings(table.warnings());
    let is_tuned = args.tuning != Tuning::default();
    let options = is_tuned.then(|| args.tuning.into_options(&table.schema())).transpose()?;
    let report = messages.with_progress("Indexing", |progress| {
        table.build(options.as_ref(), args.force, progress)
    })?;
    messages.warnings(&report.warnings);
    if messages.quiet && args.format.is_none() {
        return Ok(());
    }

    let mut output = OutputWriter::for_summary(args.format, messages)?;
    match output.format() {
        Format::Table => output.write_text(&summary(&report, started.elapsed()))?,
        _ => output.write_columns(summary_columns(&report, started.elapsed()))?,
    }
    output.finish(messages)
}

fn summary(report: &BuildReport, time: Duration) -> String {
    let (rows, time, sizes) = (counted(report.rows, "row"), duration(time), index_size(report));
    let mut text = match report.built {
        0 => format!("The index of {rows} is up to date (checked in {time}). It takes {sizes}.\n"),
        _ if report.kept == 0 => format!("Indexed {rows} in {time}. The index takes {sizes}.\n"),
        _ => format!("Renewed the index of {rows} in {time}. It takes {sizes}.\n"),
    };
    if report.built + report.kept + report.removed > 1 {
        let [built, kept, removed] =
            [report.built, report.kept, report.removed].map(|files| with_commas(files as u64));
        text += &format!("Index files: {built} built, {kept} kept, {removed} removed.\n");
    }
    text
}

fn summary_columns(report: &BuildReport, time: Duration) -> [(&'static str, ArrayRef); 7] {
    let number = |value: u64| -> ArrayRef { Arc::new(UInt64Array::from(vec![value])) };
    [
        ("rows", number(report.rows)),
        ("data_bytes", number(report.data_bytes)),
        ("index_bytes", number(report.index_bytes)),
        ("seconds", Arc::new(Float64Array::from(vec![time.as_millis() as f64 / 1e3]))),
        ("built", number(report.built as u64)),
        ("kept", number(report.kept as u64)),
        ("removed", number(report.removed as u64)),
    ]
}

impl Tuning {
    /// Refuses combinations of flags in which one would have no effect.
    fn check(&self) -> Outcome {
        let given = GivenOptions {
            codec: self.codec.unwrap_or_default(),
            order: self.order.unwrap_or_default(),
            has_segment_length: self.segment_length.is_some(),
            has_optimize: self.optimize.is_some(),
            has_workload: self.workload.is_some(),
            has_order_by: !self.order_by.is_empty(),
        };
        given.check(|name| format!("--{}", name.replace('_', "-")))?;
        if self.bins.iter().filter(|(column, _)| column.is_none()).count() > 1 {
            let fault = "--bins takes one number for all columns; for one column, write pt=32";
            return Err(Failure::usage(fault));
        }
        Ok(())
    }

    fn into_options(self, schema: &Schema) -> Outcome<IndexOptions> {
        let defaults = IndexOptions::default();
        Ok(IndexOptions {
            columns: (!self.columns.is_empty()).then(|| column_names(&self.columns, schema)),
            exclude: column_names(&self.exclude, schema),
            bins: self.bins.iter().find(|(column, _)| column.is_none()).map(|&(_, bins)| bins),
            column_bins: self.bins.into_iter().filter_map(|(c, bins)| Some((c?, bins))).collect(),
            edges: self.edges,
            order: self.order.unwrap_or(defaults.order),
            order_by: column_names(&self.order_by, schema),
            encoding: self.encoding.unwrap_or(defaults.encoding),
            chooser: Chooser {
                codec: self.codec.unwrap_or(defaults.chooser.codec),
                segment_length: self.segment_length.unwrap_or(defaults.chooser.segment_length),
                optimize: self.optimize.unwrap_or(defaults.chooser.optimize),
            },
            workload: self.workload.as_deref().map(sql_file::read).transpose()?,
            values: !self.no_values,
            ..defaults
        })
    }
}

fn parse_bins(text: &str) -> Result<(Option<String>, usize), &'static str> {
    let (column, number) = match text.rsplit_once('=') {
        Some((column, number)) => (Some(column.trim().to_owned()), number),
        None => (None, text),
    };
    match number.trim().parse() {
        Ok(bins @ 1..) => Ok((column, bins)),
        _ => Err("expected a number from 1 up, as in 32 or pt=32"),
    }
}

fn parse_edges(text: &str) -> Result<(String, Vec<String>), &'static str> {
    match text.split_once('=') {
        Some((column, edges)) if !edges.trim().is_empty() => {
            Ok((column.trim().to_owned(), edges.split(',').map(|e| e.trim().to_owned()).collect()))
        }
        _ => Err("expected a column and its edges, as in pt=20,25,30"),
    }
}

/// A parser that takes one of the names in `choices`, and lists them in the help.
fn one_of<T>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(|typed| {
        choices.iter().find(|(name, _)| *name == typed).map(|&(_, value)| value).ok_or("unknown")
    })
}
