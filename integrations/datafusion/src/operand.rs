//! Translates the column side of a comparison: a column or a struct's field, perhaps inside `abs`
//! and casts that do not change how it compares.

use crate::literal;
use datafusion::arrow::datatypes::{DataType, Schema};
use datafusion::common::ScalarValue;
use datafusion::functions::core::getfield::GetFieldFunc;
use datafusion::functions::math::abs::AbsFunc;
use datafusion::logical_expr::expr::ScalarFunction;
use datafusion::logical_expr::{Expr, ScalarUDFImpl};

/// The side of a comparison that is not a literal.
pub(crate) struct Operand {
    /// The operand as graybit's SQL. Casts are left out, since graybit compares a column with a
    /// literal of any width.
    pub(crate) sql: String,
    /// Its type in DataFusion, or that of its dictionary's values.
    pub(crate) data_type: DataType,
    pub(crate) nans: Nans,
    /// If an integer was cast to a float, the magnitude from which that cast starts to round.
    rounds_from: Option<f64>,
}

/// Which NaNs an operand can have. The two engines sort a NaN differently only if its sign bit is
/// set, and `abs` clears that bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nans {
    Never,
    Positive,
    Signed,
}

impl Operand {
    /// Translates `expr`, or returns `None` if it is not such an operand or is nested more than
    /// `depth` levels deep.
    pub(crate) fn of(expr: &Expr, schema: &Schema, depth: usize) -> Option<Self> {
        let inner = |expr| Self::of(expr, schema, depth.checked_sub(1)?);
        match expr {
            Expr::Column(column) => {
                let (_, field) = schema.fields().find(&column.name)?;
                Some(Self::column(quoted(field.name()), field.data_type()))
            }
            Expr::Alias(alias) => inner(&alias.expr),
            Expr::Cast(cast) => inner(&cast.expr)?.cast(value_type(cast.field.data_type())),
            Expr::ScalarFunction(call) if is_call_of::<AbsFunc>(call) => {
                inner(call.args.first()?)?.abs()
            }
            Expr::ScalarFunction(call) if is_call_of::<GetFieldFunc>(call) => {
                let (parent, names) = call.args.split_first()?;
                names.iter().try_fold(inner(parent)?, Self::field)
            }
            _ => None,
        }
    }

    /// Writes `value` as SQL, or returns `None` unless graybit would compare it with this operand
    /// as DataFusion does.
    pub(crate) fn literal(&self, value: &ScalarValue) -> Option<String> {
        if value.is_null() {
            return (!self.data_type.is_nested()).then(|| "NULL".to_owned());
        }
        // A cast that rounds large integers keeps their order, so it cannot change a comparison
        // with a number below the magnitude at which it starts to round.
        let is_small = |limit| literal::float(value).is_some_and(|value| value.abs() < limit);
        let fits = *value_type(&value.data_type()) == self.data_type;
        literal::sql(value).filter(|_| fits && self.rounds_from.is_none_or(is_small))
    }

    fn column(sql: String, data_type: &DataType) -> Self {
        let data_type = value_type(data_type).clone();
        let nans = if data_type.is_floating() { Nans::Signed } else { Nans::Never };
        Self { sql, data_type, nans, rounds_from: None }
    }

    fn field(self, name: &Expr) -> Option<Self> {
        let DataType::Struct(fields) = &self.data_type else { return None };
        let (_, field) = fields.find(name.as_literal()?.try_as_str()??)?;
        // The path always starts with the table's name `t`, so that a struct column called `t` is
        // not mistaken for the table.
        let path = self.sql.strip_prefix("t.").unwrap_or(&self.sql);
        Some(Self::column(format!("t.{path}.{}", quoted(field.name())), field.data_type()))
    }

    fn abs(self) -> Option<Self> {
        let nans = if self.nans == Nans::Never { Nans::Never } else { Nans::Positive };
        self.data_type.is_numeric().then(|| Self {
            sql: format!("abs({})", self.sql),
            nans,
            ..self
        })
    }

    fn cast(mut self, to: &DataType) -> Option<Self> {
        self.rounds_from = match (self.data_type.is_integer(), to) {
            (true, DataType::Float32) => Some((1_u64 << f32::MANTISSA_DIGITS) as f64),
            (true, DataType::Float64) => Some((1_u64 << f64::MANTISSA_DIGITS) as f64),
            _ if keeps_values(&self.data_type, to) => self.rounds_from,
            _ => return None,
        };
        Some(Self { data_type: to.clone(), ..self })
    }
}

/// Whether this is a call of the built-in function `F`. It goes by type and not by name, since a
/// session can register its own function as `abs`.
pub(crate) fn is_call_of<F: ScalarUDFImpl>(call: &ScalarFunction) -> bool {
    call.func.inner().is::<F>()
}

pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn value_type(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => values,
        _ => data_type,
    }
}

/// Whether a cast leaves every value as it is. A cast that adds a time zone does not, because it
/// reads the values as local times.
fn keeps_values(from: &DataType, to: &DataType) -> bool {
    use DataType as T;
    let is_wider = from.primitive_width() < to.primitive_width();
    match (from, to) {
        _ if from == to => true,
        _ if from.is_string() => to.is_string(),
        _ if from.is_floating() => to.is_floating() && is_wider,
        _ if from.is_integer() && to.is_integer() => {
            is_wider && (to.is_signed_integer() || from.is_unsigned_integer())
        }
        (
            T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_),
            T::Binary | T::LargeBinary | T::BinaryView,
        ) => true,
        (T::Date32, T::Date64 | T::Timestamp(_, None)) => true,
        (T::Timestamp(unit, zone), T::Timestamp(to_unit, to_zone)) => {
            unit <= to_unit && zone.is_some() == to_zone.is_some()
        }
        (T::Time32(unit) | T::Time64(unit), T::Time64(to_unit)) => unit <= to_unit,
        _ => to.is_decimal() && digits(from).zip(digits(to)).is_some_and(holds),
    }
}

/// Whether the second of two numeric types has at least the digits of the first, on both sides of
/// the point.
fn holds(((whole, scale), (to_whole, to_scale)): ((i16, i8), (i16, i8))) -> bool {
    whole <= to_whole && scale <= to_scale
}

/// The number of digits that an integer or decimal type has before and after the point.
fn digits(data_type: &DataType) -> Option<(i16, i8)> {
    use DataType as T;
    Some(match *data_type {
        T::Int8 | T::UInt8 => (3, 0),
        T::Int16 | T::UInt16 => (5, 0),
        T::Int32 | T::UInt32 => (10, 0),
        T::Int64 => (19, 0),
        T::UInt64 => (20, 0),
        T::Decimal32(precision, scale)
        | T::Decimal64(precision, scale)
        | T::Decimal128(precision, scale)
        | T::Decimal256(precision, scale) => (i16::from(precision) - i16::from(scale), scale),
        _ => return None,
    })
}
