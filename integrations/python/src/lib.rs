//! The extension module `graybit._engine`, which exposes the engine's calls to Python.
//!
//! It is private. The Python code in `python/graybit/` wraps it, checks the arguments and documents
//! the public API. `python/graybit/_engine.pyi` declares this module's types.

mod errors;
mod options;
mod pool;
mod share;
mod table;

#[pyo3::pymodule]
mod _engine {
    use pyo3::prelude::*;
    use std::ffi::OsString;
    use std::io::Write;

    #[pymodule_export]
    use crate::table::Table;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Raises the error that a build would raise for these options on any table, if there is one.
    #[pyfunction]
    fn check_tuning(py: Python<'_>, tuning: crate::options::Tuning) -> PyResult<()> {
        tuning.into_options(py).map(drop)
    }

    /// Runs the `graybit` command, and returns its exit status. The process must exit afterwards,
    /// because the command changes the panic hook, the allocator's settings and this thread's pool.
    #[pyfunction]
    fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| {
            let status = graybit::cli::run(words);
            // A Rust program flushes Rust's standard output when it exits, but Python does not.
            let _ = std::io::stdout().flush();
            status
        })
    }
}
