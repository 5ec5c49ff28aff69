//! The `graybit` command line: what people type, and what they see.
//!
//! [`run`] parses the arguments and hands them to one file in `commands/`. A command typically
//! opens a table with `input/`, calls one method of [`Table`](crate::Table), and gives the result
//! to `output/`.
//!
//! ```text
//! commands/    one file for each command, and the list of them
//! plot/        histograms and other pictures, for a terminal or as SVG
//! bench/       the codec benchmark behind `graybit bench`
//! generate/    the synthetic tables behind `generate`, `bench` and `demo`
//! input/       positional arguments, the table that they name, and SQL files
//! output/      results, on standard output or in a file, in each format
//! messages     errors, warnings, notes and progress bars, on standard error
//! text/        quantities, aligned tables and escapes, as strings
//! process      the thread pool, the allocator's settings and the panic hook
//! temp_folder  a folder that is removed even if the command is interrupted
//! failure      how a command fails, and its exit status
//! ```
//!
//! Each of these uses only those below it.

mod bench;
mod commands;
mod failure;
mod generate;
mod input;
mod messages;
mod output;
mod plot;
mod process;
mod temp_folder;
mod text;

use clap::Parser;
use commands::Cli;
use failure::Failure;
use input::positionals;
use messages::Messages;
use std::ffi::OsString;

/// Runs a command line, whose first word is the program's name, and returns the exit status.
///
/// Call it only as the body of a `main`, because it changes the whole process. It sets the panic
/// hook, tunes the allocator, makes the calling thread a rayon worker, and leaves the table's files
/// mapped until the process ends.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words = positionals::mark_hyphen_values::<Cli>(args.into_iter().map(Into::into).collect());
    let cli = match Cli::try_parse_from(words) {
        Ok(cli) => cli,
        Err(refusal) => {
            // `clap` returns `--help` and `--version` as errors too. A failure to print is ignored,
            // since the reader may have closed the pipe.
            let _ = refusal.print();
            return if refusal.use_stderr() { 2 } else { 0 };
        }
    };
    process::keep_freed_memory();
    let messages = Messages { quiet: cli.quiet };
    let work = || process::on_threads(cli.threads.map(usize::from), || cli.run(messages));
    let Err(failure) = process::catching_panics(work) else { return 0 };
    if !matches!(failure, Failure::Reported) && !failure.is_closed_pipe() {
        messages.error(&failure);
    }
    failure.exit_status()
}
