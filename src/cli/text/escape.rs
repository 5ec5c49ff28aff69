//! Text from data, made unable to move a terminal's cursor or to reverse what follows it.
//!
//! The escapes are JSON's, so JSON that passes through here still means the same.

use std::borrow::Cow;

/// The text on one line, with its control characters spelt out.
pub(crate) fn escape_controls(text: &str) -> Cow<'_, str> {
    escape(text, is_unprintable)
}

/// Like [`visible`], but line breaks and tabs stay.
pub(crate) fn escape_controls_keeping_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| is_unprintable(c) && c != '\n' && c != '\t')
}

fn is_unprintable(c: char) -> bool {
    let sets_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let forbidden_in_xml = matches!(c, '\u{fffe}' | '\u{ffff}');
    c.is_control() || sets_direction || forbidden_in_xml
}

fn escape(text: &str, needs_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            _ if !needs_escape(c) => escaped.push(c),
            '\n' => escaped.push_str("\\n"),
            '\r' => escaped.push_str("\\r"),
            '\t' => escaped.push_str("\\t"),
            _ => escaped.push_str(&format!("\\u{:04x}", u32::from(c))),
        }
    }
    Cow::Owned(escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(escape_controls("é\x1b[2J\n\u{9b}\u{202e}"), r"é\u001b[2J\n\u009b\u202e");
        assert_eq!(escape_controls_keeping_lines("a\tb\r\n"), "a\tb\\r\n");
    }
}
