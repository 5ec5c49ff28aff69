//! May an output go to this path? Not if that would change what the command reads.

use crate::cli::failure::{Failure, Outcome};
use crate::source::locate::{self, folder_of};
use std::fs;
use std::path::{Path, PathBuf};

/// The files and folders that a command reads.
#[derive(Debug, Default)]
pub(in crate::cli) struct Inputs {
    pub(in crate::cli) files: Vec<PathBuf>,
    /// Folders in which every Parquet file is part of the table.
    pub(in crate::cli) folders: Vec<PathBuf>,
}

impl Inputs {
    pub(super) fn check(&self, output: &Path) -> Outcome {
        let refuse = |reason: String| {
            Err(Failure::usage(format!("{} {reason}; choose another --output", output.display())))
        };
        if fs::metadata(output).is_ok_and(|found| !found.is_file()) {
            return refuse("exists and is not a plain file".to_owned());
        }
        let (identity, place) = (locate::identity(output), place(output));
        let is_output = |input: &&PathBuf| match identity {
            Some(_) => locate::identity(input) == identity,
            // An index that is yet to be built has a place but no identity.
            None => input.file_name() == output.file_name() && self::place(input) == place,
        };
        if let Some(input) = self.files.iter().find(is_output) {
            return refuse(format!("would overwrite the input {}", input.display()));
        }
        match self.folders.iter().find(|folder| place.as_ref().is_some_and(|p| joins(p, folder))) {
            Some(folder) => refuse(format!("would become part of the table {}", folder.display())),
            None => Ok(()),
        }
    }
}

/// The path with the links among its folders resolved.
fn place(path: &Path) -> Option<PathBuf> {
    Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?))
}

/// Whether a file in this place would be read as one of the folder's data files.
fn joins(place: &Path, folder: &Path) -> bool {
    let is_read = |below: &Path| {
        !below.parent().into_iter().flatten().any(|name| locate::is_hidden(name, true))
            && !below.file_name().is_some_and(|name| locate::is_hidden(name, false))
    };
    let is_below = |folder| place.strip_prefix(folder).is_ok_and(is_read);
    locate::is_data_name(place) && folder.canonicalize().is_ok_and(is_below)
}
