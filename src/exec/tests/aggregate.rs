//! Aggregates and groups against a map from each group's keys to its rows.
//!
//! All values of the model are below 2^53, so a result of any type is compared as an `f64`.

use super::model::{FEW, FLAG, FLOAT, Filter, ID, Model, TEXT, WIDE, plain};
use crate::compute::typing;
use crate::exec::{self, Dataset, Detail};
use crate::expr::{CastKind, ColumnId, Expr, SqlType};
use crate::plan::{Groups, Output, Shape, Statement, aggregate};
use crate::{Batches, OpenOptions, Table};
use arrow::array::{AsArray, Float64Array};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Float64Type};
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

type Column = Vec<Option<f64>>;

/// The fraction of every quantile. It is exact as a float.
const FRACTION: f64 = 0.375;

/// An expression of the model's columns.
#[derive(Clone, Copy, Debug)]
enum Value {
    Plain(ColumnId),
    /// `few * id`
    Product,
    /// `wide` as a decimal of 38 digits.
    Decimal,
    /// `float / (id + 1)`, whose sums are rounded.
    Ratio,
    /// `flag` as a boolean.
    Truth,
}

use Value::{Decimal, Plain, Product, Ratio, Truth};

impl Value {
    fn expr(self) -> Expr {
        let call = |name, arguments: [Expr; 2]| typing::call(name, &arguments).unwrap();
        let cast = |id, to| typing::cast(plain(id), &to, CastKind::Explicit).unwrap();
        let one = Expr::constant(Arc::new(Float64Array::from(vec![1.0])), SqlType::Double);
        match self {
            Plain(id) => plain(id),
            Product => call("*", [plain(FEW), plain(ID)]),
            Decimal => cast(WIDE, SqlType::Decimal { precision: 38, scale: 0 }),
            Ratio => call("/", [plain(FLOAT), call("+", [plain(ID), one])]),
            Truth => cast(FLAG, SqlType::Boolean),
        }
    }

    fn at(self, model: &Model, row: usize) -> Option<f64> {
        let column = |id| model.value(id, row).map(|value| value as f64);
        match self {
            Plain(id) => column(id),
            Product => Some(column(FEW)? * row as f64 + 0.0),
            Decimal => column(WIDE),
            Ratio => Some(column(FLOAT)? / (row as f64 + 1.0)),
            Truth => column(FLAG),
        }
    }
}

/// The name of an aggregate function, and its arguments other than a fraction.
type Call = (&'static str, &'static [Value]);

/// Aggregates that the index computes from bins alone.
const FROM_BINS: &[Call] = &[
    ("count", &[]),
    ("count", &[Plain(WIDE)]),
    ("sum", &[Plain(WIDE)]),
    ("sum", &[Plain(FLOAT)]),
    ("avg", &[Plain(FEW)]),
    ("min", &[Plain(TEXT)]),
    ("max", &[Plain(WIDE)]),
    ("min", &[Plain(FLOAT)]),
    ("median", &[Plain(FEW)]),
    ("quantile_cont", &[Plain(FLOAT)]),
];

const FROM_ROWS: &[Call] = &[
    ("count", &[Product]),
    ("sum", &[Product]),
    ("sum", &[Decimal]),
    ("sum", &[Ratio]),
    ("max", &[Decimal]),
    ("count_if", &[Truth]),
    ("bool_and", &[Truth]),
    ("bool_or", &[Truth]),
    ("var_samp", &[Plain(WIDE)]),
    ("var_pop", &[Decimal]),
    ("stddev_samp", &[Ratio]),
    ("stddev_pop", &[Plain(FEW)]),
    ("covar_samp", &[Plain(FEW), Plain(FLAG)]),
    ("covar_pop", &[Plain(FLOAT), Product]),
    ("corr", &[Product, Plain(FEW)]),
    ("quantile_disc", &[Plain(TEXT)]),
    ("quantile_disc", &[Decimal]),
    ("arg_min", &[Plain(ID), Plain(FEW)]),
    ("arg_max", &[Plain(TEXT), Truth]),
    ("arg_max", &[Product, Plain(TEXT)]),
];

/// Between them, these take each of the four methods of `Aggregation::of_partition`.
const SHAPES: [(&[Value], &[Call]); 10] = [
    (&[], FROM_BINS),
    (&[], FROM_ROWS),
    (&[], &[("count", &[])]),
    (&[Plain(FEW)], &[("count", &[])]),
    (&[Plain(TEXT)], &[]),
    (&[Plain(FLAG)], FROM_BINS),
    (&[Plain(FLAG), Plain(FEW)], &[("count", &[]), ("sum", &[Plain(FLOAT)])]),
    (&[Truth, Plain(FEW)], FROM_ROWS),
    (&[Plain(TEXT)], FROM_BINS),
    (&[Decimal], &[("var_samp", &[Product]), ("arg_min", &[Plain(TEXT), Ratio])]),
];

/// A statement, in the model's terms.
struct Query<'a> {
    filter: &'a Filter,
    keys: &'a [Value],
    /// Each call, whether it has DISTINCT, and its FILTER.
    calls: Vec<(Call, bool, Option<&'a Filter>)>,
}

