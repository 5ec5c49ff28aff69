//! Names that differ only by case are one name, unless some file has both.

use arrow::datatypes::Fields;
use std::collections::HashMap;

pub(super) fn same_but_for_case(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// A form that is equal for names that are [`same_but_for_case`].
pub(super) fn folded(name: &str) -> String {
    name.chars().flat_map(char::to_lowercase).collect()
}

/// The spelling that a table gives each of its files' names.
pub(super) struct Spellings<'a> {
    /// The first spelling, by the folded name. `None` where one file has two.
    first: HashMap<String, Option<&'a str>>,
}

impl<'a> Spellings<'a> {
    /// Takes the names of each file.
    pub(super) fn of(files: impl Iterator<Item = impl Iterator<Item = &'a str>>) -> Self {
        let mut first = HashMap::new();
        for names in files {
            let mut own = HashMap::new();
            for name in names {
                let is_only_one = *own.entry(folded(name)).or_insert(name) == name;
                let spelling = first.entry(folded(name)).or_insert(Some(name));
                *spelling = spelling.filter(|_| is_only_one);
            }
        }
        Self { first }
    }

    pub(super) fn get(&self, name: &'a str) -> &'a str {
        self.first.get(&folded(name)).copied().flatten().unwrap_or(name)
    }
}

/// The place among a file's struct fields of the one that the table calls `name`.
pub(super) fn counterpart(own: &Fields, table: &Fields, name: &str) -> Option<usize> {
    own.find(name).map(|(at, _)| at).or_else(|| {
        let is_it = |own: &str| same_but_for_case(own, name) && table.find(own).is_none();
        own.iter().position(|field| is_it(field.name()))
    })
}
