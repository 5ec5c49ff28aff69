//! One schema for many files: columns are united by name, and their types widened without loss.

use super::DataFile;
use crate::error::{Error, Result};
use crate::key::KeyType;
use crate::key::array::{cast, value_type};
use arrow::array::{Array, ArrayRef, AsArray, StructArray, make_array, new_null_array};
use arrow::datatypes::{DataType, Field, FieldRef, Fields, Schema, SchemaRef};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The files' columns, followed by those of `extra` that no file has.
pub(crate) fn schema(files: &[&DataFile], mut extra: Vec<Field>) -> Result<SchemaRef> {
    let Some(first) = files.first() else { return Ok(Arc::new(Schema::empty())) };
    let mut distinct = files.to_vec();
    distinct.dedup_by(|a, b| a.schema.fields() == b.schema.fields());
    extra.retain(|field| {
        distinct.iter().all(|file| file.schema.fields().find(field.name()).is_none())
    });
    let mut united = first.schema.fields().clone();
    if distinct.len() > 1 {
        let spelled = with_one_spelling(&distinct);
        for (at, ours) in spelled.iter().enumerate().skip(1) {
            united = fields(&united, ours)
                .map_err(|name| conflict(&name, &distinct[..=at], &spelled[..=at]))?;
        }
    }
    if extra.is_empty() && united == *first.schema.fields() {
        return Ok(first.schema.clone());
    }
    let extra = extra.into_iter().map(Arc::new);
    Ok(Arc::new(Schema::new(united.iter().cloned().chain(extra).collect::<Fields>())))
}

/// Each file's columns under the first spelling of their names. Case tells two apart only if one
/// file has both.
fn with_one_spelling(files: &[&DataFile]) -> Vec<Fields> {
    let mut spellings = HashMap::new();
    for file in files {
        let mut seen = HashSet::new();
        for field in file.schema.fields() {
            let folded = field.name().to_lowercase();
            let spelling = spellings.entry(folded.clone()).or_insert(Some(field.name()));
            *spelling = spelling.filter(|_| seen.insert(folded));
        }
    }
    let respell = |field: &FieldRef| match spellings[&field.name().to_lowercase()] {
        Some(name) if name != field.name() => Arc::new(Field::clone(field).with_name(name)),
        _ => field.clone(),
    };
    files.iter().map(|file| file.schema.fields().iter().map(respell).collect()).collect()
}

/// Why the last file's column does not fit with those of the files before it.
fn conflict(name: &str, files: &[&DataFile], fields: &[Fields]) -> Error {
    let types = fields.iter().map(|fields| Some(fields.find(name)?.1.data_type()));
    let mut typed = files.iter().zip(types).filter_map(|(file, found)| Some((&file.path, found?)));
    let (path, ours) = typed.next_back().unwrap_or((&files[0].path, &DataType::Null));
    let clash = typed.clone().find(|(_, theirs)| widen(theirs, ours).is_none());
    let there = clash.or_else(|| typed.next_back()).map_or_else(String::new, |(other, theirs)| {
        format!(", but {theirs} in {}", other.display())
    });
    Error::data(path, format!("column \"{name}\" is {ours} here{there}; no type holds both"))
}

/// The error is the name of the field whose types conflict.
fn fields(left: &Fields, right: &Fields) -> Result<Fields, String> {
    let mut unmatched: HashMap<&String, _> =
        right.iter().map(|field| (field.name(), field)).collect();
    let mut united = Vec::new();
    for ours in left {
        united.push(match unmatched.remove(ours.name()) {
            Some(theirs) => field(ours, theirs).ok_or_else(|| ours.name().clone())?,
            None => Field::clone(ours).with_nullable(true),
        });
    }
    let new = right.iter().filter(|field| unmatched.contains_key(field.name()));
    united.extend(new.map(|field| Field::clone(field).with_nullable(true)));
    Ok(united.into())
}

fn field(left: &Field, right: &Field) -> Option<Field> {
    let data_type = widen(left.data_type(), right.data_type())?;
    Some(
        left.clone()
            .with_data_type(data_type)
            .with_nullable(left.is_nullable() || right.is_nullable()),
    )
}

/// A map's key and value are known by their places, since writers name them as they like.
fn entries(left: &Field, right: &Field) -> Option<Field> {
    let (DataType::Struct(ours), DataType::Struct(theirs)) = (left.data_type(), right.data_type())
    else {
        return None;
    };
    let united: Option<Fields> = ours.iter().zip(theirs).map(|(a, b)| field(a, b)).collect();
    Some(left.clone().with_data_type(DataType::Struct(united?)))
}

