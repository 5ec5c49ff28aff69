//! Expressions: the tree that `plan` makes, and that `compute` and `exec` consume.
//!
//! Nothing here reads SQL text or data. Names have become [`ColumnId`]s, and literals have become
//! sets of keys. A node may carry a short text, but only for `explain` to print.
//!
//! There are two trees, one for each kind of logic:
//!
//! - A [`Condition`] is true, false or unknown in each row, as SQL has it. Its leaves test or
//!   compare [`Scalar`]s, which are columns or formulas.
//! - A [`Predicate`] only keeps or drops each row, as a bit vector does. Its leaves are [`Term`]s,
//!   which an index can answer, and [`Computed`] conditions, which need the columns' values.
//!
//! ```text
//! WHERE n >= 2 AND NOT n > 5 AND pt * 2 > met
//!
//! Condition                             Predicate
//!   And                                   And
//!   ├ Test  n in [2, ∞)                   ├ Term      n in [2, 6)
//!   ├ Map   NOT                           └ Computed  pt * 2 > met
//!   │ └ Test  n in [6, ∞)
//!   └ Compare  (pt 2 *) > met
//! ```

mod column_id;
mod comparator;
mod condition;
mod formula;
mod like;
mod predicate;
mod stack;
mod term;
pub(crate) mod text;
mod truth;
mod value_set;

pub(crate) use column_id::ColumnId;
pub(crate) use comparator::Comparator;
pub(crate) use condition::{Condition, Scalar};
pub(crate) use formula::{BinaryKernel, Instruction, UnaryKernel};
pub(crate) use like::LikePattern;
pub(crate) use predicate::{Computed, Predicate};
pub(crate) use stack::with_enough_stack;
pub(crate) use term::Term;
pub(crate) use truth::{Truth, TruthSet, TruthTable};
pub(crate) use value_set::Test;
