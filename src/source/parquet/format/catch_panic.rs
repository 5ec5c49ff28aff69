//! Turning the `parquet` crate's errors and panics into errors that name the file.
//!
//! The crate can panic on a malformed file. So every call that gives it a file's bytes goes through
//! one of these functions.

use crate::error::{Error, Result};
use crate::io::Handle;
use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    /// Whether this thread is inside [`catch_panic`].
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// The prefixes that Arrow and Parquet add to an error's message as they pass it up.
const WRAPPERS: [&str; 4] =
    ["Parquet argument error: ", "Parquet error: ", "External: ", "Arrow: "];

/// Runs `work`, and turns its error or its panic into an error that names the file.
pub(crate) fn catch_damage<T, E: Display>(
    handle: &Handle,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    catch_panic(work).map_err(|cause| damaged(handle, &cause))
}

/// Like [`catch_damage`], but the error names the column too.
pub(crate) fn catch_column_damage<T, E: Display>(
    handle: &Handle,
    column: &str,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    catch_panic(work).map_err(|cause| damaged(handle, &format!("column \"{column}\": {cause}")))
}

/// The error for a failed read. A file that is being rewritten looks damaged, so a change is
/// reported instead if there was one.
fn damaged(handle: &Handle, cause: &str) -> Error {
    let message = format!("this Parquet file is damaged or unsupported ({cause})");
    handle.check_unchanged().err().unwrap_or_else(|| Error::data(handle.path(), message))
}

/// Runs `work`, and returns the message of its error or its panic, without [`WRAPPERS`].
pub(crate) fn catch_panic<T, E: Display>(work: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    // A panic that becomes an error must not be printed too. All others reach the previous hook.
    static HAS_QUIET_HOOK: AtomicBool = AtomicBool::new(false);
    if !HAS_QUIET_HOOK.load(Ordering::Relaxed) && !HAS_QUIET_HOOK.swap(true, Ordering::Relaxed) {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                previous(info);
            }
        }));
    }

    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(payload) => match payload.downcast::<String>() {
            Ok(message) => *message,
            Err(payload) => {
                payload.downcast::<&str>().map_or("malformed data", |message| *message).to_owned()
            }
        },
    };
    let mut cause = cause.as_str();
    while let Some(rest) = WRAPPERS.iter().find_map(|wrapper| cause.strip_prefix(wrapper)) {
        cause = rest;
    }
    Err(cause.to_owned())
}
