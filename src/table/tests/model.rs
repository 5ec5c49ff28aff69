//! A random table held as plain values, and random predicates with their meaning in plain Rust.

use crate::IndexOptions;
use crate::source::test_file;
use crate::{Encoding, RowOrder};
use arrow::array::{ArrayRef, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::cmp::Ordering;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Int(i64),
    Single(f32),
    Double(f64),
    Text(String),
}

impl Value {
    /// SQL's order: the zeros are equal, and every NaN is the greatest.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let floats = |a: f64, b: f64| a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()));
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Single(a), Self::Single(b)) => floats((*a).into(), (*b).into()),
            (Self::Double(a), Self::Double(b)) => floats(*a, *b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            _ => unreachable!(),
        }
    }

    fn sql(&self) -> String {
        match self {
            Self::Int(value) => value.to_string(),
            Self::Single(value) => format!("'{value:?}'"),
            Self::Double(value) => format!("'{value:?}'"),
            Self::Text(value) => format!("'{value}'"),
        }
    }
}

pub(super) const NAMES: [&str; 11] = [
    "flag", "small", "sorted", "stepped", "wide", "single", "rounded", "word", "name", "bulky",
    "empty",
];

pub(super) struct Model {
    pub(super) rows: usize,
    /// In the order of [`NAMES`].
    pub(super) columns: Vec<Vec<Option<Value>>>,
}

/// Whether each row passes, fails or is unknown.
pub(super) type Verdicts = Vec<Option<bool>>;

impl Model {
    pub(super) fn random(rows: usize, seed: u64) -> Self {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let special = [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 0.0, -0.0, 1e-40];
        let mut value = |name, row: usize| {
            let is_null = rng.random_bool(0.1);
            Some(match name {
                "flag" => Value::Int(rng.random_range(0..2)),
                "sorted" => Value::Int(row as i64 / 3),
                "wide" if rng.random_bool(0.1) => {
                    Value::Int(*[i64::MIN, i64::MAX, 0].choose(rng).unwrap())
                }
                "wide" => Value::Int(rng.random::<i64>() >> rng.random_range(0..40)),
                "word" => Value::Text(["", "a", "ab", "b", "é"].choose(rng).unwrap().to_string()),
                _ if is_null || name == "empty" => return None,
                "small" => Value::Int(rng.random_range(-6_i64..7).pow(3) / 20),
                "stepped" => Value::Int(rng.random_range(-900..900) * 60_000),
                "single" if rng.random_bool(0.2) => Value::Single(*special.choose(rng).unwrap()),
                "single" => Value::Single(rng.random_range(-3.0_f32..5.0).powi(3)),
                "rounded" => Value::Double(f64::from(rng.random_range(-60..60)) / 10.0),
                "name" => Value::Text(format!("n{}", rng.random_range(0..700))),
                _ => {
                    Value::Text(format!("{}{:0>130}", rng.random_range(0..40), rng.random::<u32>()))
                }
            })
        };
        Self {
            rows,
            columns: NAMES
                .iter()
                .map(|&name| (0..rows).map(|row| value(name, row)).collect())
                .collect(),
        }
    }

    pub(super) fn write(&self, path: &Path, group_rows: usize) {
        let array = |(&name, values): (&&'static str, &Vec<Option<Value>>)| {
            macro_rules! collect {
                ($array:ty, $variant:ident) => {{
                    let inner = |value: &Value| {
                        if let Value::$variant(inner) = value {
                            Some(inner.to_owned())
                        } else {
                            None
                        }
                    };
                    Arc::new(
                        values
                            .iter()
                            .map(|value| value.as_ref().and_then(inner))
                            .collect::<$array>(),
                    ) as ArrayRef
                }};
            }
            let array = match name {
                "single" => collect!(Float32Array, Single),
                "rounded" => collect!(Float64Array, Double),
                "word" | "name" | "bulky" => collect!(StringArray, Text),
                _ => collect!(Int64Array, Int),
            };
            (name, array, true)
        };
        let batch =
            RecordBatch::try_from_iter_with_nullable(NAMES.iter().zip(&self.columns).map(array))
                .unwrap();
        test_file::write(path, &batch, group_rows);
    }

