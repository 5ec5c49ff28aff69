//! The values of an aggregate's argument, which are read once for all accumulators that use them.
//!
//! Most accumulators work on keys. But the keys of wide decimals are bytes, which are slow to
//! number, and a list has no keys at all. So an argument can also be had as an Arrow array.

use crate::error::Result;
use crate::exec::column_keys::key_type_of;
use crate::exec::reader::{PartitionReader, Selection};
use crate::expr::Expr;
use crate::key::array::value_type;
use crate::key::number::from_signed;
use crate::key::{KeyColumn, KeyType};
use arrow::array::{Array, ArrayRef, AsArray, NullBufferBuilder, new_empty_array};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{DataType, Decimal128Type};
use once_cell::unsync::OnceCell;

/// An expression's value in each of some rows. Nothing is read until it is asked for.
pub(in crate::exec) struct Argument<'a> {
    pub(super) expr: &'a Expr,
    source: Source<'a>,
    keys: OnceCell<KeyColumn>,
    array: OnceCell<ArrayRef>,
}

enum Source<'a> {
    /// The rows are the selected positions, in their order.
    Partition(&'a PartitionReader<'a>, &'a Selection),
    Array(ArrayRef),
}

impl<'a> Argument<'a> {
    pub(super) fn in_partition(
        expr: &'a Expr,
        reader: &'a PartitionReader<'a>,
        selection: &'a Selection,
    ) -> Self {
        if selection.count() == 0 {
            return Self::of_array(expr, new_empty_array(plain_type(expr)));
        }
        Self::new(expr, Source::Partition(reader, selection))
    }

    /// `array` has the expression's [`plain_type`].
    pub(super) fn of_array(expr: &'a Expr, array: ArrayRef) -> Self {
        Self::new(expr, Source::Array(array))
    }

    fn new(expr: &'a Expr, source: Source<'a>) -> Self {
        Self { expr, source, keys: OnceCell::new(), array: OnceCell::new() }
    }

    /// The keys. Those of wide decimals may be integers, as [`keys_of`] says.
    pub(super) fn keys(&self) -> Result<&KeyColumn> {
        self.keys.get_or_try_init(|| self.read_keys())
    }

    /// The keys, with one code for all values that SQL holds equal.
    pub(super) fn canonical_keys(&self) -> Result<KeyColumn> {
        Ok(self.read_keys()?.canonical(key_type_of(self.expr)?))
    }

    fn read_keys(&self) -> Result<KeyColumn> {
        match self.source {
            Source::Partition(reader, selection)
                if self.array.get().is_none()
                    && (!is_wide_decimal(self.expr) || reader.has_random_access(self.expr)?) =>
            {
                reader.keys(selection, self.expr)
            }
            _ => keys_of(self.expr, std::slice::from_ref(self.array()?)),
        }
    }

    /// The values, in the expression's [`plain_type`].
    pub(super) fn array(&self) -> Result<&ArrayRef> {
        match &self.source {
            Source::Array(array) => Ok(array),
            Source::Partition(reader, selection) => self.array.get_or_try_init(|| {
                Ok(reader.values(selection, std::slice::from_ref(self.expr))?.remove(0))
            }),
        }
    }

    /// Which rows are null. It is `None` if none is.
    pub(super) fn nulls(&self) -> Result<Option<NullBuffer>> {
        let nulls = match (self.keys.get(), self.array.get(), &self.source) {
            (Some(keys), ..) => keys.nulls.clone(),
            (_, Some(array), _) | (.., Source::Array(array)) => array.logical_nulls(),
            (.., Source::Partition(reader, selection)) => {
                Some(reader.validity(selection, self.expr)?.into())
            }
        };
        Ok(nulls.filter(|nulls| nulls.null_count() > 0))
    }

    /// For each row, how many of the others come before it in the table. It is `None` if the rows
    /// are in that order.
    pub(super) fn table_order(&self) -> Result<Option<&'a [u32]>> {
        match self.source {
            Source::Partition(reader, selection) => reader.file_order(selection),
            Source::Array(_) => Ok(None),
        }
    }
}

/// The Arrow type of an expression's values, without a dictionary.
pub(super) fn plain_type(expr: &Expr) -> &DataType {
    value_type(expr.data_type())
}

/// Whether an expression is a decimal, or a HUGEINT, whose type allows more than 64 bits.
pub(super) fn is_wide_decimal(expr: &Expr) -> bool {
    matches!(KeyType::of(expr.data_type()), Some(KeyType::WideDecimal { .. }))
}

/// The keys of an expression's values in several arrays, end to end.
///
/// Arithmetic gives every decimal 38 digits, though its values nearly always fit 64 bits. Where all
/// do, they get the integer keys of a narrow decimal, and the column has no dictionary.
pub(super) fn keys_of(expr: &Expr, arrays: &[ArrayRef]) -> Result<KeyColumn> {
    match is_wide_decimal(expr).then(|| narrow_keys(arrays)).flatten() {
        Some(keys) => Ok(keys),
        None => KeyColumn::of(key_type_of(expr)?, arrays),
    }
}

fn narrow_keys(arrays: &[ArrayRef]) -> Option<KeyColumn> {
    let len = arrays.iter().map(|array| array.len()).sum();
    let (mut codes, mut nulls) = (Vec::with_capacity(len), NullBufferBuilder::new(len));
    for array in arrays {
        let values = array.as_primitive_opt::<Decimal128Type>()?.values();
        if values.iter().any(|&value| i64::try_from(value).is_err()) {
            return None;
        }
        codes.extend(values.iter().map(|&value| from_signed(value as i64)));
        match array.nulls() {
            Some(own) => nulls.append_buffer(own),
            None => nulls.append_n_non_nulls(array.len()),
        }
    }
    Some(KeyColumn { codes, nulls: nulls.finish(), dictionary: None })
}
