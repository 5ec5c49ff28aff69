//! Finds where words, numbers, quotes and comments begin and end.
//!
//! The lexer is lazy, allocates nothing and never fails: any text is a sequence of [`Lexeme`]s, and
//! what is malformed is refused later. Splitting a script, checking the limits and parsing all read
//! through it, so they cannot disagree about what is quoted.
//!
//! # Why this is not sqlparser's tokenizer
//!
//! The following holds for sqlparser 0.64, with a dialect that is set as close to this lexer as its
//! options allow.
//!
//! **It cannot stop at a limit.** It tokenizes the whole input into one vector, with 88 bytes for
//! each token and for each space, and its callback cannot end the loop. 16 MiB of spaces or of `(`
//! take 1.4 GiB before any limit can be checked, and a script has no limit on its bytes at all.
//! Cutting the input into pieces first would take a lexer, to know what is quoted.
//!
//! **It stops at the first fault.** In `a; 1_; c` it never finds the third statement.
//!
//! **It reads some text differently,** and no option of a dialect changes that:
//!
//! | Text | Here | sqlparser |
//! |---|---|---|
//! | `n > 10LIMIT 1` | `10`, `LIMIT` | `10L`, `IMIT` |
//! | `0x1F` | `0`, `x1F`, which is refused in a condition | the bytes `x'1F'` |
//! | `x'\'; b` | two statements | a quote that is never closed |
//! | `$a$; b` | two statements | a dollar quote that is never closed |
//! | `a ** 2` | one operator | the same tokens as `a * * 2` |
//! | a byte-order mark | a space | a token |
//!
//! It also lets a `--` comment run on past a lone carriage return, and reports an unclosed comment
//! at the end of the text and not where it opens. Its locations are lines and characters, which
//! would have to be turned back into byte offsets to cut statements and column names from the text.
//!
//! The two agree on nested comments, `1_000`, `1e` and backslashes in ordinary strings.

/// The operators of more than one character. The first match wins, so `<=>` stands before `<=`.
const LONG_SYMBOLS: [&str; 14] =
    ["<=>", "<=", ">=", "<>", "!=", "==", "::", "**", "//", "||", "&&", "<<", ">>", "->"];

/// Word processors put these in for straight quotes. They get an error of their own.
pub(super) const CURLY_QUOTES: [char; 6] = ['‘', '’', '‚', '“', '”', '„'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LexemeKind {
    /// A keyword, or a name without quotes.
    Word,
    /// `"a name"`.
    QuotedName,
    /// `'text'`.
    Text,
    /// `x'00ff'`.
    Hex,
    Number,
    /// An operator, or any other character.
    Symbol,
    /// A quote or a comment that runs to the end of the input.
    Unclosed,
}

/// A token as it is written: a slice of the input, with its quotes if it has any.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub(super) kind: LexemeKind,
    pub(super) text: &'a str,
    /// Where it starts, in bytes from the start of the input.
    pub(super) offset: usize,
}

impl Lexeme<'_> {
    /// Whether it is this keyword or symbol, in any case. Quoted text never is.
    pub(super) fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub(super) fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub(super) fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

/// Iterates over the lexemes of a text, skipping its spaces and comments.
#[derive(Clone, Debug)]
pub(super) struct Lexer<'a> {
    input: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(input: &'a str) -> Self {
        Self { input, offset: 0 }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        let rest = skip_blanks(&self.input[self.offset..]);
        let offset = self.input.len() - rest.len();
        self.offset = offset;
        let (kind, length) = match rest.as_bytes() {
            [] => return None,
            // Every comment that is closed has been skipped.
            [b'/', b'*', ..] => (LexemeKind::Unclosed, None),
            [b'\'', ..] => (LexemeKind::Text, quoted_length(rest.as_bytes())),
            [b'"', ..] => (LexemeKind::QuotedName, quoted_length(rest.as_bytes())),
            [b'x' | b'X', quoted @ ..] if quoted.starts_with(b"'") => {
                (LexemeKind::Hex, quoted_length(quoted).map(|length| length + 1))
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                (LexemeKind::Number, Some(number_length(rest.as_bytes())))
            }
            [b',' | b'(' | b')', ..] => (LexemeKind::Symbol, Some(1)),
            _ if rest.starts_with(|c| c != '$' && is_word_part(c)) => {
                (LexemeKind::Word, rest.find(|c| !is_word_part(c)).or(Some(rest.len())))
            }
            _ => {
                let long = LONG_SYMBOLS.iter().find(|&&symbol| rest.starts_with(symbol));
                (
                    LexemeKind::Symbol,
                    Some(long.map_or(rest.ceil_char_boundary(1), |long| long.len())),
                )
            }
        };
        let (kind, text) =
            length.map_or((LexemeKind::Unclosed, rest), |length| (kind, &rest[..length]));
        self.offset += text.len();
        Some(Lexeme { kind, text, offset })
    }
}

/// A byte-order mark counts as a space, since concatenated files have them in the middle too.
fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

fn is_word_part(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_alphanumeric() || c == '_' || c == '$'
    } else {
        !is_space(c) && !CURLY_QUOTES.contains(&c)
    }
}

/// Skips spaces and comments, and stops at a comment that is never closed.
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start().trim_start_matches(is_space);
        let length = match text.as_bytes() {
            [b'-', b'-', ..] => memchr::memchr2(b'\n', b'\r', text.as_bytes()).or(Some(text.len())),
            [b'/', b'*', ..] => comment_length(text.as_bytes()),
            _ => None,
        };
        match length {
            Some(length) => text = &text[length..],
            None => return text,
        }
    }
}

/// The length of the `/* … */` that starts the text, if it is closed. Comments nest, as in DuckDB.
fn comment_length(text: &[u8]) -> Option<usize> {
    let (mut depth, mut length) = (1_usize, 2);
    while depth > 0 {
        match text.get(length..length + 2)? {
            b"/*" => (depth, length) = (depth + 1, length + 2),
            b"*/" => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    Some(length)
}

/// The length of the quotation that starts the text, if it is closed. A doubled quote is an escape.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let quote = text[0];
    let mut length = 0;
    while text.get(length) == Some(&quote) {
        length += memchr::memchr(quote, &text[length + 1..])? + 2;
    }
    Some(length)
}

/// The length of the number that starts the text. An `e` belongs to it only if digits follow.
fn number_length(text: &[u8]) -> usize {
    let digits_end = |start: usize| {
        start + text[start..].iter().take_while(|&&b| b.is_ascii_digit() || b == b'_').count()
    };
    let mut length = digits_end(0);
    if text.get(length) == Some(&b'.') {
        length = digits_end(length + 1);
    }
    match text[length..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_end(length + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_end(length + 2),
        _ => length,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lexemes_end_where_sql_ends_them() {
        let sql = "\u{feff}Δφ<-1.5e-3and\"a\"\"b\".c<>'it''s'--x\r/* /* */ */x'0f'::t 1e";
        let texts: Vec<_> = Lexer::new(sql).map(|lexeme| lexeme.text).collect();
        assert_eq!(texts.join(" "), "Δφ < - 1.5e-3 and \"a\"\"b\" . c <> 'it''s' x'0f' :: t 1 e");
    }
}
