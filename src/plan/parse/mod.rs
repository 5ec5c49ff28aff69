//! Reads SQL text into sqlparser's syntax tree, or refuses it with a caret under the fault.
//!
//! Nothing here knows the table. A statement passes through these files in turn:
//!
//! | File | Its job |
//! |---|---|
//! | `lexer` | Finds where words, quotes and comments end. It says why sqlparser's tokenizer is not used. |
//! | `script` | Splits a script into statements. |
//! | [`limits`] | Refuses a statement that is too large or too deep, before any token is built. |
//! | `tokens`, `keywords` | Make sqlparser's tokens, and refuse the words of SQL that graybit lacks. |
//! | `parser`, `dialect`, `forms` | Run sqlparser, with DuckDB's precedence and special forms. |
//! | [`clauses`], [`calls`] | Pick what is supported out of a SELECT and of a call, and refuse the rest. |
//! | [`syntax`] | Looks through quotes, parentheses and chains, for the binder. |
//!
//! Errors, here and in the binder, are put together from [`location`] (where in the text a node
//! starts), [`excerpt`] (a node as short SQL) and [`caret`] (the line and the caret).
//! [`connectives`] shows a cut that has `&&` or `!` as it is written in SQL.

pub(super) mod calls;
pub(super) mod caret;
pub(super) mod clauses;
pub(super) mod connectives;
mod dialect;
pub(super) mod excerpt;
mod forms;
mod keywords;
mod lexer;
pub(super) mod limits;
pub(super) mod location;
mod parser;
mod script;
pub(super) mod syntax;
mod tokens;

pub(super) use keywords::name_as_sql;
pub(super) use parser::{Verb, with_parser};
pub(super) use script::begins_statement;
pub(crate) use script::split;
