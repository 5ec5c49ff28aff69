//! The data files below a folder, and those that match a glob.
//!
//! Names that start with `_` or `.` are passed over unless they are spelled out: writers keep
//! their markers and their unfinished files under such names.

use super::locate::{has_extension, is_index_name};
use crate::error::{Error, Result};
use glob::Pattern;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

/// One part of a glob, between two slashes.
enum Step<'a> {
    Name(&'a OsStr),
    Matching(Pattern),
    /// `**`
    AnyFolders,
}

struct Child {
    path: PathBuf,
    kind: fs::FileType,
}

impl Child {
    fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    fn is_folder(&self) -> bool {
        self.kind.is_dir() || self.kind.is_symlink() && self.path.is_dir()
    }

    /// A broken link counts as a file: an error is better than rows that are silently missing.
    fn is_file(&self) -> bool {
        self.kind.is_file() || self.path.is_file() || self.kind.is_symlink() && !self.path.exists()
    }
}

/// Every `*.parquet` below `folder`.
pub(super) fn folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut walk = Walk::default();
    walk.all(folder)?;
    Ok(walk.files)
}

/// The folder in which a glob's first wildcard is matched, and the files that it stands for.
pub(super) fn glob(glob: &Path) -> Result<(PathBuf, Vec<PathBuf>)> {
    let (mut root, mut steps) = (PathBuf::new(), Vec::new());
    for part in glob {
        // A folder named `runs [old]` is that folder.
        if steps.is_empty() && (!is_pattern(part) || root.join(part).is_dir()) {
            root.push(part);
            continue;
        }
        steps.push(match part.to_string_lossy() {
            _ if !is_pattern(part) => Step::Name(part),
            text if text == "**" => Step::AnyFolders,
            text => Step::Matching(Pattern::new(&text).map_err(|error| {
                Error::data(glob, format!("this is not a valid glob ({})", error.msg))
            })?),
        });
    }
    let mut walk = Walk::default();
    if or_here(&root).is_dir() {
        walk.follow(&root, &steps)?;
    }
    Ok((root, walk.files))
}

pub(super) fn is_pattern(name: &OsStr) -> bool {
    name.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}

fn is_hidden(name: &OsStr) -> bool {
    matches!(name.as_encoded_bytes().first(), Some(b'_' | b'.'))
}

pub(super) fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The folder is closed again before any child is visited, so depth costs no descriptors.
fn children(folder: &Path) -> Result<Vec<Child>> {
    let child = |entry: fs::DirEntry| {
        Ok(Child { path: folder.join(entry.file_name()), kind: entry.file_type()? })
    };
    fs::read_dir(or_here(folder))
        .and_then(|entries| entries.map(|entry| child(entry?)).collect())
        .map_err(Error::io("list", or_here(folder)))
}

#[derive(Default)]
struct Walk {
    files: Vec<PathBuf>,
}

impl Walk {
    fn all(&mut self, folder: &Path) -> Result<()> {
        for child in children(folder)?.into_iter().filter(|child| !is_hidden(child.name())) {
            if can_descend(&child) {
                self.all(&child.path)?;
            } else if has_extension(&child.path, "parquet") && child.is_file() {
                self.files.push(child.path);
            }
        }
        Ok(())
    }

    fn follow(&mut self, folder: &Path, steps: &[Step]) -> Result<()> {
        match steps {
            [] | [Step::AnyFolders] => self.all(folder),
            [Step::Name(name), rest @ ..] => {
                let path = folder.join(name);
                match path.symlink_metadata() {
                    Ok(found) => self.arrive(Child { path, kind: found.file_type() }, rest),
                    Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
                    Err(error) => Err(Error::io("read", &path)(error)),
                }
            }
            [Step::Matching(pattern), rest @ ..] => {
                let wants_hidden = is_hidden(pattern.as_str().as_ref());
                let matches = |child: &Child| {
                    (wants_hidden || !is_hidden(child.name()))
                        && !is_index_name(&child.path)
                        && pattern.matches(&child.name().to_string_lossy())
                };
                let mut matching = children(folder)?.into_iter().filter(matches);
                matching.try_for_each(|child| self.arrive(child, rest))
            }
            [Step::AnyFolders, rest @ ..] => {
                self.follow(folder, rest)?;
                let mut below = children(folder)?;
                below.retain(|child| !is_hidden(child.name()) && can_descend(child));
                below.iter().try_for_each(|child| self.follow(&child.path, steps))
            }
        }
    }

    fn arrive(&mut self, child: Child, rest: &[Step]) -> Result<()> {
        if child.is_folder() {
            return self.follow(&child.path, rest);
        }
        if rest.is_empty() && child.is_file() {
            self.files.push(child.path);
        }
        Ok(())
    }
}

/// Whether this is a folder, and not a link back to one that the walk is inside.
fn can_descend(child: &Child) -> bool {
    let is_loop = || {
        let target = child.path.canonicalize().ok();
        let mut above = child.path.ancestors().skip(1);
        above.any(|folder| or_here(folder).canonicalize().ok() == target)
    };
    child.is_folder() && !(child.kind.is_symlink() && is_loop())
}
