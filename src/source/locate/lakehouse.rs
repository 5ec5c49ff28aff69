//! Noticing that files belong to a Delta, Iceberg or Hudi table.
//!
//! Such a table has a log that says which of its files count. The others stay in the folder with
//! their deleted and outdated rows, and graybit does not read the log.

use super::{Listing, absolute};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A format's name, and whether a folder is a table of it.
type Format = (&'static str, fn(&Path) -> bool);

/// A warning for each format, about the folders at any height above the listing's files.
pub(super) fn warnings(listing: &Listing) -> Vec<String> {
    if listing.is_one_file {
        return Vec::new();
    }
    let parents: BTreeSet<&Path> = listing.places.iter().filter_map(|p| p.data.parent()).collect();
    let parents: Vec<PathBuf> = parents.into_iter().filter_map(|p| absolute(p).ok()).collect();
    let folders: BTreeSet<&Path> = parents.iter().flat_map(|parent| parent.ancestors()).collect();
    let formats: [Format; 3] = [
        ("a Delta", |folder| folder.join("_delta_log").is_dir()),
        ("an Iceberg", has_iceberg_metadata),
        ("a Hudi", |folder| folder.join(".hoodie").is_dir()),
    ];
    let warning = |(format, is_one): Format| {
        let folder = folders.par_iter().find_first(|folder| is_one(folder))?.display();
        Some(format!(
            "{folder} is {format} table, whose log graybit does not read, so rows that it has \
             deleted or replaced may be counted"
        ))
    };
    formats.into_iter().filter_map(warning).collect()
}

fn has_iceberg_metadata(folder: &Path) -> bool {
    let entries = std::fs::read_dir(folder.join("metadata")).into_iter().flatten().flatten();
    // Each version has a file such as `v3.metadata.json`, which may be compressed.
    entries.into_iter().any(|entry| entry.file_name().to_string_lossy().contains(".metadata.json"))
}
