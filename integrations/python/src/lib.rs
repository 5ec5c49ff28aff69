//! `graybit._engine`: the engine's calls, for the Python code beside this crate to dress.
//!
//! `python/graybit/_engine.pyi` has their types.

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

    /// Raises what a build would raise for these options, whatever its table.
    #[pyfunction]
    fn check_tuning(py: Python<'_>, tuning: crate::options::Tuning) -> PyResult<()> {
        tuning.into_options(py).map(drop)
    }

    /// Runs the `graybit` command. The process is good for nothing else afterwards.
    #[pyfunction]
    fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| {
            let status = graybit::cli::run(words);
            // A Rust program would do this on its way out.
            let _ = std::io::stdout().flush();
            status
        })
    }
}
