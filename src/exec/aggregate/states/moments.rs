//! Variances, covariances and correlations, computed so that no digits cancel.
//!
//! The textbook's `mean(x²) - mean(x)²` loses everything if the values are large and close
//! together. So each group's first value is taken as its *origin* and subtracted from the others,
//! exactly if they are integers or decimals. One pass finds the mean of what is left, and a second
//! adds up the squared deviations from that mean:
//!
//! ```text
//! value             2^60 + 1   2^60 + 2   2^60 + 6     as floats, all three are 2^60
//! less the origin   0          1          5            their mean is 2
//! deviation         -2         -1         3            the squares add up to 14
//! ```
//!
//! Partial results are merged by the formula of Chan, Golub and LeVeque (1979).

use crate::error::Result;
use crate::exec::aggregate::argument::{Argument, is_wide_decimal};
use crate::exec::column_keys::{exact_value, key_type_of};
use crate::exec::grouping::Grouping;
use crate::expr::{Expr, SqlType};
use crate::key::KeyType;
use crate::key::array::cast;
use crate::plan::aggregate::Divisor;
use arrow::array::{Array, ArrayRef, AsArray, FixedSizeListArray, Float64Array};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{DataType, Decimal128Type, Field, Float64Type};
use std::sync::Arc;

/// The state of one group, for the variables `x` and `y`. With a single argument, both are that
/// one. Decimals are taken as the integers that they are stored as.
#[derive(Clone, Copy, Default)]
struct CentralMoments {
    count: f64,
    x: Mean,
    y: Mean,
    /// The sums of the products of the deviations from the means.
    xx: f64,
    yy: f64,
    xy: f64,
}

/// A mean as the sum of two floats, which has more digits than one float does.
#[derive(Clone, Copy, Default)]
struct Mean {
    origin: f64,
    offset: f64,
}

/// The number of floats that a [`CentralMoments`] is stored as.
const WIDTH: usize = 8;

impl CentralMoments {
    fn to_floats(self) -> [f64; WIDTH] {
        let Self { count, x, y, xx, yy, xy } = self;
        [count, x.origin, x.offset, y.origin, y.offset, xx, yy, xy]
    }

    fn from_floats(&[count, x0, x1, y0, y1, xx, yy, xy]: &[f64; WIDTH]) -> Self {
        let (x, y) = (Mean { origin: x0, offset: x1 }, Mean { origin: y0, offset: y1 });
        Self { count, x, y, xx, yy, xy }
    }

    /// The moments of both sets of rows together. Merging with no rows changes no bit.
    fn merge(self, other: Self) -> Self {
        if self.count == 0.0 || other.count == 0.0 {
            return if self.count == 0.0 { other } else { self };
        }
        let count = self.count + other.count;
        let distance = |from: Mean, to: Mean| (to.origin - from.origin) + (to.offset - from.offset);
        let (dx, dy) = (distance(self.x, other.x), distance(self.y, other.y));
        let share = other.count / count;
        let weight = self.count * share;
        Self {
            count,
            x: Mean { offset: self.x.offset + dx * share, ..self.x },
            y: Mean { offset: self.y.offset + dy * share, ..self.y },
            xx: self.xx + other.xx + dx * dx * weight,
            yy: self.yy + other.yy + dy * dy * weight,
            xy: self.xy + other.xy + dx * dy * weight,
        }
    }

    fn divisor(self, divisor: Divisor) -> Option<f64> {
        let divisor = if divisor == Divisor::Sample { self.count - 1.0 } else { self.count };
        (divisor > 0.0).then_some(divisor)
    }
}

fn to_state(moments: impl Iterator<Item = CentralMoments>) -> ArrayRef {
    let floats = Float64Array::from_iter_values(moments.flat_map(CentralMoments::to_floats));
    let field = Arc::new(Field::new_list_field(DataType::Float64, false));
    Arc::new(FixedSizeListArray::new(field, WIDTH as i32, Arc::new(floats), None))
}

