//! The `graybit` program. All of it is in the library's `cli` module, so that the Python package
//! can offer the same command.

use std::process::ExitCode;

fn main() -> ExitCode {
    graybit::cli::run(std::env::args_os()).into()
}
