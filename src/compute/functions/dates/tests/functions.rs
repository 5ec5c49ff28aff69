use super::build::{call, cast, date, double, integer, local, text, time, timestamp, zoned};
use crate::compute::typing;
use crate::expr::{Expr, SqlType};
use arrow::datatypes::TimeUnit::{Microsecond, Millisecond, Nanosecond};

/// The results of a function for several parts, with `|` between them.
fn for_parts(parts: &str, result: impl Fn(Expr) -> String) -> String {
    parts.split(' ').map(|part| result(text(part))).collect::<Vec<_>>().join("|")
}

#[test]
fn a_timestamp_has_every_part() {
    let parts = "century decade year quarter mon day isoyear week yearweek dow isodow doy H m s ms us epoch";
    let of = |value| for_parts(parts, |part| call("date_part", [part, timestamp(value)]));
    assert_eq!(
        of("1969-12-31 23:59:59.999999"),
        "20|196|1969|4|12|31|1970|1|197001|3|3|365|23|59|59|59999|59999999|-1e-06"
    );
    assert_eq!(
        of("2021-01-03 05:06:07.5"),
        "21|202|2021|1|1|3|2020|53|202053|0|7|3|5|6|7|7500|7500000|1609650367.5"
    );
    assert_eq!(of("infinity"), ["NULL"; 18].join("|"));
}

#[test]
fn parts_reach_the_ends_of_the_range_of_dates() {
    let of = |value| {
        for_parts("century year month day dow epoch", |part| call("date_part", [part, date(value)]))
    };
    assert_eq!(of("5881580-07-10"), "58816|5881580|7|10|4|185542587014400.0");
    assert_eq!(of("-5877641-06-25"), "-58777|-5877641|6|25|4|-185542587014400.0");
}

#[test]
fn a_part_that_is_unknown_or_missing_is_named() {
    assert_eq!(call("hour", [time("24:00")]), "24");
    assert_eq!(call("date_part", [text("year"), time("10:00")]), "TIME has no part 'year'");
    assert_eq!(call("year", [integer(1995)]), "wrong types");
    let message = call("date_trunc", [text("moth"), date("2024-03-04")]);
    assert!(
        message.starts_with("'moth' is not a part of a date; the parts are year,"),
        "{message}"
    );
}

#[test]
fn only_the_functions_named_after_a_part_of_a_date_round_nanoseconds() {
    let late = || cast(text("1995-06-03 23:59:59.999999501"), &local(Nanosecond));
    assert_eq!(call("day", [late()]), "4");
    assert_eq!(call("date_part", [text("day"), late()]), "3");
    assert_eq!(call("hour", [late()]), "23");
}

#[test]
fn truncation_goes_back_in_time_before_1970_too() {
    let value = timestamp("1969-11-02 13:14:15.678901");
    assert_eq!(
        for_parts("century isoyear quarter week hour ms", |part| call(
            "date_trunc",
            [part, value.clone()]
        )),
        "1900-01-01 00:00:00|1968-12-30 00:00:00|1969-10-01 00:00:00|1969-10-27 00:00:00|\
         1969-11-02 13:00:00|1969-11-02 13:14:15.678"
    );
    assert_eq!(call("date_trunc", [text("year"), date("-infinity")]), "-infinity");
    assert_eq!(call("last_day", [date("2024-02-03")]), "2024-02-29");
}

#[test]
fn date_diff_counts_boundaries_but_whole_weeks() {
    let (start, end) = (timestamp("1969-12-31 23:59:59.9999"), timestamp("1970-01-06 00:00:01"));
    assert_eq!(
        for_parts("century decade year quarter month week day hour s ms us", |part| {
            call("date_diff", [part, start.clone(), end.clone()])
        }),
        "0|1|1|1|1|0|6|121|432002|432001001|432001000100"
    );
    assert_eq!(call("date_diff", [text("month"), text("2024-03-01"), date("2020-01-31")]), "-50");
    assert_eq!(call("date_diff", [text("day"), start, date("infinity")]), "NULL");
}

#[test]
fn results_have_duckdbs_types() {
    let result = |name, value: &SqlType, other: Expr| {
        let arguments = [other, cast(text("2024-03-04"), value)];
        typing::call(name, &arguments).unwrap().sql_type().clone()
    };
    let day = || cast(text("1 day"), &SqlType::Interval);
    assert_eq!(result("date_trunc", &SqlType::Date, text("day")), SqlType::TIMESTAMP);
    assert_eq!(result("date_trunc", &zoned(Nanosecond), text("day")), zoned(Microsecond));
    assert_eq!(result("+", &SqlType::Date, day()), SqlType::TIMESTAMP);
    assert_eq!(result("+", &local(Millisecond), day()), SqlType::TIMESTAMP);
    assert_eq!(result("+", &zoned(Nanosecond), day()), zoned(Nanosecond));
    assert_eq!(result("-", &SqlType::Date, date("2024-03-04")), SqlType::BIGINT);
}

#[test]
fn dates_are_made_from_numbers() {
    assert_eq!(call("make_date", [-5, 1, 1].map(integer)), "0006-01-01 (BC)");
    assert_eq!(
        call("make_date", [2023, 2, 29].map(integer)),
        "in make_date(2023, 2, 29), expected a day that the calendar has"
    );
    assert_eq!(call("to_timestamp", [double(-1.5)]), "1969-12-31 23:59:58.5+00");
}

#[test]
fn days_are_added_to_dates_and_counted_between_them() {
    assert_eq!(call("+", [integer(2), date("2024-02-28")]), "2024-03-01");
    assert_eq!(call("-", [date("infinity"), integer(2)]), "infinity");
    assert_eq!(call("-", [date("5881580-07-10"), date("-5877641-06-25")]), "4294967292");
    assert_eq!(call("+", [date("2024-02-28"), time("24:00")]), "2024-02-29 00:00:00");
    assert_eq!(
        call("+", [integer(1), date("5881580-07-10")]),
        "1 + '5881580-07-10' does not fit in DATE"
    );
}

#[test]
fn strftime_has_duckdbs_specifiers() {
    let value = || timestamp("2021-01-03 00:06:07.0123");
    for (format, expected) in [
        ("%a %A %b %B %c", "Sun Sunday Jan January 2021-01-03 00:06:07"),
        ("%d %-d %j %-j %y %G", "03 3 003 3 21 2020"),
        ("%u %w %U %V %W", "7 0 01 53 00"),
        ("%I%p %-H %g %f %n", "12AM 0 012 012300 012300000"),
        ("é%z%Z 100%%", "é+00 100%"),
    ] {
        assert_eq!(call("strftime", [value(), text(format)]), expected);
        assert_eq!(call("strftime", [text(format), value()]), expected);
    }
    for wrong in ["%e", "%-Y", "%é", "%"] {
        let message = call("strftime", [value(), text(wrong)]);
        assert!(message.starts_with(&format!("strftime has no specifier {wrong};")), "{message}");
    }
    assert_eq!(call("strftime", [date("infinity"), text("%Y")]), "infinity");
    assert_eq!(call("dayname", [date("infinity")]), "NULL");
}