fn from_state(state: &dyn Array) -> impl Iterator<Item = CentralMoments> {
    let floats = state.as_fixed_size_list().values().as_primitive::<Float64Type>().values();
    floats.as_chunks().0.iter().map(CentralMoments::from_floats)
}

/// The moments of each group, for one argument or for two.
pub(in crate::exec) fn of_groups(arguments: &[Argument], grouping: &Grouping) -> Result<ArrayRef> {
    let variables = arguments.iter().map(Variable::new).collect::<Result<Vec<_>>>()?;
    let mut nulls = None;
    for argument in arguments {
        nulls = NullBuffer::union(nulls.as_ref(), argument.nulls()?.as_ref());
    }
    let narrowed = nulls.as_ref().map(|nulls| grouping.filter(nulls.inner()));
    let grouping = narrowed.as_ref().unwrap_or(grouping);
    let centred: Vec<_> =
        variables.into_iter().map(|each| each.centre(nulls.as_ref(), grouping)).collect();
    let ((x_means, x), (y_means, y)) = (&centred[0], &centred[centred.len() - 1]);
    let squares = |values| grouping.fold(values, None, 0.0, |sum, value: f64| sum + value * value);
    let xx = squares(x);
    let others = (centred.len() > 1).then(|| {
        let products: Vec<f64> = x.iter().zip(y).map(|(x, y)| x * y).collect();
        (squares(y), add_up(&products, grouping))
    });
    let (yy, xy) = others.as_ref().map_or((&xx, &xx), |(yy, xy)| (yy, xy));
    Ok(to_state(grouping.sizes().iter().enumerate().map(|(at, &count)| CentralMoments {
        count: count.into(),
        x: x_means[at],
        y: y_means[at],
        xx: xx[at],
        yy: yy[at],
        xy: xy[at],
    })))
}

fn add_up(values: &[f64], grouping: &Grouping) -> Vec<f64> {
    grouping.fold(values, None, 0.0, |sum, value| sum + value)
}

/// An argument's value in each row. Those of the null rows are arbitrary.
enum Variable {
    Floats(Vec<f64>),
    Integers(Vec<i128>),
}

impl Variable {
    fn new(argument: &Argument) -> Result<Self> {
        if is_wide_decimal(argument.expr) {
            let array = argument.array()?;
            return Ok(match array.as_primitive_opt::<Decimal128Type>() {
                Some(decimals) => Self::Integers(decimals.values().to_vec()),
                None => {
                    let floats = cast(array, &DataType::Float64)?;
                    let (floats, unit) =
                        (floats.as_primitive::<Float64Type>(), unit(argument.expr));
                    Self::Floats(floats.values().iter().map(|value| value * unit).collect())
                }
            });
        }
        let codes = argument.keys()?.codes.iter();
        Ok(match key_type_of(argument.expr)? {
            KeyType::Float(format) => Self::Floats(codes.map(|&key| format.value(key)).collect()),
            exact => Self::Integers(codes.map(|&key| exact_value(exact, key)).collect()),
        })
    }

    /// The mean of each group, and each row's deviation from it. The rows of `grouping` and of the
    /// deviations are those that are not in `nulls`.
    fn centre(self, nulls: Option<&NullBuffer>, grouping: &Grouping) -> (Vec<Mean>, Vec<f64>) {
        let (mut means, mut deviations) = match self {
            Self::Floats(values) => {
                let as_mean = |origin| Mean { origin, offset: 0.0 };
                subtract_origins(values, nulls, grouping, |value, origin| value - origin, as_mean)
            }
            Self::Integers(values) => {
                let as_mean = |origin: i128| {
                    let rounded = origin as f64;
                    Mean { origin: rounded, offset: difference(origin, rounded as i128) }
                };
                subtract_origins(values, nulls, grouping, difference, as_mean)
            }
        };
        let mut offsets = add_up(&deviations, grouping);
        for ((offset, mean), &count) in offsets.iter_mut().zip(&mut means).zip(grouping.sizes()) {
            *offset /= f64::from(count.max(1));
            mean.offset += *offset;
        }
        deviations
            .iter_mut()
            .zip(&grouping.ids)
            .for_each(|(each, &id)| *each -= offsets[id as usize]);
        (means, deviations)
    }
}

