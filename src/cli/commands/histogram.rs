//! `graybit histogram`: counts rows in bins on one or two axes, and draws or lists the counts.

use crate::cli::failure::{Failure, Outcome};
use crate::cli::input::{DATA_HELP, IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions};
use crate::cli::plot::histogram::{HistogramPlot, PlotAxis, Screen};
use crate::cli::text::units::counted;
use crate::{Axis, Histogram, HistogramOptions};
use arrow::array::{ArrayRef, Float64Array, UInt64Array};
use std::ffi::OsString;
use std::sync::Arc;

pub(super) const EXAMPLES: &str = "\
X, Y and the weight are each the name of a column, or else a SQL expression of numbers or booleans.
Bins are those of numpy.histogram: of equal width, with the last one closed. They are drawn on a
terminal and with --output FILE.svg, and listed anywhere else.

Examples:
  graybit histogram events.parquet mass --where \"nmuons >= 2\" --range 2:120 --log
  graybit histogram events.parquet \"pt * cosh(eta)\" --weight \"1 / (1 + njets)\"
  graybit histogram events.parquet eta pt --bins 60,40 --range -3:3,0:100 --output map.svg";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[arg(help = DATA_HELP)]
    data: OsString,
    /// A column or an expression
    x: OsString,
    /// A second one, for a heat map
    y: Option<OsString>,
    #[arg(hide = true)]
    more: Vec<OsString>,

    /// Count only the rows that match
    #[arg(long = "where", value_name = "PREDICATE", allow_hyphen_values = true)]
    filter: Option<String>,

    /// The number of bins; N,M for two axes [default: 50]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = parse_bins)]
    bins: Vec<usize>,

    /// The outer edges; LO:HI,LO:HI for two axes [default: the least and greatest value]
    #[arg(long, value_name = "LO:HI", value_delimiter = ',', value_parser = parse_range)]
    #[arg(allow_hyphen_values = true)]
    range: Vec<(f64, f64)>,

    /// Add up this column or expression instead of counting rows
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    weight: Option<String>,

    /// Draw the counts on a logarithmic scale
    #[arg(long)]
    log: bool,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let words = [args.x].into_iter().chain(args.y).chain(args.more);
    let (paths, columns) = positionals::split(args.data, words)?;
    let axes = axes(columns, &args.bins, &args.range)?;
    let options = HistogramOptions { predicate: args.filter, weight: args.weight };
    let destination = args.output.choose(&[Format::Svg], messages)?;
    let input = InputTable::open(paths, args.index, messages)?;
    let mut output = input.open_output(destination, None)?;
    let histogram = input.table.histogram(&axes, &options)?;

    let mut undrawn = 0;
    if let format @ (Format::Table | Format::Svg) = output.format() {
        let plot = plot(&histogram, &axes, &options, args.log);
        let screen =
            Screen { width: output.width().unwrap_or(100), colour: console::colors_enabled() };
        undrawn = plot.undrawn_bins() as u64;
        output.write_text(&if format == Format::Svg {
            plot.to_svg()?
        } else {
            plot.to_text(screen)
        })?;
    } else {
        output.write_columns(columns_of(&histogram))?;
    }
    output.finish(messages)?;
    if let Some(note) = left_out(&histogram) {
        messages.note(note);
    }
    if undrawn > 0 {
        let why = if args.log { "negative or not finite" } else { "not finite" };
        messages.note(format_args!("left undrawn: {} whose sum is {why}", counted(undrawn, "bin")));
    }
    Ok(())
}

