//! What can be told from the text of a path, without a look at any file.

use std::path::Path;

/// The folder that holds `path`. For a bare name such as `a.parquet`, that is `.`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().map_or(Path::new("."), or_current)
}

/// Turns the empty path into `.`.
///
/// [`Path::parent`] gives the empty path for a bare name, and the system does not accept it.
pub(crate) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// Whether the path's last extension is `extension`, in upper or lower case.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
