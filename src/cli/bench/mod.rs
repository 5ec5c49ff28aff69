//! How small and how quick is each codec on one set of bit vectors?
//!
//! This is the VLC paper's experiment: the sizes of its Table 2, and the pairs of its Figure 4.
//! Unlike an index, a set has no partitions, so each vector spans all the rows.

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
