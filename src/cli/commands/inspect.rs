//! `graybit inspect`: lists a table's columns, what its index holds for each, and where the index's
//! bytes go.

use crate::bitmap::Codec;
use crate::cli::failure::Outcome;
use crate::cli::input::{IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions, OutputWriter};
use crate::cli::plot::bit_matrix;
use crate::cli::text::escape::escape_controls;
use crate::cli::text::phrases::codec_list;
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{bytes, counted, percent, with_commas};
use crate::table::inspect::{ColumnReport, Footprint, Inspection};
use arrow::array::{ArrayRef, StringArray, UInt64Array};
use std::sync::Arc;

pub(super) const EXAMPLES: &str = "\
With --output FILE.svg, it draws the index's bit matrix before and after its rows are sorted.

Examples:
  graybit inspect events.parquet
  graybit inspect events.parquet --output matrix.svg";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    data: positionals::OnlyData,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let paths = args.data.paths();
    let destination = args.output.choose(&[Format::Svg], messages)?;
    let input = InputTable::open_without_scan_warning(paths, args.index, messages)?;
    let mut output = input.open_output(destination, None)?;
    match output.format() {
        Format::Svg => {
            let sample = input.table.bit_matrix(bit_matrix::MAX_ROWS, bit_matrix::MAX_COLUMNS)?;
            output.write_text(&bit_matrix::draw(&sample))?
        }
        Format::Table => write_report(&input.table.inspect()?, &mut output)?,
        _ => output.write_columns(columns(&input.table.inspect()?))?,
    }
    output.finish(messages)?;
    messages.warnings(input.table.dataset()?.columns.unreadable_errors());
    if let Some((lack, remedy)) = input.unindexed()? {
        messages.note(format_args!("{lack}; run {remedy}"));
    }
    Ok(())
}

fn write_report(table: &Inspection, output: &mut OutputWriter) -> Outcome {
    let (rows, files) = (counted(table.rows, "row"), counted(table.files as u64, "file"));
    output.write_text(&format!("{rows} in {files} of {}\n", bytes(table.data_bytes)))?;
    output.write_table(column_table(table))?;
    if table.indexed_files == 0 {
        return Ok(());
    }
    let partitions = counted(table.partitions as u64, "partition");
    let (subject, columns) = (if table.partitions > 1 { "the first " } else { "" }, &table.leading);
    let order = match columns.len() {
        0 => "in the file's order".to_owned(),
        _ => format!("sorted on {}", escape_controls(&columns.join(", "))),
    };
    output.write_text(&format!("The index has {partitions}, {subject}{order}.\n"))?;
    output.write_table(part_table(table))
}

fn column_table(table: &Inspection) -> TextTable {
    use CellKind::{Number, Text};
    let header = [
        ("column", Text),
        ("type", Text),
        ("bins", Number),
        ("encoding", Text),
        ("codecs", Text),
        ("vectors", Number),
        ("values", Number),
    ];
    let mut text_table =
        TextTable::new(header.into_iter().take(if table.indexed_files > 0 { 7 } else { 2 }));
    for ColumnReport { name, data_type, index } in &table.columns {
        let details = match index {
            None => vec![String::new(), "no index".to_owned()],
            Some(index) => vec![
                with_commas(index.bins as u64),
                encoding(index),
                codec_list(index.codecs.keys()),
                bytes(index.vector_bytes),
                bytes(index.value_bytes),
            ],
        };
        text_table.push([name.clone(), data_type.to_string()].into_iter().chain(details));
    }
    text_table
}

fn part_table(table: &Inspection) -> TextTable {
    let sum = |of: fn(&Footprint) -> u64| -> u64 {
        table.columns.iter().filter_map(|column| column.index.as_ref()).map(of).sum()
    };
    let (vectors, values) = (sum(|index| index.vector_bytes), sum(|index| index.value_bytes));
    let other = table.index_bytes.saturating_sub(vectors + values + table.row_map_bytes);
    let numbers = ["bytes", "share", "of the data"].map(|name| (name, CellKind::Number));
    let mut text_table = TextTable::new([("part", CellKind::Text)].into_iter().chain(numbers));
    for (part, size) in [
        ("bit vectors", vectors),
        ("values", values),
        ("row maps", table.row_map_bytes),
        ("other", other),
        ("whole index", table.index_bytes),
    ] {
        let share = |all: u64| percent(size as f64 / all.max(1) as f64);
        text_table.push([part, &bytes(size), &share(table.index_bytes), &share(table.data_bytes)]);
    }
    text_table
}

fn encoding(index: &Footprint) -> String {
    match (index.has_equality, index.has_range) {
        (true, true) => "both",
        (true, false) => "equality",
        (false, _) => "range",
    }
    .to_owned()
}

/// How many vectors each codec holds, such as `12 plain, 3 vlc-7`.
fn codec_counts(index: &Footprint) -> String {
    let counts = index.codecs.iter().map(|(codec, vectors)| format!("{vectors} {codec}"));
    counts.collect::<Vec<_>>().join(", ")
}

fn segment_lengths(index: &Footprint) -> String {
    let length = |codec: &Codec| match codec {
        Codec::Vlc(length) => Some(length.to_string()),
        _ => None,
    };
    index.codecs.keys().filter_map(length).collect::<Vec<_>>().join(", ")
}

/// The report as columns, with a row for each column of the table. Figures of the whole table are
/// repeated in each row.
fn columns(table: &Inspection) -> [(&'static str, ArrayRef); 13] {
    let all = || table.columns.iter();
    let text = |of: fn(&Footprint) -> String| -> ArrayRef {
        Arc::new(StringArray::from_iter(all().map(|column| column.index.as_ref().map(of))))
    };
    let number = |of: fn(&Footprint) -> u64| -> ArrayRef {
        Arc::new(UInt64Array::from_iter(all().map(|column| column.index.as_ref().map(of))))
    };
    let repeated = |value| -> ArrayRef { Arc::new(UInt64Array::from_value(value, all().len())) };
    let sort_order = |column: &ColumnReport| {
        table.leading.iter().position(|name| *name == column.name).map(|at| at as u64 + 1)
    };
    [
        ("column", Arc::new(StringArray::from_iter_values(all().map(|column| &column.name)))),
        ("type", Arc::new(StringArray::from_iter_values(all().map(|c| c.data_type.to_string())))),
        ("bins", number(|index| index.bins as u64)),
        ("encoding", text(encoding)),
        ("codecs", text(codec_counts)),
        ("segment_lengths", text(segment_lengths)),
        ("order", Arc::new(UInt64Array::from_iter(all().map(sort_order)))),
        ("vector_bytes", number(|index| index.vector_bytes)),
        ("value_bytes", number(|index| index.value_bytes)),
        ("row_map_bytes", repeated(table.row_map_bytes)),
        ("index_bytes", repeated(table.index_bytes)),
        ("data_bytes", repeated(table.data_bytes)),
        ("rows", repeated(table.rows)),
    ]
}
