//! The data files below a folder, and those that match a glob.
//!
//! Hidden names are passed over unless a glob spells them out.

use super::names::{is_data_name, is_hidden, is_index_name};
use crate::error::{Error, Result};
use crate::io::or_current as or_here;
use glob::Pattern;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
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

    fn is_hidden(&self) -> bool {
        is_hidden(self.name(), self.is_folder())
    }

    /// Whether it starts as Parquet does. One that is cut short counts too, and gets its error later.
    fn is_parquet(&self) -> io::Result<bool> {
        let mut magic = Vec::with_capacity(4);
        File::open(&self.path)?.take(4).read_to_end(&mut magic)?;
        Ok(matches!(&magic[..], b"PAR1" | b"PARE"))
    }

    /// A broken link counts as a file: an error is better than rows that are silently missing.
    fn is_file(&self) -> bool {
        self.kind.is_file() || self.path.is_file() || self.kind.is_symlink() && !self.path.exists()
    }
}

/// The data files below `folder`.
pub(super) fn folder(folder: &Path) -> Result<Walk> {
    let mut walk = Walk::default();
    walk.all(folder)?;
    Ok(walk)
}

/// The folder in which a glob's first wildcard is matched, and the files that it stands for.
pub(super) fn glob(glob: &Path) -> Result<(PathBuf, Walk)> {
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
    Ok((root, walk))
}

pub(super) fn is_pattern(name: &OsStr) -> bool {
    name.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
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

/// What a walk has found.
#[derive(Default)]
pub(super) struct Walk {
    pub(super) files: Vec<PathBuf>,
    /// Parquet files under other names, such as `a.parquet.bak`.
    pub(super) misnamed: Vec<PathBuf>,
    /// Files without an extension that could not be opened to see what they are.
    pub(super) unopened: Vec<PathBuf>,
}

impl Walk {
    fn all(&mut self, folder: &Path) -> Result<()> {
        for child in children(folder)?.into_iter().filter(|child| !child.is_hidden()) {
            if can_descend(&child) {
                self.all(&child.path)?;
            } else if child.is_file() && !is_index_name(&child.path) {
                self.sort(child);
            }
        }
        Ok(())
    }

    fn sort(&mut self, file: Child) {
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

    fn follow(&mut self, folder: &Path, steps: &[Step]) -> Result<()> {
        match steps {
            [] | [Step::AnyFolders] => self.all(folder),
            [Step::Name(name), rest @ ..] => {
                let path = folder.join(name);
                match path.symlink_metadata() {
                    Ok(found) => self.arrive(Child { path, kind: found.file_type() }, rest),
                    Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
                    Err(error) => Err(Error::io("read", &path)(error)),
                }
            }
            [Step::Matching(pattern), rest @ ..] => {
                let wants_hidden = pattern.as_str().starts_with(['_', '.']);
                let matches = |child: &Child| {
                    (wants_hidden || !child.is_hidden())
                        && !is_index_name(&child.path)
                        && pattern.matches(&child.name().to_string_lossy())
                };
                let mut matching = children(folder)?.into_iter().filter(matches);
                matching.try_for_each(|child| self.arrive(child, rest))
            }
            [Step::AnyFolders, rest @ ..] => {
                self.follow(folder, rest)?;
                let mut below = children(folder)?;
                below.retain(|child| !child.is_hidden() && can_descend(child));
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

/// Whether this is a folder, and not a link up to one that the walk is inside.
fn can_descend(child: &Child) -> bool {
    let leads_up = |target: PathBuf| {
        let real = |folder| or_here(folder).canonicalize().ok();
        let mut above = child.path.ancestors().skip(1).filter_map(real);
        above.next().is_some_and(|parent| parent.starts_with(&target))
            || above.any(|real| real == target)
    };
    child.is_folder() && !(child.kind.is_symlink() && child.path.canonicalize().is_ok_and(leads_up))
}
