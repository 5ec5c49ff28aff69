//! One schema for many files: columns are matched by name, and their types are widened.
//!
//! ```text
//! a.parquet   id: int32   muon: {Pt}        note: double, all null   price: text
//! b.parquet   ID: int64   muon: {pt, eta}   note: text               price: double
//! the table   id: int64   muon: {Pt, eta}   note: text               price: an error where used
//! ```
//!
//! The merge never fails. A column whose types conflict is marked as [`unreadable`], and the other
//! columns stay usable. A file without rows adds the columns that only it has, but does not affect
//! the types of the others.

mod input;
#[cfg(test)]
mod tests;
mod widen;

pub(crate) use input::MergeInput;

use super::name_case::{Spellings, folded};
use super::types::extension::EXTENSION_KEYS;
use super::types::leaves::{children, leaf_count, retyped};
use super::types::unreadable;
use crate::key::array::{tick_nanos, value_type};
use arrow::datatypes::{DataType, Field, FieldRef, Fields, Metadata, Schema, SchemaRef, TimeUnit};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use widen::widen;

/// The table's schema: the files' columns in the order in which they first appear, followed by
/// those fields of `extra` (the Hive keys) whose names no file has.
pub(crate) fn merge_schemas(files: &[&impl MergeInput], mut extra: Vec<Field>) -> SchemaRef {
    let files: Vec<&dyn MergeInput> = files.iter().map(|&file| file as _).collect();
    let Some(first) = files.first() else { return Arc::new(Schema::empty()) };
    let are_alike = |a: &&dyn MergeInput, b: &&dyn MergeInput| {
        a.schema().fields() == b.schema().fields() && a.has_rows() == b.has_rows()
    };
    let runs: Vec<&[&dyn MergeInput]> = files.chunk_by(are_alike).collect();
    let mut merged = first.schema().fields().clone();
    if runs.len() > 1 {
        let columns =
            runs.iter().map(|&files| FieldVersion::each(files, files[0].schema().fields(), 0));
        merged = merge_fields(&columns.collect::<Vec<_>>(), "");
    }
    if !extra.is_empty() {
        let taken: HashSet<String> = merged.iter().map(|field| folded(field.name())).collect();
        extra.retain(|field| !taken.contains(&folded(field.name())));
    }
    if extra.is_empty() && merged == *first.schema().fields() {
        return first.schema().clone();
    }
    let extra = extra.into_iter().map(Arc::new);
    Arc::new(Schema::new(merged.iter().cloned().chain(extra).collect::<Fields>()))
}

/// One version of a field: the field as it is in a run of neighbouring files with the same schema.
/// The merge works on runs, because most tables are a single run however many files they have.
#[derive(Clone, Copy)]
struct FieldVersion<'a> {
    files: &'a [&'a dyn MergeInput],
    field: &'a Field,
    /// The index of the field's first leaf in those files.
    first_leaf: usize,
}

/// The fields of a schema, or the children of a nested field, in one run of files.
struct SiblingFields<'a> {
    has_rows: bool,
    versions: Vec<FieldVersion<'a>>,
}

impl<'a> FieldVersion<'a> {
    /// A version for each of `fields`, whose leaves are numbered from `next_leaf`.
    fn each(
        files: &'a [&'a dyn MergeInput],
        fields: &'a [FieldRef],
        mut next_leaf: usize,
    ) -> SiblingFields<'a> {
        let version = |field: &'a FieldRef| {
            let first_leaf = next_leaf;
            next_leaf += leaf_count(field.data_type());
            Self { files, field, first_leaf }
        };
        SiblingFields {
            has_rows: files[0].has_rows(),
            versions: fields.iter().map(version).collect(),
        }
    }

    fn children(&self) -> SiblingFields<'a> {
        Self::each(self.files, children(self.data_type()).unwrap_or_default(), self.first_leaf)
    }

    fn data_type(&self) -> &'a DataType {
        self.field.data_type()
    }

    fn has_rows(&self) -> bool {
        self.files[0].has_rows()
    }

    /// Whether these files have only nulls in the field. A nested field is assumed to have values.
    fn is_all_null(&self) -> bool {
        children(self.data_type()).is_none()
            && !self.files.par_iter().any(|file| file.has_values(self.first_leaf))
    }

    fn is_int96(&self) -> bool {
        self.files.iter().all(|file| file.is_int96(self.first_leaf))
    }
}

