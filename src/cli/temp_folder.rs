//! A temporary folder that is removed when its command ends, even by SIGINT or SIGTERM.

use crate::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempDir;

/// Every live folder. They are owned here so that the thread that waits for signals can reach them.
static FOLDERS: Mutex<Vec<TempDir>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<TempDir>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A folder in the system's temporary folder. Dropping it removes it with all that it holds.
pub(super) struct TempFolder(PathBuf);

impl TempFolder {
    pub(super) fn new(prefix: &str) -> Result<Self> {
        let mut folders = folders();
        #[cfg(unix)]
        {
            static WATCH: std::sync::Once = std::sync::Once::new();
            WATCH.call_once(remove_all_on_a_signal);
        }
        let folder = tempfile::Builder::new().prefix(prefix).tempdir();
        let folder = folder.map_err(Error::io("create a folder in", &std::env::temp_dir()))?;
        let path = folder.path().to_owned();
        folders.push(folder);
        Ok(Self(path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TempFolder {
    fn drop(&mut self) {
        folders().retain(|folder| folder.path() != self.0);
    }
}

/// Starts a thread that, on SIGINT or SIGTERM, removes every folder and then lets the signal kill
/// the process as usual.
#[cfg(unix)]
fn remove_all_on_a_signal() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            // The lock is held until the process dies. A command that fails because its files are
            // gone therefore blocks in `TempFolder::drop`, before it can print a misleading error.
            let folders = folders();
            for folder in folders.iter() {
                // Try three times, since the command is still running and may add a file during the
                // removal.
                let _ = (0..3).find(|_| std::fs::remove_dir_all(folder.path()).is_ok());
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
