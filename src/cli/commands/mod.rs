//! One file for each command.

pub(super) mod bench;
pub(super) mod completions;
pub(super) mod count;
pub(super) mod cutflow;
pub(super) mod demo;
pub(super) mod explain;
pub(super) mod generate;
pub(super) mod histogram;
pub(super) mod index;
pub(super) mod inspect;
pub(super) mod query;
pub(super) mod reorder;
pub(super) mod verify;
