//! `graybit completions`: prints the script that teaches a shell the commands and flags.

use crate::cli::Cli;
use crate::cli::failure::Outcome;
use crate::cli::messages::Messages;
use crate::cli::output::Output;
use clap::CommandFactory;
use clap_complete::Shell;

pub(in crate::cli) const EXAMPLES: &str = "\
Examples:
  graybit completions bash > ~/.local/share/bash-completion/completions/graybit
  graybit completions zsh > ~/.zfunc/_graybit
  graybit completions fish > ~/.config/fish/completions/graybit.fish";

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// Which shell
    shell: Shell,
}

pub(in crate::cli) fn run(Args { shell }: Args, messages: Messages) -> Outcome {
    // `clap_complete` panics when a write fails, so it is not given the pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "graybit", &mut script);
    let mut output = Output::for_text(messages)?;
    output.write_text(&String::from_utf8_lossy(&script))?;
    output.finish(messages)
}
