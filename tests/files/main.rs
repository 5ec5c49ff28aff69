//! Tests on Parquet files as other tools write them. They check the rules in `docs/files.md` and
//! `docs/results.md`.
//!
//! How pandas, Polars, GeoPandas and Awkward Array read a result is tested with those tools, in
//! `integrations/python/tests/test_writers.py`.
#![cfg(feature = "cli")]

#[cfg(unix)]
mod access;
mod categories;
mod listing;
mod reading;
mod results;
#[path = "../cli/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the commands use the rest of it")]
mod sandbox;
#[cfg(target_os = "linux")]
mod shared_disks;
mod uniting;
mod writers;
