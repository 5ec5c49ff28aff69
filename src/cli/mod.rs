//! What do people type, and what do they see?
//!
//! Each command is a file with its `Args`, its `EXAMPLES` and a `run`. They share `data`, which
//! opens the table, `output` for results, and `messages` for everything else that they say.

mod bench;
mod commands;
mod data;
mod failure;
mod generate;
mod messages;
mod operands;
mod output;
mod plot;
mod process;
mod scratch;
mod script;
mod units;
mod visible;

use clap::Parser;
use failure::{Failure, Outcome};
use messages::Messages;
use std::ffi::OsString;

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
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Work on this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Print no warnings, notes or progress bars
    #[arg(long, global = true)]
    quiet: bool,
}

// Deferred, because building every command's flags takes about as long as a query.
#[derive(Debug, clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Build a table's index, or bring it up to date
    #[command(after_help = commands::index::EXAMPLES)]
    Index(commands::index::Args),
    /// Print the number of rows that match a predicate
    #[command(after_help = commands::count::EXAMPLES)]
    Count(commands::count::Args),
    /// Run SQL, and print or save its result
    #[command(after_help = commands::query::EXAMPLES)]
    Query(commands::query::Args),
    /// Run a statement, and show how the index answered it
    #[command(after_help = commands::explain::EXAMPLES)]
    Explain(commands::explain::Args),
    /// Draw the distribution of one column, or of two
    #[command(after_help = commands::histogram::EXAMPLES)]
    Histogram(commands::histogram::Args),
    /// Show how many rows each of a series of cuts leaves
    #[command(after_help = commands::cutflow::EXAMPLES)]
    Cutflow(commands::cutflow::Args),
    /// Check every byte of an index, and the index against its data
    #[command(after_help = commands::verify::EXAMPLES)]
    Verify(commands::verify::Args),
    /// Write a copy with its rows in Gray order, and its index
    #[command(after_help = commands::reorder::EXAMPLES)]
    Reorder(commands::reorder::Args),
    /// List a table's columns, and show what its index holds
    #[command(after_help = commands::inspect::EXAMPLES)]
    Inspect(commands::inspect::Args),
    /// Write a synthetic table to try things on
    #[command(after_help = commands::generate::EXAMPLES)]
    Generate(commands::generate::Args),
    /// Compare the codecs' sizes and speeds on a table, or on bitmaps
    #[command(after_help = commands::bench::EXAMPLES)]
    Bench(commands::bench::Args),
    /// Index a generated table, and time some queries beside a scan
    #[command(after_help = commands::demo::EXAMPLES)]
    Demo(commands::demo::Args),
    /// Print the completion script for a shell
    #[command(after_help = commands::completions::EXAMPLES)]
    Completions(commands::completions::Args),
}

impl Command {
    fn run(self, messages: Messages) -> Outcome {
        match self {
            Self::Index(args) => commands::index::run(args, messages),
            Self::Count(args) => commands::count::run(args, messages),
            Self::Query(args) => commands::query::run(args, messages),
            Self::Explain(args) => commands::explain::run(args, messages),
            Self::Histogram(args) => commands::histogram::run(args, messages),
            Self::Cutflow(args) => commands::cutflow::run(args, messages),
            Self::Verify(args) => commands::verify::run(args, messages),
            Self::Reorder(args) => commands::reorder::run(args, messages),
            Self::Inspect(args) => commands::inspect::run(args, messages),
            Self::Generate(args) => commands::generate::run(args, messages),
            Self::Bench(args) => commands::bench::run(args, messages),
            Self::Demo(args) => commands::demo::run(args, messages),
            Self::Completions(args) => commands::completions::run(args, messages),
        }
    }
}

/// Runs a command line, whose first word is the program's name, and returns the exit status.
///
/// This is the body of a `main`: it sets the panic hook, tunes the allocator, makes the calling thread
/// a rayon worker, and leaves the table for the system to unmap when the process ends.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words = operands::protect::<Cli>(args.into_iter().map(Into::into).collect());
    let Cli { command, threads, quiet } = match Cli::try_parse_from(words) {
        Ok(cli) => cli,
        Err(refusal) => {
            // Help is a "refusal" too, and its reader may have closed the pipe.
            let _ = refusal.print();
            return if refusal.use_stderr() { 2 } else { 0 };
        }
    };
    process::keep_freed_memory();
    let messages = Messages { quiet };
    let work = || process::on_threads(threads.map(usize::from), || command.run(messages));
    let Err(failure) = process::catching_panics(work) else { return 0 };
    if !matches!(failure, Failure::Reported) && !failure.is_closed_pipe() {
        messages.error(&failure);
    }
    failure.exit_status()
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::CommandFactory;

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let (name, help) = (command.get_name(), command.get_after_help().unwrap().to_string());
            let examples: Vec<_> = help.lines().filter(|l| l.starts_with("  graybit ")).collect();
            assert!(!examples.is_empty(), "{name}");
            for example in examples {
                let words = shlex::split(example).unwrap().into_iter().take_while(|w| w != ">");
                let words = operands::protect::<Cli>(words.map(Into::into).collect());
                assert_eq!(words[1], name);
                Cli::try_parse_from(words).unwrap();
            }
        }
    }
}
