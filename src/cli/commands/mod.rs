//! The commands, one in each file, and the parser that chooses among them.
//!
//! A command's file has three items: `Args`, which are its arguments for `clap`; `EXAMPLES`, which
//! ends its help; and `run`. To add a command, write such a file and name it three times here: as a
//! module, as a variant of `Command`, and in `Cli::run`.
//!
//! The doc comments on `Cli`, on `Command`'s variants and on the fields of each `Args` are the text
//! of `--help`.

mod bench;
mod completions;
mod count;
mod cutflow;
mod demo;
mod explain;
mod generate;
mod histogram;
mod index;
mod inspect;
mod query;
mod reorder;
mod verify;

use crate::cli::failure::Outcome;
use crate::cli::messages::Messages;
use clap::{CommandFactory, Parser};

const EXAMPLES: &str = "\
Examples:
  graybit demo
  graybit index events.parquet
  graybit count events.parquet \"pt > 20 AND abs(eta) < 2.4\"

`graybit COMMAND --help` has each command's options and more examples.";

/// A bitmap index for Parquet: exact answers to SQL filters, without a scan
#[derive(Debug, Parser)]
#[command(name = "graybit", bin_name = "graybit", version, after_help = EXAMPLES)]
#[command(max_term_width = 100, next_display_order = 100)]
pub(super) struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Work on this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,

    /// Print no warnings, notes or progress bars
    #[arg(long, global = true)]
    pub(super) quiet: bool,
}

// With `defer`, `clap` builds the flags of the chosen command only. Building those of every command
// takes about as long as a query.
#[derive(Debug, clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Build a table's index, or bring it up to date
    #[command(after_help = index::EXAMPLES)]
    Index(index::Args),
    /// Print the number of rows that match a predicate
    #[command(after_help = count::EXAMPLES)]
    Count(count::Args),
    /// Run SQL, and print or save its result
    #[command(after_help = query::EXAMPLES)]
    Query(query::Args),
    /// Run a statement, and show how the index answered it
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Args),
    /// Draw the distribution of a column or an expression, or of two
    #[command(after_help = histogram::EXAMPLES)]
    Histogram(histogram::Args),
    /// Show how many rows each of a series of cuts leaves
    #[command(after_help = cutflow::EXAMPLES)]
    Cutflow(cutflow::Args),
    /// Check every byte of an index, and the index against its data
    #[command(after_help = verify::EXAMPLES)]
    Verify(verify::Args),
    /// Write a copy with its rows in Gray order, and its index
    #[command(after_help = reorder::EXAMPLES)]
    Reorder(reorder::Args),
    /// List a table's columns, and show what its index holds
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Args),
    /// Write a synthetic table to try things on
    #[command(after_help = generate::EXAMPLES)]
    Generate(generate::Args),
    /// Compare the codecs' sizes and speeds on a table, or on bitmaps
    #[command(after_help = bench::EXAMPLES)]
    Bench(bench::Args),
    /// Index a generated table, and time some queries beside a scan
    #[command(after_help = demo::EXAMPLES)]
    Demo(demo::Args),
    /// Print the completion script for a shell
    #[command(after_help = completions::EXAMPLES)]
    Completions(completions::Args),
}

impl Cli {
    /// Runs the chosen command.
    pub(super) fn run(self, messages: Messages) -> Outcome {
        match self.command {
            Command::Index(args) => index::run(args, messages),
            Command::Count(args) => count::run(args, messages),
            Command::Query(args) => query::run(args, messages),
            Command::Explain(args) => explain::run(args, messages),
            Command::Histogram(args) => histogram::run(args, messages),
            Command::Cutflow(args) => cutflow::run(args, messages),
            Command::Verify(args) => verify::run(args, messages),
            Command::Reorder(args) => reorder::run(args, messages),
            Command::Inspect(args) => inspect::run(args, messages),
            Command::Generate(args) => generate::run(args, messages),
            Command::Bench(args) => bench::run(args, messages),
            Command::Demo(args) => demo::run(args, messages),
            Command::Completions(args) => completions::run(args, Self::command(), messages),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::input::positionals;

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let (name, help) = (command.get_name(), command.get_after_help().unwrap().to_string());
            let examples: Vec<_> = help.lines().filter(|l| l.starts_with("  graybit ")).collect();
            assert!(!examples.is_empty(), "{name}");
            for example in examples {
                let words = shlex::split(example).unwrap().into_iter().take_while(|w| w != ">");
                let words = positionals::mark_hyphen_values::<Cli>(words.map(Into::into).collect());
                assert_eq!(words[1], name);
                Cli::try_parse_from(words).unwrap();
            }
        }
    }
}
