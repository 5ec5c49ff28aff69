//! Finding the data files below a folder, and those that match a glob.
//!
//! Below a folder, a file counts if it is named as Parquet is, or if it has no extension and starts
//! as Parquet does. A file that a glob's last part matches counts whatever its extension, unless it
//! is an index. A folder that a glob matches stands for the data files below it.
//!
//! Hidden names are skipped, except where a part of the glob starts with their `_` or `.` itself.
//! Links are followed, but not round in circles.

use super::names::{is_data_name, is_hidden, is_index_name};
use crate::error::{Error, Result};
use crate::io::{self, FileKind, FolderEntry, or_current};
use glob::Pattern;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The files that a search has found, in no particular order.
#[derive(Default)]
pub(super) struct SearchResult {
    /// The files that belong to the table.
    pub(super) files: Vec<PathBuf>,
    /// Parquet files that are left out because of their extension, such as `a.parquet.bak`.
    pub(super) misnamed: Vec<PathBuf>,
    /// Files without an extension that are left out because they could not be opened.
    pub(super) unopened: Vec<PathBuf>,
}

/// One part of a glob, between two slashes.
enum GlobPart<'a> {
    /// A name without a wildcard, which is looked up without listing its folder.
    Literal(&'a OsStr),
    Wildcard(Pattern),
    /// `**`, which stands for any number of folders, or none.
    AnyFolders,
}

/// Something that has been found in a folder.
struct Child {
    path: PathBuf,
    /// If this is a link, it has not been followed yet.
    kind: FileKind,
}

impl Child {
    fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    fn is_link(&self) -> bool {
        self.kind == FileKind::Link
    }

    fn is_folder(&self) -> bool {
        self.kind == FileKind::Folder || self.is_link() && io::is_folder(&self.path)
    }

    /// A broken link counts as a file: an error is better than rows that are silently missing.
    fn is_file(&self) -> bool {
        self.kind == FileKind::File
            || io::is_file(&self.path)
            || self.is_link() && !io::exists(&self.path)
    }

    fn is_hidden(&self) -> bool {
        is_hidden(self.name(), self.is_folder())
    }

    /// Whether the file starts with Parquet's magic bytes. A truncated or encrypted file counts
    /// too, so that opening it gives an error.
    fn is_parquet(&self) -> std::io::Result<bool> {
        Ok(matches!(&io::read_start(&self.path, 4)?[..], b"PAR1" | b"PARE"))
    }

    /// Whether this is a folder, and not a link back to a folder that the search is already inside.
    fn can_be_entered(&self) -> bool {
        let leads_back = |target: PathBuf| {
            let real = |folder| io::real_path(or_current(folder)).ok();
            let mut above = self.path.ancestors().skip(1).filter_map(real);
            above.next().is_some_and(|parent| parent.starts_with(&target))
                || above.any(|real| real == target)
        };
        self.is_folder() && !(self.is_link() && io::real_path(&self.path).is_ok_and(leads_back))
    }
}

/// Finds the data files at any depth below `folder`.
pub(super) fn folder(folder: &Path) -> Result<SearchResult> {
    let mut found = SearchResult::default();
    found.add_folder(folder)?;
    Ok(found)
}

/// Finds the files that a glob stands for. Also returns the folder before its first wildcard.
pub(super) fn glob(glob: &Path) -> Result<(PathBuf, SearchResult)> {
    let (mut root, mut parts) = (PathBuf::new(), Vec::new());
    for part in glob {
        // If a folder is really named `runs [old]`, that part means the folder and is no wildcard.
        if parts.is_empty() && (!has_wildcard(part) || io::is_folder(&root.join(part))) {
            root.push(part);
            continue;
        }
        parts.push(match part.to_string_lossy() {
            _ if !has_wildcard(part) => GlobPart::Literal(part),
            text if text == "**" => GlobPart::AnyFolders,
            text => GlobPart::Wildcard(Pattern::new(&text).map_err(|error| {
                Error::data(glob, format!("this is not a valid glob ({})", error.msg))
            })?),
        });
    }
    let mut found = SearchResult::default();
    if io::is_folder(or_current(&root)) {
        found.add_matches(&root, &parts)?;
    }
    Ok((root, found))
}

pub(super) fn has_wildcard(name: &OsStr) -> bool {
    name.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}

/// Lists all of a folder and closes it, so that a deep search needs only one file descriptor.
fn children(folder: &Path) -> Result<Vec<Child>> {
    let child = |FolderEntry { name, kind }| Child { path: folder.join(name), kind };
    io::list(or_current(folder))
        .and_then(|entries| entries.map(|entry| entry.map(child)).collect())
        .map_err(Error::io("list", or_current(folder)))
}

impl SearchResult {
    /// Adds the data files at any depth below `folder`.
    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        for child in children(folder)?.into_iter().filter(|child| !child.is_hidden()) {
            if child.can_be_entered() {
                self.add_folder(&child.path)?;
            } else if child.is_file() && !is_index_name(&child.path) {
                self.classify(child);
            }
        }
        Ok(())
    }

    /// Puts a file from a folder on the list that it belongs to, if any.
    fn classify(&mut self, file: Child) {
        if is_data_name(&file.path) {
            return self.files.push(file.path);
        }
        // Hive and Trino give their files no extension.
        match (file.is_parquet(), file.path.extension()) {
            (Ok(true), None) => self.files.push(file.path),
            (Ok(true), Some(_)) => self.misnamed.push(file.path),
            (Err(_), None) => self.unopened.push(file.path),
            _ => {}
        }
    }

    /// Adds the files that the remaining `parts` of a glob match below `folder`.
    fn add_matches(&mut self, folder: &Path, parts: &[GlobPart]) -> Result<()> {
        match parts {
            [] | [GlobPart::AnyFolders] => self.add_folder(folder),
            [GlobPart::Literal(name), rest @ ..] => {
                let path = folder.join(name);
                match io::link_status(&path) {
                    Ok(found) => self.add_matched(Child { path, kind: found.kind }, rest),
                    Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
                    Err(error) => Err(Error::io("read", &path)(error)),
                }
            }
            [GlobPart::Wildcard(pattern), rest @ ..] => {
                let wants_hidden = pattern.as_str().starts_with(['_', '.']);
                let matches = |child: &Child| {
                    (wants_hidden || !child.is_hidden())
                        && !is_index_name(&child.path)
                        && pattern.matches(&child.name().to_string_lossy())
                };
                let mut matching = children(folder)?.into_iter().filter(matches);
                matching.try_for_each(|child| self.add_matched(child, rest))
            }
            [GlobPart::AnyFolders, rest @ ..] => {
                self.add_matches(folder, rest)?;
                let mut below = children(folder)?;
                below.retain(|child| !child.is_hidden() && child.can_be_entered());
                below.iter().try_for_each(|child| self.add_matches(&child.path, parts))
            }
        }
    }

    /// Goes on from a child that one part of a glob has matched. `rest` are the parts after that.
    fn add_matched(&mut self, child: Child, rest: &[GlobPart]) -> Result<()> {
        if child.is_folder() {
            return self.add_matches(&child.path, rest);
        }
        if rest.is_empty() && child.is_file() {
            self.files.push(child.path);
        }
        Ok(())
    }
}
