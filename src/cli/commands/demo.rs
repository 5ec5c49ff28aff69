//! `graybit demo`: generates a table, indexes it, and times some queries beside a scan.

use crate::cli::failure::Outcome;
use crate::cli::generate::{self, SyntheticShape};
use crate::cli::input::flag_values::parse_rows;
use crate::cli::messages::Messages;
use crate::cli::output::OutputWriter;
use crate::cli::temp_folder::TempFolder;
use crate::cli::text::phrases::index_size;
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{counted, duration, three_digits, with_commas};
use crate::error::{Error, Result};
use crate::{OpenOptions, Table};
use std::time::{Duration, Instant};

pub(super) const EXAMPLES: &str = "\
It downloads nothing, works in a temporary folder, and removes that at the end.

Examples:
  graybit demo
  graybit demo --rows 10_000_000";

/// The predicates range from broad to very selective, so that the demo shows more than the index's
/// best case.
const PREDICATES: [&str; 6] = [
    "njets >= 4",
    "pt > 20 AND abs(eta) < 2.4",
    "nmuons = 2 AND mass BETWEEN 81 AND 101",
    "met > 80 OR ht > 500",
    "njets IN (2, 3) AND isolation < 0.1",
    "nelectrons = 3 AND pt > 90 AND met < 9",
];

const RUNS: usize = 3;

const NEXT_STEPS: &str = "
Try it on this table, or on any Parquet file of your own:

  graybit generate hep --output events.parquet
  graybit index events.parquet
  graybit count events.parquet \"pt > 20 AND abs(eta) < 2.4\"
  graybit histogram events.parquet mass --where \"nmuons = 2\" --range 2:120
";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// How many rows to generate
    #[arg(long, value_name = "N", value_parser = parse_rows)]
    #[arg(default_value_t = SyntheticShape::Hep.paper_rows())]
    rows: u64,
}

pub(super) fn run(Args { rows }: Args, messages: Messages) -> Outcome {
    messages.warn_of_debug_build();
    let mut output = OutputWriter::for_text(messages)?;
    let folder = TempFolder::new("graybit-demo-")?;
    let path = folder.path().join("events.parquet");

    generate::write_file(SyntheticShape::Hep, rows, generate::DEFAULT_SEED, &path, messages)?;
    let (events, columns) =
        (counted(rows, "synthetic collision event"), SyntheticShape::Hep.columns().len());
    output.write_text(&format!("Generated {events} in {columns} columns.\n"))?;

    let mut table = Table::open(&path)?;
    let scanned = measure(&table, "Scanning", messages)?;
    let started = Instant::now();
    let report =
        messages.with_progress("Indexing", |progress| table.build(None, false, progress))?;
    let (time, sizes) = (duration(started.elapsed()), index_size(&report));
    output.write_text(&format!("Indexed them in {time}. The index takes {sizes}.\n\n"))?;
    let table = Table::open_with(&[&path], &OpenOptions { index: None, require_index: true })?;
    let indexed = measure(&table, "Querying", messages)?;

    output.write_table(compare(&scanned, &indexed)?)?;
    let threads = counted(rayon::current_num_threads() as u64, "thread");
    output.write_text(&format!(
        "The index and the scan agree on every count. Each time is the best of {RUNS} runs on\n\
         {threads}. The scan is graybit's own, and reads only the columns that it needs.\n{NEXT_STEPS}"
    ))?;
    output.finish(messages)
}

struct TimedCount {
    count: u64,
    time: Duration,
}

/// Counts each predicate's rows, and keeps the best time of [`RUNS`] runs.
fn measure(table: &Table, activity: &'static str, messages: Messages) -> Result<Vec<TimedCount>> {
    let bar = messages.progress(activity, PREDICATES.len() as u64);
    let best_run = |predicate: &&str| {
        let mut best = TimedCount { count: 0, time: Duration::MAX };
        for _ in 0..RUNS {
            let started = Instant::now();
            let count = table.count(predicate)?;
            best = TimedCount { count, time: started.elapsed().min(best.time) };
        }
        bar.inc(1);
        Ok(best)
    };
    PREDICATES.iter().map(best_run).collect()
}

/// Sets the scan's times beside the index's, and fails if any of their counts differ.
fn compare(scanned: &[TimedCount], indexed: &[TimedCount]) -> Result<TextTable> {
    let numbers = ["rows", "scan", "index", "gain"].map(|name| (name, CellKind::Number));
    let mut text_table =
        TextTable::new([("count the rows where", CellKind::Text)].into_iter().chain(numbers));
    for ((predicate, scan), index) in PREDICATES.into_iter().zip(scanned).zip(indexed) {
        if scan.count != index.count {
            return Err(Error::compute(format!(
                "graybit has a bug, please report it: for `{predicate}` the index counts {} rows \
                 and the scan {}",
                index.count, scan.count
            )));
        }
        let gain = format!("{}×", three_digits(scan.time.div_duration_f64(index.time)));
        let (rows, scan, index) =
            (with_commas(scan.count), duration(scan.time), duration(index.time));
        text_table.push([predicate, &rows, &scan, &index, &gain]);
    }
    Ok(text_table)
}
