//! Expressions: the tree that `plan` makes and `exec` consumes.

mod column_id;

pub(crate) use column_id::ColumnId;
