//! Translates a regular expression from RE2's syntax, which is DuckDB's, to that of the `regex`
//! crate.
//!
//! The two look alike, but give different meanings to some patterns:
//!
//! | RE2 | Means | Becomes |
//! |---|---|---|
//! | `\d`, `\w`, `\s`, `\b` | ASCII only | `[0-9]` and so on |
//! | `[a[b]`, `[a&&b]` | Classes do not nest or intersect | `[a\[b]`, `[a\&\&b]` |
//! | `a{,2}`, `\<` | Literal text | `a\{,2\}`, `<` |
//! | `\Qa.b\E` | Literal text | `a\.b` |
//! | `\101` | An octal code | `A` |
//!
//! Every literal character is written out escaped, so the crate meets only the syntax that is
//! chosen here. What both refuse, such as a missing `)`, is left for the crate to report.

/// What is wrong with a pattern.
type Problem = &'static str;

/// RE2's bound on the numbers in `a{2,5}`.
const MAX_REPEATS: u32 = 1000;

const POSIX_CLASSES: [&str; 14] = [
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct",
    "space", "upper", "word", "xdigit",
];

pub(super) fn translate(pattern: &str) -> Result<String, Problem> {
    let mut translator = Translator { rest: pattern, out: String::with_capacity(pattern.len()) };
    let mut follows_repetition = false;
    while !translator.rest.is_empty() {
        let written = translator.out.len();
        if translator.repetition()? {
            if std::mem::replace(&mut follows_repetition, true) {
                return Err("a repetition cannot follow another, as in `a**` or `a++`");
            }
        } else {
            translator.item()?;
            // An empty `\Q\E` writes nothing, and so does not separate two repetitions.
            follows_repetition &= translator.out.len() == written;
        }
    }
    Ok(translator.out)
}

