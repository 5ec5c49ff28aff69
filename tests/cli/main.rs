//! Tests of the commands, which run the `graybit` binary in a temporary folder. `sandbox` has the
//! helpers for that.
#![cfg(feature = "cli")]

mod arguments;
mod bad_input;
mod bench;
mod computed;
mod distributions;
mod explain;
mod generate;
mod index;
mod inspect;
#[cfg(unix)]
mod manual;
mod outputs;
mod query;
mod sandbox;
#[cfg(unix)]
mod terminal;
mod workload;
