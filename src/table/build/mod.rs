//! Bringing a table's indexes up to date.
//!
//! A build first decides on a task for every file, so that bad options are refused before any index
//! is written. It then runs the tasks, and leaves the building of each index to `ingest`.
//!
//! | Module       | Its job                                                               |
//! |--------------|-----------------------------------------------------------------------|
//! | [`edges`]    | Turns constants into the keys at which bins must start.               |
//! | [`workload`] | Tunes the index to the statements that it will get.                   |
//! | [`specs`]    | Resolves the user's options into what `ingest` builds for each file.  |
//! | [`tasks`]    | Decides whether to keep, restamp or build each index. It only reads.  |
//! | [`orphans`]  | Removes the indexes of files that are gone.                           |
//! | [`prepare`]  | Makes the paths of the indexes ready to be written.                   |
//! | [`run`]      | Calls the others in order, runs the tasks, and reports what was done. |

mod edges;
mod orphans;
mod prepare;
mod run;
pub(super) mod specs;
mod tasks;
mod workload;

pub(super) use orphans::{remove_orphans, remove_orphans_of};
pub use run::BuildReport;
pub(super) use run::update_indexes;