struct Translator<'a> {
    /// The part of the pattern that has not been read.
    rest: &'a str,
    out: String,
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// Reads `prefix`, if it comes next.
    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Reads `prefix` and writes it unchanged, if it comes next.
    fn copy(&mut self, prefix: &str) -> bool {
        self.skip(prefix).then(|| self.out.push_str(prefix)).is_some()
    }

    /// Reads past the next `end`, and returns what comes before it.
    fn until(&mut self, end: &str) -> Option<&'a str> {
        let (before, rest) = self.rest.split_once(end)?;
        self.rest = rest;
        Some(before)
    }

    fn write_literal(&mut self, c: char) {
        if c.is_ascii_punctuation() && !matches!(c, '<' | '>') {
            self.out.push('\\');
        }
        self.out.push(c);
    }

    /// Translates `*`, `+`, `?` or `{2,5}`, and the `?` that makes it lazy, if one comes next.
    fn repetition(&mut self) -> Result<bool, Problem> {
        let is_found = ["*", "+", "?"].iter().any(|sign| self.copy(sign)) || self.counts()?;
        if is_found {
            self.copy("?");
        }
        Ok(is_found)
    }

    /// Translates `{2}`, `{2,}` or `{2,5}`, if one comes next. Any other `{` is a literal.
    fn counts(&mut self) -> Result<bool, Problem> {
        let Some(rest) = self.rest.strip_prefix('{') else { return Ok(false) };
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        let inside = &rest[..rest.len() - after.len()];
        let counts = match inside.split_once(',') {
            Some((least, "")) => [least, least],
            Some((least, most)) => [least, most],
            None => [inside, inside],
        };
        let is_count = |count: &&str| {
            *count == "0" || count.starts_with(|c| matches!(c, '1'..='9')) && !count.contains(',')
        };
        if !after.starts_with('}') || !counts.iter().all(is_count) {
            return Ok(false);
        }
        if !counts.iter().all(|count| count.parse().is_ok_and(|count: u32| count <= MAX_REPEATS)) {
            return Err("a count of repetitions cannot be above 1000");
        }
        Ok(self.copy(&self.rest[..inside.len() + 2]))
    }

    /// Translates anything but a repetition.
    fn item(&mut self) -> Result<(), Problem> {
        if self.skip("(?") {
            self.group()?;
        } else if self.copy("[") {
            self.class()?;
        } else if self.skip(r"\Q") {
            let quoted = self.until(r"\E").unwrap_or_else(|| std::mem::take(&mut self.rest));
            quoted.chars().for_each(|c| self.write_literal(c));
        } else if self.skip(r"\b") {
            self.out.push_str(r"(?-u:\b)");
        } else if self.skip(r"\B") {
            self.out.push_str(r"(?-u:\B)");
        } else if !["(", ")", "|", "^", "$", ".", r"\A", r"\z"].iter().any(|same| self.copy(same))
            && !self.named_class()?
        {
            let c = self.character()?;
            self.write_literal(c);
        }
        Ok(())
    }

    /// Translates what follows `(?`. Groups are only used by number, so a name is dropped.
    fn group(&mut self) -> Result<(), Problem> {
        if ["=", "!", "<=", "<!"].iter().any(|sign| self.rest.starts_with(sign)) {
            return Err("look-ahead and look-behind are not supported");
        }
        if self.skip("P<") || self.skip("<") {
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let name = self.until(">").filter(|name| !name.is_empty() && name.chars().all(is_word));
            return name
                .map(|_| self.out.push('('))
                .ok_or("a group's name must be like `(?P<name>`");
        }
        self.out.push_str("(?");
        while ["i", "m", "s", "U", "-"].iter().any(|flag| self.copy(flag)) {}
        if self.copy(":") || self.copy(")") {
            return Ok(());
        }
        Err("only the flags i, m, s and U can follow `(?`")
    }

    /// Translates what follows `[`. A `]` that comes first is a literal.
    fn class(&mut self) -> Result<(), Problem> {
        self.copy("^");
        loop {
            if !self.posix_class()? && !self.named_class()? {
                let first = self.character()?;
                self.write_literal(first);
                if !self.rest.starts_with("-]") && self.copy("-") {
                    let last = self.character()?;
                    self.write_literal(last);
                }
            }
            if self.copy("]") {
                return Ok(());
            }
        }
    }

    /// Translates a class such as `[:alpha:]`, if one comes next.
    fn posix_class(&mut self) -> Result<bool, Problem> {
        let found = self.rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]"));
        let Some((name, _)) = found else { return Ok(false) };
        if !POSIX_CLASSES.contains(&name.strip_prefix('^').unwrap_or(name)) {
            return Err("a class such as `[:alpha:]` has an unknown name");
        }
        Ok(self.copy(&self.rest[..name.len() + 4]))
    }

    /// Translates a class such as `\d` or `\p{Greek}`, if one comes next.
    fn named_class(&mut self) -> Result<bool, Problem> {
        const MALFORMED: Problem = r"a Unicode class must be like `\pL` or `\p{Greek}`";
        let [b'\\', letter, ..] = *self.rest.as_bytes() else { return Ok(false) };
        if !b"dswp".contains(&letter.to_ascii_lowercase()) {
            return Ok(false);
        }
        self.rest = &self.rest[2..];
        let mut is_negated = letter.is_ascii_uppercase();
        let members = match letter.to_ascii_lowercase() {
            b'd' => "0-9".to_owned(),
            b's' => r"\t\n\f\r ".to_owned(),
            b'w' => "0-9A-Za-z_".to_owned(),
            _ => {
                let name = if self.skip("{") {
                    is_negated ^= self.skip("^");
                    self.until("}").map(str::to_owned)
                } else {
                    self.next().map(String::from)
                };
                let is_name =
                    |name: &String| name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
                match name.filter(is_name).ok_or(MALFORMED)?.as_str() {
                    // RE2 leaves the unassigned code points out of this category.
                    "C" => r"\p{Cc}\p{Cf}\p{Co}".to_owned(),
                    name => format!(r"\p{{{name}}}"),
                }
            }
        };
        self.out.extend([if is_negated { "[^" } else { "[" }, &members, "]"]);
        Ok(true)
    }

    /// Reads one character, which may be written as an escape.
    fn character(&mut self) -> Result<char, Problem> {
        if !self.skip(r"\") {
            return self.next().ok_or("a `[` has no `]`");
        }
        let octal =
            self.rest.bytes().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
        if octal > 1 || self.rest.starts_with('0') {
            let (digits, rest) = self.rest.split_at(octal);
            self.rest = rest;
            return code_point(Some(digits), 8);
        }
        Ok(match self.next().ok_or("it ends with a backslash")? {
            'x' if self.skip("{") => code_point(self.until("}"), 16)?,
            'x' => {
                let digits = self.rest.get(..2);
                self.rest = self.rest.get(2..).unwrap_or("");
                code_point(digits, 16)?
            }
            'a' => '\x07',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            '1'..='9' => return Err("backreferences are not supported"),
            sign if sign.is_ascii() && !sign.is_ascii_alphabetic() => sign,
            _ => return Err("it has an unknown escape"),
        })
    }
}

fn code_point(digits: Option<&str>, radix: u32) -> Result<char, Problem> {
    let digits = digits.filter(|digits| !digits.starts_with('+'));
    let code = digits.and_then(|digits| u32::from_str_radix(digits, radix).ok());
    code.and_then(char::from_u32).ok_or(r"a character's code must be like `\x41` or `\x{263A}`")
}
