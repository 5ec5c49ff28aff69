//! Sets up the process for a command: its thread pool, its allocator and its handling of panics.

use super::failure::Outcome;
use crate::error::Error;
use rayon::{ThreadPoolBuilder, Yield};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Starts a rayon pool of `threads` threads, or one for each core, and runs `work` on the calling
/// thread as that pool's first worker.
///
/// Handing the work to another thread, or waiting for the other threads to start as rayon's global
/// pool does, would take a good part of a short query's time.
pub(super) fn on_threads(threads: Option<usize>, work: impl FnOnce() -> Outcome + Send) -> Outcome {
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let refused =
        |cause| Error::compute(format!("threads did not start ({cause}); try --threads 1"));
    if rayon::current_thread_index().is_some() {
        // A thread cannot leave its pool, so a second command in one process needs another.
        return builder.build().map_err(refused)?.install(work);
    }
    std::mem::forget(builder.use_current_thread().build().map_err(refused)?);
    work()
}

/// Makes the other workers spin for a moment after their last task instead of sleeping, so that the
/// next statement of a script finds them ready. Waking a thread can take a tenth of a query's time,
/// and more in a virtual machine.
pub(super) fn keep_workers_awake() {
    const SPIN_TIME: Duration = Duration::from_micros(200);
    thread_local!(static IS_SPINNING: Cell<bool> = const { Cell::new(false) });
    let caller = rayon::current_thread_index();
    rayon::spawn_broadcast(move |thread| {
        if Some(thread.index()) == caller || IS_SPINNING.replace(true) {
            return;
        }
        let mut last_task = Instant::now();
        while last_task.elapsed() < SPIN_TIME {
            match rayon::yield_now() {
                Some(Yield::Executed) => last_task = Instant::now(),
                _ => std::thread::yield_now(),
            }
        }
        IS_SPINNING.set(false);
    });
}

/// Tells glibc's allocator to keep freed memory. If it returned the memory to the system, the next
/// partition would pay a page fault for each page again.
pub(super) fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, bytes) in [
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_TRIM_THRESHOLD, 128 << 20),
        (libc::M_TOP_PAD, 1 << 20),
    ] {
        // SAFETY: `mallopt` takes two integers, and these settings change only when memory is taken
        // from the system and returned to it.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

/// Runs `work`, and turns a panic that nothing else catches into an error.
///
/// The Parquet reader panics on some damaged files, and the library catches those panics and
/// reports them as errors in the file. The default panic hook would still print each one, so it is
/// replaced by a hook that only remembers the last message.
pub(super) fn catching_panics(work: impl FnOnce() -> Outcome) -> Outcome {
    static LAST: Mutex<String> = Mutex::new(String::new());
    let last = || LAST.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| *last() = panic.to_string()));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::compute(format!("graybit has a bug, please report it: {}", last())).into())
    })
}
