//! Writing Parquet.
//!
//! A [`SkimWriter`] saves a query's result, which it gets as Arrow batches. A [`CopyWriter`] copies
//! a file with its rows in another order, and never decodes them to Arrow. Both use the `parquet`
//! crate where it serves. The other modules here encode what it cannot: INT96 from Arrow arrays,
//! and dictionaries in a given order.

mod category_pages;
mod compress;
mod copy;
mod copy_metadata;
mod records;
mod rle;
mod shred;
mod skim;
mod skim_schema;

pub(crate) use copy::CopyWriter;
pub(crate) use skim::SkimWriter;
