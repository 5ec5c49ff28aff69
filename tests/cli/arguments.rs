//! Tests of how a command line is parsed: which arguments are DATA, predicates or flags, and what
//! wrong ones are told.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn a_glob_is_one_table_whether_or_not_the_shell_expanded_it() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("d/a.parquet", &numbers(0..10));
    sandbox.write_parquet("d/b.parquet", &numbers(10..20));
    for data in ["d", "d/*.parquet", "d/a.parquet d/b.parquet"] {
        assert_eq!(sandbox.ok(&format!("count {data} 'id >= 5'")), "15\n");
        assert_eq!(sandbox.ok(&format!("query {data} 'SELECT max(id) AS m'")), "m\n19\n");
        assert!(sandbox.ok(&format!("histogram {data} id --bins 1")).ends_with(",19.0,20\n"));
        assert!(sandbox.ok(&format!("cutflow {data} 'id < 15'")).contains("id < 15,15,"));
    }
}

#[test]
fn a_parquet_file_is_known_by_its_content_too() {
    let sandbox = Sandbox::empty();
    sandbox.write_parquet("part-0", &numbers(0..3));
    sandbox.write_parquet("part-1", &numbers(3..5));
    assert_eq!(sandbox.ok("count part-0 part-1 'id >= 0'"), "5\n");
}

#[test]
fn a_column_may_have_the_name_of_a_folder() {
    let sandbox = Sandbox::indexed();
    std::fs::create_dir(sandbox.path("id")).unwrap();
    assert_eq!(sandbox.ok("histogram t.parquet id --bins 1"), "low,high,count\n1.0,6.0,6\n");
}

#[test]
fn predicates_and_ranges_may_start_with_a_minus_and_flags_may_follow() {
    let sandbox = Sandbox::indexed();
    assert_eq!(sandbox.ok("count t.parquet '-1 < price' --threads 1"), "6\n");
    assert_eq!(sandbox.ok("count --quiet t.parquet '-id<-4'"), "2\n");
    assert!(
        sandbox.ok("cutflow t.parquet '-1<id' '-id<-4' --format json").contains("[\"-id<-4\", 2,")
    );
    assert_eq!(sandbox.ok("query t.parquet '-- all\nSELECT count(*) AS n' --quiet"), "n\n6\n");
    assert_eq!(
        sandbox.ok("histogram t.parquet id --range -3:3 --where '-1 < id' --bins 2"),
        "low,high,count\n-3.0,0.0,0\n0.0,3.0,3\n"
    );
}

#[test]
fn wrong_arguments_end_with_status_2_and_say_what_was_expected() {
    let sandbox = Sandbox::indexed();
    for (line, cause) in [
        ("count t.parquet", "<PREDICATE>"),
        ("count 'id = 1' t.parquet", "expected DATA and then PREDICATE"),
        ("count t.parquet id = 1", "put it in quotes"),
        ("count t.parquet 'id = 1' --formt csv", "--format"),
        ("count t.parquet 'id = 1' --threads 0", "--threads"),
        ("query t.parquet 'SELECT id' --file q.sql", "not both"),
        (
            "query t.parquet 'SELECT id' --output out.xlsx",
            ".parquet, .arrow, .csv, .json, .roaring",
        ),
        ("query t.parquet 'SELECT id; SELECT x' --output out.csv", "one result"),
        ("histogram t.parquet id x price", "one or two columns"),
        ("histogram t.parquet id --bins 0", "from 1 up"),
        ("histogram t.parquet id --bins 2,3", "--bins"),
        ("histogram t.parquet id x --range 0:1", "--range"),
        ("histogram t.parquet id --range 3:1", "lower edge"),
        ("histogram t.parquet id --range 0:inf", "finite"),
        ("index t.parquet --codec wah --segment-length 9", "--codec vlc"),
        ("index t.parquet --segment-length 32", "from 3 to 31"),
        ("index t.parquet --order none --order-by id", "--order-by"),
        ("index t.parquet --bins 4,8", "one number"),
        ("index t.parquet --edges 1,2", "pt=20,25,30"),
        ("generate hep --output e.parquet --rows many", "whole number"),
    ] {
        sandbox.fails(line, 2, cause);
    }
}

#[test]
fn completions_know_the_flags_of_every_command() {
    let sandbox = Sandbox::empty();
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.ok(&format!("completions {shell}"));
        assert!(script.contains("cutflow") && script.contains("segment-length"), "{shell}");
    }
}
