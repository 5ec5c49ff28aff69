//! Turns a comparison of a column with a literal into ranges of the column's keys.
//!
//! The literal is located among the keys once, exactly, so no value is ever cast. On an integer
//! column, `x < 2.5` is the keys below that of 3, and `x = 2.5` is no key at all.
//!
//! Signs and `abs` keep a comparison a set of ranges. `abs(x)` is `-x` below zero and `x` from zero
//! on, so each half is solved by itself:
//!
//! ```text
//! x                      -4 -3 -2 -1  0  1  2  3  4
//! x < 0 AND -x < 3        .  .  #  #  .  .  .  .  .
//! x >= 0 AND x < 3        .  .  .  .  #  #  #  .  .
//! abs(x) < 3              .  .  #  #  #  #  #  .  .     their union, the one range [-2, 3)
//! ```

use crate::expr::{CastKind, Comparator, Expr, Operator, Test};
use crate::key::literal::{EqualKeys, EqualRange, Expected, Literal};
use crate::key::number::Float;
use crate::key::numeral::Numeral;
use crate::key::{KeySet, KeyType};

/// How a column is seen through signs and `abs`: as `x`, `-x`, `abs(x)` or `-abs(x)`.
///
/// Any stack of signs and `abs` comes to one of these four. The default is plain `x`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct SignView {
    pub(super) absolute: bool,
    /// The sign is applied after `abs`.
    pub(super) negated: bool,
}

impl SignView {
    pub(super) const ABS: Self = Self { absolute: true, negated: false };

    /// The column and the view, if an expression is a column of numbers under any signs and `abs`.
    pub(super) fn of(mut expr: &Expr) -> Option<(Expr, Self)> {
        let mut view = Self::default();
        while expr.sql_type().is_number() {
            match (expr.operator(), expr.operands()) {
                (Operator::Column(_), _) => return Some((expr.clone(), view)),
                // Inside `abs`, a sign changes nothing.
                (Operator::Call("-", _), [_]) => view.negated ^= !view.absolute,
                (Operator::Call("abs", _), [_]) => view.absolute = true,
                (Operator::Cast(CastKind::Implicit, _), _) => {}
                _ => return None,
            }
            expr = &expr.operands()[0];
        }
        None
    }
}

/// The test that passes the values `x` for which `view(x) comparator literal` holds. If the literal
/// cannot be read as the column's type, the error says what was expected.
pub(super) fn comparing(
    key_type: KeyType,
    view: SignView,
    comparator: Comparator,
    literal: &Literal,
) -> Result<Test, Expected> {
    // The values `x` for which the comparison holds of `-x` if `negated` is set, and else of `x`.
    let signed = |negated: bool| match key_type {
        KeyType::Null => Ok(Test::Always(false)),
        _ if !negated => plain(key_type, comparator, literal),
        KeyType::Float(format) => Ok(mirrored(plain(key_type, comparator, literal)?, format)),
        // `-x < c` is `x > -c`. Negating the literal, unlike negating the values, cannot overflow.
        _ => {
            let opposite = Literal::Number(literal.to_numeral()?.negated());
            plain(key_type, comparator.flipped(), &opposite)
        }
    };
    if !view.absolute {
        return signed(view.negated);
    }
    let below = plain(key_type, Comparator::Less, &Literal::Number(Numeral::default()))?;
    let above = below.clone().complement();
    Ok(Test::union([
        Test::intersection([below, signed(!view.negated)?]),
        Test::intersection([above, signed(view.negated)?]),
    ]))
}

/// The test for `x comparator literal`.
fn plain(key_type: KeyType, comparator: Comparator, literal: &Literal) -> Result<Test, Expected> {
    Ok(match literal.equal_keys(key_type)? {
        EqualKeys::Keys(run) => Test::keys(keys_comparing(comparator, run)),
        EqualKeys::Bytes(run) => Test::bytes(keys_comparing(comparator, run)),
    })
}

/// The test that passes `x` where `test` passes `-x`, for floats.
///
/// Flipping the comparator would not do, because a negated NaN is still the highest value. So the
/// keys of numbers are reflected about zero, and those of NaNs stay as they are.
fn mirrored(test: Test, format: Float) -> Test {
    let Test::Keys(set) = test else { return test };
    let nans = format.first_nan();
    let ranges = set.ranges().flat_map(|(&start, end)| {
        let numbers_end = end.map_or(nans, |&end| end.min(nans));
        [(nans - numbers_end, Some(nans - start.min(nans))), (start.max(nans), end.copied())]
    });
    Test::keys(KeySet::from_ranges(ranges.collect()))
}

/// The keys that satisfy a comparison with a literal, given the run of keys that equal the literal.
fn keys_comparing<K: Ord + Default + Clone>(
    comparator: Comparator,
    run: EqualRange<K>,
) -> KeySet<K> {
    let EqualRange { start, end } = run;
    let range = |start: Option<K>, end| start.map_or(KeySet::empty(), |at| KeySet::range(at, end));
    match comparator {
        Comparator::Equal => range(start, end),
        Comparator::NotEqual => range(start, end).complement(),
        Comparator::Less => KeySet::range(K::default(), start),
        Comparator::LessOrEqual => KeySet::range(K::default(), end),
        Comparator::Greater => range(end, None),
        Comparator::GreaterOrEqual => range(start, None),
    }
}
