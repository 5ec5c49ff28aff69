//! What do people type, and what do they see?
//!
//! Each command is a file with its `Args`, its `EXAMPLES` and a `run`. They share `data`, which
//! opens the table, `output` for results, and `messages` for everything else that they say.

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
/// This is the body of a `main`: it sets the panic hook, tunes the allocator, makes the calling thread
/// a rayon worker, and leaves the table for the system to unmap when the process ends.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words = positionals::mark_hyphen_values::<Cli>(args.into_iter().map(Into::into).collect());
    let cli = match Cli::try_parse_from(words) {
        Ok(cli) => cli,
        Err(refusal) => {
            // Help is a "refusal" too, and its reader may have closed the pipe.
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
