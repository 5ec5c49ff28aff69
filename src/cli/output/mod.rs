//! Writes a command's result to standard output or to a file.
//!
//! A command goes through four steps:
//!
//! 1. [`OutputOptions::choose`] checks `--format` and `--output`, before any work is done.
//! 2. [`OutputWriter::open`] opens the destination, once the command knows which files it reads, so
//!    that none of them is overwritten.
//! 3. The command writes rows or text. `formats/` has a writer for each format, and `value/` turns
//!    single values into text for them.
//! 4. [`OutputWriter::finish`] ends the output. A file appears under its name only then, and whole.

mod formats;
mod input_paths;
mod options;
mod value;
mod writer;

pub(crate) use input_paths::InputPaths;
pub(crate) use options::{Destination, Format, OutputOptions};
pub(crate) use writer::OutputWriter;
