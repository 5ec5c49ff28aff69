//! From what the user names to the data files, and to the place of each one's index.

mod aliases;
mod lakehouse;
mod names;
mod walk;

pub(crate) use crate::io::{file_identity as identity, folder_of, has_extension}; // ALIAS
pub(crate) use names::{index_name, is_data_name, is_hidden, is_index_name};

use crate::error::{Error, Result};
use crate::io::Stamp;
use crate::io::or_current as or_here;
use aliases::Found;
use rayon::prelude::*;
use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};
use walk::Walk;

/// The most files that a warning names.
const MOST_NAMED: usize = 5;

/// One data file and its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) data: PathBuf,
    /// The data file's path from the folder that holds all of the table.
    pub(crate) within: PathBuf,
    /// Where the index is written.
    pub(crate) index: PathBuf,
    /// Where to look when `index` is not there: the index that the file would have on its own.
    pub(crate) fallback: Option<PathBuf>,
}

/// A table's files, in path order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) places: Vec<Place>,
    /// That of each place's data file when it was listed.
    pub(crate) stamps: Vec<Option<Stamp>>,
    /// The folder of the indexes, unless the table's one index lies on its own.
    pub(crate) home: Option<PathBuf>,
    /// The folder that the table is all of, if there is one.
    pub(crate) folder: Option<PathBuf>,
    /// Whether the table is one file that was named as such, so that no other can join it.
    pub(crate) is_one_file: bool,
    /// About files that are not in the table, though someone might expect them there.
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Folder,
    Glob,
}

/// Lists the table that `inputs` name. `index` overrides the place of its index.
pub(crate) fn list(inputs: &[PathBuf], index: Option<&Path>) -> Result<Listing> {
    let (mut files, mut kinds, mut root) = (Vec::new(), Vec::new(), None::<PathBuf>);
    let mut passed_over = Walk::default();
    for input in inputs {
        let (kind, folder, found) = expand(input)?;
        passed_over.misnamed.extend(found.misnamed);
        passed_over.unopened.extend(found.unopened);
        let whole_folder = absolute(&folder)?;
        for file in found.files {
            let whole = match file.strip_prefix(&folder) {
                Ok(below) if below.iter().all(|part| part != "..") => whole_folder.join(below),
                _ => absolute(&file)?,
            };
            root = Some(common_folder(root.unwrap_or_else(|| whole_folder.clone()), &whole));
            files.push(Found { whole, given: file, stamp: None });
        }
        root = root.map(|root| common_folder(root, &whole_folder));
        kinds.push(kind);
    }
    let Some(root) = root else {
        return Err(Error::argument("expected a Parquet file, a folder or a glob, and found none"));
    };
    // A file counts once, however many of the inputs name it and however they spell it.
    files.sort_by(|a, b| a.whole.as_os_str().cmp(b.whole.as_os_str()));
    files.dedup_by(|a, b| a.whole == b.whole);
    files.par_iter_mut().for_each(|file| file.stamp = crate::io::stamp(&file.given).ok());
    let repeats = aliases::remove(&mut files);
    let warnings = left_out(passed_over, &repeats, &files);

    let is_one_file = kinds == [Kind::File];
    let home = match index {
        Some(path) if is_one_file && !names_folder(path) => None,
        Some(path) if path.is_file() => {
            let message =
                format!("{} is a file, but the index of several files is a folder", path.display());
            return Err(Error::argument(message));
        }
        Some(path) => Some(path.to_owned()),
        None if is_one_file => existing_home(&root),
        None => Some(home_of(&root)?),
    };
    let place = |Found { whole, given: data, .. }| {
        let within = whole.strip_prefix(&root).unwrap_or(&whole).components();
        let within: PathBuf = within.filter(|part| matches!(part, Component::Normal(_))).collect();
        let beside = index_name(&data);
        let (index, fallback) = match &home {
            Some(home) => (index_name(&home.join(&within)), index.is_none().then_some(beside)),
            None => (index.map_or(beside, Path::to_owned), None),
        };
        Place { data, within, index, fallback }
    };
    let stamps = files.iter().map(|file| file.stamp).collect();
    let places = files.into_iter().map(place).collect();
    let folder = (kinds == [Kind::Folder]).then(|| inputs[0].clone());
    Ok(Listing { places, stamps, home, folder, is_one_file, warnings })
}

/// The listing's own warnings, and those that take a look at the folders above its files.
pub(crate) fn warnings(listing: &Listing) -> Vec<String> {
    [listing.warnings.clone(), lakehouse::warnings(listing)].concat()
}

