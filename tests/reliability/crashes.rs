//! Tests of builds that are killed, run out of disk space, or run at the same time as others.

use crate::events::{CUT, events, passing};
use crate::sandbox::{Ran, Sandbox};
use graybit::Table;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

const FILES: i32 = 6;
const ROWS: i32 = 4000;

fn folder() -> Sandbox {
    let sandbox = Sandbox::empty();
    for file in 0..FILES {
        sandbox
            .write_parquet(&format!("d/{file}.parquet"), &events(file * ROWS..(file + 1) * ROWS));
    }
    sandbox
}

/// How many of a folder's entries are temporary, and how many are not.
fn census(sandbox: &Sandbox, folder: &str) -> (usize, usize) {
    let entries = fs::read_dir(sandbox.path(folder)).into_iter().flatten().flatten();
    let (temporary, others): (Vec<_>, Vec<_>) =
        entries.partition(|entry| entry.file_name().to_string_lossy().starts_with(".graybit-"));
    (temporary.len(), others.len())
}

/// Kills a command once `is_time`, and returns whether it was still running then.
fn kill_when(sandbox: &Sandbox, line: &str, is_time: impl Fn() -> bool) -> bool {
    let mut child = sandbox.command(line).spawn().unwrap();
    while !is_time() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap().signal().is_some()
}

/// Tries again, on a machine so busy that the command ends before the kill.
fn killed(attempt: impl Fn(&Sandbox) -> bool) -> Sandbox {
    (0..50).map(|_| folder()).find(attempt).expect("no kill hit a running command")
}

#[test]
fn a_killed_build_keeps_its_finished_files_and_the_next_cleans_up() {
    let sandbox = killed(|sandbox| {
        let is_midway = || matches!(census(sandbox, "d.graybit"), (1.., 2..));
        kill_when(sandbox, "index d --threads 1", is_midway) && is_midway()
    });
    let finished = census(&sandbox, "d.graybit").1 as u64;
    assert_eq!(sandbox.count_passing("d"), passing(0..FILES * ROWS));
    assert_eq!(sandbox.renew("d"), [FILES as u64 - finished, finished, 0]);
    assert_eq!(census(&sandbox, "d.graybit"), (0, FILES as usize));
    sandbox.ok("verify d");
}

#[test]
fn a_killed_rebuild_leaves_each_file_its_old_index_or_its_new_one() {
    let sandbox = killed(|sandbox| {
        sandbox.ok("index d");
        let is_writing = || census(sandbox, "d.graybit").0 > 0;
        kill_when(sandbox, "index d --codec wah", is_writing) && is_writing()
    });
    sandbox.ok("verify d");
    assert_eq!(sandbox.count_passing("d --require-index"), passing(0..FILES * ROWS));
}

#[test]
fn a_killed_reorder_leaves_no_partial_copy() {
    let sandbox = killed(|sandbox| {
        let is_midway = || census(sandbox, "out.graybit").1 > 0 && census(sandbox, "").0 > 0;
        kill_when(sandbox, "reorder d --output out", is_midway) && is_midway()
    });
    assert!(!sandbox.path("out").exists());
    sandbox.ok("reorder d/5.parquet d/4.parquet --output out");
    assert_eq!(sandbox.listing(), ["d", "out", "out.graybit"]);
    assert_eq!(sandbox.files_below("out.graybit"), ["4.parquet.graybit", "5.parquet.graybit"]);
}

#[test]
fn builds_and_queries_may_run_at_once() {
    let sandbox = folder();
    let table = Table::open(sandbox.path("d")).unwrap();
    let start = |flags| sandbox.command(&format!("index d --force {flags}")).spawn().unwrap();
    let mut builds = ["", "--codec wah", "--bins 3 --no-values"].map(start);
    while builds.iter_mut().any(|build| build.try_wait().unwrap().is_none()) {
        assert_eq!(table.count(CUT).unwrap(), passing(0..FILES * ROWS));
    }
    for build in builds {
        let ran = Ran::from(build.wait_with_output().unwrap());
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
    }
    table.verify().unwrap();
    assert_eq!(census(&sandbox, "d.graybit"), (0, FILES as usize));
}

#[test]
fn a_write_that_does_not_fit_leaves_everything_as_it_was() {
    let sandbox = folder();
    sandbox.ok("index d");
    let state = || (sandbox.listing(), sandbox.files_below(""));
    let before = (state(), sandbox.read("d.graybit/0.parquet.graybit"));
    for line in
        ["index d --codec wah", "reorder d --output out", "reorder d/0.parquet --output o.parquet"]
    {
        let ran = sandbox.run_limited("-f 1", line);
        assert!(ran.status == 1 && ran.stderr.starts_with("error: cannot write "), "{ran:?}");
        assert!(!ran.stderr.contains(".graybit-"), "{ran:?}");
        assert_eq!((state(), sandbox.read("d.graybit/0.parquet.graybit")), before, "{line}");
    }
}

#[test]
fn a_read_only_folder_keeps_its_index_and_the_error_names_the_way_out() {
    let sandbox = Sandbox::with_events(0..100, "");
    let before = sandbox.read("e.parquet.graybit");
    // The superuser writes anywhere, so another user runs the binary, from a place that it can reach.
    let (binary, name) = (env!("CARGO_BIN_EXE_graybit"), sandbox.path("graybit"));
    assert!(Command::new("cp").arg(binary).arg(&name).status().unwrap().success());
    let set_mode = |name: &str, mode| {
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
    };
    ["e.parquet", "e.parquet.graybit", "graybit", ""].iter().for_each(|name| set_mode(name, 0o555));
    let run = |words: &[&str]| {
        let mut command = Command::new(&name);
        if name.metadata().unwrap().uid() == 0 {
            command.uid(65_534).gid(65_534);
        }
        Ran::from(command.args(words).current_dir(sandbox.path("")).output().unwrap())
    };
    let build = run(&["index", "e.parquet", "--force"]);
    let count = run(&["count", "e.parquet", CUT, "--require-index"]);
    set_mode("", 0o755);
    assert!(build.status == 1 && build.stderr.contains("elsewhere with --index"), "{build:?}");
    assert_eq!(count.stdout, format!("{}\n", passing(0..100)));
    assert_eq!(sandbox.read("e.parquet.graybit"), before);
}
