//! `graybit completions`: prints the script that teaches a shell the commands and flags.

use crate::cli::failure::Outcome;
use crate::cli::messages::Messages;
use crate::cli::output::OutputWriter;
use clap_complete::Shell;

pub(super) const EXAMPLES: &str = "\
Examples:
  graybit completions bash > ~/.local/share/bash-completion/completions/graybit
  graybit completions zsh > ~/.zfunc/_graybit
  graybit completions fish > ~/.config/fish/completions/graybit.fish";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Which shell
    shell: Shell,
}

/// Prints the script for `cli`, which is the whole program's parser.
pub(super) fn run(Args { shell }: Args, mut cli: clap::Command, messages: Messages) -> Outcome {
    // The script is collected in memory, because `clap_complete` panics when a write fails, as one
    // to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "graybit", &mut script);
    let mut output = OutputWriter::for_text(messages)?;
    output.write_text(&String::from_utf8_lossy(&script))?;
    output.finish(messages)
}
