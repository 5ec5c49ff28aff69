//! Tests of statements at the documented limits and beyond them. They run through the binary, with
//! little memory.
#![cfg(target_os = "linux")]

use crate::sandbox::{Ran, Sandbox};

/// With 2 GiB of address space.
fn run(sandbox: &Sandbox, predicate: &str) -> Ran {
    sandbox.write("q.sql", format!("SELECT count(*) AS n WHERE {predicate}"));
    sandbox.run_limited("-v 2097152", "query e.parquet --file q.sql --threads 2")
}

fn odd_numbers(count: usize, between: &str) -> String {
    (0..count).map(|half| (2 * half + 1).to_string()).collect::<Vec<_>>().join(between)
}

#[test]
fn each_limit_is_refused_by_name_in_a_short_message() {
    let sandbox = Sandbox::with_events(0..10, "");
    for (predicate, limit) in [
        (format!("kind = '{}'", "x".repeat(16 << 20)), "16 MiB"),
        (format!("{}id = 1{}", "(".repeat(201), ")".repeat(201)), "200 levels of nesting"),
        (format!("id = {}", odd_numbers(100_001, " OR id = ")), "100000 terms"),
        (format!("id IN ({}1)", "1,".repeat(1_000_000)), "1000000 values"),
        ("a;".repeat(1_000_001), "1000000 statements"),
    ] {
        let ran = run(&sandbox, &predicate);
        assert!(ran.status == 1 && ran.stderr.contains(limit) && ran.stderr.len() < 200, "{ran:?}");
    }
}

#[test]
fn long_chains_and_lists_are_answered() {
    let sandbox = Sandbox::with_events(0..3000, "");
    for predicate in [
        format!("id = {}", odd_numbers(50_000, " OR id = ")),
        format!("id IN ({})", odd_numbers(500_000, ",")),
    ] {
        let ran = run(&sandbox, &predicate);
        assert_eq!((&*ran.stdout, &*ran.stderr), ("n\n1500\n", ""));
    }
}

#[test]
fn a_sql_file_without_an_end_is_refused() {
    let ran = Sandbox::new().run_limited("-v 2097152", "query t.parquet --file /dev/zero");
    assert!(ran.status == 1 && ran.stderr.contains("bytes in a SQL file"), "{ran:?}");
}
