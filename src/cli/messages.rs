//! Everything that goes to standard error: errors, warnings, notes and progress bars.

use super::text::escape::escape_controls_keeping_lines;
use console::{Style, Term};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

/// Prints to standard error. Control characters are escaped, since a message may quote data.
#[derive(Clone, Copy, Debug)]
pub(super) struct Messages {
    /// Whether `--quiet` was given, which suppresses everything but errors.
    pub(super) quiet: bool,
}

impl Messages {
    pub(super) fn error(self, message: impl Display) {
        say("error:", Style::new().red(), message);
    }

    pub(super) fn warning(self, message: impl Display) {
        if !self.quiet {
            say("warning:", Style::new().yellow(), message);
        }
    }

    pub(super) fn warnings(self, messages: impl IntoIterator<Item = impl Display>) {
        messages.into_iter().for_each(|message| self.warning(message));
    }

    /// Prints a remark on a result, such as how many rows a histogram left out.
    pub(super) fn note(self, message: impl Display) {
        if !self.quiet {
            say("note:", Style::new().cyan(), message);
        }
    }

    /// Whether a person is likely to be watching standard error. Progress is shown only then, so
    /// that it stays out of a script's log.
    pub(super) fn is_watched(self) -> bool {
        !self.quiet && io::stderr().is_terminal()
    }

    /// Starts a progress bar, which clears itself when dropped. It is drawn only on a terminal.
    pub(super) fn progress(self, activity: &'static str, total: u64) -> ProgressBar {
        if !self.is_watched() {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{msg} {bar:32.cyan} {percent:>3}%  {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("━╸ ");
        let target = ProgressDrawTarget::term(Term::buffered_stderr(), 15);
        let bar = ProgressBar::with_draw_target(Some(total), target)
            .with_style(style)
            .with_message(activity)
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        bar
    }

    /// For a command that prints times. It says nothing in a release build.
    pub(super) fn warn_of_debug_build(self) {
        if cfg!(debug_assertions) {
            self.warning("this is a debug build, so it is slow and its times say little");
        }
    }

    /// Runs `work` under a progress bar. `work` gets a callback, to call with the amount of work that
    /// is done and the total amount.
    pub(super) fn with_progress<T>(
        self,
        activity: &'static str,
        work: impl FnOnce(&(dyn Fn(u64, u64) + Sync)) -> T,
    ) -> T {
        let bar = self.progress(activity, 1);
        work(&|done, total| {
            bar.set_length(total);
            bar.set_position(done);
        })
    }
}

fn say(label: &str, style: Style, message: impl Display) {
    let label = style.bold().for_stderr().apply_to(label);
    let line = format!("{label} {}\n", escape_controls_keeping_lines(&message.to_string()));
    // With standard error gone, there is nowhere left to complain.
    let _ = io::stderr().write_all(line.as_bytes());
}
