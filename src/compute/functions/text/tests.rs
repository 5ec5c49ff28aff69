//! The expected values are DuckDB's.

use crate::compute::evaluate;
use crate::compute::functions::Mismatch;
use crate::compute::tests::shown;
use crate::compute::typing::call;
use crate::error::{Error, Result};
use crate::expr::{ColumnId, Expr, SqlType};
use arrow::array::{ArrayRef, Int64Array, LargeStringArray};
use arrow::datatypes::DataType;
use std::sync::Arc;

/// A constant: `NULL`, an integer after `#`, or else text.
fn constant(written: &str) -> Expr {
    match written.strip_prefix('#') {
        Some(number) => {
            let values = Int64Array::from(vec![number.parse::<i64>().unwrap()]);
            Expr::constant(Arc::new(values), SqlType::BIGINT)
        }
        None if written == "NULL" => Expr::null(SqlType::Text),
        None => Expr::constant(Arc::new(LargeStringArray::from(vec![written])), SqlType::Text),
    }
}

fn constants(written: &[&str]) -> Vec<Expr> {
    written.iter().copied().map(constant).collect()
}

/// The last of three equal rows, as text. The first `columns` arguments are given as columns.
fn run(name: &str, written: &[&str], columns: usize) -> Result<String> {
    let (mut arguments, mut arrays) = (constants(written), Vec::new());
    for (index, argument) in arguments.iter_mut().take(columns).enumerate() {
        let value = argument.as_constant().unwrap().as_ref();
        arrays.push(arrow::compute::concat(&[value; 3]).unwrap());
        *argument = Expr::column(ColumnId(index), arrays[index].data_type());
    }
    shown(call(name, &arguments).unwrap(), &arrays, 3)
}

/// Checks a call with constants, and with columns wherever the function takes them.
#[track_caller]
fn check(name: &str, written: &[&str], wanted: &str) {
    let takes_columns = if matches!(name, "regexp_matches" | "regexp_extract") { 2 } else { 3 };
    for columns in 0..=takes_columns {
        assert_eq!(run(name, written, columns).unwrap(), wanted, "{name}{written:?}");
    }
}

