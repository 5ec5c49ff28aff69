//! Warnings about files that are left out of a table, though a user might expect their rows in it.

use super::duplicates::{Candidate, DroppedPath};
use super::search::SearchResult;
use crate::io::file_identity;
use std::collections::HashSet;
use std::path::PathBuf;

/// A warning names at most this many files.
const MAX_NAMED: usize = 5;

/// One warning for each reason to leave a file out. `files` are those that are in the table.
pub(super) fn warnings(
    SearchResult { mut misnamed, unopened, .. }: SearchResult,
    dropped: &[DroppedPath],
    files: &[Candidate],
) -> Vec<String> {
    if !misnamed.is_empty() {
        // A file that one input leaves out may be in the table through another input.
        let counted: HashSet<_> = files.iter().filter_map(|f| file_identity(&f.given)).collect();
        misnamed.retain(|path| file_identity(path).is_none_or(|it| !counted.contains(&it)));
    }
    let mut warnings = Vec::new();
    warnings.extend(misnamed_warning(&misnamed));
    if let Some(names) = first_few(unopened.iter().map(|path| path.display())) {
        warnings.push(format!(
            "a file that cannot be opened is left out, though it may be Parquet: {names}"
        ));
    }
    let describe = |DroppedPath { path, kept }: &DroppedPath| {
        format!("{} is {}", path.display(), kept.display())
    };
    if let Some(names) = first_few(dropped.iter().map(describe)) {
        warnings.push(format!("a file that two paths reach counts once: {names}"));
    }
    warnings
}

/// The warning about Parquet files under other extensions, or `None` if there are no such files.
pub(super) fn misnamed_warning(misnamed: &[PathBuf]) -> Option<String> {
    let names = first_few(misnamed.iter().map(|path| path.display()))?;
    Some(format!("Parquet under another extension is left out, unless a glob names it: {names}"))
}

/// Lists the first items in sorted order and counts the rest, or gives `None` if there are none.
fn first_few(items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let mut items: Vec<String> = items.map(|item| item.to_string()).collect();
    items.sort();
    items.dedup();
    if items.len() > MAX_NAMED {
        let others = items.split_off(MAX_NAMED).len();
        items.push(format!("and {others} more"));
    }
    (!items.is_empty()).then(|| items.join(", "))
}
