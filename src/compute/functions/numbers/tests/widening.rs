//! What an expression that overflows is worth under a comparison.

use super::notation::value;
use crate::compute::fold::widest_constant;
use crate::compute::tests::shown;
use crate::compute::typing::call;
use crate::expr::Expr;

/// Evaluates calls that are written with the name first, such as `+ * 2 3 4`. Each has two
/// arguments.
fn widest(written: &str) -> String {
    fn parse<'a>(words: &mut impl Iterator<Item = &'a str>) -> Expr {
        match words.next().unwrap() {
            "MAX" => value("9223372036854775807:BIGINT"),
            "E37" => value("1e37:DECIMAL(38,0)"),
            name @ ("+" | "-" | "*" | "//" | "%" | ">>" | "round" | "least") => {
                call(name, &[parse(words), parse(words)]).unwrap()
            }
            constant => value(constant),
        }
    }
    let expr = parse(&mut written.split(' '));
    assert!(shown(expr.clone(), &[], 1).is_err(), "{written} does not overflow");
    shown(widest_constant(&expr).unwrap().expect(written), &[], 1).unwrap()
}

#[test]
fn an_overflow_is_computed_again_exactly() {
    assert_eq!(widest("+ MAX 1"), "9223372036854775808");
    assert_eq!(widest("% + MAX 2 10"), "9");
    assert_eq!(widest("least + MAX 1 5"), "5");
    assert_eq!(widest("round + E37 0.25:DECIMAL(3,2) 1"), format!("1{}.3", "0".repeat(37)));
}

#[test]
fn what_overflows_again_is_computed_in_floats() {
    assert_eq!(widest("* * MAX MAX MAX"), "7.846377169233351e+56");
    assert_eq!(widest("// * * MAX MAX MAX * * MAX MAX + MAX MAX"), "0.0");
    assert_eq!(widest("* 1:FLOAT * * MAX MAX MAX"), "inf");
}

#[test]
fn a_wider_type_changes_no_other_rule() {
    assert_eq!(widest("% * * MAX MAX MAX 0"), "NULL");
    assert_eq!(widest("// * * MAX MAX MAX 0"), "NULL");
    assert_eq!(widest("+ + MAX 1 >> -7:INTEGER 40"), "9223372036854775808");
}
