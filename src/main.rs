//! The `graybit` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    graybit::cli::run(std::env::args_os()).into()
}
