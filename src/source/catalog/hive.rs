//! Hive partitioning: folders named `key=value` give their files a column with one value.
//!
//! The columns are typed and ordered as in DuckDB.
//!
//! ```text
//!                                                     city: text   year: int64
//! year=2023/city=Oslo/a.parquet                       Oslo         2023
//! year=2024/city=__HIVE_DEFAULT_PARTITION__/b.parquet null         2024
//! year=2024/c.parquet                                 null         2024
//! ```

use super::columns::{Column, Columns};
use super::name_case::{Spellings, find_name};
use crate::error::Result;
use crate::key::KeyType;
use crate::key::array::cast;
use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::{DataType, Field};
use chrono::NaiveDate;
use percent_encoding::percent_decode;
use std::collections::BTreeSet;
use std::path::Path;

/// How Hive spells a null in a folder's name.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The keys and values in the names of the folders above one file, outermost first.
#[derive(Clone, Debug, Default)]
pub(crate) struct HiveKeys(Vec<(String, Option<String>)>);

impl HiveKeys {
    /// Parses a file's path. Keys and values are percent-decoded.
    pub(crate) fn of(file: &Path) -> Self {
        let decode = |bytes| percent_decode(bytes).decode_utf8_lossy().into_owned();
        let folders = file.parent().into_iter().flatten().filter_map(|folder| {
            let name = folder.as_encoded_bytes();
            let at = name.iter().position(|&byte| byte == b'=').filter(|&at| at > 0)?;
            Some((decode(&name[..at]), Some(decode(&name[at + 1..])).filter(|value| value != NULL)))
        });
        Self(folders.collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether `other` has each of these keys, with the same value.
    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().all(|pair| other.0.contains(pair))
    }

    /// The value, as text, for the table's column `name`. Its key may differ from `name` by case,
    /// unless `is_column` says that the table has both spellings.
    fn text(&self, name: &str, is_column: impl Fn(&str) -> bool) -> Option<&str> {
        let at = find_name(self.0.iter().map(|(key, _)| key.as_str()), name, is_column)?;
        self.0[at].1.as_deref()
    }

    /// This file's value for `column`, as an array of one element in the column's working type. It
    /// is `None` if the path lacks the key or its value is null.
    pub(crate) fn value(&self, column: &Column, table: &Columns) -> Option<Result<ArrayRef>> {
        let [name] = &column.path[..] else { return None };
        let text = self.text(name, |key| table.star().any(|(_, other)| other.path[0] == key))?;
        let is_text =
            column.key_type.is_some_and(|keys| matches!(keys, KeyType::Text | KeyType::Binary));
        (is_text || !is_sql_null(text))
            .then(|| cast(&StringArray::from(vec![text]), &column.working_type))
    }
}

/// A column for each key that any of the files has, sorted by name. The column is an integer or a
/// date if all of its values are, and text otherwise.
pub(crate) fn hive_fields(files: &[HiveKeys]) -> Vec<Field> {
    let spellings =
        Spellings::of(files.iter().map(|folders| folders.0.iter().map(|(key, _)| key.as_str())));
    let keys: BTreeSet<&str> =
        files.iter().flat_map(|folders| &folders.0).map(|(key, _)| spellings.get(key)).collect();
    let field = |&key: &&str| {
        let values =
            files.iter().filter_map(|folders| folders.text(key, |other| keys.contains(other)));
        let values: BTreeSet<&str> = values.filter(|&value| !is_sql_null(value)).collect();
        let all = |test: fn(&str) -> bool| !values.is_empty() && values.iter().copied().all(test);
        let data_type = match (all(is_integer), all(is_date)) {
            (true, _) => DataType::Int64,
            (_, true) => DataType::Date32,
            _ => DataType::Utf8,
        };
        Field::new(key, data_type, true)
    };
    keys.iter().map(field).collect()
}

/// Some writers spell a null as `NULL`. That is a null in a column of integers or dates, but an
/// ordinary value in a column of text.
fn is_sql_null(text: &str) -> bool {
    text.eq_ignore_ascii_case("null")
}

/// Whether the text is an integer in its usual spelling. `007` is not: it would come back as `7`,
/// and could not be told from the value of a folder `key=7`.
fn is_integer(text: &str) -> bool {
    text.parse::<i64>().is_ok_and(|number| number.to_string() == text)
}

fn is_date(text: &str) -> bool {
    text.find('-') == Some(4)
        && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
        && NaiveDate::parse_from_str(text, "%Y-%m-%d").is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use arrow::datatypes::Schema;
    use arrow::util::display::array_value_to_string;

    /// The column that each key of these folders makes, and each folder's value for it.
    fn table(folders: &[&str]) -> Vec<(String, DataType, Vec<Option<String>>)> {
        let keys_of = |folder: &&str| HiveKeys::of(&Path::new(folder).join("file=1.parquet"));
        let files: Vec<HiveKeys> = folders.iter().map(keys_of).collect();
        let columns = Columns::new(&Schema::new(hive_fields(&files)));
        let describe = |(_, column): (_, &Column)| {
            let value = |file: &HiveKeys| {
                let array = file.value(column, &columns)?.unwrap();
                assert_eq!(*array.data_type(), column.working_type);
                Some(array_value_to_string(&array, 0).unwrap())
            };
            (column.name(), column.data_type().clone(), files.iter().map(value).collect())
        };
        columns.star().map(describe).collect()
    }

    fn column(
        name: &str,
        data_type: DataType,
        values: &[Option<&str>],
    ) -> (String, DataType, Vec<Option<String>>) {
        (name.to_owned(), data_type, values.iter().map(|value| value.map(str::to_owned)).collect())
    }

    #[test]
    fn keys_become_columns_in_sorted_order_and_other_folders_are_ignored() {
        assert_eq!(
            table(&["data/year=2024/=x/city=S%C3%A3o%20Paulo", "data/year=-1/city=a=b", "data"]),
            [
                column("city", DataType::Utf8, &[Some("São Paulo"), Some("a=b"), None]),
                column("year", DataType::Int64, &[Some("2024"), Some("-1"), None]),
            ]
        );
    }

    #[test]
    fn a_key_is_an_integer_or_a_date_only_if_all_of_its_values_are() {
        for (folders, data_type) in [
            (["k=7", "k=-9223372036854775808"], DataType::Int64),
            (["k=7", "k=007"], DataType::Utf8),
            (["k=7", "k=+7"], DataType::Utf8),
            (["k=7", "k=9223372036854775808"], DataType::Utf8),
            (["k=2024-02-29", "k=1999-12-31"], DataType::Date32),
            (["k=2024-02-29", "k=2023-02-29"], DataType::Utf8),
            (["k=2024-02-29", "k=7"], DataType::Utf8),
        ] {
            assert_eq!(
                table(&folders),
                [column("k", data_type, &folders.map(|name| name.get(2..)))]
            );
        }
    }

    #[test]
    fn hives_null_is_always_null_and_the_word_null_is_text_among_text() {
        let with = |first| table(&[first, "k=NULL", "k=__HIVE_DEFAULT_PARTITION__"]);
        assert_eq!(with("k=1"), [column("k", DataType::Int64, &[Some("1"), None, None])]);
        assert_eq!(with("k=a"), [column("k", DataType::Utf8, &[Some("a"), Some("NULL"), None])]);
    }

    #[test]
    fn keys_that_differ_by_case_are_one_column_unless_one_path_has_both() {
        assert_eq!(table(&["K=1", "k=2"]), [column("K", DataType::Int64, &[Some("1"), Some("2")])]);
        assert_eq!(
            table(&["K=1/k=2", "k=3"]),
            [
                column("K", DataType::Int64, &[Some("1"), None]),
                column("k", DataType::Int64, &[Some("2"), Some("3")]),
            ]
        );
    }
}