impl<'a> Query<'a> {
    /// Each shape as it is, with the FILTER `inner`, and with DISTINCT both with and without that.
    fn all(filter: &'a Filter, inner: &'a Filter) -> impl Iterator<Item = Self> {
        SHAPES.into_iter().flat_map(move |(keys, calls)| {
            let with = |distinct: bool, inner| {
                let calls = calls.iter().filter(move |call| !distinct || !call.1.is_empty());
                calls.map(move |&call| (call, distinct, inner))
            };
            let varied =
                with(false, Some(inner)).chain(with(true, None)).chain(with(true, Some(inner)));
            [with(false, None).collect(), varied.collect()].map(|calls| Self {
                filter,
                keys,
                calls,
            })
        })
    }

    fn statement(&self) -> Statement {
        let resolve = |&((name, values), distinct, filter): &(Call, bool, Option<&Filter>)| {
            let mut arguments: Vec<Expr> = values.iter().map(|value| value.expr()).collect();
            if name.starts_with("quantile") {
                let fraction = Arc::new(Float64Array::from(vec![FRACTION]));
                arguments.push(Expr::constant(fraction, SqlType::Double));
            }
            let filter = filter.map(|filter| filter.predicate.clone());
            aggregate::resolve(name, arguments, distinct, filter).unwrap()
        };
        let keys = self.keys.iter().map(|key| key.expr()).collect();
        let output = |field: usize| Output { name: field.to_string(), field };
        Statement {
            shape: Shape::Groups(Groups::new(keys, self.calls.iter().map(resolve).collect())),
            outputs: (0..self.keys.len() + self.calls.len()).map(output).collect(),
            ..Statement::count(self.filter.predicate.clone())
        }
    }

    /// The columns of the result, with the groups in ascending order and the nulls last.
    fn by_definition(&self, model: &Model) -> Vec<Column> {
        let mut groups = BTreeMap::<Vec<(bool, Option<i64>)>, Vec<usize>>::new();
        groups.extend(self.keys.is_empty().then(Default::default));
        for row in self.filter.rows() {
            let keys = self.keys.iter().map(|key| key.at(model, row).map(|key| key as i64));
            groups.entry(keys.map(|key| (key.is_none(), key)).collect()).or_default().push(row);
        }
        let of_rows = |&((name, values), distinct, filter): &(Call, bool, Option<&Filter>),
                       rows: &[usize]| {
            let passing =
                rows.iter().filter(|&&row| filter.is_none_or(|filter| filter.passes[row]));
            let arguments = |&row| values.iter().map(|value| value.at(model, row)).collect();
            let (mut rows, mut seen): (Vec<Vec<f64>>, _) =
                (passing.filter_map(arguments).collect(), HashSet::new());
            rows.retain(|row| {
                !distinct || seen.insert(row.iter().map(|x| x.to_bits()).collect::<Vec<_>>())
            });
            by_definition(name, &rows)
        };
        let keys = (0..self.keys.len())
            .map(|at| groups.keys().map(|keys| keys[at].1.map(|key| key as f64)).collect());
        let aggregates =
            self.calls.iter().map(|call| groups.values().map(|rows| of_rows(call, rows)).collect());
        keys.chain(aggregates).collect()
    }

    /// Only what adds up floats may be rounded.
    fn check(&self, found: &[Column], wanted: &[Column], storage: &str) {
        assert_eq!(found[..self.keys.len()], wanted[..self.keys.len()], "{storage}");
        let columns = found.iter().zip(wanted).skip(self.keys.len());
        for ((found, wanted), (call, distinct, filter)) in columns.zip(&self.calls) {
            let is_rounded = ["var", "stddev", "co"].iter().any(|start| call.0.starts_with(start))
                && !call.0.starts_with("count")
                || matches!(call, ("sum", [Ratio]));
            let agree = |(found, wanted): (&Option<f64>, &Option<f64>)| match found.zip(*wanted) {
                Some((a, b)) if is_rounded => {
                    (a - b).abs() <= 1e-10 * b.abs().max(1.0) || a.is_nan() && b.is_nan()
                }
                _ => found == wanted,
            };
            assert!(
                found.len() == wanted.len() && found.iter().zip(wanted).all(agree),
                "{storage}: {call:?} by {:?}, DISTINCT {distinct}, FILTER {}: {found:?} for {wanted:?}",
                self.keys,
                filter.is_some(),
            );
        }
    }
}

