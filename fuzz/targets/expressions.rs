//! Any expression is computed or refused without a panic, even on extreme values. The index and a
//! scan give the same result, or else both fail.
#![no_main]

mod extremes;
mod grammar;

use arrow::array::{Array, ArrayRef};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use arrow::util::display::array_value_to_string;
use graybit::{Error, Table};
use libfuzzer_sys::fuzz_target;
use std::sync::LazyLock;

/// The results of these depend on the order in which floats are added, which an index changes.
const SUMS: [&str; 6] = ["sum(", "avg(", "stddev(", "var_pop(", "corr(", "covar_samp("];

static SHOWS_SQL: LazyLock<bool> = LazyLock::new(|| std::env::var_os("SHOW_SQL").is_some());
static TABLES: LazyLock<[Table; 3]> = LazyLock::new(extremes::tables);

fuzz_target!(|input: &[u8]| {
    let sql = grammar::statement(input);
    if *SHOWS_SQL {
        eprintln!("{sql}");
    }
    let results = TABLES.each_ref().map(|table| rows(table, &sql));
    let has_sum = SUMS.iter().any(|name| sql.contains(name));
    let [scanned, indexed @ ..] = &results;
    for indexed in indexed {
        match (scanned, indexed) {
            (Ok(right), Ok(found)) if has_sum => assert_eq!(found.len(), right.len(), "{sql}"),
            (Ok(right), Ok(found)) => assert_eq!(found, right, "{sql}"),
            // How much text is held at once depends on the way in which the rows are read.
            (Err(_), Err(_)) | (Err(Error::Limit { .. }), _) | (_, Err(Error::Limit { .. })) => {}
            _ => panic!("{sql}\nscanned: {scanned:?}\nindexed: {indexed:?}"),
        }
    }
});

/// Each row of a statement's result, as text.
fn rows(table: &Table, sql: &str) -> Result<Vec<String>, Error> {
    let mut rows = Vec::new();
    for batch in table.query(sql)? {
        let batch = batch?;
        for row in 0..batch.num_rows() {
            let show = |array: &ArrayRef| match array.is_null(row) {
                true => "NULL".to_owned(),
                // Arrow cannot show every date, but can show its number.
                false if array.data_type().is_temporal() => {
                    let ticks = cast(array, &DataType::Int64).unwrap_or(array.clone());
                    array_value_to_string(&ticks, row).unwrap()
                }
                false => array_value_to_string(array, row).unwrap(),
            };
            rows.push(batch.columns().iter().map(show).collect::<Vec<_>>().join("|"));
        }
    }
    Ok(rows)
}
