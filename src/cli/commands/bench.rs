//! `graybit bench`: compares the codecs' sizes and speeds on a table or on a folder of bitmaps.

use crate::cli::bench::{self, Contender, Measurement, VectorSet};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::generate::{DEFAULT_SEED, SyntheticShape};
use crate::cli::input::flag_values::parse_rows;
use crate::cli::input::{IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Destination, Format, InputPaths, OutputOptions, OutputWriter};
use crate::cli::plot::bench_chart;
use crate::cli::text::escape::escape_controls;
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{bytes, counted, duration, three_digits, with_commas};
use crate::error::Result;
use crate::io;
use arrow::array::{ArrayRef, Float64Array, StringArray, UInt64Array};
use clap::ValueEnum;
use clap::builder::PossibleValuesParser;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub(super) const EXAMPLES: &str = "\
A table's columns are binned, and each bin becomes one bit vector of all the rows. No index is read
or written. With --output FILE.svg, the result is a chart.

Columns:
  size      of all vectors, with the rows in Gray order
  unsorted  the same, with the rows in the table's order
  bits/one  the size in bits for each set bit
  AND, OR   the mean time for a pair of vectors, as a query would combine them
  merge     the same for an AND that gives a compressed vector, as in the papers

Examples:
  graybit bench hep
  graybit bench events.parquet --codecs wah,vlc-7,roaring --output codecs.svg
  graybit bench --bitmaps census-income/ --format json";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A Parquet file, a folder or a glob; or a table to generate: hep, landsat, histo, stock, uni
    #[arg(required_unless_present = "bitmaps")]
    data: Vec<OsString>,

    /// Measure a folder of bitmaps instead, each a file of positions with commas between them
    #[arg(long, value_name = "DIR", conflicts_with_all = ["data", "rows"])]
    bitmaps: Option<PathBuf>,

    /// Measure only these [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(Contender::ALL.map(|contender| contender.name)))]
    codecs: Vec<String>,

    /// How many rows to take from the start, or to generate [default: all, or as in the paper]
    #[arg(long, value_name = "N", value_parser = parse_rows)]
    rows: Option<u64>,

    /// The same seed gives the same pairs, and the same generated table
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,

    #[command(flatten)]
    output: OutputOptions,
}

/// The vectors to measure, their name for the title, and the output for the results.
struct Benchmark {
    name: String,
    set: VectorSet,
    output: OutputWriter,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let Args { data, bitmaps, codecs, rows, seed, output } = args;
    if rows == Some(0) {
        return Err(Failure::usage("--rows needs a number from 1 up"));
    }
    let (destination, paths) = (output.choose(&[Format::Svg], messages)?, positionals::paths(data));
    let Benchmark { name, set, mut output } = match (bitmaps, shape_named(&paths)) {
        (Some(folder), _) => bitmaps_in(&folder, destination)?,
        (None, Some(shape)) => Benchmark {
            name: format!("{} (synthetic)", shape.name()),
            output: OutputWriter::open(destination, InputPaths::default)?,
            set: bench::from_shape(shape, rows.unwrap_or(shape.paper_rows()), seed)?,
        },
        (None, None) => table_at(paths, rows, destination, messages)?,
    };
    let contenders = contenders(&codecs, &set, messages)?;
    messages.warn_of_debug_build();

    let bar = messages.progress("Measuring", contenders.len() as u64);
    let measure = |contender| bench::measure(&set, contender, seed);
    let measurements: Vec<_> =
        bar.wrap_iter(contenders.into_iter()).map(measure).collect::<Result<_>>()?;
    drop(bar);
    let vectors = counted(set.vectors() as u64, "bit vector");
    let title = format!("{name}: {vectors} of {}", counted(set.rows(), "row"));
    match output.format() {
        Format::Svg => output.write_text(&bench_chart::draw(&title, &measurements))?,
        Format::Table => {
            output.write_text(&format!("{}\n", escape_controls(&title)))?;
            output.write_table(text_table(&measurements, set.ones()))?;
            output.write_text("Every vector and every answer was checked against plain words.\n")?
        }
        _ => output.write_columns(columns(&measurements, &set))?,
    }
    output.finish(messages)
}

