//! Short texts for `explain` and for error messages, however long the statement is.

use std::fmt::{self, Display, Write};

/// The longest text, in bytes, that [`abbreviate`] leaves whole.
const MAX_BYTES: usize = 120;

/// Formats `text`, and cuts it off with `…` if it is long.
///
/// Formatting stops at the cut, so a list of a million values costs no more than a short one.
pub(crate) fn abbreviate(text: impl Display) -> String {
    /// A writer that fails once it is full, which is what stops the formatting.
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fitting = text.floor_char_boundary(MAX_BYTES - self.0.len());
            self.0.push_str(&text[..fitting]);
            if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut bounded = Bounded(String::with_capacity(32));
    if write!(bounded, "{text}").is_err() {
        bounded.0.push('…');
    }
    bounded.0
}

/// Displays the items with a separator between them, without building the whole string first.
pub(crate) fn joined<T: Display>(
    items: impl Iterator<Item = T> + Clone,
    separator: &str,
) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone();
        items.next().map_or(Ok(()), |first| first.fmt(f))?;
        items.try_for_each(|item| write!(f, "{separator}{item}"))
    })
}
