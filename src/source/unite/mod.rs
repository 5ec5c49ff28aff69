//! One schema for many files: columns are united by name, and their types widened without loss.
//!
//! ```text
//! a.parquet   id: int32   muon: {Pt}        note: double, all null   price: text
//! b.parquet   ID: int64   muon: {pt, eta}   note: text               price: double
//! the table   id: int64   muon: {Pt, eta}   note: text               price: an error where it is used
//! ```
//!
//! A file without rows adds the columns that only it has, and has no say in the others' types.

mod widen;

use super::case::{Spellings, folded};
use super::leaves::{children, leaf_count, retyped};
use super::schema::EXTENSION_KEYS;
use super::{DataFile, survey, unreadable};
use crate::key::array::{tick_nanos, value_type};
use arrow::datatypes::{DataType, Field, FieldRef, Fields, Metadata, Schema, SchemaRef, TimeUnit};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use widen::widen;

/// The files' columns, followed by those of `extra` that no file has.
pub(crate) fn schema(files: &[&DataFile], mut extra: Vec<Field>) -> SchemaRef {
    let Some(first) = files.first() else { return Arc::new(Schema::empty()) };
    let are_alike = |a: &&DataFile, b: &&DataFile| {
        a.schema.fields() == b.schema.fields() && (a.rows() == 0) == (b.rows() == 0)
    };
    let runs: Vec<&[&DataFile]> = files.chunk_by(are_alike).collect();
    let mut united = first.schema.fields().clone();
    if runs.len() > 1 {
        let columns = runs.iter().map(|&files| Version::each(files, files[0].schema.fields(), 0));
        united = fields(&columns.collect::<Vec<_>>(), "");
    }
    if !extra.is_empty() {
        let taken: HashSet<String> = united.iter().map(|field| folded(field.name())).collect();
        extra.retain(|field| !taken.contains(&folded(field.name())));
    }
    if extra.is_empty() && united == *first.schema.fields() {
        return first.schema.clone();
    }
    let extra = extra.into_iter().map(Arc::new);
    Arc::new(Schema::new(united.iter().cloned().chain(extra).collect::<Fields>()))
}

/// A field as a run of files with one schema has it.
#[derive(Clone, Copy)]
struct Version<'a> {
    files: &'a [&'a DataFile],
    field: &'a Field,
    first_leaf: usize,
}

/// The fields of a schema or a struct in one run of files.
struct Siblings<'a> {
    has_rows: bool,
    versions: Vec<Version<'a>>,
}

impl<'a> Version<'a> {
    fn each(
        files: &'a [&'a DataFile],
        fields: &'a [FieldRef],
        mut next_leaf: usize,
    ) -> Siblings<'a> {
        let version = |field: &'a FieldRef| {
            let first_leaf = next_leaf;
            next_leaf += leaf_count(field.data_type());
            Self { files, field, first_leaf }
        };
        Siblings { has_rows: files[0].rows() > 0, versions: fields.iter().map(version).collect() }
    }

    fn children(&self) -> Siblings<'a> {
        Self::each(self.files, children(self.data_type()).unwrap_or_default(), self.first_leaf)
    }

    fn data_type(&self) -> &'a DataType {
        self.field.data_type()
    }

    fn has_rows(&self) -> bool {
        self.files[0].rows() > 0
    }

    /// Whether it has only nulls. Nothing is known of a nested field.
    fn is_all_null(&self) -> bool {
        children(self.data_type()).is_none()
            && !self.files.par_iter().any(|file| survey::has_values(file, self.first_leaf))
    }

    fn is_int96(&self) -> bool {
        self.files.iter().all(|file| file.is_int96(self.first_leaf))
    }
}

/// `prefix` is what stands before these fields' names in a message.
fn fields(parents: &[Siblings], prefix: &str) -> Fields {
    let names =
        parents.iter().map(|parent| parent.versions.iter().map(|own| own.field.name().as_str()));
    let spellings = Spellings::of(names);
    let (mut places, mut named) = (HashMap::new(), Vec::<(&str, Vec<Version>)>::new());
    for version in parents.iter().flat_map(|parent| &parent.versions) {
        let name = spellings.get(version.field.name());
        let place = *places.entry(name).or_insert(named.len());
        if place == named.len() {
            named.push((name, Vec::new()));
        }
        named[place].1.push(*version);
    }
    let with_rows = parents.iter().filter(|parent| parent.has_rows).count();
    let unite = |(name, mut versions): (&str, Vec<Version>)| {
        let present = versions.iter().filter(|version| version.has_rows()).count();
        if present == 0 {
            return versions[0].field.clone().with_name(name).with_nullable(true);
        }
        versions.retain(Version::has_rows);
        let united = field(&versions, &format!("{prefix}{name}")).with_name(name);
        if present < with_rows { united.with_nullable(true) } else { united }
    };
    named.into_iter().map(unite).collect()
}

