//! Counting a file once, however many paths reach it.

use crate::io::{Stamp, file_identity as identity, has_hard_links};
use crate::source::hive::Labels;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A path to a data file.
pub(super) struct Found {
    /// From the root, with its links unresolved.
    pub(super) whole: PathBuf,
    /// As the user has it.
    pub(super) given: PathBuf,
    /// `None` for a file that cannot be found, which is reported when it is opened.
    pub(super) stamp: Option<Stamp>,
}

/// Keeps one path to each file, and their order. Returns each dropped path that may have been meant
/// as rows of its own, with the one that is kept for it.
///
/// `latest -> 2024` is plainly another name. But a hard link, or a link under other Hive keys, can
/// be the work of a tool that stores equal files once.
pub(super) fn remove(files: &mut Vec<Found>) -> Vec<(PathBuf, PathBuf)> {
    // The stamps are at hand, and nearly always show that all files differ.
    let key = |(at, file): (usize, &Found)| file.stamp.map(|stamp| ((stamp.inode, stamp.size), at));
    let mut keys: Vec<_> = files.iter().enumerate().filter_map(key).collect();
    keys.sort_unstable();
    let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
    for &(_, at) in keys.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1).flatten() {
        if let Some(identity) = identity(&files[at].given) {
            alike.entry(identity).or_default().push(at);
        }
    }
    let (mut is_dropped, mut doubtful) = (vec![false; files.len()], Vec::new());
    for places in alike.into_values().filter(|places| places.len() > 1) {
        let mut names: Vec<Name> = places.into_iter().map(|at| Name::new(at, &files[at])).collect();
        names.sort_by_key(|name| (Reverse(name.labels.len()), name.links, name.at));
        let kept = &names[0];
        for name in &names[1..] {
            let is_link = name.real == kept.real;
            // Some file systems make up inode numbers, which then repeat.
            is_dropped[name.at] = is_link || has_hard_links(&name.real);
            if is_dropped[name.at] && !(is_link && name.labels.is_within(&kept.labels)) {
                doubtful.push((files[name.at].given.clone(), files[kept.at].given.clone()));
            }
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    files.retain(|_| is_dropped.next() == Some(false));
    doubtful.sort();
    doubtful
}

/// One of the paths to a file. The one to keep has the most Hive keys, and then the fewest links.
struct Name {
    at: usize,
    real: PathBuf,
    links: usize,
    labels: Labels,
}

impl Name {
    fn new(at: usize, Found { whole, given, .. }: &Found) -> Self {
        Self {
            at,
            real: whole.canonicalize().unwrap_or_else(|_| whole.clone()),
            links: whole.ancestors().filter(|step| step.is_symlink()).count(),
            labels: Labels::of(given),
        }
    }
}
