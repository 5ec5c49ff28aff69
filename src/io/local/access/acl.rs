//! Linux's access control lists, which can admit or shut out users whom a file's mode does not
//! show.
//!
//! A list is an extended attribute: `version: u32`, then `tag: u16 | bits: u16 | id: u32` for each
//! entry. The lists of other systems are not read.

use std::fs::File;
use std::path::Path;

const NAMED_USER: u8 = 0x02;
const OWNING_GROUP: u8 = 0x04;
const NAMED_GROUP: u8 = 0x08;

/// The bytes of one list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Acl(Vec<u8>);

impl Acl {
    /// Whether the entry of the file's own group has all of `bits`.
    pub(super) fn allows_owning_group(&self, bits: u32) -> bool {
        self.all_allow(&[OWNING_GROUP], bits)
    }

    /// Whether each user and group that the list names has all of `bits`.
    pub(super) fn allows_all_named(&self, bits: u32) -> bool {
        self.all_allow(&[NAMED_USER, NAMED_GROUP], bits)
    }

    fn all_allow(&self, tags: &[u8], bits: u32) -> bool {
        let entries = self.0.get(4..).unwrap_or_default().chunks_exact(8);
        entries
            .filter(|entry| tags.contains(&entry[0]))
            .all(|entry| bits & !u32::from(entry[2]) == 0)
    }
}

#[cfg(target_os = "linux")]
const ATTRIBUTE: &std::ffi::CStr = c"system.posix_acl_access";

/// The list of a file or a folder, or `None` if it has only a mode.
#[cfg(target_os = "linux")]
pub(super) fn read(path: &Path) -> Option<Acl> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).ok()?;
    let get = |buffer: &mut [u8]| {
        let (start, room) = (buffer.as_mut_ptr().cast(), buffer.len());
        // SAFETY: both names end in a zero, and the call writes at most `room` bytes.
        usize::try_from(unsafe { libc::getxattr(path.as_ptr(), ATTRIBUTE.as_ptr(), start, room) })
            .ok()
    };
    // Given an empty buffer, the call returns the length that it needs.
    let mut bytes = vec![0; get(&mut [])?];
    let len = get(&mut bytes)?;
    bytes.truncate(len);
    Some(Acl(bytes))
}

/// Sets a file's list. `None` removes any list that it inherited. Returns whether that worked.
#[cfg(target_os = "linux")]
pub(super) fn write(file: &File, acl: Option<&Acl>) -> bool {
    let (file, name) = (std::os::fd::AsRawFd::as_raw_fd(file), ATTRIBUTE.as_ptr());
    // SAFETY: the descriptor is open, the name ends in a zero, and the list is only read.
    let status = unsafe {
        match acl {
            Some(Acl(bytes)) => libc::fsetxattr(file, name, bytes.as_ptr().cast(), bytes.len(), 0),
            None => libc::fremovexattr(file, name),
        }
    };
    let cause = std::io::Error::last_os_error().raw_os_error();
    status == 0 || acl.is_none() && matches!(cause, Some(libc::ENODATA | libc::EOPNOTSUPP))
}

#[cfg(not(target_os = "linux"))]
pub(super) fn read(_: &Path) -> Option<Acl> {
    None
}

#[cfg(not(target_os = "linux"))]
pub(super) fn write(_: &File, acl: Option<&Acl>) -> bool {
    acl.is_none()
}
