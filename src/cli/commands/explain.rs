//! `graybit explain`: runs a statement, and shows how its predicate was answered.

use crate::bitmap::{Codec, merge_unit};
use crate::cli::failure::Outcome;
use crate::cli::input::{DATA_HELP, IndexFlags, InputTable, positionals};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions};
use crate::cli::text::escape::escape_controls;
use crate::cli::text::phrases::codec_list;
use crate::cli::text::table::{CellKind, TextTable};
use crate::cli::text::units::{counted, duration, with_commas};
use crate::table::{Executor, ExplainedTerm, Explanation};
use arrow::array::{ArrayRef, Float64Array, StringArray, UInt64Array};
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

pub(super) const EXAMPLES: &str = "\
Executors:
  bin counts         needs no bit vector
  compressed merge   combines vectors without expanding them, aligned on their segment lengths' GCD
  block accumulator  expands and combines vectors a block at a time
  row check          tests the values of the rows that are left, from the index or from Parquet

Examples:
  graybit explain events.parquet \"njets >= 2 AND charge = 1 AND pt > 20\"
  graybit explain events.parquet \"SELECT avg(pt) FROM t WHERE abs(eta) < 2.4\" --format json";

#[derive(Debug, clap::Args)]
#[command(mut_arg("format", |flag| flag.help("How to print the plan [default: table]")))]
pub(super) struct Args {
    #[arg(help = DATA_HELP)]
    data: OsString,
    /// A statement, or a bare predicate to count
    sql: OsString,
    #[arg(hide = true)]
    more: Vec<OsString>,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(mut args: Args, messages: Messages) -> Outcome {
    let (paths, rest) = positionals::split(args.data, [args.sql].into_iter().chain(args.more))?;
    let sql = positionals::single(rest, "SQL")?;
    if args.output.output.is_none() {
        // A plan is meant for people, so it is a table even in a pipe, which may lead to a pager.
        args.output.format.get_or_insert(Format::Table);
    }
    let destination = args.output.choose(&[], messages)?;
    let input = InputTable::open(paths, args.index, messages)?;
    let mut output = input.open_output(destination, None)?;
    match input.table.explain(&sql) {
        Ok((time, plan)) if output.format() == Format::Table => {
            output.write_table(text_table(&plan))?;
            output.write_text(&summary(&plan, time))?;
        }
        Ok((time, plan)) => output.write_columns(columns(&plan, time))?,
        Err(error) => output.write_error(error)?,
    }
    output.finish(messages)
}

fn executors(term: &ExplainedTerm) -> String {
    let name = |executor: &Executor| match executor {
        Executor::BinCounts => "bin counts",
        Executor::CompressedMerge => "compressed merge",
        Executor::BlockAccumulator => "block accumulator",
        Executor::RowCheck => "row check",
    };
    let names: Vec<&str> = term.executors.iter().map(name).collect();
    if names.is_empty() { name(&Executor::BinCounts).to_owned() } else { names.join(", ") }
}

/// Describes the compressed merges, in one line for each pair of codecs. Pairs of different codecs
/// come first, and among those the most frequent.
fn merges(plan: &Explanation) -> Vec<String> {
    let mut pairs: Vec<_> = plan.merges.iter().collect();
    pairs.sort_by_key(|&(&(left, right), &times)| (left == right, std::cmp::Reverse(times)));
    let line = |(&(left, right), &times): (&(Codec, Codec), &usize)| {
        let unit = merge_unit(left, right).map(|gcd| format!(" on GCD {gcd}")).unwrap_or_default();
        format!("{left} with {right}{unit} ({})", counted(times as u64, "time"))
    };
    pairs.into_iter().map(line).collect()
}

/// A line that says what a computed term was evaluated on, if the index had a part in answering it.
fn probes(term: &ExplainedTerm) -> Option<String> {
    let parts = [
        (term.probes.ranges, "key range"),
        (term.probes.keys, "distinct value"),
        (term.probes.stored_values, "stored value"),
    ];
    let used = parts.into_iter().filter(|&(count, _)| count > 0);
    let parts: Vec<String> = used.map(|(count, noun)| counted(count, noun)).collect();
    let text = escape_controls(&term.text);
    (!parts.is_empty()).then(|| format!("Evaluated {text} on {}\n", parts.join(", ")))
}

fn text_table(plan: &Explanation) -> TextTable {
    let text = ["term", "executor", "bins", "codecs"].map(|name| (name, CellKind::Text));
    let mut text_table = TextTable::new(text.into_iter().chain([("rows left", CellKind::Number)]));
    text_table.push(["(all rows)", "", "", "", &with_commas(plan.rows)]);
    for term in &plan.terms {
        let bins = match (term.slots, term.split) {
            (0, _) => String::new(),
            (all, 0) => format!("{} of {all}", term.whole),
            (all, split) => format!("{} + {split} split of {all}", term.whole),
        };
        let rows = term.rows_left.map(with_commas).unwrap_or_default();
        text_table.push([&term.text, &executors(term), &bins, &codec_list(&term.codecs), &rows]);
    }
    text_table
}

fn summary(plan: &Explanation, time: Duration) -> String {
    const SHOWN: usize = 6;
    let merges = merges(plan);
    let mut text: String =
        merges.iter().take(SHOWN).map(|merge| format!("Merged {merge}\n")).collect();
    if merges.len() > SHOWN {
        text += &format!("Merged {}\n", counted((merges.len() - SHOWN) as u64, "other pair"));
    }
    text.extend(plan.terms.iter().filter_map(probes));
    let partitions = counted(plan.partitions as u64, "partition");
    text + &format!(
        "Took {} on {partitions}, {} skipped; bins are summed over them.\n",
        duration(time),
        plan.skipped
    )
}

/// The plan as columns, with a row for each term. Figures of the whole statement are repeated in
/// each row.
fn columns(plan: &Explanation, time: Duration) -> [(&'static str, ArrayRef); 11] {
    let text = |of: &dyn Fn(&ExplainedTerm) -> String| {
        Arc::new(StringArray::from_iter_values(plan.terms.iter().map(of))) as ArrayRef
    };
    let number = |of: &dyn Fn(&ExplainedTerm) -> usize| {
        Arc::new(UInt64Array::from_iter_values(plan.terms.iter().map(|term| of(term) as u64)))
            as ArrayRef
    };
    let merged = |term: &ExplainedTerm| {
        if term.executors.contains(&Executor::CompressedMerge) {
            merges(plan).join("; ")
        } else {
            String::new()
        }
    };
    [
        ("term", text(&|term| term.text.clone())),
        ("executor", text(&executors)),
        ("bins", number(&|term| term.slots)),
        ("whole_bins", number(&|term| term.whole)),
        ("split_bins", number(&|term| term.split)),
        ("codecs", text(&|term| codec_list(&term.codecs))),
        ("merges", text(&merged)),
        (
            "rows_left",
            Arc::new(UInt64Array::from_iter(plan.terms.iter().map(|term| term.rows_left))),
        ),
        ("partitions", number(&|_| plan.partitions)),
        ("skipped_partitions", number(&|_| plan.skipped)),
        ("seconds", Arc::new(Float64Array::from_value(time.as_secs_f64(), plan.terms.len()))),
    ]
}
