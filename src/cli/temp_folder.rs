//! A temporary folder that goes with its command, even one that is interrupted.

use crate::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempDir;

static FOLDERS: Mutex<Vec<TempDir>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<TempDir>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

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

/// The process then dies of the signal, as it would have.
#[cfg(unix)]
fn remove_all_on_a_signal() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            // With the lock held, a command that misses its files waits in `drop` and reports nothing.
            let folders = folders();
            for folder in folders.iter() {
                // The command is still at work, and may add a file while the others are removed.
                let _ = (0..3).find(|_| std::fs::remove_dir_all(folder.path()).is_ok());
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
