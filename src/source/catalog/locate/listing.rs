//! The list of a table's files, made from any mix of files, folders and globs.

use super::duplicates::{self, Candidate};
use super::index_paths::{index_folder_of, shared_index_folder};
use super::names::{index_name, is_index_name};
use super::omissions;
use super::search::{self, SearchResult};
use crate::error::{Error, Result};
use crate::io::{self, FileKind, Stamp};
use rayon::prelude::*;
use std::path::{Component, Path, PathBuf};

/// The paths of one data file and of its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FileLocation {
    /// The data file, spelled as the user's input spells it.
    pub(crate) data: PathBuf,
    /// The data file's path from the deepest folder that holds all of the inputs.
    pub(crate) relative: PathBuf,
    /// Where the index is written, and where it is looked for first.
    pub(crate) index: PathBuf,
    /// Where to look if nothing is at `index`: beside the data file, which may have been indexed on
    /// its own before its folder was.
    pub(crate) fallback: Option<PathBuf>,
}

/// A table's files at one moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    /// In the order of the files' absolute paths, which is the order of the table's rows.
    pub(crate) locations: Vec<FileLocation>,
    /// For each location, the data file's stamp when it was listed, or `None` if it was not found.
    pub(crate) stamps: Vec<Option<Stamp>>,
    /// The folder that holds the indexes. `None` for one file whose index is not in such a folder.
    pub(crate) index_folder: Option<PathBuf>,
    /// The folder that the user named, if that is the only input, so that the table is all of it.
    pub(crate) data_folder: Option<PathBuf>,
    /// Whether the only input names a file, so that no other file can ever join the table.
    pub(crate) is_one_file: bool,
    /// Warnings about files that are left out, though a user might expect them in the table.
    pub(crate) warnings: Vec<String>,
}

/// What one of the user's paths turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InputKind {
    File,
    Folder,
    Glob,
}

/// Lists the table that `inputs` name. It fails if any input stands for no file.
///
/// `index` is the user's choice of a path for the index: a file or a folder if the table is one
/// file, and otherwise a folder.
pub(crate) fn list(inputs: &[PathBuf], index: Option<&Path>) -> Result<Listing> {
    let (mut files, mut kinds, mut root) = (Vec::new(), Vec::new(), None::<PathBuf>);
    let mut left_out = SearchResult::default();
    for input in inputs {
        let (kind, folder, found) = expand(input)?;
        left_out.misnamed.extend(found.misnamed);
        left_out.unopened.extend(found.unopened);
        let absolute_folder = io::normal_path(&folder)?;
        for file in found.files {
            // Joining the paths saves a system call for each file.
            let absolute = match file.strip_prefix(&folder) {
                Ok(below) if below.iter().all(|part| part != "..") => absolute_folder.join(below),
                _ => io::normal_path(&file)?,
            };
            root = Some(common_folder(root.unwrap_or_else(|| absolute_folder.clone()), &absolute));
            files.push(Candidate { absolute, given: file, stamp: None });
        }
        root = root.map(|root| common_folder(root, &absolute_folder));
        kinds.push(kind);
    }
    let Some(root) = root else {
        return Err(Error::argument("expected a Parquet file, a folder or a glob, and found none"));
    };
    // A file counts once, however many of the inputs name it and however they spell it.
    files.sort_by(|a, b| a.absolute.as_os_str().cmp(b.absolute.as_os_str()));
    files.dedup_by(|a, b| a.absolute == b.absolute);
    files.par_iter_mut().for_each(|file| file.stamp = io::stamp(&file.given).ok());
    let dropped = duplicates::remove(&mut files);
    let warnings = omissions::warnings(left_out, &dropped, &files);

    let is_one_file = kinds == [InputKind::File];
    let index_folder = match index {
        Some(path) if is_one_file && !names_folder(path) => None,
        Some(path) if io::is_file(path) => {
            let message =
                format!("{} is a file, but the index of several files is a folder", path.display());
            return Err(Error::argument(message));
        }
        Some(path) => Some(path.to_owned()),
        None if is_one_file => shared_index_folder(&root),
        None => Some(index_folder_of(&root)?),
    };
    let locate = |Candidate { absolute, given: data, .. }| {
        let parts = absolute.strip_prefix(&root).unwrap_or(&absolute).components();
        let relative: PathBuf = parts.filter(|part| matches!(part, Component::Normal(_))).collect();
        let beside = index_name(&data);
        let (index, fallback) = match &index_folder {
            Some(folder) => {
                (index_name(&folder.join(&relative)), index.is_none().then_some(beside))
            }
            None => (index.map_or(beside, Path::to_owned), None),
        };
        FileLocation { data, relative, index, fallback }
    };
    let stamps = files.iter().map(|file| file.stamp).collect();
    let locations = files.into_iter().map(locate).collect();
    let data_folder = (kinds == [InputKind::Folder]).then(|| inputs[0].clone());
    Ok(Listing { locations, stamps, index_folder, data_folder, is_one_file, warnings })
}

/// Whether `path` is a folder, or ends in a slash to say that it is to be one.
fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || io::is_folder(path)
}

/// Finds the files of one input, of which there must be at least one. Also returns the input's
/// kind, and the folder in which the search began.
///
/// A path that exists is never read as a glob, whatever characters it has.
fn expand(input: &Path) -> Result<(InputKind, PathBuf, SearchResult)> {
    let refuse = |message: &str| Err(Error::data(input, message));
    let refuse_empty =
        |message: &str, found: &SearchResult| match omissions::misnamed_warning(&found.misnamed) {
            Some(hint) => refuse(&format!("{message}; {hint}")),
            None => refuse(message),
        };
    match io::status(input).map(|status| status.kind) {
        Ok(FileKind::File) => {
            let found = SearchResult { files: vec![input.to_owned()], ..SearchResult::default() };
            Ok((InputKind::File, input.parent().unwrap_or(input).to_owned(), found))
        }
        Ok(FileKind::Folder) => match search::folder(input)? {
            found if !found.files.is_empty() => Ok((InputKind::Folder, input.to_owned(), found)),
            _ if is_index_name(input) => refuse("this is an index; name its data folder"),
            found => refuse_empty("this folder holds no *.parquet file", &found),
        },
        Ok(_) => refuse("this is not a regular file; Parquet cannot be read from a pipe"),
        Err(_) if input.to_string_lossy().contains("://") => {
            refuse("URLs are not supported; copy the data to a local folder")
        }
        Err(_) if search::has_wildcard(input.as_os_str()) => match search::glob(input)? {
            (_, found) if found.files.is_empty() => {
                refuse_empty("no file matches this glob", &found)
            }
            (root, found) => Ok((InputKind::Glob, root, found)),
        },
        Err(error) => Err(Error::io("read", input)(error)),
    }
}

/// The deepest folder at or above `folder` that also holds `path`.
fn common_folder(mut folder: PathBuf, path: &Path) -> PathBuf {
    while !path.starts_with(&folder) && folder.pop() {}
    folder
}
