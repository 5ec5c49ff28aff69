//! Where words, quotes and comments begin and end.
//!
//! sqlparser's own tokenizer makes a token of 88 bytes for every space, and cannot be stopped at a
//! limit. This one allocates nothing, and since splitting, counting and parsing all read through
//! it, they cannot disagree about what is quoted.

/// The operators of more than one character, each before its own prefixes.
const LONG_SYMBOLS: [&str; 14] =
    ["<=>", "<=", ">=", "<>", "!=", "==", "::", "**", "//", "||", "&&", "<<", ">>", "->"];

pub(super) const CURLY_QUOTES: [char; 6] = ['‘', '’', '‚', '“', '”', '„'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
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

/// A token as it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    /// In bytes from the start of the input.
    pub(super) offset: usize,
}

impl Lexeme<'_> {
    /// Whether it is this keyword or symbol.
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

/// The lexemes of any text, without its spaces and comments.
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
            [b'/', b'*', ..] => (Kind::Unclosed, None),
            [b'\'', ..] => (Kind::Text, quoted_length(rest.as_bytes())),
            [b'"', ..] => (Kind::QuotedName, quoted_length(rest.as_bytes())),
            [b'x' | b'X', quoted @ ..] if quoted.starts_with(b"'") => {
                (Kind::Hex, quoted_length(quoted).map(|length| length + 1))
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                (Kind::Number, Some(number_length(rest.as_bytes())))
            }
            [b',' | b'(' | b')', ..] => (Kind::Symbol, Some(1)),
            _ if rest.starts_with(|c| c != '$' && is_word_part(c)) => {
                (Kind::Word, rest.find(|c| !is_word_part(c)).or(Some(rest.len())))
            }
            _ => {
                let long = LONG_SYMBOLS.iter().find(|&&symbol| rest.starts_with(symbol));
                (Kind::Symbol, Some(long.map_or(rest.ceil_char_boundary(1), |long| long.len())))
            }
        };
        let (kind, text) = length.map_or((Kind::Unclosed, rest), |length| (kind, &rest[..length]));
        self.offset += text.len();
        Some(Lexeme { kind, text, offset })
    }
}

/// Cuts a script into its statements, without their semicolons and the blanks around them.
pub(super) fn statements(script: &str) -> impl Iterator<Item = &str> {
    let mut lexemes = Lexer::new(script);
    std::iter::from_fn(move || {
        let first = lexemes.find(|lexeme| !lexeme.is(";"))?;
        let last = lexemes.by_ref().take_while(|lexeme| !lexeme.is(";")).last().unwrap_or(first);
        Some(&script[first.offset..last.end()])
    })
}

/// A byte-order mark counts as a space, since joined files have them in the middle too.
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

/// Comments nest, as in DuckDB.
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

/// From the opening quote to the closing one. A doubled quote closes nothing.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let quote = text[0];
    let mut length = 0;
    while text.get(length) == Some(&quote) {
        length += memchr::memchr(quote, &text[length + 1..])? + 2;
    }
    Some(length)
}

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

    #[test]
    fn scripts_split_outside_quotes_and_comments() {
        let split = |script| statements(script).collect::<Vec<_>>();
        let script = "a ';' -- it's;\r\n\";\";; /* ; /* ; */ ; */ ;b /* ; */ c\n-- end";
        assert_eq!(split(script), ["a ';' -- it's;\r\n\";\"", "b /* ; */ c"]);
        assert_eq!(split("a; b 'c; d"), ["a", "b 'c; d"]);
        assert_eq!(split("a; /* b; c"), ["a", "/* b; c"]);
        assert!(split(" ;\n-- nothing").is_empty());
    }
}
