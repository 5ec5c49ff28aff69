//! Formulas, against arithmetic on one `Option<f64>` at a time.

use super::{MANY_ROWS, truths};
use crate::compute::functions::{self, ADD, DIVIDE, MODULO, MULTIPLY, NEGATE, Overload, SUBTRACT};
use crate::expr::{ColumnId, Comparator, Condition, Instruction, Scalar};
use arrow::array::{ArrayRef, Float64Array};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI};
use std::sync::Arc;

type Values = Vec<Option<f64>>;

/// The instruction that calls a function of the table with this many arguments.
fn call(name: &str, argument_count: usize) -> Instruction {
    let overloads = functions::overloads(name).unwrap();
    match *overloads.iter().find(|overload| overload.takes(argument_count)).unwrap() {
        Overload::Unary(kernel) => Instruction::Unary(kernel),
        Overload::Binary(kernel) => Instruction::Binary(kernel),
        Overload::Choice(kernel) => Instruction::Choice(kernel),
        other => panic!("{other:?} has no kernel"),
    }
}

/// Appends a random formula to `formula`, and returns the value that it should have in each row.
fn random_formula(
    rng: &mut Pcg64,
    columns: &[Values],
    depth: u32,
    formula: &mut Vec<Instruction>,
) -> Values {
    if depth == 0 && rng.random_bool(0.75) {
        let index = rng.random_range(0..columns.len());
        formula.push(Instruction::Column(ColumnId(index)));
        return columns[index].clone();
    } else if depth == 0 {
        let value = *[Some(0.0), Some(2.5), Some(-3.0), None].choose(rng).unwrap();
        formula.push(Instruction::Constant(value));
        return vec![value; MANY_ROWS];
    }
    let xs = random_formula(rng, columns, depth - 1, formula);
    if rng.random_bool(0.25) {
        type Model = fn(f64) -> f64;
        let unary: [(_, Model); 2] =
            [(Instruction::Unary(NEGATE), |x| -x), (call("sqrt", 1), f64::sqrt)];
        let &(instruction, model) = unary.choose(rng).unwrap();
        formula.push(instruction);
        return xs.into_iter().map(|x| x.map(model)).collect();
    }
    let other_depth = rng.random_range(0..depth);
    let ys = random_formula(rng, columns, other_depth, formula);
    type Model = fn(Option<f64>, Option<f64>) -> Option<f64>;
    let binary: [(_, Model); 7] = [
        (Instruction::Binary(ADD), |x, y| Some(x? + y?)),
        (Instruction::Binary(SUBTRACT), |x, y| Some(x? - y?)),
        (Instruction::Binary(MULTIPLY), |x, y| Some(x? * y?)),
        (Instruction::Binary(DIVIDE), |x, y| Some(x? / y?)),
        (Instruction::Binary(MODULO), |x, y| Some(x? % y?)),
        // NaN is the highest value, and of two equal values the first is taken.
        (call("least", 2), |x, y| {
            x.into_iter().chain(y).reduce(|x, y| if y < x || x.is_nan() { y } else { x })
        }),
        (call("greatest", 2), |x, y| {
            x.into_iter().chain(y).reduce(|x, y| if y > x || y.is_nan() { y } else { x })
        }),
    ];
    let &(instruction, model) = binary.choose(rng).unwrap();
    formula.push(instruction);
    xs.into_iter().zip(ys).map(|(x, y)| model(x, y)).collect()
}

/// Checks a formula's values by comparing it with one more column, which holds those expected.
#[track_caller]
fn check(formula: Vec<Instruction>, arrays: &[ArrayRef], expected: Values) {
    let arrays = [arrays, &[Arc::new(Float64Array::from(expected.clone()))]].concat();
    let formula = Scalar::Formula(formula);
    let sides = [formula.clone(), Scalar::Column(ColumnId(arrays.len() - 1))];
    let equal = Condition::Compare { sides, comparator: Comparator::Equal, text: "".into() };
    // The comparison is unknown wherever null is expected, so the formula's own nulls are asked
    // for.
    let test = crate::expr::Test::Always(true);
    let is_valid = Condition::Test { scalar: formula, test, text: "".into() };
    for condition in [equal, is_valid] {
        for (row, truth) in truths(&condition, &arrays).into_iter().enumerate() {
            assert_eq!(truth, expected[row].map(|_| true), "row {row} of {condition:?}");
        }
    }
}

