//! Writing Parquet: a result as a [`SkimWriter`], and a file with its rows in another order by a [`CopyWriter`].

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
