//! Checks the types of a text function's arguments, and reads their values row by row.

use crate::compute::elementwise::{any_null, index_of};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::error::Result;
use crate::expr::{Arguments, Expr, Failure, SqlType};
use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, Int64Array, LargeStringArray};
use arrow::buffer::BooleanBuffer;
use memchr::memmem::{self, Finder};
use std::sync::Arc;

pub(super) const TEXT: SqlType = SqlType::Text;
pub(super) const BIGINT: SqlType = SqlType::BIGINT;

/// The overload of a function that needs its `required` parameters, and may be given the `optional`
/// ones. Each is [`TEXT`] or [`BIGINT`].
pub(super) fn overload(
    given: &[Expr],
    (required, optional): (&[SqlType], &[SqlType]),
    result: SqlType,
    kernel: impl Fn(&mut Arguments) -> Result<ArrayRef> + Send + Sync + 'static,
) -> Resolution {
    Ok(Overload::new(parameters(given, required, optional)?, result, Arc::new(kernel)))
}

/// The parameters that the arguments fill. A number is not taken for text, but a literal such as
/// `'2'` is taken for an integer.
pub(super) fn parameters(
    given: &[Expr],
    required: &[SqlType],
    optional: &[SqlType],
) -> Result<Vec<SqlType>, Mismatch> {
    let fits = |(argument, parameter): (&Expr, &SqlType)| match argument.sql_type() {
        SqlType::Null => true,
        SqlType::Text => *parameter == TEXT || argument.is_literal(),
        SqlType::Integer(_) => *parameter == BIGINT,
        _ => false,
    };
    let parameters: Vec<_> = required.iter().chain(optional).take(given.len()).cloned().collect();
    let is_complete = (required.len()..=parameters.len()).contains(&given.len());
    if is_complete && given.iter().zip(&parameters).all(fits) {
        Ok(parameters)
    } else {
        Err(Mismatch::Types)
    }
}

/// An argument of text.
#[derive(Clone, Copy)]
pub(super) struct Texts<'a>(&'a LargeStringArray);

impl<'a> Texts<'a> {
    pub(super) fn of(arguments: &Arguments<'a>, index: usize) -> Self {
        Self(arguments.arrays[index].as_string())
    }

    pub(super) fn if_given(arguments: &Arguments<'a>, index: usize) -> Option<Self> {
        (index < arguments.arrays.len()).then(|| Self::of(arguments, index))
    }

    #[inline]
    pub(super) fn at(self, row: usize) -> &'a str {
        self.0.value(index_of(self.0, row))
    }
}

/// An argument of integers.
#[derive(Clone, Copy)]
pub(super) struct Integers<'a>(&'a Int64Array);

impl<'a> Integers<'a> {
    pub(super) fn of(arguments: &Arguments<'a>, index: usize) -> Self {
        Self(arguments.arrays[index].as_primitive())
    }

    pub(super) fn if_given(arguments: &Arguments<'a>, index: usize) -> Option<Self> {
        (index < arguments.arrays.len()).then(|| Self::of(arguments, index))
    }

    #[inline]
    pub(super) fn at(self, row: usize) -> i64 {
        self.0.value(index_of(self.0, row))
    }
}

/// An argument of text that is searched for. The searcher for a constant is prepared once.
pub(super) struct Needles<'a> {
    texts: Texts<'a>,
    finder: Option<Finder<'a>>,
}

impl<'a> Needles<'a> {
    pub(super) fn of(arguments: &Arguments<'a>, index: usize) -> Self {
        let texts = Texts::of(arguments, index);
        Self { texts, finder: (texts.0.len() == 1).then(|| Finder::new(texts.at(0))) }
    }

    pub(super) fn at(&self, row: usize) -> &'a str {
        self.texts.at(row)
    }

    /// Where the needle of a row first occurs in `text`, in bytes.
    #[inline]
    pub(super) fn find(&self, row: usize, text: &str) -> Option<usize> {
        match &self.finder {
            Some(finder) => finder.find(text.as_bytes()),
            None => memmem::find(text.as_bytes(), self.at(row).as_bytes()),
        }
    }

    /// The parts of `text` around the occurrences of a row's needle, which must not be empty.
    pub(super) fn split<'t>(&self, row: usize, text: &'t str) -> impl Iterator<Item = &'t str> {
        let (mut rest, length) = (Some(text), self.at(row).len());
        std::iter::from_fn(move || {
            let text = rest?;
            let found = self.find(row, text);
            rest = found.map(|start| &text[start + length..]);
            Some(&text[..found.unwrap_or(text.len())])
        })
    }
}

/// Tests each row in which no argument is null. The result is null in the others.
pub(super) fn test_rows(
    arguments: &mut Arguments,
    mut test: impl FnMut(usize) -> Result<bool, Failure>,
) -> Result<ArrayRef> {
    let nulls = any_null(arguments);
    let values = BooleanBuffer::collect_bool(arguments.rows, |row| {
        nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
            && test(row).unwrap_or_else(|failure| {
                arguments.fail(row, failure);
                false
            })
    });
    Ok(Arc::new(BooleanArray::new(values, nulls)))
}