#[test]
fn random_formulas_have_the_values_and_nulls_of_the_model_in_every_chunk() {
    let mut rng = Pcg64::seed_from_u64(11);
    let dictionary = DataType::Dictionary(DataType::Int8.into(), DataType::Int64.into());
    let (mut columns, mut arrays) = (Vec::new(), Vec::new());
    // Each column has its type, the step between its values, and its share of nulls.
    for (data_type, step, nulls) in [
        (DataType::Float64, 0.1, 0.2),
        (DataType::Float32, 0.25, 0.0),
        (DataType::Int16, 1.0, 0.5),
        (DataType::Decimal128(9, 2), 0.25, 0.1),
        (dictionary, 1.0, 0.1),
    ] {
        let mut draw =
            || (!rng.random_bool(nulls)).then(|| f64::from(rng.random_range(-9..9)) * step);
        let values: Values = (0..MANY_ROWS + 3).map(|_| draw()).collect();
        // The slice makes the nulls start inside a byte.
        arrays.push(
            cast(&Float64Array::from(values.clone()), &data_type).unwrap().slice(3, MANY_ROWS),
        );
        columns.push(values[3..].to_vec());
    }
    for round in 0..60 {
        let mut formula = Vec::new();
        let expected = random_formula(&mut rng, &columns, round % 5, &mut formula);
        check(formula, &arrays, expected);
    }
}

#[test]
fn a_very_long_formula_needs_no_deep_stack() {
    let x = Instruction::Column(ColumnId(0));
    let formula = [vec![x], [x, Instruction::Binary(ADD)].repeat(29_999)].concat();
    let array = Arc::new(Float64Array::from(vec![Some(2.0), None]));
    check(formula, &[array], vec![Some(60_000.0), None]);
}

#[test]
fn functions_have_their_textbook_values() {
    let cases: &[(&str, &[f64], f64)] = &[
        ("acos", &[0.5], FRAC_PI_3),
        ("acosh", &[1.25], LN_2),
        ("asin", &[0.5], FRAC_PI_6),
        ("asinh", &[-0.75], -LN_2),
        ("atan", &[1.0], FRAC_PI_4),
        ("atan2", &[1.0, 0.0], FRAC_PI_2),
        ("atanh", &[0.6], LN_2),
        ("cbrt", &[-27.0], -3.0),
        ("ceil", &[1.2], 2.0),
        ("ceiling", &[1.2], 2.0),
        ("cos", &[FRAC_PI_3], 0.5),
        ("cosh", &[LN_2], 1.25),
        ("degrees", &[PI], 180.0),
        ("exp", &[1.0], E),
        ("floor", &[-1.2], -2.0),
        ("ln", &[E], 1.0),
        ("log", &[1000.0], 3.0),
        ("log", &[2.0, 32.0], 5.0),
        ("log10", &[0.01], -2.0),
        ("log2", &[8.0], 3.0),
        ("mod", &[-7.0, 4.0], -3.0),
        ("pow", &[2.0, 5.0], 32.0),
        ("power", &[9.0, 0.5], 3.0),
        ("radians", &[90.0], FRAC_PI_2),
        ("round", &[-2.5], -3.0),
        ("round", &[1.256, 2.0], 1.26),
        ("round", &[1256.0, -2.0], 1300.0),
        ("round", &[1.5, 400.0], 1.5),
        ("round", &[1.5, -400.0], 0.0),
        ("sign", &[-0.1], -1.0),
        ("sign", &[0.0], 0.0),
        ("sin", &[FRAC_PI_6], 0.5),
        ("sinh", &[LN_2], 0.75),
        ("sqrt", &[6.25], 2.5),
        ("tan", &[FRAC_PI_4], 1.0),
        ("tanh", &[LN_2], 0.6),
        ("trunc", &[-1.7], -1.0),
    ];
    for &(name, arguments, expected) in cases {
        let mut result = [arguments[0]];
        match call(name, arguments.len()) {
            Instruction::Unary(kernel) => kernel(&mut result),
            Instruction::Binary(kernel) => kernel(&mut result, &arguments[1..]),
            other => panic!("{name} is {other:?}"),
        }
        assert!((result[0] - expected).abs() < 1e-12, "{name}{arguments:?} is {result:?}");
    }
}
