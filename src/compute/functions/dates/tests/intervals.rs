use super::build::{
    call, cast, date, double, integer, interval, show, text, time, timestamp, zoned,
};
use crate::compute::tests::shown;
use crate::compute::typing;
use crate::expr::{ColumnId, Expr};
use crate::key::{KeyColumn, KeyType};
use arrow::array::{ArrayRef, new_null_array};
use arrow::datatypes::{DataType, TimeUnit};

#[test]
fn text_is_read_as_a_sum_of_terms() {
    for (given, expected) in [
        ("14 months 40 days 30 hours 6.5 s", "1 year 2 months 40 days 30:00:06.5"),
        ("@ 1day2H ago", "-1 day -02:00:00"),
        ("1 day -02:03:04.1234567", "1 day -02:03:04.123456"),
        ("5.5", "00:00:05.5"),
        ("0 weeks", "00:00:00"),
        ("1.55 years", "1 year 7 months"),
        ("1.55 quarters", "4 months 20 days"),
        ("-1.55 months", "-1 month -16 days -12:00:00"),
        ("1.9 us", "00:00:00.000001"),
    ] {
        assert_eq!(show(interval(given)), expected);
    }
    for wrong in
        ["", "ago", "1 day 5", "1 dow", "1:60", "1.2.3 days", "P1D", "1é", "3000000000 days"]
    {
        assert!(show(interval(wrong)).starts_with("cannot cast"), "{wrong}");
    }
}

#[test]
fn only_seconds_and_milliseconds_keep_a_fraction() {
    assert_eq!(call("to_hours", [double(-1.7)]), "-01:00:00");
    assert_eq!(call("to_seconds", [text("1.7")]), "00:00:01.7");
    assert_eq!(call("to_weeks", [integer(2)]), "14 days");
    assert_eq!(
        call("to_years", [integer(1 << 30)]),
        "to_years(1073741824) does not fit in INTERVAL"
    );
}

#[test]
fn months_are_added_first_and_stop_at_the_end_of_the_month() {
    assert_eq!(call("+", [date("2024-01-31"), interval("1 month 1 day")]), "2024-03-01 00:00:00");
    assert_eq!(
        call("-", [timestamp("2024-02-29 01:00"), interval("1 year 2 hours")]),
        "2023-02-27 23:00:00"
    );
    assert_eq!(call("+", [interval("1 day 2 hours"), time("23:00")]), "01:00:00");
    assert_eq!(call("+", [timestamp("-infinity"), text("1 day")]), "-infinity");
}

#[test]
fn the_time_comes_first_when_a_timestamp_with_a_zone_moves_backwards() {
    let (start, amount) = (timestamp("2023-03-01"), || interval("1 month 1 hour"));
    assert_eq!(call("-", [start.clone(), amount()]), "2023-01-31 23:00:00");
    let start = cast(start, &zoned(TimeUnit::Microsecond));
    assert_eq!(call("-", [start, amount()]), "2023-01-28 23:00:00+00");
}

#[test]
fn a_difference_has_days_and_a_time_of_one_sign() {
    let minus = |end, start| call("-", [timestamp(end), timestamp(start)]);
    assert_eq!(minus("2020-01-01 12:00", "2024-03-04 05:06:07.5"), "-1523 days -17:06:07.5");
    assert_eq!(minus("2020-01-02 01:00", "2020-01-01 23:00"), "02:00:00");
    assert_eq!(minus("294247-01-01", "-290000-01-01"), "213391835 days");
    assert_eq!(
        minus("infinity", "epoch"),
        "in 'infinity' - '1970-01-01 00:00:00', expected finite timestamps"
    );
}

#[test]
fn fractions_of_months_and_days_pass_on_to_the_next_count() {
    let long = || interval("14 months 40 days 30:05:06.789123");
    assert_eq!(call("*", [integer(2), long()]), "2 years 4 months 80 days 60:10:13.578246");
    assert_eq!(call("*", [long(), double(0.3333)]), "4 months 33 days 17:39:33.852815");
    assert_eq!(call("/", [long(), double(7.5)]), "1 month 31 days 12:00:40.905216");
    assert_eq!(call("/", [interval("1 month"), integer(7)]), "4 days 06:51:25.6896");
    assert_eq!(call("/", [interval("130 months"), double(1.3)]), "8 years 3 months 30 days");
    assert_eq!(
        call("*", [interval("319848 days 11:14:53.498871"), double(8.6)]),
        "2750692 days 115:56:04.090281"
    );
    for factor in [f64::NAN, f64::INFINITY, 1e9] {
        assert!(call("*", [long(), double(factor)]).ends_with("does not fit in INTERVAL"));
    }
    assert!(call("/", [long(), integer(0)]).ends_with("expected a divisor other than 0"));
}

#[test]
fn the_parts_of_an_interval_are_those_of_its_counts() {
    let value = || interval("14 months 40 days 30:05:06.789123 ago");
    let parts =
        ["year", "month", "day", "hour", "millisecond", "epoch"].map(|name| call(name, [value()]));
    assert_eq!(parts.join(" "), "-1 -2 -40 -30 -6789 -40305906.789123");
    assert_eq!(call("date_trunc", [text("week"), value()]), "-1 year -2 months -35 days");
}

#[test]
fn keys_sort_by_length_and_give_each_interval_back() {
    let ascending =
        ["-1 month", "-1 us", "1 day -1 hour", "23 hours", "1 month", "29 days 25 hours"];
    let arrays: Vec<ArrayRef> =
        ascending.map(|each| interval(each).as_constant().unwrap().clone()).into();
    let keys = KeyColumn::of(KeyType::Interval, &arrays).unwrap();
    for (row, array) in arrays.iter().enumerate() {
        assert_eq!(&keys.to_array(row, 1, array.data_type()).unwrap(), array);
    }
    assert_eq!(keys.canonical(KeyType::Interval).codes, [0, 1, 2, 2, 4, 5]);
}

#[test]
fn a_column_of_nulls_as_the_part_gives_nulls() {
    let arguments = [Expr::column(ColumnId(0), &DataType::Null), interval("1 day")];
    for name in ["date_part", "date_trunc"] {
        let expr = typing::call(name, &arguments).unwrap();
        assert_eq!(shown(expr, &[new_null_array(&DataType::Null, 3)], 3).unwrap(), "NULL");
    }
}