/// Pairs each axis with its `--bins` and `--range`. A single number of bins serves both axes.
fn axes(columns: Vec<String>, bins: &[usize], ranges: &[(f64, f64)]) -> Outcome<Vec<Axis>> {
    let found = columns.len();
    if !(1..=2).contains(&found) {
        return Err(Failure::usage(format!(
            "expected one or two columns or expressions after the data, but found {found}; put an expression in quotes, and a predicate after --where"
        )));
    }
    let mismatch = |flag: &str, given: usize| {
        let columns = counted(found as u64, "column");
        Err(Failure::usage(format!(
            "{flag} needs one value for each of {columns}, but has {given}"
        )))
    };
    if bins.len() > found {
        return mismatch("--bins", bins.len());
    }
    if ![0, found].contains(&ranges.len()) {
        return mismatch("--range", ranges.len());
    }
    let axis = |(at, column): (usize, String)| {
        let mut axis = Axis::new(column);
        axis.bins = bins.get(at).or(bins.first()).copied().unwrap_or(axis.bins);
        axis.range = ranges.get(at).copied();
        axis
    };
    Ok(columns.into_iter().enumerate().map(axis).collect())
}

fn parse_bins(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().ok().filter(|&bins| bins > 0).ok_or("expected a number from 1 up")
}

fn parse_range(text: &str) -> Result<(f64, f64), &'static str> {
    let edge = |text: &str| text.trim().parse().ok().filter(|edge: &f64| edge.is_finite());
    match text.split_once(':').map(|(low, high)| (edge(low), edge(high))) {
        Some((Some(low), Some(high))) if low <= high => Ok((low, high)),
        Some((Some(_), Some(_))) => Err("the lower edge comes first"),
        _ => Err("expected two finite numbers with a colon between them, as in -3:3"),
    }
}

fn plot<'a>(
    histogram: &'a Histogram,
    axes: &'a [Axis],
    options: &HistogramOptions,
    log: bool,
) -> HistogramPlot<'a> {
    let plot_axis = |at: usize| PlotAxis { name: &axes[at].column, edges: &histogram.edges[at] };
    let names: Vec<_> = axes.iter().rev().map(|axis| axis.column.as_str()).collect();
    let filter = options.predicate.as_ref().map(|sql| format!(" where {sql}")).unwrap_or_default();
    let rows = counted(histogram.counts.iter().sum(), "row");
    let counts = || histogram.counts.iter().map(|&count| count as f64).collect();
    HistogramPlot {
        title: format!("{} in {rows}{filter}", names.join(" against ")),
        x: plot_axis(0),
        y: (axes.len() == 2).then(|| plot_axis(1)),
        quantity: options.weight.as_ref().map_or("rows".to_owned(), |w| format!("sum of {w}")),
        values: histogram.weights.clone().unwrap_or_else(counts),
        log,
    }
}

/// The histogram as columns, with a row for each bin that gives its edges and its count.
fn columns_of(histogram: &Histogram) -> Vec<(&'static str, ArrayRef)> {
    let cells = histogram.counts.len();
    let names: &[_] = match histogram.edges.len() {
        1 => &[["low", "high"]],
        _ => &[["x_low", "x_high"], ["y_low", "y_high"]],
    };
    let mut columns: Vec<(_, ArrayRef)> = Vec::new();
    let mut stride = cells;
    for (edges, names) in histogram.edges.iter().zip(names) {
        let bins = edges.len() - 1;
        stride /= bins;
        for (side, name) in names.iter().enumerate() {
            let values = (0..cells).map(|cell| edges[cell / stride % bins + side]);
            columns.push((*name, Arc::new(Float64Array::from_iter_values(values))));
        }
    }
    let rows = Arc::new(UInt64Array::from(histogram.counts.clone()));
    match &histogram.weights {
        None => columns.push(("count", rows)),
        Some(sums) => {
            columns.push(("count", Arc::new(Float64Array::from(sums.clone()))));
            columns.push(("rows", rows));
        }
    }
    columns
}

/// The note on matching rows that are in no bin, if there are any.
fn left_out(histogram: &Histogram) -> Option<String> {
    let Histogram { nulls, nans, outside, .. } = *histogram;
    let causes = [(nulls, "with a null"), (nans, "with a NaN"), (outside, "outside the range")];
    let causes: Vec<_> = causes
        .iter()
        .filter(|&&(rows, _)| rows > 0)
        .map(|&(rows, cause)| format!("{} {cause}", counted(rows, "row")))
        .collect();
    (!causes.is_empty()).then(|| format!("left out: {}", causes.join(", ")))
}
