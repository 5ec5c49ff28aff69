//! Tests of the promises in `docs/reliability.md`: what happens when files are damaged or change,
//! and when a build is interrupted.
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
