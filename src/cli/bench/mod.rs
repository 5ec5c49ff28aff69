//! Measures how small and how fast each codec is on one set of bit vectors, for `graybit bench`.
//!
//! This repeats the experiment of the VLC paper, "Variable Length Compression for Bitmap Indices":
//! the sizes of its Table 2, and the times for pairs of vectors of its Figure 4.
//!
//! A [`VectorSet`] is made from a table or read from a folder of bitmaps. Unlike an index it has no
//! partitions, so each vector spans all the rows. [`measure`] then encodes the set as one
//! [`Contender`] would, and checks every vector and every result against uncompressed words.

mod contender;
mod from_folder;
mod from_table;
mod measurement;
mod timing;
mod vector_set;

pub(crate) use contender::Contender;
pub(crate) use from_folder::{files_in, from_files};
pub(crate) use from_table::{from_dataset, from_shape};
pub(crate) use measurement::{Measurement, measure};
pub(crate) use vector_set::VectorSet;
