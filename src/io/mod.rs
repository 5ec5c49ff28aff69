//! How are files listed, read by ranges, and replaced safely?
//!
//! Every access to a data file, an index or an output goes through this module, which knows nothing
//! of what those files hold.
//!
//! | To                                      | Use                                          |
//! |-----------------------------------------|----------------------------------------------|
//! | See what is at a path                   | [`status()`], [`is_file`], [`is_folder`]     |
//! | Tell whether a file has changed         | [`stamp()`], and compare the [`Stamp`]s      |
//! | Tell whether two paths reach one file   | [`file_identity`], [`real_path`]             |
//! | List a folder                           | [`list`]                                     |
//! | Read ranges of a file from many threads | [`Handle`]                                   |
//! | See a whole file as a slice of memory   | [`map_file`]                                 |
//! | Write a file or a folder                | [`AtomicFile`], [`AtomicFolder`]             |
//! | Remove something                        | [`remove_file`], [`remove_empty_folder`]     |
//!
//! The files of this folder hold what is true of any storage: the types that callers see, checks
//! of ranges and stamps, and the steps of a commit. The calls to the operating system are all in
//! `local/`, the only back end. This file exports that back end's functions as they are, so it is
//! also where a choice between back ends belongs.
//!
//! A function that only looks or removes returns the system's error, since its caller knows best
//! whether that is a failure and what to call it. The others return an error that names the file.

mod atomic;
mod background_writer;
pub(crate) mod fault;
mod handle;
mod local;
mod path;
mod stamp;
mod status;
#[cfg(test)]
mod tests;

pub(crate) use atomic::{AtomicFile, AtomicFolder};
pub(crate) use background_writer::BackgroundWriter;
pub(crate) use handle::{Handle, SequentialReader};
pub(crate) use local::{
    HUGE_PAGE_BYTES, absolute_path, exists, file_identity, has_hard_links, is_file, is_folder,
    is_link, is_more_readable_than, link_status, list, list_names, make_private, map_file,
    mirror_folders, normal_path, read_start, real_path, remove_abandoned, remove_empty_folder,
    remove_file, stamp, status,
};
pub(crate) use path::{folder_of, has_extension, or_current};
pub(crate) use stamp::Stamp;
pub(crate) use status::{FileKind, FolderEntry, is_absence};
