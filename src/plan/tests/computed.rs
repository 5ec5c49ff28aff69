//! Comparisons that are worked out row by row, and the logic that joins all conditions.

use super::{check, kept, table};
use arrow::array::*;
use arrow::compute::cast;
use arrow::datatypes::{DataType, i256};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::sync::Arc;

fn pair(a: impl Array + 'static, b: impl Array + 'static) -> RecordBatch {
    table(vec![("a", Arc::new(a)), ("b", Arc::new(b))])
}

/// Checks three rows in which `a` is less than, equal to and greater than `b`.
#[track_caller]
fn check_less_equal_greater(a: impl Array + 'static, b: impl Array + 'static) {
    check(
        &pair(a, b),
        &[
            ("a < b", &[0]),
            ("b > a", &[0]),
            ("a = b", &[1]),
            ("b <= a", &[1, 2]),
            ("NOT b = a", &[0, 2]),
        ],
    );
}

#[test]
fn two_columns_compare_exactly_whatever_their_types() {
    let big = 1 << 53;
    let decimals = |values: [i128; 3], precision, scale| {
        Decimal128Array::from(values.to_vec())
            .with_data_type(DataType::Decimal128(precision, scale))
    };
    let around = || Int64Array::from(vec![big - 1, big, big + 1]);
    check_less_equal_greater(around(), Int64Array::from(vec![big; 3]));
    check_less_equal_greater(around(), Float32Array::from(vec![big as f32; 3]));
    check_less_equal_greater(
        Int64Array::from(vec![i64::MAX, 0, 0]),
        Float64Array::from(vec![2_f64.powi(63), -0.0, -0.5]),
    );
    check_less_equal_greater(
        Int8Array::from(vec![-1, 1, 1]),
        UInt64Array::from(vec![u64::MAX, 1, 0]),
    );
    check_less_equal_greater(
        Float32Array::from(vec![f32::INFINITY, -f32::NAN, 0.1]),
        Float64Array::from(vec![-f64::NAN, f64::NAN, 0.1]),
    );
    check_less_equal_greater(decimals([9, 10, 11], 9, 2), Float32Array::from(vec![0.1; 3]));
    check_less_equal_greater(decimals([199, 200, 201], 30, 2), Int32Array::from(vec![2; 3]));
    check_less_equal_greater(
        decimals([-10_i128.pow(37), 0, 10_i128.pow(37)], 38, 0),
        Decimal256Array::from(vec![i256::MINUS_ONE, i256::ZERO, i256::ONE])
            .with_data_type(DataType::Decimal256(76, 76)),
    );
    check_less_equal_greater(
        BooleanArray::from(vec![false, true, true]),
        UInt8Array::from(vec![1, 1, 0]),
    );
    check_less_equal_greater(
        Date32Array::from(vec![1, i32::MAX, 1]),
        TimestampMicrosecondArray::from(vec![86_400_000_001, i64::MAX, 86_399_999_999]),
    );
    check_less_equal_greater(
        Time32SecondArray::from(vec![1; 3]),
        Time64NanosecondArray::from(vec![1_000_000_001, 1_000_000_000, 999_999_999]),
    );
    let dictionary = DataType::Dictionary(DataType::Int8.into(), DataType::LargeUtf8.into());
    check_less_equal_greater(
        cast(&StringArray::from(vec!["Z", "a", "é"]), &dictionary).unwrap(),
        StringViewArray::from(vec!["a"; 3]),
    );
}

#[test]
fn formulas_have_duckdbs_nulls_nans_and_precedence() {
    let a = Int32Array::from(vec![Some(3), Some(-7), None, Some(0), None]);
    let b = Float64Array::from(vec![Some(4.0), Some(2.0), Some(1.0), Some(0.0), None]);
    check(
        &pair(a, b),
        &[
            ("sqrt(a*a + b*b) = 5", &[0]),
            ("NOT sqrt(a ^ 2 + b ** 2) = 5", &[1, 3]),
            ("a / 2 = 1.5", &[0]),
            ("a % b = -1", &[1]),
            ("a - b - 1 = -2", &[0]),
            ("-b ^ 2 = 16 AND 2 * b ^ 2 = 32", &[0]),
            ("a / b > 1e308", &[3]),
            ("isnan(sqrt(a))", &[1]),
            ("a + b IS NULL", &[2, 4]),
            ("a + NULL = 1 OR NOT a + NULL = 1", &[]),
            ("abs(a) > b", &[1]),
            ("a + b BETWEEN 0 AND 7", &[0, 3]),
            ("a + b IN (7, b, NULL)", &[0, 3]),
            ("1 BETWEEN a AND b", &[1]),
            ("0 IN (a, b)", &[3]),
            ("a IS DISTINCT FROM b", &[0, 1, 2]),
            ("greatest(a, b) = 1 OR least(a, b, NULL) = -7", &[1, 2]),
            ("greatest(a, b) IS NULL", &[4]),
            ("round(b / 3, 2) = 1.33 AND log(2, b) = 2 AND sign(a) = 1", &[0]),
            ("(a > 0) = (b > 0)", &[0, 3]),
            ("(a > 0) <> (b > 0)", &[1]),
        ],
    );
}

