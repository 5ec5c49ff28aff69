//! What formatting one value gives.

/// What a value turned out to be, which decides how a format quotes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formatted<'a> {
    /// Nothing was written.
    Null,
    /// A number or a boolean was written.
    Literal,
    /// A time, hexadecimal digits or a float's name was written. It needs no escapes.
    Token,
    /// A list, a struct or a map was written, as JSON.
    Nested,
    /// Nothing was written, because each format escapes text in its own way.
    Text(&'a str),
}
