//! Tests of `graybit query` and `graybit count`, and of the results that they print to standard
//! output.

use crate::sandbox::{Sandbox, numbers};
use serde_json::{Value, json};
use std::io::Read;

#[test]
fn a_pipe_gets_csv() {
    let expected = "\
        id,x,city,price,seen,kind,hits\n\
        1,0.1,Zürich,10.50,1970-01-01T00:00:00Z,a,[]\n\
        2,-0.0,\"\",-0.05,1970-01-01T00:00:00.000000001Z,b,[0]\n\
        3,,,0.00,1970-01-01T00:00:00.000000002Z,a,\"[0, 1]\"\n\
        4,NaN,=1+1,0.99,1970-01-01T00:00:00.000000003Z,c,[]\n\
        5,2.5,\"a,\"\"b\"\"\",1.00,1970-01-01T00:00:00.000000004Z,b,[0]\n";
    for sandbox in [Sandbox::new(), Sandbox::indexed()] {
        assert_eq!(sandbox.ok("query t.parquet 'SELECT * FROM t WHERE id < 6'"), expected);
        assert_eq!(sandbox.ok("query t.parquet 'SELECT id, x FROM t WHERE id > 6'"), "id,x\n");
    }
}

#[test]
fn formulas_are_escaped_on_request() {
    let line =
        "query t.parquet 'SELECT city AS \"@c\", price WHERE id IN (2, 4)' --escape-formulas";
    assert_eq!(Sandbox::indexed().ok(line), "\"'@c\",price\n\"\",-0.05\n\"'=1+1\",0.99\n");
}

#[test]
fn json_has_a_line_for_each_statement_and_goes_on_after_an_error() {
    let script = "SELECT count(*) FROM t; SELECT nothing; SELECT x, city FROM t WHERE id > 3";
    let ran = Sandbox::indexed().run(&format!("query t.parquet '{script}' --format json"));
    let lines: Vec<Value> = ran.stdout.lines().map(|l| serde_json::from_str(l).unwrap()).collect();
    assert_eq!((ran.status, lines.len()), (1, 3));
    assert!(ran.stdout.starts_with("{\"columns\": [\"count(*)\"], \"rows\": [[6]]}\n"));
    assert!(lines[1]["error"].as_str().unwrap().contains("nothing"));
    assert_eq!(lines[2]["rows"], json!([["NaN", "=1+1"], [2.5, "a,\"b\""], [4.0, "\x1b[2J"]]));
    assert!(ran.stderr.starts_with("error: statement 2 of 3: "), "{ran:?}");
}

#[test]
fn csv_stops_at_the_first_error() {
    let ran = Sandbox::indexed().run("query t.parquet 'SELECT id LIMIT 1; SELECT no; SELECT x'");
    assert_eq!((ran.status, &*ran.stdout), (1, "id\n1\n"));
}

#[test]
fn count_prints_a_bare_number_unless_a_format_is_asked_for() {
    let sandbox = Sandbox::indexed();
    let ran = sandbox.run("count t.parquet 'x >= 0'");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("5\n", ""));
    let json = sandbox.ok("count t.parquet 'x >= 0' --format json");
    assert_eq!(json, "{\"columns\": [\"count\"], \"rows\": [[5]]}\n");
}

#[test]
fn statements_come_from_files_as_windows_saves_them_and_from_standard_input() {
    let sandbox = Sandbox::indexed();
    let sql =
        "\u{feff}-- a; comment\r\nSELECT id WHERE city = 'Zürich';\r\nSELECT max(id) AS m\r\n";
    sandbox.write("utf8.sql", sql);
    sandbox.write("utf16.sql", sql.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for source in ["--file utf8.sql", "--file utf16.sql"] {
        assert_eq!(sandbox.ok(&format!("query t.parquet {source}")), "id\n1\nm\n6\n");
    }
    for line in ["query t.parquet --file -", "query t.parquet -"] {
        assert_eq!(sandbox.run_with_input(line, sql).stdout, "id\n1\nm\n6\n");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::empty();
    // More than a pipe holds, so the writer is still at work when the reader leaves.
    sandbox.write_parquet("n.parquet", &numbers(1_000_000..1_060_000));
    for format in ["csv", "json", "table"] {
        let line = format!("query n.parquet 'SELECT *' --quiet --format {format}");
        let mut child = sandbox.command(&line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]), "{format}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let sandbox = Sandbox::indexed();
    for line in ["count t.parquet 'id > 1'", "query t.parquet 'SELECT id' --format json"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let ended = sandbox.command(line).stdout(full).output().unwrap();
        assert_eq!(ended.status.code(), Some(1));
        assert!(ended.stderr.starts_with(b"error: cannot write to standard output"));
    }
}

#[test]
fn a_long_line_of_json_is_the_whole_result_or_only_an_error() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("n.parquet", &numbers(0..100_000));
    let line = "query n.parquet 'SELECT *' --quiet";
    assert!(sandbox.records(line).iter().map(|row| row["id"].clone()).eq(0..100_000));
    assert_eq!(sandbox.listing(), ["n.parquet"]);

    if cfg!(unix) {
        let mut command = sandbox.command(&format!("{line} --format json"));
        let ended = command.env("TMPDIR", "gone").output().unwrap();
        assert!(ended.stdout.starts_with(b"{\"error\": \"cannot hold the result in gone"));
        assert_eq!(ended.status.code(), Some(1));
    }
}