/// An aggregate of the rows of its arguments, which have no nulls and are in the order of the
/// table.
fn by_definition(name: &str, rows: &[Vec<f64>]) -> Option<f64> {
    let count = rows.len() as f64;
    if name == "count" {
        return Some(count);
    }
    let last = rows.first()?.len() - 1;
    let sum = |at: usize| rows.iter().map(|row| row[at]).sum::<f64>();
    let products = |a: usize, b: usize| {
        let (mean_a, mean_b) = (sum(a) / count, sum(b) / count);
        rows.iter().map(|row| (row[a] - mean_a) * (row[b] - mean_b)).sum::<f64>()
    };
    let sample = || (count > 1.0).then(|| products(0, last) / (count - 1.0));
    let mut sorted: Vec<f64> = rows.iter().map(|row| row[last]).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let (min, max) = (sorted[0], sorted[rows.len() - 1]);
    let interpolate = |steps: f64| {
        let (low, high) = (sorted[steps as usize], sorted[steps.ceil() as usize]);
        low + (high - low) * steps.fract()
    };
    Some(match name {
        "sum" | "count_if" => sum(0),
        "avg" => sum(0) / count,
        "min" | "bool_and" => min,
        "max" | "bool_or" => max,
        "arg_min" => rows.iter().find(|row| row[1] == min)?[0],
        "arg_max" => rows.iter().find(|row| row[1] == max)?[0],
        "var_samp" | "covar_samp" => sample()?,
        "var_pop" | "covar_pop" => products(0, last) / count,
        "stddev_samp" => sample()?.sqrt(),
        "stddev_pop" => (products(0, 0) / count).sqrt(),
        "corr" => products(0, 1) / (products(0, 0) * products(1, 1)).sqrt(),
        "median" => interpolate((count - 1.0) / 2.0),
        "quantile_cont" => interpolate((count - 1.0) * FRACTION),
        "quantile_disc" => sorted[(count * FRACTION).ceil() as usize - 1],
        _ => unreachable!("the model has no aggregate {name}"),
    })
}

fn columns_of(batches: Batches) -> Vec<Column> {
    let mut columns = vec![Vec::new(); batches.schema().fields().len()];
    for batch in batches {
        for (column, array) in columns.iter_mut().zip(batch.unwrap().columns()) {
            column.extend(cast(array, &DataType::Float64).unwrap().as_primitive::<Float64Type>());
        }
    }
    columns
}

fn run(dataset: &Arc<Dataset>, statement: &Statement) -> Vec<Column> {
    columns_of(exec::run(dataset, statement, Detail::Values).unwrap())
}

/// Runs each query on the first `storages` ways in which the model is stored.
fn check_all<'a>(model: &Model, storages: usize, queries: impl Iterator<Item = Query<'a>>) {
    for query in queries {
        let (statement, wanted) = (query.statement(), query.by_definition(model));
        for (storage, dataset) in &model.datasets[..storages] {
            query.check(&run(dataset, &statement), &wanted, storage);
        }
    }
}

#[test]
fn each_group_has_the_aggregates_of_its_rows() {
    let small = &*Model::small();
    let filters = small.filters(2, 31);
    // As a FILTER, these keep some rows, a handful, and none.
    for (outer, inner, storages) in [(3, 4, 6), (0, 2, 2), (2, 1, 4), (1, 0, 2)] {
        check_all(small, storages, Query::all(&filters[outer], &filters[inner]));
    }
}

#[test]
fn bins_of_more_than_a_stripe_give_the_aggregates_of_their_rows() {
    let large = &*Model::large();
    let (filter, inner) = (large.between(FLOAT, -90, 300), large.between(WIDE, 0, 1 << 36));
    let query = |keys, calls: &[Call], inner| Query {
        filter: &filter,
        keys,
        calls: calls.iter().map(|&call| (call, false, inner)).collect(),
    };
    let queries = [
        query(&[], FROM_BINS, None),
        query(&[Plain(FEW)], &FROM_BINS[..1], None),
        query(&[Plain(FLAG)], FROM_BINS, None),
        query(&[Plain(FLAG), Plain(FEW)], &FROM_BINS[..4], Some(&inner)),
    ];
    check_all(large, 3, queries.into_iter());
}

/// Each worker has one file. Comparing the text of the floats compares their every bit.
#[test]
fn no_bit_of_a_result_depends_on_the_number_of_threads_or_of_machines() {
    let small = &*Model::small();
    let paths = small.write_files(&[0, 1000, 1001, 1900]);
    let open = |paths: &[PathBuf]| {
        Table::open_with(paths, &OpenOptions::default()).unwrap().dataset().unwrap()
    };
    let (table, shares) = (open(&paths), paths.chunks(1).map(open).collect::<Vec<_>>());
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads));
    let pools = pools.map(|pool| pool.build().unwrap());
    let (filter, inner) = (small.between(ID, 5, 1000), small.between(WIDE, 0, 1 << 40));
    let filter = Filter::join(vec![filter, small.between(ID, 1001, 3000)], false);
    for query in Query::all(&filter, &inner) {
        let statement = query.statement();
        let [one, three] = pools.each_ref().map(|pool| pool.install(|| run(&table, &statement)));
        query.check(&one, &query.by_definition(small), "several files");

        let partial = |share: &Arc<Dataset>| exec::partial(share.clone(), statement.clone());
        let partials: Vec<_> = shares.iter().map(|share| partial(share).unwrap()).collect();
        let partials: Vec<Vec<&[u8]>> =
            partials.iter().map(|streams| streams.iter().map(Vec::as_slice).collect()).collect();
        let merged = columns_of(exec::merge(&table, &statement, &partials).unwrap());
        for other in [three, merged] {
            assert!(format!("{other:?}") == format!("{one:?}"), "{statement:?}");
        }
    }
}
