//! Which pattern of graybit matches all that a LIKE or an ILIKE of DataFusion does?

use crate::literal;
use datafusion::logical_expr::Like;

pub(crate) struct Pattern {
    /// The operator and what follows it, without NOT.
    pub(crate) sql: String,
    /// Whether it matches nothing more.
    pub(crate) is_exact: bool,
}

impl Pattern {
    pub(crate) fn of(like: &Like) -> Option<Self> {
        let source = like.pattern.as_literal()?.try_as_str()??;
        // DataFusion refuses any other escape character. And its optimizer turns `%` into a CASE,
        // which must not happen to a filter that was accepted as exact.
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
                // DataFusion folds case, where graybit takes the lower case. Beyond ASCII they
                // differ in many places, and within it in two: `ſ` folds to `s`, and `İ` lowers to `i`.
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
