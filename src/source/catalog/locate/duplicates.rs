//! Counting a file once, however many symbolic or hard links reach it.
//!
//! Of several paths to one file, the one with the most Hive keys is kept, so that no column is
//! lost. Ties go to the path with the fewest links on the way, and then to the first.
//!
//! ```text
//! d/year=2024/a.parquet                                 kept
//! d/latest/a.parquet      latest -> year=2024           dropped: it is plainly another name
//! d/year=2025/a.parquet   year=2025 -> year=2024        dropped, with a warning
//! d/year=2024/b.parquet   a hard link to a.parquet      dropped, with a warning
//! ```
//!
//! The last two get a warning because they may be meant as rows of their own: some tools store
//! files of equal content only once.

use crate::io::{self, Stamp};
use crate::source::catalog::hive::HiveKeys;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;

/// A path to a data file, which may turn out to reach the same file as another.
pub(super) struct Candidate {
    /// The path from the root, with its links unresolved.
    pub(super) absolute: PathBuf,
    /// The path as the user's input spells it.
    pub(super) given: PathBuf,
    /// `None` for a file that cannot be found. That is reported when the file is opened.
    pub(super) stamp: Option<Stamp>,
}

/// A path that was dropped although it may have been meant as rows of its own.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DroppedPath {
    pub(super) path: PathBuf,
    /// The path to the same file that stays in the table.
    pub(super) kept: PathBuf,
}

/// Keeps one path to each file, without changing their order. Returns the dropped paths that
/// deserve a warning.
pub(super) fn remove(files: &mut Vec<Candidate>) -> Vec<DroppedPath> {
    // The stamps have been read already, and nearly always show that all files differ. Only files
    // with the same inode number and size cost further system calls.
    let key =
        |(at, file): (usize, &Candidate)| file.stamp.map(|stamp| ((stamp.inode, stamp.size), at));
    let mut keys: Vec<_> = files.iter().enumerate().filter_map(key).collect();
    keys.sort_unstable();
    let mut by_identity: HashMap<_, Vec<usize>> = HashMap::new();
    for &(_, at) in keys.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1).flatten() {
        if let Some(identity) = io::file_identity(&files[at].given) {
            by_identity.entry(identity).or_default().push(at);
        }
    }
    let (mut is_dropped, mut doubtful) = (vec![false; files.len()], Vec::new());
    for group in by_identity.into_values().filter(|group| group.len() > 1) {
        let mut routes: Vec<Route> =
            group.into_iter().map(|at| Route::new(at, &files[at])).collect();
        routes.sort_by_key(|route| (Reverse(route.hive_keys.len()), route.links, route.at));
        let kept = &routes[0];
        for route in &routes[1..] {
            let is_symbolic = route.real == kept.real;
            // Some file systems make up inode numbers, which then repeat. So an equal identity is
            // believed only if a symbolic or a hard link explains it.
            is_dropped[route.at] = is_symbolic || io::has_hard_links(&route.real);
            if is_dropped[route.at] && !(is_symbolic && route.hive_keys.is_within(&kept.hive_keys))
            {
                let [path, kept] = [route.at, kept.at].map(|at| files[at].given.clone());
                doubtful.push(DroppedPath { path, kept });
            }
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    files.retain(|_| is_dropped.next() == Some(false));
    doubtful.sort();
    doubtful
}

/// One of several paths to the same file, with what is needed to choose among them.
struct Route {
    /// The index of its [`Candidate`].
    at: usize,
    /// The path with all symbolic links resolved.
    real: PathBuf,
    /// The number of symbolic links on the way.
    links: usize,
    hive_keys: HiveKeys,
}

impl Route {
    fn new(at: usize, Candidate { absolute, given, .. }: &Candidate) -> Self {
        Self {
            at,
            real: io::real_path(absolute).unwrap_or_else(|_| absolute.clone()),
            links: absolute.ancestors().filter(|above| io::is_link(above)).count(),
            hive_keys: HiveKeys::of(given),
        }
    }
}
