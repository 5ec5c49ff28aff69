//! The back end for the machine's own file systems, mounted ones included.
//!
//! Everything that the library asks of the operating system about files is in this folder, and so
//! is every difference between Linux, other Unix systems and Windows.

mod abandoned;
mod access;
mod folders;
mod links;
mod read;
mod stat;
mod temporary;

pub(crate) use abandoned::remove_abandoned;
pub(super) use access::Audience;
pub(crate) use access::{is_more_readable_than, make_private, mirror_folders};
pub(crate) use folders::{list, list_names, remove_empty_folder, remove_file};
pub(crate) use links::{absolute_path, file_identity, has_hard_links, normal_path, real_path};
pub(super) use read::OpenFile;
pub(crate) use read::{HUGE_PAGE_BYTES, map_file, read_start};
pub(crate) use stat::{exists, is_file, is_folder, is_link, link_status, stamp, status};
pub(super) use temporary::{TemporaryFile, TemporaryFolder, sync_folder};
