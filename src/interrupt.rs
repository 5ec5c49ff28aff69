//! How does one thread ask the threads of a query or a build to give up?
//!
//! Each worker thread is given a shared flag, and long loops call [`check`] between their steps.
//! The flag is kept in the thread, so no function has to pass it along.

use crate::error::{Error, Result};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Makes work on the calling thread fail for as long as `flag` is set.
///
/// Call it on each thread of a pool that runs one job at a time. The job then ends with an error
/// within about one partition's work, and leaves the table and its indexes as any other
/// failure would.
pub fn interrupt_on(flag: Arc<AtomicBool>) {
    FLAG.set(Some(flag));
}

/// Fails if the calling thread has been given a flag, and that flag is set.
pub(crate) fn check() -> Result<()> {
    if FLAG.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        return Err(Error::compute("the work was interrupted"));
    }
    Ok(())
}