    pub(super) fn predicate(&self, rng: &mut Pcg64, depth: usize) -> (String, Verdicts) {
        if depth == 0 || rng.random_bool(0.25) {
            return self.term(rng);
        }
        let ((left, a), (right, b)) =
            (self.predicate(rng, depth - 1), self.predicate(rng, depth - 1));
        let (word, decisive) = if rng.random_bool(0.6) { ("AND", false) } else { ("OR", true) };
        let join = |(&a, &b): (&Option<bool>, &Option<bool>)| {
            if [a, b].contains(&Some(decisive)) { Some(decisive) } else { a.and(b) }
        };
        let verdicts = a.iter().zip(&b).map(join);
        match rng.random_bool(0.2) {
            true => (
                format!("NOT ({left} {word} {right})"),
                verdicts.map(|verdict| verdict.map(|keep| !keep)).collect(),
            ),
            false => (format!("({left} {word} {right})"), verdicts.collect()),
        }
    }

    fn term(&self, rng: &mut Pcg64) -> (String, Verdicts) {
        let column = rng.random_range(0..NAMES.len());
        let (name, values) = (NAMES[column], &self.columns[column]);
        let of_values = |test: &dyn Fn(&Value) -> bool| {
            values.iter().map(|value| value.as_ref().map(test)).collect()
        };
        let [Some(a), Some(b), Some(c)] =
            [(); 3].map(|()| values.choose(rng).and_then(Option::as_ref))
        else {
            return (
                format!("{name} IS NULL"),
                values.iter().map(|value| Some(value.is_none())).collect(),
            );
        };
        let (x, y, z) = (a.sql(), b.sql(), c.sql());
        match (rng.random_range(0..8), a) {
            (0, _) => (format!("{name} < {x}"), of_values(&|value| value.compare(a).is_lt())),
            (1, _) => (format!("{name} > {x}"), of_values(&|value| value.compare(a).is_gt())),
            (2, _) => (format!("{name} <> {x}"), of_values(&|value| value.compare(a).is_ne())),
            (3, _) => (
                format!("{name} IN ({x}, {y}, {z})"),
                of_values(&|value| [a, b, c].iter().any(|other| value.compare(other).is_eq())),
            ),
            (4, Value::Text(_)) => (
                format!("{name} LIKE '%1_'"),
                of_values(
                    &|value| matches!(value, Value::Text(text) if text.chars().rev().nth(1) == Some('1')),
                ),
            ),
            (4, Value::Double(bound)) => (
                format!("{name} * 2 < {bound:?}"),
                of_values(&|value| matches!(value, Value::Double(value) if value * 2.0 < *bound)),
            ),
            _ => (
                format!("{name} BETWEEN {x} AND {y}"),
                of_values(&|value| value.compare(a).is_ge() && value.compare(b).is_le()),
            ),
        }
    }
}

pub(super) fn random_options(rng: &mut Pcg64, rows: usize) -> IndexOptions {
    let mut options = IndexOptions {
        bins: *[None, None, Some(1), Some(3), Some(40)].choose(rng).unwrap(),
        order: *[RowOrder::Gray, RowOrder::Gray, RowOrder::Lex, RowOrder::None]
            .choose(rng)
            .unwrap(),
        encoding: *[Encoding::Auto, Encoding::Equality, Encoding::Range].choose(rng).unwrap(),
        values: rng.random_bool(0.7),
        partition_rows: rows as u64 / rng.random_range(1..4) + 1,
        ..IndexOptions::default()
    };
    let codecs = ["vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"];
    let codec = if rng.random_bool(0.3) { "auto" } else { codecs.choose(rng).unwrap() };
    options.chooser.codec = codec.parse().unwrap();
    options.chooser.optimize = ["speed", "balanced", "size"].choose(rng).unwrap().parse().unwrap();
    if options.order != RowOrder::None && rng.random_bool(0.3) {
        options.order_by = vec!["single".to_owned(), "name".to_owned()];
    }
    match rng.random_range(0..5) {
        0 => options.exclude = vec!["small".to_owned(), "word".to_owned()],
        1 => {
            options.edges = vec![
                ("rounded".to_owned(), vec!["0".to_owned(), "2.5".to_owned()]),
                ("name".to_owned(), vec!["n3".to_owned()]),
            ]
        }
        2 => {
            options.workload = Some(
                "single > 2 AND word = 'a'; SELECT avg(wide) FROM t WHERE single < 9".to_owned(),
            )
        }
        _ => {}
    }
    options
}
