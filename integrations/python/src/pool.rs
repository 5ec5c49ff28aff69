//! Runs the engine's work on a thread pool, with the GIL released, in such a way that Ctrl-C can
//! stop it.
//!
//! Each Python thread has a pool of its own, so that Ctrl-C ends one call and no other. rayon's
//! global pool is never used: a forked child would inherit it without its threads, and wait for
//! ever.

use crate::errors::{exception, of_class};
use graybit::binding::{interrupt_on, prepare_for_forks};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How often a waiting call looks for signals.
const TICK: Duration = Duration::from_millis(50);

struct Pool {
    /// The threads. This is `None` only while the pool is being dropped.
    workers: Option<ThreadPool>,
    /// The number of threads that was asked for, where 0 means one for each core.
    threads: usize,
    /// The id of the process that started the threads. In a forked child they do not exist.
    process: u32,
    /// Setting this interrupts the work on the pool's threads.
    stop: Arc<AtomicBool>,
}

thread_local! {
    /// This Python thread's pool between calls. It is taken out during a call, so that a signal
    /// handler which calls the engine gets another pool.
    static IDLE: Cell<Option<Pool>> = const { Cell::new(None) };
}

impl Pool {
    /// Takes this thread's idle pool, or starts a new one if that has another size or belongs to a
    /// parent process.
    fn take(py: Python<'_>, threads: usize) -> PyResult<Self> {
        let process = std::process::id();
        let fits = |pool: &Self| (pool.process, pool.threads) == (process, threads);
        if let Some(pool) = IDLE.take().filter(fits) {
            return Ok(pool);
        }
        let stop = Arc::new(AtomicBool::new(false));
        let flag = stop.clone();
        let workers = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(|number| format!("graybit-{number}"))
            .start_handler(move |_| interrupt_on(flag.clone()))
            .build()
            .map_err(|cause| {
                of_class(py, "Error", format!("threads did not start ({cause}); try threads=1"))
            })?;
        // This is a safe moment, since Python cannot fork while this thread holds the GIL.
        workers.install(prepare_for_forks);
        Ok(Self { workers: Some(workers), threads, process, stop })
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // In a forked child the pool is leaked. Dropping it would try to wake the parent's
            // threads, and take locks that they may have held at the fork.
            std::mem::forget(self.workers.take());
        }
    }
}

/// Runs `work` on `threads` threads, and waits for it. If a signal handler raises an exception
/// meanwhile, such as `KeyboardInterrupt`, the work is stopped and that exception is returned.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce() -> graybit::Result<T> + Send,
) -> PyResult<T> {
    run_watched(py, threads, work, |_| Ok(()))
}

/// Like [`run`], and also calls `watch` on the calling thread once every [`TICK`].
pub(crate) fn run_watched<T: Send>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce() -> graybit::Result<T> + Send,
    watch: impl Fn(Python<'_>) -> PyResult<()> + Sync,
) -> PyResult<T> {
    let pool = Pool::take(py, threads)?;
    let workers = pool.workers.as_ref().expect("a pool has threads until it is dropped");
    let outcome = py.detach(|| {
        let (sender, receiver) = mpsc::sync_channel(1);
        workers.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work)))));
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(outcome) => return Ok(outcome),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => unreachable!("the job always reports"),
                }
                // An interpreter that is shutting down cannot be attached to.
                let tick = Python::try_attach(|py| py.check_signals().and_then(|()| watch(py)));
                if let Some(Err(raised)) = tick {
                    pool.stop.store(true, Ordering::Relaxed);
                    return Err(raised);
                }
            }
        })
    });
    pool.stop.store(false, Ordering::Relaxed);
    IDLE.set(Some(pool));
    outcome?.map_err(|panic| bug(py, &*panic))?.map_err(|error| exception(py, &error))
}

fn bug(py: Python<'_>, panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    of_class(py, "Error", format!("graybit has a bug, please report it: {text}"))
}
