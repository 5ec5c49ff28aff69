//! Every function and every cast keeps the promise that its [`Monotonicity`] makes.
//!
//! The tests walk the tables, so a new entry is covered without a line here. For each, they give
//! the arguments random ranges, and check that the results inside lie where interval arithmetic
//! says.

use super::extents::Extent;
use super::walk::Walk;
use crate::compute::evaluate::Block;
use crate::compute::{fold, functions, typing};
use crate::expr::{CastKind, ColumnId, Expr, IntegerType, Monotonicity, Operator, SqlType};
use crate::key::KeyType;
use crate::key::array::from_numbers;
use crate::key::number::from_signed;
use crate::key::time::{DAY, HOUR, MINUTE, SECOND};
use arrow::array::{
    Array, ArrayRef, Decimal128Array, Decimal256Array, Int32Array, IntervalMonthDayNanoArray,
    LargeStringArray, UInt64Array, make_comparator,
};
use arrow::compute::{SortOptions, take};
use arrow::datatypes::{IntervalMonthDayNano, TimeUnit, i256};
use arrow::util::display::array_value_to_string;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::collections::{HashMap, HashSet};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

const RANGES: usize = 100;
/// A wrong piece shows only in the few ranges that cross its true ends, so it takes more to find.
const PIECEWISE_RANGES: usize = 1500;
const SAMPLES_PER_RANGE: usize = 5;

fn types() -> Vec<SqlType> {
    use {IntegerType as I, TimeUnit as U};
    let integers = [I::Int8, I::Int32, I::Int64, I::UInt8, I::UInt64, I::Huge];
    let decimals = [(4, 1), (15, 2), (38, 10)];
    let zoned = |unit| SqlType::Timestamp { unit, zone: Some("Asia/Tokyo".into()) };
    let timestamps = [U::Second, U::Microsecond, U::Nanosecond];
    [SqlType::Boolean, SqlType::Float, SqlType::Double, SqlType::Text, SqlType::Date]
        .into_iter()
        .chain([SqlType::Time(U::Microsecond), SqlType::Interval])
        .chain(integers.map(SqlType::Integer))
        .chain(decimals.map(|(precision, scale)| SqlType::Decimal { precision, scale }))
        .chain(timestamps.map(|unit| SqlType::Timestamp { unit, zone: None }))
        .chain([U::Millisecond, U::Nanosecond].map(zoned))
        .collect()
}

/// Ascending integers from `least` to `greatest`: both ends, and short runs at every magnitude.
fn integers(rng: &mut Pcg64, least: i128, greatest: i128) -> Vec<i128> {
    let mut values: Vec<i128> = (-8..8).chain([least, least + 1, greatest - 1, greatest]).collect();
    let bits = 128 - greatest.leading_zeros();
    for _ in 0..60 {
        let start = rng.random::<i128>() >> (127 - rng.random_range(0..bits));
        let step = 1 + (start.abs() >> rng.random_range(4..30));
        values.extend((0..8).map(|at| start.saturating_add(at * step)));
    }
    values.retain(|value| (least..=greatest).contains(value));
    values.sort_unstable();
    values.dedup();
    values
}

