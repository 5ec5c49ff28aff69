//! The promises of `docs/reliability.md`.
#![cfg(feature = "cli")]

#[cfg(unix)]
mod crashes;
mod damaged_data;
mod damaged_index;
mod events;
mod folders;
mod formats;
mod limits;
mod refresh;
mod reorder;
#[path = "../cli/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the commands use the rest of it")]
mod sandbox;
mod sections;
mod text;
