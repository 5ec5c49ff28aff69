//! Escapes the characters with which text from a data file could take over a terminal: control
//! characters, which can move the cursor, and the marks that reverse the direction of what follows.
//! The two characters that XML forbids are escaped too, for the sake of SVG.
//!
//! The escapes are those of JSON, so JSON that passes through here keeps its meaning.

use std::borrow::Cow;

/// Escapes every control character, so the result is a single line.
pub(crate) fn escape_controls(text: &str) -> Cow<'_, str> {
    escape(text, is_unprintable)
}

/// Like [`escape_controls`], but leaves line feeds and tabs as they are.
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
