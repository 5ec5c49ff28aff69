//! From what the user names to the data files, and to the place of each one's index.

use super::walk::{self, or_here};
use crate::error::{Error, Result};
use std::fs;
use std::path::{Component, Path, PathBuf};

const EXTENSION: &str = "graybit";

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
#[derive(Debug)]
pub(crate) struct Listing {
    pub(crate) places: Vec<Place>,
    /// The folder of the indexes, unless the table's one index lies on its own.
    pub(crate) home: Option<PathBuf>,
    /// The folder that the table is all of, if there is one.
    pub(crate) folder: Option<PathBuf>,
    /// Whether the table is one file that was named as such, so that no other can join it.
    pub(crate) is_one_file: bool,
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
    for input in inputs {
        let (kind, folder, found) = expand(input)?;
        let whole_folder = absolute(&folder)?;
        for file in found {
            let whole = match file.strip_prefix(&folder) {
                Ok(below) if below.iter().all(|part| part != "..") => whole_folder.join(below),
                _ => absolute(&file)?,
            };
            root = Some(common_folder(root.unwrap_or_else(|| whole_folder.clone()), &whole));
            files.push((whole, file));
        }
        root = root.map(|root| common_folder(root, &whole_folder));
        kinds.push(kind);
    }
    let Some(root) = root else {
        return Err(Error::argument("expected a Parquet file, a folder or a glob, and found none"));
    };
    // A file counts once, however many of the inputs name it and however they spell it.
    files.sort_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
    files.dedup_by(|(a, _), (b, _)| a == b);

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
    let place = |(whole, data): (PathBuf, PathBuf)| {
        let within = whole.strip_prefix(&root).unwrap_or(&whole).components();
        let within: PathBuf = within.filter(|part| matches!(part, Component::Normal(_))).collect();
        let beside = index_name(&data);
        let (index, fallback) = match &home {
            Some(home) => (index_name(&home.join(&within)), index.is_none().then_some(beside)),
            None => (index.map_or(beside, Path::to_owned), None),
        };
        Place { data, within, index, fallback }
    };
    let places = files.into_iter().map(place).collect();
    let folder = (kinds == [Kind::Folder]).then(|| inputs[0].clone());
    Ok(Listing { places, home, folder, is_one_file })
}

fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// What one input is, the folder that it starts from, and its files, of which there is at least one.
fn expand(input: &Path) -> Result<(Kind, PathBuf, Vec<PathBuf>)> {
    let refuse = |message: &str| Err(Error::data(input, message));
    match fs::metadata(input) {
        Ok(found) if found.is_file() => {
            Ok((Kind::File, input.parent().unwrap_or(input).to_owned(), vec![input.to_owned()]))
        }
        Ok(found) if found.is_dir() => match walk::folder(input)? {
            files if files.is_empty() && is_index_name(input) => {
                refuse("this is an index; name its data folder")
            }
            files if files.is_empty() => refuse("this folder holds no *.parquet file"),
            files => Ok((Kind::Folder, input.to_owned(), files)),
        },
        Ok(_) => refuse("this is not a regular file; Parquet cannot be read from a pipe"),
        Err(_) if input.to_string_lossy().contains("://") => {
            refuse("URLs are not supported; copy the data to a local folder")
        }
        Err(_) if walk::is_pattern(input.as_os_str()) => match walk::glob(input)? {
            (_, files) if files.is_empty() => refuse("no file matches this glob"),
            (root, files) => Ok((Kind::Glob, root, files)),
        },
        Err(error) => Err(Error::io("read", input)(error)),
    }
}

fn common_folder(mut folder: PathBuf, path: &Path) -> PathBuf {
    while !path.starts_with(&folder) && folder.pop() {}
    folder
}

/// Where the index of a file belongs when the file is named on its own. It need not exist yet.
#[cfg(feature = "cli")]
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

/// Whether the name alone makes this file graybit's to replace.
pub(crate) fn is_index_name(path: &Path) -> bool {
    has_extension(path, EXTENSION)
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub(crate) fn index_name(path: &Path) -> PathBuf {
    path.with_added_extension(EXTENSION)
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
