//! Columns from folders named `key=value`, typed and ordered as in DuckDB.

use crate::error::Result;
use crate::key::array::cast;
use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::{DataType, Field};
use chrono::NaiveDate;
use percent_encoding::percent_decode;
use std::collections::BTreeSet;
use std::path::Path;

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The keys and values in the names of the folders above one file, outermost first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels(Vec<(String, Option<String>)>);

impl Labels {
    pub(crate) fn of(file: &Path) -> Self {
        let decode = |bytes| percent_decode(bytes).decode_utf8_lossy().into_owned();
        let labels = file.parent().into_iter().flatten().filter_map(|folder| {
            let name = folder.as_encoded_bytes();
            let at = name.iter().position(|&byte| byte == b'=').filter(|&at| at > 0)?;
            Some((decode(&name[..at]), Some(decode(&name[at + 1..])).filter(|value| value != NULL)))
        });
        Self(labels.collect())
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(name, _)| name == key)?.1.as_deref()
    }

    /// The value for `field` as an array of one element, if there is one and it is not null.
    pub(crate) fn value(&self, field: &Field) -> Option<Result<ArrayRef>> {
        let is_typed = matches!(field.data_type(), DataType::Int64 | DataType::Date32);
        let text = self.text(field.name()).filter(|&text| !(is_typed && is_sql_null(text)))?;
        Some(cast(&StringArray::from(vec![text]), field.data_type()))
    }
}

/// A column for each key. It is an integer or a date if all of its values are, and text otherwise.
pub(crate) fn fields(files: &[&Labels]) -> Vec<Field> {
    let keys: BTreeSet<&String> =
        files.iter().flat_map(|labels| &labels.0).map(|(key, _)| key).collect();
    let field = |key: &String| {
        let values = files.iter().filter_map(|labels| labels.text(key));
        let values: BTreeSet<&str> = values.filter(|&value| !is_sql_null(value)).collect();
        let all = |test: fn(&str) -> bool| !values.is_empty() && values.iter().copied().all(test);
        let data_type = match (all(is_integer), all(is_date)) {
            (true, _) => DataType::Int64,
            (_, true) => DataType::Date32,
            _ => DataType::Utf8,
        };
        Field::new(key, data_type, true)
    };
    keys.into_iter().map(field).collect()
}

/// How some writers spell a null. Among text it is text.
fn is_sql_null(text: &str) -> bool {
    text.eq_ignore_ascii_case("null")
}

/// `007` is not, since it would come back as `7`, and be taken for a folder of that name.
fn is_integer(text: &str) -> bool {
    text.parse::<i64>().is_ok_and(|number| number.to_string() == text)
}

fn is_date(text: &str) -> bool {
    text.find('-') == Some(4)
        && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
        && NaiveDate::parse_from_str(text, "%Y-%m-%d").is_ok()
}
