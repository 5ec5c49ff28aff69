//! Refuses an output path that would change what the command reads, by overwriting one of its files
//! or by adding a file to a table's folder.

use crate::cli::failure::{Failure, Outcome};
use crate::io::{self, FileKind};
use crate::source::locate;
use std::path::{Path, PathBuf};

/// The files and folders that a command reads.
#[derive(Debug, Default)]
pub(crate) struct InputPaths {
    pub(crate) files: Vec<PathBuf>,
    /// Folders in which every Parquet file is part of the table.
    pub(crate) folders: Vec<PathBuf>,
}

impl InputPaths {
    /// Fails with a usage error unless it is safe to write a file at `output`.
    pub(super) fn check_output(&self, output: &Path) -> Outcome {
        let refuse = |reason: String| {
            Err(Failure::usage(format!("{} {reason}; choose another --output", output.display())))
        };
        if io::status(output).is_ok_and(|status| status.kind != FileKind::File) {
            return refuse("exists and is not a plain file".to_owned());
        }
        let (identity, resolved) = (io::file_identity(output), resolve_folders(output));
        let is_output = |input: &&PathBuf| match identity {
            Some(_) => io::file_identity(input) == identity,
            // The output does not exist, so paths are compared instead of files. This protects the
            // path of an index that is yet to be built.
            None => input.file_name() == output.file_name() && resolve_folders(input) == resolved,
        };
        if let Some(input) = self.files.iter().find(is_output) {
            return refuse(format!("would overwrite the input {}", input.display()));
        }
        match self
            .folders
            .iter()
            .find(|folder| resolved.as_ref().is_some_and(|p| would_join(p, folder)))
        {
            Some(folder) => refuse(format!("would become part of the table {}", folder.display())),
            None => Ok(()),
        }
    }
}

/// The absolute path with the symbolic links among its folders resolved. The file itself need not
/// exist.
fn resolve_folders(path: &Path) -> Option<PathBuf> {
    Some(io::real_path(io::folder_of(path)).ok()?.join(path.file_name()?))
}

/// Whether a file at the resolved path would be read as one of the folder's data files.
fn would_join(resolved: &Path, folder: &Path) -> bool {
    let is_read = |below: &Path| {
        !below.parent().into_iter().flatten().any(|name| locate::is_hidden(name, true))
            && !below.file_name().is_some_and(|name| locate::is_hidden(name, false))
    };
    let is_below = |folder| resolved.strip_prefix(folder).is_ok_and(is_read);
    locate::is_data_name(resolved) && io::real_path(folder).is_ok_and(is_below)
}
