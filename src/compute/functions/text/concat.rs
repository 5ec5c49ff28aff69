//! Joins values end to end: the operator `||`, and `concat`.

use crate::compute::elementwise::{any_null, index_of};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::text_writer::{into_texts, write_binaries};
use crate::error::Result;
use crate::expr::{Arguments, Expr, SqlType};
use arrow::array::{Array, ArrayRef, AsArray, LargeBinaryArray};
use arrow::buffer::NullBuffer;
use std::sync::Arc;

/// `a || b` is null if either is. Binaries give a binary, and all other values are cast to text.
pub(super) fn operator(given: &[Expr]) -> Resolution {
    use SqlType::{Binary, Null, Text};
    let [left, right] = given else { return Err(Mismatch::Types) };
    Ok(match (left.sql_type(), right.sql_type()) {
        (Binary, Binary | Null) | (Null, Binary) => Overload::new(
            [Binary, Binary],
            Binary,
            Arc::new(|arguments| Ok(Arc::new(join(arguments, any_null(arguments))?))),
        ),
        _ => Overload::new(
            [Text, Text],
            Text,
            Arc::new(|arguments| into_texts(join(arguments, any_null(arguments))?)),
        ),
    })
}

/// `concat` casts its arguments to text and skips the nulls, so it is never null.
pub(super) fn concat(given: &[Expr]) -> Resolution {
    if given.is_empty() {
        return Err(Mismatch::Types);
    }
    Ok(Overload::new(
        vec![SqlType::Text; given.len()],
        SqlType::Text,
        Arc::new(|arguments| into_texts(join(arguments, None)?)),
    ))
}

fn join(arguments: &mut Arguments, nulls: Option<NullBuffer>) -> Result<LargeBinaryArray> {
    let as_binaries = |array: &ArrayRef| match array.as_string_opt::<i64>() {
        Some(texts) => texts.clone().into(),
        None => array.as_binary().clone(),
    };
    let parts: Vec<LargeBinaryArray> = arguments.arrays.iter().map(as_binaries).collect();
    write_binaries(arguments, nulls, &mut |row, out| {
        for part in &parts {
            let index = index_of(part, row);
            if part.is_valid(index) {
                out.push(part.value(index));
            }
        }
        Ok(())
    })
}
