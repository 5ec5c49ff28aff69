//! Binds a statement: a SELECT, or a DESCRIBE or SUMMARIZE of one.
//!
//! Every clause is first bound on the table's columns, with stand-ins for the aggregates. If the
//! statement has groups, the parts that read them are then rewritten in terms of the keys.
//!
//! | File | Binds |
//! |---|---|
//! | [`item`] | One entry of any clause, and keeps the place of its text for errors. |
//! | [`list`] | The list after SELECT, and the names of the result's columns. |
//! | [`references`] | The entries of GROUP BY and ORDER BY, which may refer to that list. |
//! | [`regroup`] | Expressions once more, in terms of the keys and the aggregates. |
//! | [`shape`] | GROUP BY, HAVING and DISTINCT, which decide between rows and groups. |
//! | [`query`] | The whole SELECT. |
//! | [`mod@describe`] | DESCRIBE and SUMMARIZE. |

mod describe;
mod item;
mod list;
mod query;
mod references;
mod regroup;
mod shape;

pub(super) use describe::{describe, summarize};
pub(super) use query::{bind_select, bind_where};
