//! How text is read into a tree, whatever the table.

use crate::Error;
use crate::plan::parse::excerpt::excerpt;
use crate::plan::parse::{location, with_parser};
use sqlparser::ast::Expr;

/// An expression as SQL again, with brackets around each operator and its operands.
fn bracketed(sql: &str) -> Result<String, Error> {
    fn show(expr: &Expr) -> String {
        match expr {
            Expr::BinaryOp { left, op, right } => format!("[{} {op} {}]", show(left), show(right)),
            Expr::UnaryOp { op, expr } => format!("[{op}{}]", show(expr)),
            Expr::Like { expr, pattern, .. } => format!("[{} LIKE {}]", show(expr), show(pattern)),
            _ => excerpt(expr).to_string(),
        }
    }
    with_parser(sql, |mut parser| {
        let expr = parser.expr()?;
        assert!(location::start(&expr).is_some(), "{sql}");
        parser.finish_predicate().map(|()| show(&expr))
    })
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (sql, expected) in cases {
        assert_eq!(bracketed(sql).unwrap_or_else(|error| panic!("{error}")), *expected);
    }
}

#[test]
fn operators_have_duckdbs_precedence() {
    check(&[
        ("flags & 4 <> 0", "[[flags & 4] <> 0]"),
        ("a || b LIKE c || d", "[[a || b] LIKE [c || d]]"),
        ("~x + 1", "[~[x + 1]]"),
        ("~x & 3", "[[~x] & 3]"),
        ("-x::INT", "[-x::INT]"),
        ("a | b & c << 1 + 2", "[[[a | b] & c] << [1 + 2]]"),
        ("a || b | c", "[a || [b | c]]"),
        ("a + b // c * d", "[a + [[b // c] * d]]"),
        ("a<-1", "[a < [-1]]"),
        ("x<>-1", "[x <> [-1]]"),
    ]);
}

#[test]
fn the_standards_spellings_are_plain_calls() {
    check(&[
        ("substring(s FROM 2 FOR 3)", "substring(s, 2, 3)"),
        ("substring(s FOR 3)", "substring(s, 1, 3)"),
        ("substring(s, 2)", "substring(s, 2)"),
        ("trim(LEADING 'x' FROM s)", "ltrim(s, 'x')"),
        ("trim(TRAILING FROM s)", "rtrim(s)"),
        ("trim(FROM s)", "trim(s)"),
        ("trim(both, 'x')", "trim(both, 'x')"),
        ("2 * replace(left(s, 1), 'a', 'b')", "[2 * replace(left(s, 1), 'a', 'b')]"),
    ]);
}

#[test]
fn the_words_of_a_form_are_names_elsewhere() {
    for sql in [
        "CASE WHEN end THEN else ELSE then END",
        "CASE end WHEN when THEN t.case END",
        "TRY_CAST(try_cast AS INT)",
        "extract('year' FROM extract)",
        "INTERVAL (interval) DAYS",
        "INTERVAL '1 day'",
        "(describe, filter)",
    ] {
        check(&[(sql, sql)]);
    }
    check(&[("interval - 1 * exclude", "[interval - [1 * exclude]]")]);
}

#[test]
fn cases_and_complements_nest_within_the_limit() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + "1" + &close.repeat(depth);
    for (open, close) in
        [("CASE WHEN end THEN ", " END"), ("CASE ", " WHEN 1 THEN 2 END"), ("~", "")]
    {
        assert!(bracketed(&nested(open, close, 200)).is_ok(), "{open}");
        assert!(matches!(bracketed(&nested(open, close, 201)), Err(Error::Limit { .. })), "{open}");
    }
    let in_a_row = format!("f({})", "CASE WHEN a THEN t.order END, ".repeat(300));
    assert!(bracketed(&in_a_row).is_ok());
    for long in ["s || ".repeat(100_000) + "s", "2 * ~".repeat(5000) + "2"] {
        assert!(matches!(bracketed(&long), Err(Error::Limit { .. })));
    }
}
