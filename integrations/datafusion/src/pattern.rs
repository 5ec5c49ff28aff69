//! Translates a LIKE or ILIKE pattern of DataFusion into one of graybit that matches at least the
//! same strings.

use crate::literal;
use datafusion::logical_expr::Like;

/// A translated pattern.
pub(crate) struct Pattern {
    /// The SQL from the operator on, such as `LIKE 'a%'`. It never includes NOT.
    pub(crate) sql: String,
    /// Whether it matches exactly the strings that DataFusion's pattern does.
    pub(crate) is_exact: bool,
}

impl Pattern {
    pub(crate) fn of(like: &Like) -> Option<Self> {
        let source = like.pattern.as_literal()?.try_as_str()??;
        // DataFusion refuses any escape character but the backslash, so such a pattern is left for
        // it to report. A pattern of nothing but `%` is left to it too, because its optimizer
        // rewrites that into a CASE, which must not happen to a filter that was accepted as exact.
        if like.escape_char.is_some_and(|escape| escape != '\\')
            || source.starts_with('%') && source.bytes().all(|byte| byte == b'%')
        {
            return None;
        }
        let (mut chars, mut pattern, mut is_exact) = (source.chars(), String::new(), true);
        while let Some(first) = chars.next() {
            // A backslash always escapes, and at the end it stands for itself.
            let is_escaped = first == '\\';
            match if is_escaped { chars.next().unwrap_or(first) } else { first } {
                c @ ('%' | '_' | '\\') if is_escaped => pattern.extend(['\\', c]),
                // For ILIKE, DataFusion folds case, whereas graybit converts to lower case. The two
                // differ for many characters beyond ASCII, and for two ASCII letters: `ſ` folds to
                // `s`, and `İ` lowers to `i`. So `s` and non-ASCII characters become the wildcard
                // `_`. An `i` can stay, since graybit only matches more with it.
                c if like.case_insensitive && (!c.is_ascii() || "sSiI".contains(c)) => {
                    pattern.push(if c.eq_ignore_ascii_case(&'i') { c } else { '_' });
                    is_exact = false;
                }
                c => pattern.push(c),
            }
        }
        let operator = if like.case_insensitive { "ILIKE" } else { "LIKE" };
        let escape = if pattern.contains('\\') { r" ESCAPE '\'" } else { "" };
        Some(Self { sql: format!("{operator} {}{escape}", literal::text(pattern)), is_exact })
    }
}
