//! Parsers for the values of flags that several commands have.

use arrow::datatypes::Schema;

/// Splits the values of a flag such as `--columns a,b` at their commas. A value that is itself the
/// name of a column stays whole, so a name may contain a comma.
pub(crate) fn column_names(lists: &[String], schema: &Schema) -> Vec<String> {
    let split = |list: &String| match schema.column_with_name(list) {
        Some(_) => vec![list.clone()],
        None => list.split(',').map(|name| name.trim().to_owned()).collect(),
    };
    lists.iter().flat_map(split).collect()
}

/// Parses the value of `--rows`, in which underscores may separate the digits.
pub(crate) fn parse_rows(text: &str) -> Result<u64, &'static str> {
    text.replace('_', "").parse().map_err(|_| "expected a whole number, as in 1000000 or 1_000_000")
}
