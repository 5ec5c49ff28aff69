//! A [DataFusion](datafusion) table that answers filters on Parquet files from their [graybit]
//! index, so that joins and the rest of SQL work on indexed files.
//!
//! ```no_run
//! use datafusion::prelude::SessionContext;
//! use graybit_datafusion::GraybitTable;
//! use std::sync::Arc;
//!
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let events = graybit::Table::open("events.parquet")?;
//! let context = SessionContext::new();
//! context.register_table("events", Arc::new(GraybitTable::new(events)))?;
//!
//! let sql = "SELECT njets, median(met) FROM events WHERE pt > 150 GROUP BY njets";
//! context.sql(sql).await?.show().await?;
//! # Ok(())
//! # }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// `provider` is what DataFusion calls, and `scan` runs the resulting statement. `filter` translates
// DataFusion's filters into graybit's SQL, with the help of `operand`, `literal` and `pattern`.
mod filter;
mod literal;
mod operand;
mod pattern;
mod provider;
mod scan;

pub use provider::GraybitTable;