/// The narrowest type that holds the values of both. Integers beside floats become `Float64`.
fn widen(left: &DataType, right: &DataType) -> Option<DataType> {
    use DataType as T;
    if left == right {
        return Some(left.clone());
    }
    let (left, right) = (value_type(left), value_type(right));
    let wider =
        || if left.primitive_width() >= right.primitive_width() { left } else { right }.clone();
    Some(match (left, right) {
        _ if left == right => left.clone(),
        (T::Null, other) | (other, T::Null) => other.clone(),
        (T::Struct(a), T::Struct(b)) => T::Struct(fields(a, b).ok()?),
        (T::FixedSizeList(a, len), T::FixedSizeList(b, other)) if len == other => {
            T::FixedSizeList(Arc::new(field(a, b)?), *len)
        }
        (T::List(a), T::List(b)) => T::List(Arc::new(field(a, b)?)),
        (
            T::List(a) | T::LargeList(a) | T::FixedSizeList(a, _),
            T::List(b) | T::LargeList(b) | T::FixedSizeList(b, _),
        ) => T::LargeList(Arc::new(field(a, b)?)),
        (T::Map(a, sorted), T::Map(b, other)) => {
            T::Map(Arc::new(entries(a, b)?), *sorted && *other)
        }
        (T::Timestamp(a, zone), T::Timestamp(b, other)) => {
            T::Timestamp(*a.max(b), zone.clone().or(other.clone()))
        }
        (T::Date32 | T::Date64, T::Timestamp(..)) => right.clone(),
        (T::Timestamp(..), T::Date32 | T::Date64) => left.clone(),
        (T::Date32 | T::Date64, T::Date32 | T::Date64) => T::Date64,
        (T::Time32(a) | T::Time64(a), T::Time32(b) | T::Time64(b)) => {
            if a > b { left } else { right }.clone()
        }
        // A duration's keys do not tell its unit, so one file's index would be read in another's.
        (T::Duration(_), T::Duration(_)) => return None,
        _ if left.is_floating() && right.is_floating() => wider(),
        _ if left.is_numeric()
            && right.is_numeric()
            && (left.is_floating() || right.is_floating()) =>
        {
            T::Float64
        }
        _ if left.is_integer()
            && right.is_integer()
            && left.is_signed_integer() == right.is_signed_integer() =>
        {
            wider()
        }
        _ if left.is_integer()
            && right.is_integer()
            && *left != T::UInt64
            && *right != T::UInt64 =>
        {
            T::Int64
        }
        _ if left.is_numeric() && right.is_numeric() => {
            let ((whole, scale), (other_whole, other_scale)) = (digits(left)?, digits(right)?);
            let scale = scale.max(other_scale);
            match u8::try_from(whole.max(other_whole) + i16::from(scale)).ok()? {
                precision @ ..=38 => T::Decimal128(precision, scale),
                precision @ ..=76 => T::Decimal256(precision, scale),
                _ => return None,
            }
        }
        _ => match (KeyType::of(left)?, KeyType::of(right)?) {
            (KeyType::Text, KeyType::Text) => T::LargeUtf8,
            (KeyType::Text | KeyType::Binary, KeyType::Text | KeyType::Binary) => T::LargeBinary,
            _ => return None,
        },
    })
}

/// The digits before and after the point of an integer or a decimal type.
fn digits(data_type: &DataType) -> Option<(i16, i8)> {
    use DataType as T;
    match *data_type {
        T::Decimal32(precision, scale)
        | T::Decimal64(precision, scale)
        | T::Decimal128(precision, scale)
        | T::Decimal256(precision, scale) => Some((i16::from(precision) - i16::from(scale), scale)),
        _ => Some((data_type.primitive_width()? as i16 * 5 / 2 + 1, 0)),
    }
}

/// One file's array as the table's type.
pub(crate) fn conform(array: ArrayRef, to: &DataType) -> Result<ArrayRef> {
    match (array.data_type(), to) {
        (from, _) if from == to => Ok(array),
        (DataType::Null, _) => Ok(new_null_array(to, array.len())),
        (DataType::Struct(_), DataType::Struct(fields)) => {
            let children =
                fields.iter().map(|field| match array.as_struct().column_by_name(field.name()) {
                    Some(child) => conform(child.clone(), field.data_type()),
                    None => Ok(new_null_array(field.data_type(), array.len())),
                });
            let united = StructArray::try_new(
                fields.clone(),
                children.collect::<Result<_>>()?,
                array.nulls().cloned(),
            );
            Ok(Arc::new(united.map_err(Error::compute)?))
        }
        (
            from @ (DataType::List(_) | DataType::LargeList(_) | DataType::FixedSizeList(..)),
            DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _),
        ) => {
            let items =
                conform(make_array(array.to_data().child_data()[0].clone()), item.data_type())?;
            let same_layout = match *from {
                DataType::List(_) => DataType::List(item.clone()),
                DataType::FixedSizeList(_, len) => DataType::FixedSizeList(item.clone(), len),
                _ => DataType::LargeList(item.clone()),
            };
            cast(&with_child(&array, same_layout, &items)?, to)
        }
        (DataType::Map(..), DataType::Map(entry, _)) => {
            let DataType::Struct(fields) = entry.data_type() else { return cast(&array, to) };
            let halves = array.as_map().entries().columns().iter().zip(fields);
            let halves = halves.map(|(half, field)| conform(half.clone(), field.data_type()));
            let entries =
                StructArray::try_new(fields.clone(), halves.collect::<Result<_>>()?, None);
            with_child(&array, to.clone(), &entries.map_err(Error::compute)?)
        }
        // A time without a zone is UTC, whereas a cast would take it for local time in the new zone.
        (
            DataType::Timestamp(_, None) | DataType::Date32 | DataType::Date64,
            DataType::Timestamp(unit, Some(_)),
        ) => cast(&cast(&array, &DataType::Timestamp(*unit, Some("+00:00".into())))?, to),
        _ => cast(&array, to),
    }
}

/// A list or a map with the same lengths and nulls, and other elements.
fn with_child(array: &dyn Array, data_type: DataType, child: &dyn Array) -> Result<ArrayRef> {
    let builder = array.to_data().into_builder().data_type(data_type);
    builder.child_data(vec![child.to_data()]).build().map(make_array).map_err(Error::compute)
}
