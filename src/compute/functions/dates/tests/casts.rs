use super::build::{TIME, cast, date, local, show, text, timestamp, zoned};
use crate::expr::SqlType;
use arrow::datatypes::TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};

#[test]
fn the_text_of_a_value_reads_back_as_the_same_value() {
    for (sql_type, values) in [
        (SqlType::Date, ["0044-03-15 (BC)", "5881580-07-10", "5877642-06-25 (BC)", "-infinity"]),
        (TIME, ["00:00:00", "05:06:07.5", "23:59:59.000001", "24:00:00"]),
        (
            zoned(Microsecond),
            [
                "1969-12-31 23:59:59.999999+00",
                "0002-02-03 (BC) 01:00:00+00",
                "294247-01-10 04:00:54.775806+00",
                "infinity",
            ],
        ),
    ] {
        for value in values {
            assert_eq!(show(cast(text(value), &sql_type)), value);
        }
    }
}

#[test]
fn text_is_cut_to_microseconds_but_rounded_to_coarser_units() {
    let read = |unit| show(cast(text("1960-01-01 00:00:00.6236567"), &local(unit)));
    assert_eq!(read(Nanosecond), "1960-01-01 00:00:00.6236567");
    assert_eq!(read(Microsecond), "1960-01-01 00:00:00.623656");
    assert_eq!(read(Millisecond), "1960-01-01 00:00:00.624");
    assert_eq!(read(Second), "1960-01-01 00:00:01");
}

#[test]
fn a_tie_is_rounded_away_from_1970() {
    let seconds = |value| show(cast(timestamp(value), &local(Second)));
    assert_eq!(seconds("1969-12-31 23:59:59.5"), "1969-12-31 23:59:59");
    assert_eq!(seconds("1969-12-31 23:59:59.500001"), "1970-01-01 00:00:00");
    assert_eq!(seconds("1970-01-01 00:00:00.5"), "1970-01-01 00:00:01");
    assert_eq!(seconds("-infinity"), "-infinity");
}

#[test]
fn the_last_nanoseconds_of_a_day_keep_their_date_only_with_a_zone() {
    let late = |sql_type| cast(text("2024-03-04 23:59:59.9999999"), &sql_type);
    assert_eq!(show(cast(late(local(Nanosecond)), &SqlType::Date)), "2024-03-05");
    assert_eq!(show(cast(late(local(Nanosecond)), &TIME)), "00:00:00");
    assert_eq!(show(cast(late(zoned(Nanosecond)), &SqlType::Date)), "2024-03-04");
}

/// DuckDB drops the offset of the first two. graybit applies it, as it does in a literal.
#[test]
fn an_offset_is_applied_except_to_a_date() {
    let value = "2024-01-01 23:00:00-05";
    assert_eq!(show(timestamp(value)), "2024-01-02 04:00:00");
    assert_eq!(show(cast(text(value), &TIME)), "04:00:00");
    assert_eq!(show(date(value)), "2024-01-01");
}

#[test]
fn a_value_that_does_not_fit_is_shown_in_the_error() {
    for (expr, start) in [
        (cast(date("2263-01-01"), &local(Nanosecond)), "'2263-01-01' does not fit in TIMESTAMP_NS"),
        (date("5881580-07-11"), "'5881580-07-11' does not fit in DATE"),
        (date("2023-02-29"), "cannot cast '2023-02-29' to DATE: expected a date"),
        (cast(timestamp("infinity"), &TIME), "cannot cast 'infinity' to TIME"),
    ] {
        let message = show(expr);
        assert!(message.starts_with(start), "{message}");
    }
}
