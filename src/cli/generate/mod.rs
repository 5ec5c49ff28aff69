//! Synthetic tables in the shapes of the five data sets of the VLC paper, "Variable Length
//! Compression for Bitmap Indices".
//!
//! Those data sets are not public. So each [`SyntheticShape`] draws a table with the same number of
//! rows and bit vectors from a plausible model of its subject. No model is fitted to a compression
//! ratio. Each model is a file here, with a function `columns` for its schema and a function
//! `sampler` for its rows.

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
