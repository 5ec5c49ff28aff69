//! The kinds of text that formatting a value can give.

/// What kind of value was formatted, which tells a format whether and how to quote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formatted<'a> {
    /// The value is null, and nothing was written.
    Null,
    /// A number or a boolean was written. No format quotes it.
    Literal,
    /// A date or time, hexadecimal digits, `NaN` or an infinity was written. JSON needs quotes
    /// around it, but no format needs escapes.
    Token,
    /// A list, a struct or a map was written, as JSON.
    Nested,
    /// The value is this string. Nothing was written, because each format escapes text in its own
    /// way.
    Text(&'a str),
}
