//! The Arrow schema that a writer has stored in the footer, as a hint for what Parquet has no type
//! for: dictionaries, time zones, durations, large and fixed-size lists.
//!
//! The hint may be malformed, have a type that Arrow's Rust library lacks, or be left over from an
//! earlier form of the file. So it is matched by name, a field at a time, and never changes what a
//! value means.

use crate::source::catalog::types::extension::EXTENSION_KEYS;
use crate::source::catalog::types::leaves::{children, leaf_count, map_children, retyped};
use crate::source::parquet::format::catch_panic::catch_panic;
use arrow::datatypes::{DataType, Field, FieldRef, Fields, Metadata};
use arrow::ipc::convert::try_fb_to_schema;
use arrow::ipc::root_as_message;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::basic::Type as Physical;
use parquet::schema::types::SchemaDescriptor;
use std::convert::Infallible;

pub(super) struct ArrowHint {
    /// The stored schema's fields, without any that could not be parsed.
    fields: Fields,
    pub(super) metadata: Metadata,
}

impl ArrowHint {
    /// `encoded` is an IPC message in Base64, with or without the eight bytes that frame it.
    pub(super) fn parse(encoded: &str) -> Option<Self> {
        let bytes = BASE64_STANDARD.decode(encoded).ok()?;
        let message = if bytes.starts_with(&[0xff; 4]) { bytes.get(8..)? } else { &bytes };
        let mended;
        let stored = match root_as_message(message) {
            Ok(stored) => stored,
            Err(_) => {
                mended = without_features(message)?;
                root_as_message(&mended).ok()?
            }
        };
        let stored = stored.header_as_schema()?;
        if let Ok(schema) = catch_panic(|| try_fb_to_schema(stored)) {
            return Some(Self { fields: schema.fields, metadata: schema.metadata });
        }
        // Parse the fields one by one. A single unknown type, such as Polars' Int128, must not cost
        // the other columns their categories and time zones.
        let parse = |field| catch_panic(|| Ok::<_, Infallible>(Field::from(field))).ok();
        let pairs = stored.custom_metadata().into_iter().flatten();
        Some(Self {
            fields: stored.fields()?.iter().filter_map(parse).collect(),
            metadata: pairs.filter_map(|pair| pair.key().zip(pair.value())).collect(),
        })
    }

    /// Refines `fields`, which are the Arrow fields that the schema `parquet` converts to.
    pub(super) fn apply(&self, fields: &Fields, parquet: &SchemaDescriptor) -> Fields {
        HintMatcher { parquet, next_leaf: 0 }.fields(fields, &self.fields, true)
    }
}

/// A copy of the IPC message without its schema's list of features, which says nothing of types.
/// R's nanoparquet writes an empty list at an offset that is not a multiple of 8, and Arrow then
/// refuses the whole message.
///
/// A FlatBuffers table starts with the distance back to its *vtable*. The vtable has its own
/// length, the table's length, and then the offset of each field in the table. So the schema is
/// given a new vtable, at the message's end, which stops before the features.
fn without_features(message: &[u8]) -> Option<Vec<u8>> {
    const HEADER_SLOT: usize = 8;
    const FEATURES_SLOT: usize = 10;
    let word = |at: usize| Some(i32::from_le_bytes(*message.get(at..)?.first_chunk()?) as isize);
    let half =
        |at: usize| Some(usize::from(u16::from_le_bytes(*message.get(at..)?.first_chunk()?)));
    let follow = |at: usize| at.checked_add_signed(word(at)?);
    let vtable = |table: usize| table.checked_add_signed(word(table)?.checked_neg()?);

    let root = follow(0)?;
    let schema = follow(root + half(vtable(root)? + HEADER_SLOT)?)?;
    let old = vtable(schema).filter(|&old| half(old).is_some_and(|len| len > FEATURES_SLOT))?;
    let mut mended = message.to_vec();
    let new = message.len().next_multiple_of(2);
    mended.resize(new, 0);
    mended.extend(
        (FEATURES_SLOT as u16)
            .to_le_bytes()
            .iter()
            .chain(message.get(old + 2..old + FEATURES_SLOT)?),
    );
    let distance = i32::try_from(schema).ok()? - i32::try_from(new).ok()?;
    mended[schema..schema + 4].copy_from_slice(&distance.to_le_bytes());
    Some(mended)
}