#[track_caller]
fn refusal(name: &str, written: &[&str]) -> String {
    match call(name, &constants(written)) {
        Err(Mismatch::Argument(index, message)) => format!("{index}: {message}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_operator_is_null_where_concat_skips_a_null() {
    check("||", &["a", "#-7"], "a-7");
    check("||", &["a", "NULL"], "NULL");
    check("concat", &["a", "NULL", "#1", "é"], "a1é");
    check("concat", &["NULL"], "");
    let blob = Expr::column(ColumnId(0), &DataType::LargeBinary);
    assert_eq!(*call("||", &[blob.clone(), blob.clone()]).unwrap().sql_type(), SqlType::Binary);
    assert_eq!(*call("||", &[blob, constant("a")]).unwrap().sql_type(), SqlType::Text);
}

#[test]
fn length_counts_characters_and_strlen_bytes() {
    check("length", &["hé東"], "3");
    check("strlen", &["hé東"], "6");
    assert_eq!(call("length", &[constant("#1")]).unwrap_err(), Mismatch::Types);
}

#[test]
fn each_character_has_one_character_as_its_other_case() {
    check("lower", &["AbC"], "abc");
    check("lower", &["İǅ ΟΔΟΣ \u{a7cb}"], "iǆ οδοσ \u{a7cb}");
    check("upper", &["ßǅςﬁᾳᾀɤ"], "ẞǄΣﬁᾼᾈɤ");
}

#[test]
fn trim_removes_spaces_but_not_tabs() {
    check("trim", &["\u{a0} a\t\u{3000}"], "a\t");
    check("ltrim", &["éxaxé", "xé"], "axé");
    check("rtrim", &["éxaxé", "xé"], "éxa");
    check("trim", &[" a", ""], " a");
}

#[test]
fn places_outside_the_text_count_towards_a_length() {
    for (start, length, wanted) in [
        ("#2", "#3", "éll"),
        ("#0", "#3", "hé"),
        ("#-7", "#3", "h"),
        ("#7", "#-3", "lo"),
        ("#-2", "#-9", "hél"),
        ("#1", "#0", ""),
    ] {
        check("substr", &["héllo", start, length], wanted);
    }
    check("substr", &["héllo", "#-4"], "éllo");
    for (length, left, right) in [
        ("#2", "hé", "lo"),
        ("#-1", "héll", "éllo"),
        ("#0", "", ""),
        ("#9", "héllo", "héllo"),
        ("#-9223372036854775808", "", ""),
    ] {
        check("left", &["héllo", length], left);
        check("right", &["héllo", length], right);
    }
}

#[test]
fn parts_are_found_from_the_left() {
    check("split_part", &["a,b,,c", ",", "#2"], "b");
    check("split_part", &["aaa", "aa", "#-1"], "a");
    check("split_part", &["aé", "", "#-1"], "é");
    check("split_part", &["a,b", ",", "#0"], "");
    check("replace", &["aaaé", "aa", "東"], "東aé");
    check("replace", &["ab", "", "x"], "ab");
}

#[test]
fn texts_are_searched_for_parts_and_patterns() {
    check("starts_with", &["muon", "mu"], "true");
    check("ends_with", &["muon", "mu"], "false");
    check("contains", &["muon", ""], "true");
    check("contains", &["muon", "NULL"], "NULL");
    check("like", &["5%", "_!%", "!"], "true");
    check("ilike", &["Émile", "é%"], "true");
    let error = run("like", &["a", "a!", "!"], 2).unwrap_err().to_string();
    assert!(error.contains("does not end with its escape character"), "{error}");
}

#[test]
fn a_pattern_means_what_it_does_in_re2() {
    for (text, pattern, wanted) in [
        ("٣3", r"\d", "3"),
        ("éa_1", r"\w+", "a_1"),
        ("\x0b\u{a0} ", r"\s", " "),
        ("éa", r"\ba", "a"),
        ("x[&", "[a[b&&c]+", "[&"),
        ("a{,2}", "a{,2}", "a{,2}"),
        ("aaa", "a{1,2}?", "a"),
        ("axb a.bb", r"\Qa.b\E+", "a.bb"),
        ("A<", r"\101\<", "A<"),
        ("a]-é", r"[]\W-]+", "]-é"),
        ("aβ", r"\P{^Greek}", "β"),
        ("éA", "(?i)(?P<n>[[:lower:]])", "A"),
    ] {
        check("regexp_extract", &[text, pattern], wanted);
    }
}

#[test]
fn options_and_groups_choose_what_is_matched() {
    check("regexp_matches", &["a\nb", "A.B", "is"], "true");
    check("regexp_matches", &["a\nb", "^b", "m"], "false");
    check("regexp_matches", &["ab", "a.", "l"], "false");
    check("regexp_extract", &["ab", "(a)(b)", "#2"], "b");
    check("regexp_extract", &["ab", "(a)", "#2"], "");
    check("regexp_extract", &["ab", "x", "k"], "ab");
}

#[test]
fn a_replacement_takes_groups_and_skips_an_empty_match_after_a_match() {
    check("regexp_replace", &["abab", "(a)(b)", r"\2\1\\$1"], r"ba\$1ab");
    check("regexp_replace", &["baaéc", "a*", "-", "g"], "-b-é-c-");
    check("regexp_replace", &["abc", "b|", "-", "g"], "-a-c-");
    check("regexp_replace", &["aa", "^a", r"\0\0", "g"], "aaa");
}

#[test]
fn a_wrong_pattern_is_refused_with_its_cause() {
    for (pattern, cause) in [
        ("(a", "unclosed group"),
        ("[a", "has no `]`"),
        ("a++", "cannot follow another"),
        (r"(a)\1", "backreferences"),
        ("a(?=b)", "look-ahead"),
        ("((a{1000}){1000}){1000}", "larger than"),
    ] {
        let message = refusal("regexp_matches", &["a", pattern]);
        assert!(message.starts_with("1: invalid") && message.contains(cause), "{message}");
    }
    assert!(refusal("regexp_matches", &["a", "a", "g"]).ends_with("found 'g'"));
    assert!(refusal("regexp_extract", &["a", "a", "#10"]).contains("from 0 to 9"));
    assert!(refusal("regexp_replace", &["a", "a", r"\1"]).contains("only groups that"));
    let error = run("regexp_matches", &["a", "("], 2).unwrap_err().to_string();
    assert!(error.contains("regexp_matches('a', '('), expected a valid regular"), "{error}");
}

#[test]
fn text_that_grows_without_end_meets_a_limit() {
    let column: ArrayRef = Arc::new(LargeStringArray::from(vec!["a"; 4096]));
    let long = constant(&"a".repeat(1 << 16));
    let text = Expr::column(ColumnId(0), column.data_type());
    for (name, arguments) in [
        ("replace", vec![text.clone(), constant("a"), long.clone()]),
        ("regexp_replace", vec![text.clone(), constant("a"), long.clone()]),
        ("||", vec![text.clone(), long.clone()]),
        ("trim", vec![long.clone(), call("upper", &[text]).unwrap()]),
    ] {
        let expr = call("length", &[call(name, &arguments).unwrap()]).unwrap();
        let result = evaluate(&expr, &|_| column.clone(), column.len());
        assert!(matches!(result, Err(Error::Limit { .. })), "{name}");
    }
}