/// Matches the fields of all `parents` by name, and merges the versions of each. A field that some
/// file with rows lacks becomes nullable. `prefix` is the path to the parent, such as `muon.`, for
/// messages.
fn merge_fields(parents: &[SiblingFields], prefix: &str) -> Fields {
    let names =
        parents.iter().map(|parent| parent.versions.iter().map(|own| own.field.name().as_str()));
    let spellings = Spellings::of(names);
    let (mut indices, mut named) = (HashMap::new(), Vec::<(&str, Vec<FieldVersion>)>::new());
    for version in parents.iter().flat_map(|parent| &parent.versions) {
        let name = spellings.get(version.field.name());
        let index = *indices.entry(name).or_insert(named.len());
        if index == named.len() {
            named.push((name, Vec::new()));
        }
        named[index].1.push(*version);
    }
    let with_rows = parents.iter().filter(|parent| parent.has_rows).count();
    let merge = |(name, mut versions): (&str, Vec<FieldVersion>)| {
        let present = versions.iter().filter(|version| version.has_rows()).count();
        if present == 0 {
            return versions[0].field.clone().with_name(name).with_nullable(true);
        }
        versions.retain(FieldVersion::has_rows);
        let merged = merge_field(&versions, &format!("{prefix}{name}")).with_name(name);
        if present < with_rows { merged.with_nullable(true) } else { merged }
    };
    named.into_iter().map(merge).collect()
}

/// Merges the versions of one field, of which there must be at least one.
fn merge_field(versions: &[FieldVersion], name: &str) -> Field {
    let nullable = versions.iter().any(|version| version.field.is_nullable());
    if let Some(marked) = versions.iter().find(|version| unreadable::is_marked(version.field)) {
        return marked.field.clone().with_nullable(nullable);
    }
    let mut typed: Vec<FieldVersion> =
        versions.iter().copied().filter(|own| !own.data_type().is_null()).collect();
    let mut merged = merge_types(&typed, name);
    // pandas writes a column that has only nulls as doubles, whatever type it has in other files.
    // So if the types conflict, or would round exact numbers, the merge is tried again without the
    // versions that have only nulls.
    let would_round = |merged: &DataType| {
        merged.is_floating() && typed.iter().any(|own| !value_type(own.data_type()).is_floating())
    };
    if merged.as_ref().is_none_or(would_round) {
        let first = typed[0];
        typed.retain(|version| !version.is_all_null());
        typed.extend(typed.is_empty().then_some(first));
        merged = merge_types(&typed, name);
    }
    let first = typed.first().unwrap_or(&versions[0]).field;
    let field = match merged {
        Some(merged) => {
            retyped(first, merged.clone()).with_metadata(merge_metadata(&typed, &merged))
        }
        None => mark_conflict(&typed, name),
    };
    field.with_nullable(nullable || typed.len() < versions.len())
}

/// The field metadata that all versions agree on. An extension type is dropped unless every version
/// has it, and its storage type is still valid after the merge.
fn merge_metadata(versions: &[FieldVersion], merged: &DataType) -> Metadata {
    let mut agreed = versions.first().map(|own| own.field.metadata().clone()).unwrap_or_default();
    agreed.retain(|key, value| {
        versions.iter().all(|own| own.field.metadata().get(key) == Some(value))
    });
    let suits = |own: &FieldVersion| {
        use DataType as T;
        let own_type = own.data_type();
        let is_as_good = own_type.equals_datatype(merged)
            || matches!(
                (own_type, merged),
                (T::Utf8 | T::Utf8View, T::LargeUtf8) | (T::Binary | T::BinaryView, T::LargeBinary)
            );
        is_as_good
            && EXTENSION_KEYS.iter().all(|key| own.field.metadata().get(key) == agreed.get(key))
    };
    if !versions.iter().all(suits) {
        agreed.retain(|key, _| !EXTENSION_KEYS.contains(&key.as_str()));
    }
    agreed
}