/// Walks a file's fields and their hints together, counting the leaves that it passes.
struct HintMatcher<'a> {
    parquet: &'a SchemaDescriptor,
    next_leaf: usize,
}

impl HintMatcher<'_> {
    /// Without `by_name`, fields are matched by their order, as a map's key and value must be.
    fn fields(&mut self, own: &Fields, hints: &Fields, by_name: bool) -> Fields {
        let refine = |(at, field): (usize, &FieldRef)| {
            let at_same_index =
                hints.get(at).filter(|hint| !by_name || hint.name() == field.name());
            match at_same_index.or_else(|| Some(hints.find(field.name())?.1)) {
                Some(hint) => self.field(field, hint),
                None => self.unhinted(field),
            }
        };
        own.iter().enumerate().map(refine).collect()
    }

    fn unhinted(&mut self, own: &Field) -> Field {
        self.next_leaf += leaf_count(own.data_type());
        own.clone()
    }

    fn field(&mut self, own: &Field, hint: &Field) -> Field {
        use DataType as T;
        let mut metadata = hint.metadata().clone();
        let data_type = match (own.data_type(), hint.data_type()) {
            (T::Struct(fields), T::Struct(hints)) => T::Struct(self.fields(fields, hints, true)),
            (
                T::List(item),
                list @ (T::List(_)
                | T::LargeList(_)
                | T::FixedSizeList(_, 0..)
                | T::ListView(_)
                | T::LargeListView(_)),
            ) => map_children(list, |hint| self.field(item, hint)),
            (T::Map(entry, _), T::Map(hint, sorted)) => match (entry.data_type(), hint.data_type())
            {
                (T::Struct(halves), T::Struct(hints)) => {
                    let entry = retyped(entry, T::Struct(self.fields(halves, hints, false)));
                    T::Map(entry.with_metadata(hint.metadata().clone()).into(), *sorted)
                }
                _ => return self.unhinted(own),
            },
            (nested, _) if children(nested).is_some() => return self.unhinted(own),
            (leaf, hinted) => {
                let is_int96 =
                    self.parquet.column(self.next_leaf).physical_type() == Physical::INT96;
                self.next_leaf += 1;
                let refined = refine_leaf(leaf, hinted, is_int96);
                // An extension type is defined on one storage type, so it goes if that type was not
                // taken.
                if refined != *hinted {
                    metadata.retain(|key, _| !EXTENSION_KEYS.contains(&key.as_str()));
                }
                refined
            }
        };
        let is_ordered =
            matches!(data_type, T::Dictionary(..)) && hint.dict_is_ordered() == Some(true);
        retyped(own, data_type).with_metadata(metadata).with_dict_is_ordered(is_ordered)
    }
}

/// A leaf's type: the hinted one if it reads the stored values with the same meaning, and otherwise
/// `own`, which Parquet's schema gives.
fn refine_leaf(own: &DataType, hint: &DataType, is_int96: bool) -> DataType {
    use DataType as T;
    let fits = match (own, hint) {
        (T::Null | T::Interval(_), T::Dictionary(..)) => false,
        (_, T::Dictionary(_, values)) => match refine_leaf(own, values, is_int96) {
            refined if refined == **values => true,
            refined => return refined,
        },
        (T::Int64, T::Timestamp(..) | T::Time64(_) | T::Duration(_) | T::Date64)
        | (T::Int32, T::Time32(_))
        | (T::Date32, T::Date64)
        | (T::Interval(_), T::Interval(_))
        | (T::Utf8 | T::Binary, T::Utf8 | T::LargeUtf8 | T::Utf8View)
        | (T::Binary, T::LargeBinary | T::BinaryView) => true,
        // INT96 has no unit of its own, so it takes the hinted one. Any other timestamp keeps its
        // stored unit, to which the writer may have converted it, and takes only the zone.
        (T::Timestamp(..), T::Timestamp(..)) if is_int96 => true,
        (T::Timestamp(unit, utc), T::Timestamp(hinted, zone @ Some(_)))
            if unit == hinted || utc.is_some() =>
        {
            return T::Timestamp(*unit, zone.clone());
        }
        (
            T::Decimal128(digits, scale),
            T::Decimal32(hinted_digits, hinted_scale)
            | T::Decimal64(hinted_digits, hinted_scale)
            | T::Decimal256(hinted_digits, hinted_scale),
        ) => scale == hinted_scale && digits <= hinted_digits,
        _ => false,
    };
    if fits { hint } else { own }.clone()
}
