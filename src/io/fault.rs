//! Lets a test fail any one step of an atomic write: a creation, a write, a sync or a rename.
//!
//! A failure is armed for the targets below one folder, so tests can run side by side. Outside
//! tests, this module does nothing.

use std::io;
use std::path::Path;
#[cfg(test)]
use std::{path::PathBuf, sync::Mutex};

/// Each armed folder, with the number of steps below it that are still to succeed.
#[cfg(test)]
static ARMED: Mutex<Vec<(PathBuf, usize)>> = Mutex::new(Vec::new());

/// Lets `steps` steps below `folder` succeed, and fails the next one as a full disk would.
#[cfg(test)]
pub(crate) fn arm(folder: &Path, steps: usize) {
    ARMED.lock().unwrap().push((folder.to_owned(), steps));
}

/// Cancels the failure, and returns whether it was still to come.
#[cfg(test)]
pub(crate) fn disarm(folder: &Path) -> bool {
    ARMED.lock().unwrap().extract_if(.., |(armed, _)| armed == folder).count() > 0
}

/// Is called before each step towards `target`.
#[cfg(not(test))]
#[inline(always)]
pub(super) fn step(_target: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
pub(super) fn step(target: &Path) -> io::Result<()> {
    let mut armed = ARMED.lock().unwrap();
    match armed.iter().position(|(folder, _)| target.starts_with(folder)) {
        Some(at) if armed[at].1 == 0 => {
            armed.remove(at);
            return Err(io::ErrorKind::StorageFull.into());
        }
        Some(at) => armed[at].1 -= 1,
        None => {}
    }
    Ok(())
}