/// The origin of each group, and each value that is not null less the origin of its group.
fn subtract_origins<T: Copy + Default>(
    mut values: Vec<T>,
    nulls: Option<&NullBuffer>,
    grouping: &Grouping,
    subtract: impl Fn(T, T) -> f64,
    as_mean: impl Fn(T) -> Mean,
) -> (Vec<Mean>, Vec<f64>) {
    if let Some(nulls) = nulls {
        values = nulls.valid_indices().map(|row| values[row]).collect();
    }
    let firsts =
        grouping.fold(&values, None, None, |first: Option<T>, value| first.or(Some(value)));
    let origins: Vec<T> = firsts.into_iter().map(Option::unwrap_or_default).collect();
    let rest = values.into_iter().zip(&grouping.ids);
    let rest = rest.map(|(value, &id)| subtract(value, origins[id as usize])).collect();
    (origins.into_iter().map(as_mean).collect(), rest)
}

/// `value - origin`, rounded once. The processor converts 64 bits far more quickly than 128.
fn difference(value: i128, origin: i128) -> f64 {
    match i64::try_from(value.saturating_sub(origin)) {
        Ok(narrow) => narrow as f64,
        Err(_) if value < origin => -(value.abs_diff(origin) as f64),
        Err(_) => value.abs_diff(origin) as f64,
    }
}

/// Merges partial moments, in their order.
pub(in crate::exec) fn merge(states: &[ArrayRef], grouping: &Grouping) -> ArrayRef {
    let mut merged = vec![CentralMoments::default(); grouping.groups];
    for (partial, &id) in states.iter().flat_map(|state| from_state(state)).zip(&grouping.ids) {
        merged[id as usize] = merged[id as usize].merge(partial);
    }
    to_state(merged.into_iter())
}

/// The integer that the number 1 is stored as: 100 for a decimal with two digits after the point.
fn unit(expr: &Expr) -> f64 {
    match *expr.sql_type() {
        SqlType::Decimal { scale, .. } => 10_f64.powi(scale.into()),
        _ => 1.0,
    }
}

/// A statistic of each group. The sign of a NaN would depend on the order of the rows, so it is
/// dropped.
fn results(state: &dyn Array, statistic: impl Fn(CentralMoments) -> Option<f64>) -> Float64Array {
    let unsigned = |value: f64| if value.is_nan() { f64::NAN } else { value };
    from_state(state).map(|moments| statistic(moments).map(unsigned)).collect()
}

/// The variance of each group. That of a single value is zero, even if the value is not finite.
pub(in crate::exec) fn variance(state: &dyn Array, x: &Expr, divisor: Divisor) -> Float64Array {
    let squared_unit = unit(x) * unit(x);
    let variance = |moments: CentralMoments| {
        let squares = if moments.count == 1.0 { 0.0 } else { moments.xx };
        Some(squares / (moments.divisor(divisor)? * squared_unit))
    };
    results(state, variance)
}

/// The standard deviation of each group.
pub(in crate::exec) fn deviation(state: &dyn Array, x: &Expr, divisor: Divisor) -> Float64Array {
    variance(state, x, divisor).unary(f64::sqrt)
}

/// The covariance of each group.
pub(in crate::exec) fn covariance(
    state: &dyn Array,
    arguments: &[Expr],
    divisor: Divisor,
) -> Float64Array {
    let units: f64 = arguments.iter().map(unit).product();
    results(state, |moments| Some(moments.xy / (moments.divisor(divisor)? * units)))
}

/// Pearson's correlation of each group. It is NaN where either variable is constant.
pub(in crate::exec) fn correlation(state: &dyn Array) -> Float64Array {
    let correlation = |CentralMoments { count, xx, yy, xy, .. }| {
        (count > 0.0).then(|| xy / count / ((xx / count).sqrt() * (yy / count).sqrt()))
    };
    results(state, correlation)
}
