//! Calls into the `parquet` crate, which can panic on a malformed file.

use crate::error::{Error, Result};
use crate::io::Handle;
use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// What the layers of Arrow and Parquet put before a cause.
const WRAPPERS: [&str; 4] =
    ["Parquet argument error: ", "Parquet error: ", "External: ", "Arrow: "];

/// Runs `work`, and turns its error or its panic into an error that names the file.
pub(crate) fn catch_damage<T, E: Display>(
    handle: &Handle,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    catch_panic(work).map_err(|cause| damaged(handle, &cause))
}

/// The same, and names the column too.
pub(crate) fn catch_column_damage<T, E: Display>(
    handle: &Handle,
    column: &str,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    catch_panic(work).map_err(|cause| damaged(handle, &format!("column \"{column}\": {cause}")))
}

fn damaged(handle: &Handle, cause: &str) -> Error {
    let message = format!("this Parquet file is damaged or unsupported ({cause})");
    handle.check_unchanged().err().unwrap_or_else(|| Error::data(handle.path(), message))
}

/// Runs `work`, and gives the cause of its error or its panic.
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
