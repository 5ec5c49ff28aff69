//! Tests of what the commands print on a terminal, through a pseudo-terminal of 80 columns.

use crate::sandbox::{Ran, Sandbox, numbers};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use std::fs::File;
use std::io::Read;
use std::process::{Command, Stdio};

/// Runs the command with a terminal on the stream that `attach` sets, and returns what it showed.
pub fn watch(
    mut command: Command,
    attach: fn(&mut Command, Stdio) -> &mut Command,
) -> (String, Ran) {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let terminal = rustix::fs::open(name, flags, Mode::empty()).unwrap();
    let child = attach(&mut command, terminal.into()).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux reports the end of a terminal as an error.
    let _ = File::from(screen).read_to_end(&mut shown);
    let shown = String::from_utf8(shown).unwrap().replace("\r\n", "\n");
    (shown, child.wait_with_output().unwrap().into())
}

fn shown(sandbox: &Sandbox, line: &str) -> String {
    watch(sandbox.command(line), Command::stdout).0
}

#[test]
fn a_result_is_a_table_that_fits() {
    let table = shown(&Sandbox::indexed(), "query t.parquet 'SELECT *'");
    assert!(table.starts_with('┌') && table.ends_with("┘\n6 rows\n"), "{table}");
    assert!(table.contains(" NULL ") && table.contains(" hits "), "{table}");
    assert!(table.lines().all(|line| line.chars().count() <= 80), "{table}");
}

#[test]
fn a_long_result_says_that_it_was_cut_short() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("n.parquet", &numbers(0..500));
    assert!(shown(&sandbox, "query n.parquet 'SELECT *'").contains("only the first 200 rows"));
    assert!(shown(&sandbox, "query n.parquet 'SELECT * LIMIT 200'").ends_with("\n200 rows\n"));
}

#[test]
fn control_characters_are_shown_not_obeyed() {
    let sandbox = Sandbox::indexed();
    for format in ["table", "csv", "json"] {
        let text = shown(&sandbox, &format!("query t.parquet 'SELECT city' --format {format}"));
        assert!(text.contains(r"\u001b[2J") && !text.contains('\x1b'), "{text}");
    }
    assert!(!sandbox.run("histogram t.parquet '\x1b[2J'").stderr.contains('\x1b'));
}

#[test]
fn pictures_are_coloured_unless_no_color_is_set() {
    let sandbox = Sandbox::indexed();
    for line in ["histogram t.parquet id", "histogram t.parquet id x"] {
        assert!(shown(&sandbox, line).contains("\x1b[3"));
        let mut command = sandbox.command(line);
        command.env("NO_COLOR", "1");
        let plain = watch(command, Command::stdout).0;
        assert!(plain.contains('█') && !plain.contains('\x1b'), "{plain}");
        assert!(plain.lines().all(|line| line.chars().count() <= 80), "{plain}");
    }
}

#[test]
fn progress_is_drawn_only_on_a_terminal_and_not_when_quiet() {
    let sandbox = Sandbox::new();
    let progress = |line| watch(sandbox.command(line), Command::stderr).0;
    assert!(progress("index t.parquet").contains("Indexing"));
    assert_eq!(progress("index t.parquet --force --quiet"), "");
    assert_eq!(sandbox.run("index t.parquet --force").stderr, "");
}
