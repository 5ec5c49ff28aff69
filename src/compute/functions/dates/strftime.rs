//! Writes a date or a timestamp in a format such as `'%Y-%m-%d'`.
//!
//! The format is read once, into a list of [`Item`]s. `chrono` has a formatter too, but its
//! specifiers mean other things than DuckDB's, and it does not reach all of Parquet's dates.

use super::parameters::{constant_text, instant};
use crate::compute::functions::overload::{Mismatch, Overload, Resolution};
use crate::compute::text_writer::{TextWriter, write_texts};
use crate::compute::times::{Moment, Moments, push_moment, push_number};
use crate::expr::{Expr, Kernel, SqlType};
use crate::key::calendar::{Date, days_since_monday, days_since_sunday};
use crate::key::time::{HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND};
use std::sync::{Arc, LazyLock};

const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

const SPECIFIERS: &str = "%Y %y %G %m %b %h %B %d %j %a %A %u %w %U %V %W %H %I %p %M %S %g %f %n \
                          %z %Z %c %x %X %T and %%, and %-y %-m %-d %-j %-H %-I %-M and %-S \
                          without leading zeros";

/// One piece of a format.
enum Item {
    Text(String),
    /// A number, and the fewest digits that it is written with.
    Number(fn(Date, Moment) -> i64, usize),
    Name(fn(Date, Moment) -> &'static str),
    /// One of [`SHORTHANDS`]. It is not copied, so a long format takes little memory.
    Shorthand(&'static [Item]),
}

/// What `%c`, `%x` and `%X` stand for.
static SHORTHANDS: LazyLock<[Vec<Item>; 3]> = LazyLock::new(|| {
    let formats = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d", "%H:%M:%S"];
    formats.map(|format| parse(format, false).unwrap_or_default())
});

pub(super) fn strftime(arguments: &[Expr]) -> Resolution {
    let [first, second] = arguments else { return Err(Mismatch::Types) };
    let is_instant = |x: &Expr| matches!(x.sql_type(), SqlType::Date | SqlType::Timestamp { .. });
    let (value, format) =
        if *first.sql_type() == SqlType::Text || is_instant(second) { (1, 0) } else { (0, 1) };
    let mut parameters = [SqlType::Text, SqlType::Text];
    parameters[value] = match &arguments[value] {
        typed if is_instant(typed) => typed.sql_type().clone(),
        other => instant(other)?,
    };
    let has_zone = matches!(parameters[value], SqlType::Timestamp { zone: Some(_), .. });
    let items =
        parse(constant_text(arguments, format, "the format")?.unwrap_or_default(), has_zone)
            .map_err(|message| Mismatch::Argument(format, message))?;
    let kernel: Kernel = Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[value]);
        write_texts(arguments, |row, out| {
            push_moment(out, moments.at(row), |out, moment| push_items(out, &items, moment));
            Ok(())
        })
    });
    Ok(Overload::new(parameters, SqlType::Text, kernel))
}

pub(super) fn dayname(arguments: &[Expr]) -> Resolution {
    name_of(weekday_name, arguments)
}

pub(super) fn monthname(arguments: &[Expr]) -> Resolution {
    name_of(month_name, arguments)
}

fn name_of(name: fn(Date, Moment) -> &'static str, arguments: &[Expr]) -> Resolution {
    let [value] = arguments else { return Err(Mismatch::Types) };
    let kernel: Kernel = Arc::new(move |arguments| {
        let moments = Moments::of(&arguments.arrays[0]);
        let names = write_texts(arguments, |row, out| {
            push_moment(out, moments.at(row), |out, moment| out.push(name(moment.date(), moment)));
            Ok(())
        });
        moments.null_where_infinite(names?)
    });
    Ok(Overload::new([instant(value)?], SqlType::Text, kernel))
}

fn push_items(out: &mut TextWriter, items: &[Item], moment: Moment) {
    let date = moment.date();
    for item in items {
        match item {
            Item::Text(text) => out.push(text),
            Item::Number(number, digits) => push_number(out, number(date, moment), *digits),
            Item::Name(name) => out.push(name(date, moment)),
            Item::Shorthand(items) => push_items(out, items, moment),
        }
    }
}

