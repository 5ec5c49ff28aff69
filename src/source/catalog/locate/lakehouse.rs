//! Noticing that files belong to a Delta, Iceberg, Hudi or transactional Hive table.
//!
//! Such a table has a log that says which of its files count. The others stay in the folder with
//! their deleted and outdated rows, and graybit does not read the log.

use super::{Listing, absolute};
use crate::io::or_current as or_here;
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
    // A link may lead into such a table, as well as lie in one.
    let both_ways = |parent: &Path| [absolute(parent).ok(), or_here(parent).canonicalize().ok()];
    let parents: Vec<PathBuf> =
        parents.into_par_iter().flat_map_iter(both_ways).flatten().collect();
    let folders: BTreeSet<&Path> = parents.iter().flat_map(|parent| parent.ancestors()).collect();
    let formats: [Format; 4] = [
        ("a Delta", |folder| folder.join("_delta_log").is_dir()),
        ("an Iceberg", has_iceberg_metadata),
        ("a Hudi", |folder| folder.join(".hoodie").is_dir()),
        ("part of a transactional Hive", is_hive_transaction),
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
    let mut entries = std::fs::read_dir(folder.join("metadata")).into_iter().flatten().flatten();
    // Each version has a file such as `v3.metadata.json`, which may be compressed.
    entries.any(|entry| entry.file_name().to_string_lossy().contains(".metadata.json"))
}

/// Hive names a folder `base_0000005` or `delta_0000006_0000006_0000` for the writes that it holds.
fn is_hive_transaction(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let mut parts = name.split('_');
    let is_write_id =
        |part: &str| part.len() == 7 && part.bytes().all(|byte| byte.is_ascii_digit());
    match (parts.next(), parts.next(), parts.next()) {
        (Some("base"), Some(last), _) => is_write_id(last),
        (Some("delta"), Some(first), Some(last)) => is_write_id(first) && is_write_id(last),
        _ => false,
    }
}
