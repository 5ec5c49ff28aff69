//! A bitmap index engine for Parquet: exact answers to SQL filters, without a scan.
//!
//! [`Table`] opens a file, a folder or a glob, builds an index beside it, and answers queries from
//! that. The data is never changed, and a file without a usable index is scanned, with the same answer.
//!
//! ```no_run
//! use graybit::{IndexOptions, Table};
//!
//! let mut table = Table::open("events.parquet")?;
//! table.build_index(&IndexOptions::default())?;
//! let events = table.count("pt > 20 AND abs(eta) < 2.4")?;
//! for batch in table.query("SELECT pt, eta FROM t WHERE njets >= 4")? {
//!     println!("{} rows", batch?.num_rows());
//! }
//! # Ok::<(), graybit::Error>(())
//! ```
//!
//! Results are batches of version 60 of the `arrow` crate. The codecs in [`bitmap`] are of use on
//! their own. The default feature `cli` builds the `graybit` command, and a library can do without it.

// Some of the engine serves only the commands. A build with them still reports what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod bitmap;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compute;
mod error;
mod exec;
mod expr;
mod ingest;
mod interrupt;
mod io;
mod kernel;
mod key;
mod plan;
mod source;
mod store;
mod table;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use error::{Error, Result};
pub use exec::{Axis, Batches, Cut, CutFlow, Histogram, HistogramOptions};
pub use ingest::RowOrder;
pub use store::Encoding;
#[doc(hidden)]
pub use table::binding;
pub use table::{BuildReport, IndexOptions, OpenOptions, Table};