/// Values of a type, in the order of their keys. Intervals are in no order, and get no ranges.
fn ascending_values(rng: &mut Pcg64, sql_type: &SqlType) -> ArrayRef {
    let data_type = sql_type.data_type();
    let (least, greatest) = match (sql_type, KeyType::of(&data_type)) {
        (_, Some(KeyType::Float(format))) => {
            let special = [0.0, 0.5, 1.0, 2.0, 1e-40, 1e30, 3e38, 1e308, f64::INFINITY, f64::NAN];
            let mut values: Vec<f64> = special.into_iter().flat_map(|x| [x, -x]).collect();
            values.extend((-5..=5).map(|turn| f64::from(turn) * FRAC_PI_2));
            values.extend((-40..=40).map(|quarters| f64::from(quarters) / 4.0));
            values.extend((0..120).map(|_| rng.random_range(-3.0_f64..3.0).powi(5)));
            values.extend((0..20).map(|_| f64::from_bits(rng.random())));
            let bits = |x: f64| match sql_type {
                SqlType::Float => u64::from((x as f32).to_bits()),
                _ => x.to_bits(),
            };
            // Neighbouring floats show the errors of rounding.
            let near = |x| [0, 1, 2].map(|ulps| format.key(bits(x)).saturating_sub(ulps));
            let mut keys: Vec<u64> = values.into_iter().flat_map(near).collect();
            keys.sort_unstable();
            return from_numbers(&keys, None, &data_type).unwrap();
        }
        (SqlType::Text, _) => {
            let texts = ["", " 7", "-1", "10", "2001-03-10", "9", "A", "Ab", "a", "ab", "b", "é"];
            return Arc::new(LargeStringArray::from(texts.to_vec()));
        }
        (SqlType::Interval, _) => {
            let parts = [(0, 0, 0), (1, 0, 0), (-13, 0, 0), (0, 3, 0), (0, 0, -HOUR), (1, 1, HOUR)];
            let intervals =
                parts.map(|(months, days, ns)| IntervalMonthDayNano::new(months, days, ns));
            return Arc::new(IntervalMonthDayNanoArray::from(intervals.to_vec()));
        }
        (SqlType::Boolean, _) => return from_numbers(&[0, 1], None, &data_type).unwrap(),
        (SqlType::Integer(integer), _) => integer.range(),
        (&SqlType::Decimal { precision, .. }, _) => {
            let greatest = 10_i128.pow(precision.min(38).into()) - 1;
            (-greatest, greatest)
        }
        (SqlType::Date, _) => (i32::MIN.into(), i32::MAX.into()),
        (SqlType::Time(_), _) => (0, 86_400_000_000),
        _ => (i64::MIN.into(), i64::MAX.into()),
    };
    let mut values = integers(rng, least, greatest);
    if let Some(KeyType::Instant { tick_nanos }) = KeyType::of(&data_type) {
        // A winter in which years, weeks and months of each length end, the turn of 1970, and the
        // years around 0.
        let days = (19_710..19_820).chain(-10..10).chain((-720_300..-718_900).step_by(37));
        let times = [0, 59 * SECOND, 30 * MINUTE, 23 * HOUR, DAY - 1];
        let nanos = days.flat_map(|day| times.map(|time| day * i128::from(DAY) + i128::from(time)));
        let ticks = nanos.map(|nanos| nanos.div_euclid(tick_nanos.into()));
        values.extend(ticks.filter(|ticks| (least..=greatest).contains(ticks)));
        values.sort_unstable();
    }
    if data_type.primitive_width() == Some(16) {
        return Arc::new(Decimal128Array::from(values).with_data_type(data_type));
    }
    if data_type.primitive_width() == Some(32) {
        let values = values.into_iter().map(i256::from_i128);
        return Arc::new(Decimal256Array::from_iter_values(values).with_data_type(data_type));
    }
    let is_unsigned = *sql_type == SqlType::Integer(IntegerType::UInt64);
    let key = |value: i128| if is_unsigned { value as u64 } else { from_signed(value as i64) };
    from_numbers(&values.into_iter().map(key).collect::<Vec<_>>(), None, &data_type).unwrap()
}

struct Checker {
    rng: Pcg64,
    values: HashMap<SqlType, ArrayRef>,
    checked: HashSet<String>,
    /// A case for each overload that breaks its promise, or makes none.
    broken: Vec<String>,
    /// How many ranges of more than one result have been bounded.
    bounded: usize,
}

impl Checker {
    fn new(seed: u64) -> Self {
        let rng = Pcg64::seed_from_u64(seed);
        Self {
            rng,
            values: HashMap::new(),
            checked: HashSet::new(),
            broken: Vec::new(),
            bounded: 0,
        }
    }

    /// Checks one call or cast, with a column in place of each operand that is not a constant.
    fn check(&mut self, node: &Expr) {
        let (Operator::Call(_, routine) | Operator::Cast(_, routine)) = node.operator() else {
            return;
        };
        let operand = |(id, operand): (usize, &Expr)| match operand.reads_columns() {
            true => column(id, operand.sql_type()),
            false => operand.clone(),
        };
        let expr = node.with_operands(node.operands().iter().enumerate().map(operand).collect());
        let types: Vec<_> = expr.operands().iter().map(Expr::sql_type).collect();
        let name = format!("{expr:?} of {types:?}");
        let ranges = match routine.monotonicity {
            _ if !self.checked.insert(name.clone()) => return,
            Monotonicity::Unknown if may_promise_nothing(&expr) => return,
            Monotonicity::Unknown => return self.broken.push(format!("{name} promises nothing")),
            Monotonicity::Piecewise { .. } => PIECEWISE_RANGES,
            _ => RANGES,
        };

        let (mut ends, mut samples) = (HashMap::new(), Vec::new());
        for id in expr.columns() {
            let [of_ends, inside] = self.random_ranges(types[id.0], ranges);
            ends.insert(id, of_ends);
            samples.push((id, inside));
        }
        let extents = Walk::new(&|id| ends[&id].clone(), ranges).extents(&expr).unwrap();
        let results = Block::new(&samples, ranges * SAMPLES_PER_RANGE).values(&expr).unwrap();
        let (failed, results) = (results.faults.rows(), results.array);
        let order = make_comparator(&extents.ends, &results, SortOptions::default()).unwrap();
        for row in 0..results.len() {
            let range = row / SAMPLES_PER_RANGE;
            let holds = match extents.of_ranges[range] {
                Extent::Open => true,
                _ if failed.as_ref().is_some_and(|failed| failed.value(row)) => false,
                Extent::Null => results.is_null(row),
                Extent::Between(low, high) => {
                    results.is_valid(row) && order(low, row).is_le() && order(high, row).is_ge()
                }
            };
            let text = |array: &ArrayRef, at| array_value_to_string(array, at).unwrap_or_default();
            let show = |(id, inside): &(ColumnId, ArrayRef)| {
                let [low, high] = [0, 1].map(|end| text(&ends[id], 2 * range + end));
                format!("{} in {low}..={high}", text(inside, row))
            };
            if !holds {
                let values: Vec<String> = samples.iter().map(show).collect();
                return self.broken.push(format!("{name}: {}", values.join(", ")));
            }
        }
        self.bounded += extents.of_ranges.iter().filter(|extent| extent.varies()).count();
    }