fn left_out(mut passed_over: Walk, repeats: &[(PathBuf, PathBuf)], files: &[Found]) -> Vec<String> {
    if !passed_over.misnamed.is_empty() {
        // Another input may name it.
        let counted: HashSet<_> = files.iter().filter_map(|file| identity(&file.given)).collect();
        passed_over.misnamed.retain(|path| identity(path).is_none_or(|it| !counted.contains(&it)));
    }
    let mut warnings = Vec::new();
    warnings.extend(misnamed(&passed_over));
    if let Some(names) = some_of(passed_over.unopened.iter().map(|path| path.display())) {
        warnings.push(format!(
            "a file that cannot be opened is left out, though it may be Parquet: {names}"
        ));
    }
    let repeat = |(dropped, kept): &(PathBuf, PathBuf)| {
        format!("{} is {}", dropped.display(), kept.display())
    };
    if let Some(names) = some_of(repeats.iter().map(repeat)) {
        warnings.push(format!("a file that two paths reach counts once: {names}"));
    }
    warnings
}

fn misnamed(walk: &Walk) -> Option<String> {
    let names = some_of(walk.misnamed.iter().map(|path| path.display()))?;
    Some(format!("Parquet under another extension is left out, unless a glob names it: {names}"))
}

/// The first few in order, and the number of the others. `None` if there are none.
fn some_of(items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let mut items: Vec<String> = items.map(|item| item.to_string()).collect();
    items.sort();
    items.dedup();
    if items.len() > MOST_NAMED {
        let others = items.split_off(MOST_NAMED).len();
        items.push(format!("and {others} more"));
    }
    (!items.is_empty()).then(|| items.join(", "))
}

fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// What one input is, the folder that it starts from, and its files, of which there is at least one.
fn expand(input: &Path) -> Result<(Kind, PathBuf, Walk)> {
    let refuse = |message: &str| Err(Error::data(input, message));
    let refuse_empty = |message: &str, walk: &Walk| match misnamed(walk) {
        Some(hint) => refuse(&format!("{message}; {hint}")),
        None => refuse(message),
    };
    match fs::metadata(input) {
        Ok(found) if found.is_file() => {
            let walk = Walk { files: vec![input.to_owned()], ..Walk::default() };
            Ok((Kind::File, input.parent().unwrap_or(input).to_owned(), walk))
        }
        Ok(found) if found.is_dir() => match walk::folder(input)? {
            walk if !walk.files.is_empty() => Ok((Kind::Folder, input.to_owned(), walk)),
            _ if is_index_name(input) => refuse("this is an index; name its data folder"),
            walk => refuse_empty("this folder holds no *.parquet file", &walk),
        },
        Ok(_) => refuse("this is not a regular file; Parquet cannot be read from a pipe"),
        Err(_) if input.to_string_lossy().contains("://") => {
            refuse("URLs are not supported; copy the data to a local folder")
        }
        Err(_) if walk::is_pattern(input.as_os_str()) => match walk::glob(input)? {
            (_, walk) if walk.files.is_empty() => refuse_empty("no file matches this glob", &walk),
            (root, walk) => Ok((Kind::Glob, root, walk)),
        },
        Err(error) => Err(Error::io("read", input)(error)),
    }
}

fn common_folder(mut folder: PathBuf, path: &Path) -> PathBuf {
    while !path.starts_with(&folder) && folder.pop() {}
    folder
}

/// Where the index of a file belongs when the file is named on its own. It need not exist yet.
pub(crate) fn index_of(file: &Path) -> Result<PathBuf> {
    let home = existing_home(&absolute(file.parent().unwrap_or(file))?);
    Ok(match home.zip(file.file_name()) {
        Some((home, name)) => index_name(&home.join(name)),
        None => index_name(file),
    })
}

/// Where the indexes of a folder's files belong. It need not exist yet.
pub(crate) fn home_of(folder: &Path) -> Result<PathBuf> {
    let folder = absolute(folder)?;
    Ok(existing_home(&folder).unwrap_or_else(|| index_name(&folder)))
}

/// The place of `folder` in the index of the nearest folder at or above it that has one.
fn existing_home(folder: &Path) -> Option<PathBuf> {
    let indexed = folder
        .ancestors()
        .find(|above| above.file_name().is_some() && index_name(above).is_dir())?;
    Some(index_name(indexed).join(folder.strip_prefix(indexed).ok()?))
}

/// The path from the root without `.` or `..`. Links stay, so an index lies beside the name used.
fn absolute(path: &Path) -> Result<PathBuf> {
    let path = or_here(path);
    let mut whole = PathBuf::new();
    for part in std::path::absolute(path).map_err(Error::io("find", path))?.components() {
        whole.push(part);
        if part == Component::ParentDir {
            whole = whole.canonicalize().map_err(Error::io("find", path))?;
        }
    }
    Ok(whole)
}