/// There is at least one version.
fn field(versions: &[Version], name: &str) -> Field {
    let nullable = versions.iter().any(|version| version.field.is_nullable());
    if let Some(marked) = versions.iter().find(|version| unreadable::is_marked(version.field)) {
        return marked.field.clone().with_nullable(nullable);
    }
    let mut typed: Vec<Version> =
        versions.iter().copied().filter(|own| !own.data_type().is_null()).collect();
    let mut united = data_type(&typed, name);
    // pandas writes a column without a value as doubles, whatever its other files have there.
    let would_round = |united: &DataType| {
        united.is_floating() && typed.iter().any(|own| !value_type(own.data_type()).is_floating())
    };
    if united.as_ref().is_none_or(would_round) {
        let first = typed[0];
        typed.retain(|version| !version.is_all_null());
        typed.extend(typed.is_empty().then_some(first));
        united = data_type(&typed, name);
    }
    let first = typed.first().unwrap_or(&versions[0]).field;
    let field = match united {
        Some(united) => retyped(first, united.clone()).with_metadata(metadata(&typed, &united)),
        None => conflict(&typed, name),
    };
    field.with_nullable(nullable || typed.len() < versions.len())
}

/// What all versions agree on, without an extension that is not defined on the united type.
fn metadata(versions: &[Version], united: &DataType) -> Metadata {
    let mut agreed = versions.first().map(|own| own.field.metadata().clone()).unwrap_or_default();
    agreed.retain(|key, value| {
        versions.iter().all(|own| own.field.metadata().get(key) == Some(value))
    });
    let suits = |own: &Version| {
        use DataType as T;
        let own_type = own.data_type();
        let is_as_good = own_type.equals_datatype(united)
            || matches!(
                (own_type, united),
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

/// `None` if no type holds them all. A conflict further in is marked on its own field.
fn data_type(versions: &[Version], name: &str) -> Option<DataType> {
    use DataType as T;
    let Some(first) = versions.first().map(Version::data_type) else { return Some(T::Null) };
    let all = |test: &dyn Fn(&DataType) -> bool| versions.iter().all(|own| test(own.data_type()));
    if all(&|own| own == first) {
        return Some(first.clone());
    }
    let children: Vec<Siblings> = versions.iter().map(Version::children).collect();
    let nth = |all: &[Siblings], at: usize| {
        Arc::new(field(&all.iter().map(|own| own.versions[at]).collect::<Vec<_>>(), name))
    };
    if all(&|own| matches!(own, T::Struct(_))) {
        Some(T::Struct(fields(&children, &format!("{name}."))))
    } else if all(&|own| matches!(own, T::Map(..))) {
        // A map's key and value are known by their places, since writers name them as they like.
        let halves: Vec<Siblings> = children.iter().map(|own| own.versions[0].children()).collect();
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

/// Nanoseconds end in 2262, and the year 9999 is how many tables say "until further notice". So
/// times get the finest unit in which the values of the coarser files still fit.
fn with_unit_that_fits(widest: DataType, versions: &[Version]) -> DataType {
    let (DataType::Timestamp(finest, _) | DataType::Duration(finest)) = widest else {
        return widest;
    };
    let in_unit = |unit| match &widest {
        DataType::Timestamp(_, zone) => DataType::Timestamp(unit, zone.clone()),
        _ => DataType::Duration(unit),
    };
    // Finding out which of Spark's columns need it would take a scan, so they go together.
    let are_int96 = versions.iter().all(Version::is_int96);
    let fits = |united: &DataType, own: &Version| {
        let factor = tick_nanos(value_type(own.data_type()))
            .zip(tick_nanos(united))
            .map_or(1, |(a, b)| a / b);
        let exceeds = |file: &&DataFile| {
            are_int96 && file.has_wide_int96() && tick_nanos(united) == Some(1)
                || survey::exceeds(file, own.first_leaf, i64::MAX / factor)
        };
        factor <= 1 || !own.files.par_iter().any(exceeds)
    };
    let units = [TimeUnit::Nanosecond, TimeUnit::Microsecond, TimeUnit::Millisecond];
    let mut candidates = units.into_iter().filter(|&unit| unit <= finest).map(in_unit);
    let fitting = candidates.find(|united| versions.iter().all(|own| fits(united, own)));
    fitting.unwrap_or_else(|| in_unit(TimeUnit::Second))
}

/// The first version, marked with two files whose types have nothing in common.
fn conflict(versions: &[Version], name: &str) -> Field {
    let fails = |some: &[Version]| data_type(some, name).is_none();
    let last = (1..versions.len()).find(|&last| fails(&versions[..=last])).unwrap_or(0);
    let ours = versions[last];
    let theirs =
        versions[..last].iter().find(|&&theirs| fails(&[theirs, ours])).unwrap_or(&versions[0]);
    let reason = format!(
        "column \"{name}\" is {} here, but {} in {}; no type holds both",
        ours.data_type(),
        theirs.data_type(),
        theirs.files[0].path.display()
    );
    unreadable::mark(versions[0].field, &ours.files[0].path, reason)
}