    /// The ends of some ranges, and some values from inside each.
    fn random_ranges(&mut self, sql_type: &SqlType, ranges: usize) -> [ArrayRef; 2] {
        let rng = &mut self.rng;
        let values = self.values.entry(sql_type.clone());
        let values = values.or_insert_with(|| ascending_values(rng, sql_type));
        let (mut ends, mut inside, last) = (Vec::new(), Vec::new(), values.len() as u64 - 1);
        let widths: &[u64] =
            if *sql_type == SqlType::Interval { &[0] } else { &[0, 0, 2, 4, 7, 20, 60, 200] };
        for _ in 0..ranges {
            let low = rng.random_range(0..=last);
            let high = last.min(low + widths.choose(rng).unwrap());
            ends.extend([low, high]);
            inside.extend((0..SAMPLES_PER_RANGE).map(|_| rng.random_range(low..=high)));
        }
        [ends, inside].map(|indexes| take(values, &UInt64Array::from(indexes), None).unwrap())
    }
}

/// Whether a call or a cast need not declare how it varies. Any other must, or an index could not
/// decide a range of its keys.
fn may_promise_nothing(expr: &Expr) -> bool {
    let varying = || expr.operands().iter().filter(|operand| operand.reads_columns());
    let has_no_ranges = |each: &Expr| matches!(each.sql_type(), SqlType::Text | SqlType::Interval);
    // A constant that is not folded, such as the interval `'year'`, fails in every row.
    let has_no_value = |each: &Expr| !each.reads_columns() && each.as_constant().is_none();
    varying().chain([expr]).any(has_no_ranges)
        || expr.operands().iter().any(has_no_value)
        || match (expr.operator(), expr.operands()) {
            (Operator::Call("&" | "|" | "xor" | "bit_count", _), _) => true,
            (Operator::Call("make_date", _), [_, _, _]) => true,
            (Operator::Call("round" | "trunc", _), [_, digits]) => digits.reads_columns(),
            // A time wraps around midnight.
            (Operator::Call("+" | "-", _), _) => matches!(expr.sql_type(), SqlType::Time(_)),
            _ => false,
        }
}

fn column(id: usize, sql_type: &SqlType) -> Expr {
    Expr::typed_column(ColumnId(id), sql_type.clone(), sql_type.data_type())
}

/// The constants that choose what a function does: counts of digits, parts of a date, and
/// intervals.
fn constants() -> impl Iterator<Item = Expr> {
    let parts = "millennium century decade year isoyear quarter month week yearweek day dow isodow \
                 doy hour minute second millisecond microsecond epoch era";
    let number = |value| Expr::literal(Arc::new(Int32Array::from(vec![value])), SqlType::INTEGER);
    let interval = |text| {
        let cast = typing::cast(Expr::text_literal(text), &SqlType::Interval, CastKind::Explicit);
        fold(cast.unwrap()).unwrap()
    };
    let intervals =
        ["1 month", "-1 year 1 day", "1 month 3 days 5 hours", "36 hours"].map(interval);
    parts.split_whitespace().map(Expr::text_literal).chain([-1, 0, 3].map(number)).chain(intervals)
}

#[test]
fn each_function_is_as_monotone_as_it_declares() {
    let columns = || types().into_iter().map(|sql_type| column(0, &sql_type));
    let any: Vec<Expr> = columns().chain(constants()).collect();
    let mut lists: Vec<Vec<Expr>> = columns().map(|only| vec![only]).collect();
    for first in &any {
        lists.extend(any.iter().map(|second| vec![first.clone(), second.clone()]));
        lists.extend(columns().map(|rest| vec![first.clone(), rest.clone(), rest]));
    }
    lists.retain(|list| list.iter().any(Expr::reads_columns));
    let mut names: Vec<&str> = functions::all().map(|function| function.name).collect();
    names.sort_unstable();
    names.dedup();
    let mut checker = Checker::new(1);
    for name in names {
        for call in lists.iter().filter_map(|list| typing::call(name, list).ok()) {
            checker.check(&fold(call).unwrap());
        }
    }
    assert!(checker.broken.is_empty(), "{:#?}", checker.broken);
    assert!(checker.bounded > 5000, "{}", checker.bounded);
}

#[test]
fn each_cast_is_as_monotone_as_it_declares() {
    let mut checker = Checker::new(2);
    for (from, to) in types().iter().flat_map(|from| types().into_iter().map(move |to| (from, to)))
    {
        for kind in [CastKind::Explicit, CastKind::Try] {
            typing::cast(column(0, from), &to, kind).inspect(|cast| checker.check(cast));
        }
    }
    assert!(checker.broken.is_empty(), "{:#?}", checker.broken);
    assert!(checker.bounded > 2000, "{}", checker.bounded);
}