/// Returns the contenders that `--codecs` names, or all of them. One that cannot hold the set's
/// vectors is left out with a warning, and it is an error if none remains.
fn contenders(codecs: &[String], set: &VectorSet, messages: Messages) -> Outcome<Vec<Contender>> {
    let is_picked = |each: &Contender| codecs.is_empty() || codecs.iter().any(|c| c == each.name);
    let picked = Contender::ALL.into_iter().filter(is_picked);
    let (able, unable): (Vec<_>, Vec<_>) =
        picked.partition(|each| set.rows() <= each.last_position() + 1);
    for contender in unable {
        let (name, limit) = (contender.name, with_commas(contender.last_position()));
        let last = with_commas(set.rows() - 1);
        let fault = format!("the position {last} exceeds {name}'s limit of {limit}");
        if able.is_empty() {
            return Err(crate::Error::compute(fault).into());
        }
        messages.warning(format_args!("{fault}, so {name} is left out"));
    }
    Ok(able)
}

/// The synthetic table that DATA names, such as `hep`, unless a file or folder has that name.
fn shape_named(paths: &[PathBuf]) -> Option<SyntheticShape> {
    let [path] = paths else { return None };
    SyntheticShape::from_str(path.to_str()?, true).ok().filter(|_| !io::exists(path))
}

fn bitmaps_in(folder: &Path, destination: Destination) -> Outcome<Benchmark> {
    let files = bench::files_in(folder)?;
    let output = OutputWriter::open(destination, || InputPaths {
        files: files.clone(),
        folders: Vec::new(),
    })?;
    Ok(Benchmark { name: folder.display().to_string(), set: bench::from_files(&files)?, output })
}

fn table_at(
    paths: Vec<PathBuf>,
    rows: Option<u64>,
    destination: Destination,
    messages: Messages,
) -> Outcome<Benchmark> {
    let name = match &paths[..] {
        [path] => path.display().to_string(),
        _ => counted(paths.len() as u64, "file"),
    };
    let input = InputTable::open_without_scan_warning(paths, IndexFlags::default(), messages)?;
    let output = input.open_output(destination, None)?;
    let dataset = input.table.dataset_without_indexes();
    let (set, all) = (bench::from_dataset(&dataset, rows)?, dataset.rows());
    if rows.is_none() && set.rows() < all {
        let (taken, all) = (with_commas(set.rows()), counted(all, "row"));
        messages.note(format_args!("only the first {taken} of {all} fit the limit on values"));
    }
    Ok(Benchmark { name, set, output })
}

fn bits_per_one(measured: &Measurement, ones: u64) -> Option<f64> {
    (ones > 0).then(|| 8.0 * measured.bytes as f64 / ones as f64)
}

fn text_table(measurements: &[Measurement], ones: u64) -> TextTable {
    let is_sorted = measurements.iter().any(|measured| measured.unsorted_bytes.is_some());
    let names = ["size", "unsorted", "bits/one", "AND", "OR", "merge"].into_iter();
    let numbers = names.filter(|&name| is_sorted || name != "unsorted");
    let numbers = numbers.map(|name| (name, CellKind::Number));
    let mut text_table = TextTable::new([("codec", CellKind::Text)].into_iter().chain(numbers));
    for measured in measurements {
        let mut row = vec![measured.name.to_owned(), bytes(measured.bytes)];
        row.extend(measured.unsorted_bytes.map(bytes));
        row.push(bits_per_one(measured, ones).map(three_digits).unwrap_or_default());
        row.extend([measured.times.and, measured.times.or, measured.times.merge_and].map(duration));
        text_table.push(row);
    }
    text_table
}

/// The results as columns, with a row for each contender. Figures of the whole set are repeated in
/// each row.
fn columns(measurements: &[Measurement], set: &VectorSet) -> [(&'static str, ArrayRef); 9] {
    let number = |of: &dyn Fn(&Measurement) -> Option<u64>| -> ArrayRef {
        Arc::new(UInt64Array::from_iter(measurements.iter().map(of)))
    };
    let time =
        |of: fn(&Measurement) -> Duration| number(&|measured| Some(of(measured).as_nanos() as u64));
    let ones = set.ones();
    let densities = measurements.iter().map(|measured| bits_per_one(measured, ones));
    [
        (
            "codec",
            Arc::new(StringArray::from_iter_values(
                measurements.iter().map(|measured| measured.name),
            )),
        ),
        ("bytes", number(&|measured| Some(measured.bytes))),
        ("unsorted_bytes", number(&|measured| measured.unsorted_bytes)),
        ("bits_per_one", Arc::new(Float64Array::from_iter(densities))),
        ("and_ns", time(|measured| measured.times.and)),
        ("or_ns", time(|measured| measured.times.or)),
        ("merge_and_ns", time(|measured| measured.times.merge_and)),
        ("vectors", number(&|_| Some(set.vectors() as u64))),
        ("rows", number(&|_| Some(set.rows()))),
    ]
}
