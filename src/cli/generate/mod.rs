//! What do the VLC paper's five data sets look like?
//!
//! They are not public, so each [`SyntheticShape`] draws a synthetic table with the same number of rows and
//! bit vectors from a plausible model of its subject. No model is fitted to a compression ratio.

mod file;
mod hep;
mod histo;
mod landsat;
mod sampling;
mod shape;
mod stock;
mod uni;

pub(crate) use file::write_file;
pub(crate) use shape::{DEFAULT_SEED, SyntheticShape};
