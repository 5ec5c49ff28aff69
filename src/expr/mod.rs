//! Expressions: the tree that `plan` makes, and that `compute` and `exec` consume.
//!
//! Nothing here reads SQL text or data. Names have become [`ColumnId`]s, and comparisons with
//! literals have become sets of keys. A node may carry a short text, but only for `explain`.
//!
//! - An [`Expr`] has a [`SqlType`], and a value in each row. It serves every clause. A boolean one
//!   is true, false or unknown, as SQL has it.
//! - A [`Predicate`] only keeps or drops each row, as a bit vector does. It is what a filter
//!   becomes. Its leaves are [`Term`]s, which are sets of one column's keys, and [`Computed`]
//!   conditions.
//!
//! ```text
//! WHERE n >= 2 AND NOT n > 5 AND pt * 2 > met
//!
//! Expr                                  Predicate
//!   And                                   And
//!   ├ Test  n in [2, ∞)                   ├ Term      n in [2, 6)
//!   ├ Logic  NOT                          └ Computed  pt * 2 > met
//!   │ └ Test  n in [6, ∞)
//!   └ Compare  >
//!     ├ Call  pt * 2
//!     └ Column  met
//! ```

mod column_id;
mod comparator;
mod condition;
mod letter_case;
mod like;
mod predicate;
mod routine;
mod sql_type;
mod stack;
mod term;
pub(crate) mod text;
mod tree;
mod truth;
mod value_set;

pub(crate) use column_id::ColumnId;
pub(crate) use comparator::Comparator;
pub(crate) use letter_case::{lowercase, uppercase};
pub(crate) use like::LikePattern;
pub(crate) use predicate::{Computed, Predicate};
pub(crate) use routine::{Arguments, Failure, Kernel, Monotonicity, Routine};
pub(crate) use sql_type::{IntegerType, SqlType};
pub(crate) use stack::with_enough_stack;
pub(crate) use term::Term;
pub(crate) use tree::{CastKind, Expr, KeyTest, Operator, columns_of};
pub(crate) use truth::{Truth, TruthSet, TruthTable};
pub(crate) use value_set::Test;
