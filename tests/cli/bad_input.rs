//! Tests that bad data, bad SQL and bad indexes each give one clear error, and leave no file
//! behind.

use crate::sandbox::Sandbox;

#[test]
fn data_that_is_missing_or_not_parquet_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", "id,x\n1,2\n3,4\n");
    sandbox.write("cut.parquet", &sandbox.read("t.parquet")[..300]);
    for (data, cause) in
        [("gone.parquet", "gone.parquet"), ("table.csv", "CSV"), ("cut.parquet", "cut.parquet")]
    {
        sandbox.fails(&format!("index {data}"), 1, cause);
        sandbox.fails(&format!("query {data} 'SELECT *' --output out.parquet"), 1, cause);
    }
}

#[test]
fn a_misspelt_column_gets_the_nearest_name() {
    let sandbox = Sandbox::new();
    for line in [
        "index t.parquet --columns id,prise",
        "count t.parquet 'prise > 1'",
        "query t.parquet 'SELECT prise' --output out.csv",
        "histogram t.parquet prise --output out.svg",
        "cutflow t.parquet 'id > 1' 'prise > 1'",
    ] {
        sandbox.fails(line, 1, "\"price\"");
    }
}

#[test]
fn bad_sql_is_pointed_at_or_refused_by_name() {
    let sandbox = Sandbox::indexed();
    sandbox.fails("count t.parquet 'id > > 1'", 1, "^");
    sandbox.fails("query t.parquet 'SELECT id FROM t UNION SELECT id FROM t'", 1, "UNION");
    sandbox.fails("count t.parquet 'city = ‘Bern’'", 1, "curly");
    sandbox.fails("query t.parquet ' ; -- nothing'", 1, "expected a statement");
}

#[test]
fn a_truncated_index_is_an_error_until_it_is_rebuilt() {
    let sandbox = Sandbox::indexed();
    let index = sandbox.read("t.parquet.graybit");
    sandbox.write("t.parquet.graybit", &index[..index.len() / 2]);
    sandbox.fails("query t.parquet 'SELECT id' --output out.csv", 1, "damaged");
    sandbox.ok("index t.parquet");
    assert_eq!(sandbox.ok("count t.parquet 'id > 4' --require-index"), "2\n");
}

#[test]
fn limits_are_failures_not_usage_errors() {
    let sandbox = Sandbox::new();
    sandbox.fails("index t.parquet --bins 1025", 1, "limit");
    sandbox.fails("histogram t.parquet id x --bins 1001,1000", 1, "limit");
    sandbox.fails("histogram t.parquet id x --bins 18446744073709551615", 1, "limit");
}

#[test]
fn a_sql_file_that_cannot_be_read_is_named() {
    let sandbox = Sandbox::indexed();
    sandbox.write("latin.sql", b"SELECT id\nWHERE city = 'Z\xfcrich'");
    sandbox.fails("query t.parquet --file latin.sql", 1, "latin.sql: line 2");
    sandbox.fails("query t.parquet --file gone.sql", 1, "gone.sql");
    sandbox.fails("query t.parquet latin.sql", 2, "--file latin.sql");
}

#[test]
fn an_edge_of_the_wrong_type_is_named_without_any_sql() {
    let sandbox = Sandbox::new();
    for (edges, cause) in
        [("id=1,b", "`b` cannot be an edge of \"id\""), ("seen=03/04/2024", "YYYY-MM-DD")]
    {
        let line = format!("index t.parquet --edges {edges}");
        sandbox.fails(&line, 2, cause);
        let message = sandbox.run(&line).stderr;
        assert!(message.lines().count() == 1 && !message.contains(">="), "{message}");
    }
}