fn parse(format: &str, has_zone: bool) -> Result<Vec<Item>, String> {
    let (mut items, mut rest) = (Vec::new(), format);
    while let Some((text, after)) = rest.split_once('%') {
        items.extend((!text.is_empty()).then(|| Item::Text(text.to_owned())));
        let letters = if after.starts_with('-') { 2 } else { 1 };
        let end = after.char_indices().nth(letters).map_or(after.len(), |(end, _)| end);
        let specifier;
        (specifier, rest) = after.split_at(end);
        items.push(item(specifier, has_zone).ok_or_else(|| {
            let specifier = specifier.escape_debug();
            format!("strftime has no specifier %{specifier}; it has {SPECIFIERS}")
        })?);
    }
    items.extend((!rest.is_empty()).then(|| Item::Text(rest.to_owned())));
    Ok(items)
}

/// What a specifier stands for. It is given without its `%`.
fn item(specifier: &str, has_zone: bool) -> Option<Item> {
    use Item::{Name, Number, Shorthand, Text};
    let digits = |padded| if specifier.starts_with('-') { 1 } else { padded };
    Some(match specifier {
        "Y" => Number(|date, _| date.year(), 4),
        "y" | "-y" => Number(|date, _| date.year().abs() % 100, digits(2)),
        "G" => Number(|date, _| date.iso_year(), 4),
        "m" | "-m" => Number(|date, _| date.month(), digits(2)),
        "b" | "h" => Name(|date, x| &month_name(date, x)[..3]),
        "B" => Name(month_name),
        "d" | "-d" => Number(|date, _| date.day_of_month(), digits(2)),
        "j" | "-j" => Number(|date, _| date.day_of_year(), digits(3)),
        "a" => Name(|date, x| &weekday_name(date, x)[..3]),
        "A" => Name(weekday_name),
        "u" => Number(|_, x| days_since_monday(x.day) + 1, 1),
        "w" => Number(|_, x| days_since_sunday(x.day), 1),
        // These two count the Sundays, or the Mondays, that the year has had so far.
        "U" => Number(|date, x| (date.day_of_year() + 6 - days_since_sunday(x.day)) / 7, 2),
        "W" => Number(|date, x| (date.day_of_year() + 6 - days_since_monday(x.day)) / 7, 2),
        "V" => Number(|date, _| date.iso_week(), 2),
        "H" | "-H" => Number(|_, x| x.nanos / HOUR, digits(2)),
        "I" | "-I" => Number(|_, x| (x.nanos / HOUR + 11) % 12 + 1, digits(2)),
        "p" => Name(|_, x| if x.nanos < 12 * HOUR { "AM" } else { "PM" }),
        "M" | "-M" => Number(|_, x| x.nanos % HOUR / MINUTE, digits(2)),
        "S" | "-S" => Number(|_, x| x.nanos % MINUTE / SECOND, digits(2)),
        "g" => Number(|_, x| x.nanos % SECOND / MILLISECOND, 3),
        "f" => Number(|_, x| x.nanos % SECOND / MICROSECOND, 6),
        "n" => Number(|_, x| x.nanos % SECOND, 9),
        "z" => Text("+00".to_owned()),
        "Z" => Text(if has_zone { "UTC" } else { "" }.to_owned()),
        "c" => Shorthand(&SHORTHANDS[0]),
        "x" => Shorthand(&SHORTHANDS[1]),
        "X" | "T" => Shorthand(&SHORTHANDS[2]),
        "%" => Text("%".to_owned()),
        _ => return None,
    })
}

fn weekday_name(_: Date, moment: Moment) -> &'static str {
    WEEKDAYS[days_since_sunday(moment.day) as usize]
}

fn month_name(date: Date, _: Moment) -> &'static str {
    MONTHS[date.month() as usize - 1]
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_format_has_no_more_items_than_specifiers() {
        assert_eq!(super::parse("%c%x%X%T", false).unwrap().len(), 4);
    }
}
