//! Noticing that files belong to a Delta, Iceberg, Hudi or transactional Hive table.
//!
//! Such a table has a log that says which of its files count. The other files stay in the folder,
//! with rows that have since been deleted or replaced. graybit does not read the log, so it would
//! count those rows too.

use super::listing::Listing;
use crate::io;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A format's name as it reads in the warning, and the test of whether a folder is such a table.
type TableFormat = (&'static str, fn(&Path) -> bool);

/// One warning for each format that is found in any folder above the listing's files.
pub(super) fn warnings(listing: &Listing) -> Vec<String> {
    if listing.is_one_file {
        return Vec::new();
    }
    let parents: BTreeSet<&Path> =
        listing.locations.iter().filter_map(|p| p.data.parent()).collect();
    // A link may lie in such a table or lead into one, so look above both of its ends.
    let both_ways =
        |parent: &Path| [io::normal_path(parent).ok(), io::real_path(io::or_current(parent)).ok()];
    let parents: Vec<PathBuf> =
        parents.into_par_iter().flat_map_iter(both_ways).flatten().collect();
    let folders: BTreeSet<&Path> = parents.iter().flat_map(|parent| parent.ancestors()).collect();
    let formats: [TableFormat; 4] = [
        ("a Delta", |folder| io::is_folder(&folder.join("_delta_log"))),
        ("an Iceberg", has_iceberg_metadata),
        ("a Hudi", |folder| io::is_folder(&folder.join(".hoodie"))),
        ("part of a transactional Hive", is_hive_transaction),
    ];
    let warning = |(format, is_one): TableFormat| {
        let folder = folders.par_iter().find_first(|folder| is_one(folder))?.display();
        Some(format!(
            "{folder} is {format} table, whose log graybit does not read, so rows that it has \
             deleted or replaced may be counted"
        ))
    };
    formats.into_iter().filter_map(warning).collect()
}

fn has_iceberg_metadata(folder: &Path) -> bool {
    let metadata = folder.join("metadata");
    let mut names = io::list_names(&metadata).into_iter().flatten().flatten();
    // Each version has a file such as `v3.metadata.json`, which may be compressed.
    names.any(|name| name.to_string_lossy().contains(".metadata.json"))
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
