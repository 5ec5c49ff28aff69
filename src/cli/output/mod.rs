//! How does a result reach the user?

mod formats;
mod input_paths;
mod options;
mod value;
mod writer;

pub(crate) use input_paths::InputPaths;
pub(crate) use options::{Destination, Format, OutputOptions};
pub(crate) use writer::OutputWriter;
