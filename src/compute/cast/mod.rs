//! The kernels of casts, and which casts the binder may insert by itself.
//!
//! A cast's kernel reports each value that does not fit as a failed row. Whether that row is then
//! null or an error is up to the kind of cast, so `CAST` and `TRY_CAST` share their kernels.

mod common_type;
mod numbers;
mod text;
mod times;

pub(crate) use common_type::common_type;
pub(super) use common_type::{integer_literal, merge};
pub(super) use text::uuid_to_text;

use crate::expr::{Monotonicity, Routine, SqlType};
use arrow::array::new_null_array;
use std::sync::Arc;

/// The routine that converts between two different types, or `None` if there is no such cast.
pub(super) fn routine(from: &SqlType, to: &SqlType) -> Option<Routine> {
    if *from == SqlType::Null {
        let data_type = to.data_type();
        return Some(Routine::new(
            Arc::new(move |arguments| Ok(new_null_array(&data_type, arguments.rows))),
            Monotonicity::Unknown,
        ));
    }
    numbers::routine(from, to)
        .or_else(|| text::routine(from, to))
        .or_else(|| times::routine(from, to))
}