#[test]
fn constant_conditions_keep_all_rows_or_none() {
    let one = pair(Int32Array::from(vec![1]), Int32Array::from(vec![1]));
    for sql in [
        "1 = 1",
        "TRUE",
        "floor(asinh(-1.7e308)) = -711 AND floor(acosh(1.7e308)) = 710",
        "NULL IS NULL",
        "0.1 + 0.2 = 0.3",
        "1e-1 + 2e-1 > 0.3",
        "'10' > 9 AND '10' < '9'",
        "'nan'::DOUBLE > 1e400",
        "pi() BETWEEN 3 AND 22 / 7",
        "DATE '2024-01-01' < '2024-01-01 00:00:01'",
        "'abc' LIKE 'a_c' AND 2 IN (1, 2)",
    ] {
        check(&one, &[(sql, &[0]), (&format!("NOT ({sql})"), &[])]);
    }
    check(&one, &[("NULL", &[]), ("NOT NULL", &[]), ("1 NOT IN (2, NULL)", &[])]);
}

#[test]
fn rows_keep_their_places_across_chunks_and_slices() {
    let numbers: Int32Array = (0..6000).map(|n| (n % 7 > 0).then_some(n)).collect();
    let table = pair(numbers.clone(), numbers).slice(3, 5000);
    let wanted: Vec<_> = (0..5000).filter(|row| (row + 3) % 7 > 0 && (row + 3) % 3 == 0).collect();
    assert_eq!(kept(&table, "a % 3 = 0 AND a = b"), wanted);
}

/// A random condition on `a` and `b`, and its value in each row.
fn condition(
    rng: &mut Pcg64,
    rows: &[[Option<i32>; 2]],
    depth: u32,
) -> (String, Vec<Option<bool>>) {
    if depth == 0 {
        let (side, n) = (rng.random_range(0..2), rng.random_range(0..3));
        let x = ["a", "b"][side];
        let each = |test: &dyn Fn(i32, Option<i32>) -> Option<bool>| {
            rows.iter().map(|row| test(row[side]?, row[1 - side])).collect()
        };
        return match rng.random_range(0..5) {
            0 => (format!("{x} < {n}"), each(&|x, _| Some(x < n))),
            1 => (format!("{x} <> {n}"), each(&|x, _| Some(x != n))),
            2 => (format!("{x} IN ({n}, NULL)"), each(&|x, _| (x == n).then_some(true))),
            3 => (format!("a + b > {n}"), each(&|x, y| Some(x + y? > n))),
            _ => {
                (format!("{x} IS NULL"), rows.iter().map(|row| Some(row[side].is_none())).collect())
            }
        };
    }
    let (p, ps) = condition(rng, rows, depth - 1);
    let other_depth = rng.random_range(0..depth);
    let (q, qs) = condition(rng, rows, other_depth);
    type Rule = fn(Option<bool>, Option<bool>) -> Option<bool>;
    let (sql, rule): (String, Rule) = match rng.random_range(0..10) {
        0..3 => (format!("({p}) AND ({q})"), |p, q| {
            if p == Some(false) || q == Some(false) { Some(false) } else { p.and(q) }
        }),
        3..5 => (format!("({p}) OR ({q})"), |p, q| {
            if p == Some(true) || q == Some(true) { Some(true) } else { p.and(q) }
        }),
        5 => (format!("NOT ({p})"), |p, _| p.map(|p| !p)),
        6 => (format!("({p}) IS NULL"), |p, _| Some(p.is_none())),
        7 => (format!("({p}) IS NOT UNKNOWN"), |p, _| Some(p.is_some())),
        8 => (format!("({p}) IS NOT FALSE"), |p, _| Some(p != Some(false))),
        _ => (format!("({p}) = ({q})"), |p, q| Some(p? == q?)),
    };
    (sql, ps.into_iter().zip(qs).map(|(p, q)| rule(p, q)).collect())
}

#[test]
fn true_false_and_unknown_rows_are_those_of_the_truth_tables() {
    let values = [None, Some(0), Some(1), Some(2)];
    let rows: Vec<_> = values.iter().flat_map(|&a| values.map(|b| [a, b])).collect();
    let side = |side: usize| rows.iter().map(|row| row[side]).collect::<Int32Array>();
    let table = pair(side(0), side(1));
    let mut rng = Pcg64::seed_from_u64(3);
    for round in 0..400 {
        let (sql, truths) = condition(&mut rng, &rows, round % 6);
        for (form, value) in [
            (sql.clone(), Some(true)),
            (format!("NOT ({sql})"), Some(false)),
            (format!("({sql}) IS NULL"), None),
        ] {
            let wanted: Vec<_> = (0..rows.len()).filter(|&row| truths[row] == value).collect();
            assert_eq!(kept(&table, &form), wanted, "{form}");
        }
    }
}
