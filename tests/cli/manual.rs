//! Runs the commands in the docs. Those of `docs/commands.md` run on a terminal, in order and in
//! one folder, and must print what that page shows. Those of the README must succeed without a
//! warning.

use crate::sandbox::Sandbox;
use crate::terminal::watch;
use std::process::Command;

const MANUAL: &str = include_str!("../../docs/commands.md");

/// Each command, with the lines printed under it.
fn examples() -> Vec<(&'static str, Vec<&'static str>)> {
    let mut examples = Vec::new();
    for block in MANUAL.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ graybit ") {
                Some(command) => examples.push((command, Vec::new())),
                None => examples.last_mut().unwrap().1.push(line),
            }
        }
    }
    examples
}

/// Times and sizes are the manual's examples, not its promises.
fn without_measures(line: &str) -> String {
    let is_about_an_index =
        ["Indexed ", "The index of ", "Reordered "].iter().any(|start| line.starts_with(start));
    match line.split_once(" rows ") {
        _ if line.contains(" before, ") && line.ends_with(" after") => line[..6].to_owned(),
        Some((start, _)) if is_about_an_index => start.to_owned(),
        _ => line.trim_end().to_owned(),
    }
}

/// For the commands that print measures in tables, whose columns are as wide as their numbers.
fn without_quantities(line: &str) -> String {
    const UNITS: [&str; 6] = ["B", "kB", "MB", "µs", "ms", "s"];
    let line = line.replace('─', "");
    let words: Vec<&str> = line.split_whitespace().collect();
    let is_unit = |at: usize| words.get(at).is_some_and(|word| UNITS.contains(word));
    let is_quantity = |at: usize| is_unit(at) || is_unit(at + 1) || words[at].ends_with('%');
    let masked = (0..words.len()).map(|at| if is_quantity(at) { "#" } else { words[at] });
    masked.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_manuals_examples_print_what_it_shows() {
    let (sandbox, examples) = (Sandbox::empty(), examples());
    assert!(examples.len() >= 10);
    for (line, expected) in examples {
        let mut command = sandbox.command(line);
        command.env("NO_COLOR", "1");
        let (shown, ran) = watch(command, Command::stdout);
        let printed = shown + &ran.stderr;
        let measures = ["explain ", "inspect ", "bench "].iter().any(|name| line.starts_with(name));
        let promised = if measures { without_quantities } else { without_measures };
        assert_eq!(
            printed.lines().map(promised).collect::<Vec<_>>(),
            expected.iter().copied().map(promised).collect::<Vec<_>>(),
            "graybit {line}\n{printed}"
        );
        assert_eq!(ran.status != 0, printed.contains("error: "), "graybit {line}");
    }
}

#[test]
fn the_readmes_commands_succeed_without_a_warning() {
    let sandbox = Sandbox::empty();
    let lines = include_str!("../../README.md").lines();
    let commands: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("graybit "))
        .filter(|rest| !rest.starts_with('='))
        .collect();
    assert!(commands.len() >= 5);
    for line in commands {
        let rows = if line.starts_with("generate ") { " --rows 5000" } else { "" };
        let (_, ran) = watch(sandbox.command(&format!("{line}{rows}")), Command::stdout);
        assert!(ran.status == 0 && !ran.stderr.contains("warning"), "{line}\n{}", ran.stderr);
    }
}