/// The type that holds all versions, or `None` if there is none. A conflict inside a nested type
/// does not count here: it is marked on the inner field.
fn merge_types(versions: &[FieldVersion], name: &str) -> Option<DataType> {
    use DataType as T;
    let Some(first) = versions.first().map(FieldVersion::data_type) else { return Some(T::Null) };
    let all = |test: &dyn Fn(&DataType) -> bool| versions.iter().all(|own| test(own.data_type()));
    if all(&|own| own == first) {
        return Some(first.clone());
    }
    let children: Vec<SiblingFields> = versions.iter().map(FieldVersion::children).collect();
    let nth = |all: &[SiblingFields], at: usize| {
        Arc::new(merge_field(&all.iter().map(|own| own.versions[at]).collect::<Vec<_>>(), name))
    };
    if all(&|own| matches!(own, T::Struct(_))) {
        Some(T::Struct(merge_fields(&children, &format!("{name}."))))
    } else if all(&|own| matches!(own, T::Map(..))) {
        // A map's key and value are matched by their order, since writers name them as they like.
        let halves: Vec<SiblingFields> =
            children.iter().map(|own| own.versions[0].children()).collect();
        let key = Field::clone(&nth(&halves, 0)).with_nullable(false);
        let entry = T::Struct(vec![Arc::new(key), nth(&halves, 1)].into());
        let is_sorted = all(&|own| matches!(own, T::Map(_, true)));
        Some(T::Map(Arc::new(retyped(children[0].versions[0].field, entry)), is_sorted))
    } else if all(&is_list) {
        Some(match *first {
            T::FixedSizeList(_, len)
                if all(&|own| matches!(*own, T::FixedSizeList(_, n) if n == len)) =>
            {
                T::FixedSizeList(nth(&children, 0), len)
            }
            _ if all(&|own| matches!(own, T::List(_))) => T::List(nth(&children, 0)),
            _ => T::LargeList(nth(&children, 0)),
        })
    } else {
        let widest = versions
            .iter()
            .try_fold(first.clone(), |so_far, own| widen(&so_far, own.data_type()))?;
        Some(with_unit_that_fits(widest, versions))
    }
}

fn is_list(data_type: &DataType) -> bool {
    children(data_type).is_some() && !matches!(data_type, DataType::Struct(_) | DataType::Map(..))
}

/// Gives a timestamp or a duration the finest unit in which the values of the coarser files still
/// fit. The finest of the files' units may be too fine: nanoseconds end in 2262, and many tables
/// use the year 9999 for "until further notice".
fn with_unit_that_fits(widest: DataType, versions: &[FieldVersion]) -> DataType {
    let (DataType::Timestamp(finest, _) | DataType::Duration(finest)) = widest else {
        return widest;
    };
    let in_unit = |unit| match &widest {
        DataType::Timestamp(_, zone) => DataType::Timestamp(unit, zone.clone()),
        _ => DataType::Duration(unit),
    };
    // If any INT96 column of a file overflows nanoseconds, all of that file's are taken to. Finding
    // out which ones do would take a scan.
    let are_int96 = versions.iter().all(FieldVersion::is_int96);
    let fits = |merged: &DataType, own: &FieldVersion| {
        let factor = tick_nanos(value_type(own.data_type()))
            .zip(tick_nanos(merged))
            .map_or(1, |(a, b)| a / b);
        let exceeds = |file: &&dyn MergeInput| {
            are_int96 && file.has_wide_int96() && tick_nanos(merged) == Some(1)
                || file.has_ticks_beyond(own.first_leaf, i64::MAX / factor)
        };
        factor <= 1 || !own.files.par_iter().any(exceeds)
    };
    let units = [TimeUnit::Nanosecond, TimeUnit::Microsecond, TimeUnit::Millisecond];
    let mut candidates = units.into_iter().filter(|&unit| unit <= finest).map(in_unit);
    let fitting = candidates.find(|merged| versions.iter().all(|own| fits(merged, own)));
    fitting.unwrap_or_else(|| in_unit(TimeUnit::Second))
}

/// The first version's field, marked as unreadable. The reason names the first file at which the
/// merge fails, and an earlier file that it conflicts with.
fn mark_conflict(versions: &[FieldVersion], name: &str) -> Field {
    let fails = |some: &[FieldVersion]| merge_types(some, name).is_none();
    let last = (1..versions.len()).find(|&last| fails(&versions[..=last])).unwrap_or(0);
    let ours = versions[last];
    let theirs =
        versions[..last].iter().find(|&&theirs| fails(&[theirs, ours])).unwrap_or(&versions[0]);
    let reason = format!(
        "column \"{name}\" is {} here, but {} in {}; no type holds both",
        ours.data_type(),
        theirs.data_type(),
        theirs.files[0].path().display()
    );
    unreadable::mark(versions[0].field, ours.files[0].path(), reason)
}
