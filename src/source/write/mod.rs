//! Writing Parquet: a result as a [`Skim`], and a file with its rows in another order by a [`Copier`].

mod category_pages;
mod compress;
mod copy;
mod copy_metadata;
mod records;
mod rle;
mod shred;
mod skim;
mod skim_schema;

pub(crate) use copy::Copier;
pub(crate) use skim::Skim;
