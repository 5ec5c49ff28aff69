//! What a command is given: its arguments, the table that they name, and files of SQL.

pub(crate) mod flag_values;
pub(crate) mod positionals;
pub(crate) mod sql_file;
mod table;

pub(crate) use positionals::DATA_HELP;
pub(crate) use table::{IndexFlags, InputTable};
