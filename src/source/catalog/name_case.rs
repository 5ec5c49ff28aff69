//! Names that differ only by case are one name, unless some file has both.
//!
//! [`Spellings`] applies that rule from the files to the table, when the table's names are chosen.
//! [`stands_for`] applies it from the table back to one file, for columns, struct fields and Hive
//! keys alike.
//!
//! ```text
//! a.parquet   Pt   x   X
//! b.parquet   pt   x
//! the table   Pt   x   X     `Pt` finds `pt` in b.parquet, but `X` does not find its `x`
//! ```
//!
//! A name that a user types is another matter, since it belongs to no file: if it matches two
//! columns but neither exactly, that is an error.

use arrow::datatypes::Fields;
use std::collections::HashMap;

pub(crate) fn same_but_for_case(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// The name in lower case, for use as a hash key. It is equal for names that are
/// [`same_but_for_case`].
pub(crate) fn folded(name: &str) -> String {
    name.chars().flat_map(char::to_lowercase).collect()
}

/// The spelling that a table gives each of its files' names.
pub(crate) struct Spellings<'a> {
    /// The first spelling of each [`folded`] name. It is `None` where one file has two spellings,
    /// and then each spelling is a name of its own.
    first: HashMap<String, Option<&'a str>>,
}

impl<'a> Spellings<'a> {
    /// `files` gives the names in each file, in the table's order of files.
    pub(crate) fn of(files: impl Iterator<Item = impl Iterator<Item = &'a str>>) -> Self {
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

    /// The table's spelling of one of the files' names.
    pub(crate) fn get(&self, name: &'a str) -> &'a str {
        self.first.get(&folded(name)).copied().flatten().unwrap_or(name)
    }
}

/// Whether a file's name `own` may stand for the table's name `wanted`. It may if it is the same,
/// or if it differs by case and the table does not have `own` as a name of its own, which
/// `table_has` tells.
fn stands_for(own: &str, wanted: &str, table_has: impl Fn(&str) -> bool) -> bool {
    own == wanted || same_but_for_case(own, wanted) && !table_has(own)
}

/// The index, among a file's names, of the one that the table calls `wanted`. The exact spelling
/// comes first, and then the first name that [`stands_for`] it.
pub(crate) fn find_name<'a>(
    mut own: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
    table_has: impl Fn(&str) -> bool,
) -> Option<usize> {
    let exact = own.clone().position(|name| name == wanted);
    exact.or_else(|| own.position(|name| stands_for(name, wanted, &table_has)))
}

/// The index, among the fields of a file's struct, of the one that the table's struct calls `name`.
pub(crate) fn find_field(own: &Fields, table: &Fields, name: &str) -> Option<usize> {
    let names = own.iter().map(|field| field.name().as_str());
    find_name(names, name, |other| table.find(other).is_some())
}

/// Whether each name on a file's path to a column [`stands_for`] the name at the same depth of the
/// table's path. `table_has` tells whether the table has a name under a given parent.
pub(crate) fn path_stands_for(
    own: &[String],
    wanted: &[String],
    table_has: impl Fn(&[String], &str) -> bool,
) -> bool {
    let matches_at = |depth: usize| {
        stands_for(&own[depth], &wanted[depth], |name| table_has(&wanted[..depth], name))
    };
    own.len() == wanted.len() && (0..own.len()).all(matches_at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exact_spelling_wins_and_another_serves_only_if_the_table_lacks_it() {
        let find = |own: &[&str], table: &[&str]| {
            find_name(own.iter().copied(), "énergie", |name| table.contains(&name))
        };
        assert_eq!(find(&["Énergie", "énergie"], &["énergie"]), Some(1));
        assert_eq!(find(&["pt", "ÉNERGIE"], &["énergie"]), Some(1));
        assert_eq!(find(&["ÉNERGIE"], &["énergie", "ÉNERGIE"]), None);
        assert_eq!(find(&["energie"], &["énergie"]), None);
    }

    #[test]
    fn each_name_of_each_file_is_found_under_exactly_one_of_the_tables_names() {
        const NAMES: [&str; 4] = ["pt", "Pt", "PT", "eta"];
        let subset = |bits: usize| -> Vec<&str> {
            (0..NAMES.len()).filter(|at| bits >> at & 1 == 1).map(|at| NAMES[at]).collect()
        };
        // All tables of three files, each with some of these names.
        for bits in 0..1 << 12 {
            let files = [bits, bits >> 4, bits >> 8].map(subset);
            let spellings = Spellings::of(files.iter().map(|names| names.iter().copied()));
            let mut table: Vec<&str> =
                files.concat().iter().map(|name| spellings.get(name)).collect();
            table.sort_unstable();
            table.dedup();
            for own in &files {
                let find = |name: &&str| {
                    find_name(own.iter().copied(), name, |other| table.contains(&other))
                };
                let mut found: Vec<usize> = table.iter().filter_map(find).collect();
                found.sort_unstable();
                assert!(found.into_iter().eq(0..own.len()), "{own:?} in {table:?} of {files:?}");
            }
        }
    }
}
