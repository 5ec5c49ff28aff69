//! Rewrites a cut that is written as in C or NumPy with SQL's AND, OR and NOT, for an error to
//! show.
//!
//! `&&` and `!` always stand for AND and NOT. `&`, `|`, `||` and `~` have meanings of their own in
//! SQL, so they are rewritten only where they join or negate conditions:
//!
//! ```text
//! flags & 4 <> 0 & ~(pt > 20)      becomes      flags & 4 <> 0 AND NOT (pt > 20)
//! ```
//!
//! That is judged from the lexemes, since the syntax tree of `pt > 20 & eta < 2` is not what its
//! writer had in mind. The result is only ever advice, and is never run.

use super::keywords::keyword;
use super::lexer::{Lexeme, LexemeKind, Lexer};

/// At most this many characters of the rewritten text are shown.
const MAX_SHOWN: usize = 160;

/// A long text is shown from this many lexemes before its first change.
const LEAD_LEXEMES: usize = 12;

/// The lexemes that occur only in conditions.
const TESTS: [&str; 16] = [
    "=", "==", "<>", "!=", "<", "<=", ">", ">=", "IS", "IN", "LIKE", "ILIKE", "NOT", "!", "TRUE",
    "FALSE",
];

/// The lexemes that end one expression and begin another.
const SEPARATORS: [&str; 8] = [",", "WHERE", "HAVING", "BY", "WHEN", "THEN", "ELSE", "FROM"];

/// What has been seen inside one pair of parentheses, since the last separator.
#[derive(Default)]
struct Group {
    /// The index of the opening parenthesis.
    start: usize,
    is_condition: bool,
    /// Whether there has been a condition since the last AND or OR.
    after_condition: bool,
    /// The index of a `&`, `|` or `||` that follows a condition, and has none after it yet.
    pending: Option<usize>,
    in_between: bool,
}

/// The advice to use AND, OR and NOT, with `sql` rewritten so. It is `None` if nothing would
/// change.
///
/// `is_condition` says whether a name is that of a boolean column or function.
pub(in crate::plan) fn advice(sql: &str, is_condition: &dyn Fn(&str) -> bool) -> Option<String> {
    let lexemes: Vec<_> = Lexer::new(sql).collect();
    let logical = find_logical(&lexemes, is_condition);
    let first = logical.iter().position(|&is_logical| is_logical)?;
    let skipped = if sql.len() > MAX_SHOWN { first.saturating_sub(LEAD_LEXEMES) } else { 0 };
    let mut text = String::from(if skipped > 0 { "…" } else { "" });
    for (index, lexeme) in lexemes.iter().enumerate().skip(skipped).take(MAX_SHOWN + 1) {
        if index > skipped {
            let previous = &lexemes[index - 1];
            let is_word = logical[index - 1] || logical[index] && !previous.is("(");
            text.extend((is_word || previous.end() < lexeme.offset).then_some(' '));
        }
        text.push_str(match lexeme.text {
            "&&" | "&" if logical[index] => "AND",
            "||" | "|" if logical[index] => "OR",
            "!" | "~" if logical[index] => "NOT",
            other => other,
        });
    }
    if let Some((end, _)) = text.char_indices().nth(MAX_SHOWN) {
        text.replace_range(end.., "…");
    }
    Some(format!("conditions take AND, OR and NOT, not `{}`; write: {text}", lexemes[first].text))
}

/// For each lexeme, whether it is a symbol that stands for AND, OR or NOT.
fn find_logical(lexemes: &[Lexeme], is_condition: &dyn Fn(&str) -> bool) -> Vec<bool> {
    let is_name = |lexeme: &Lexeme| {
        matches!(lexeme.kind, LexemeKind::Word | LexemeKind::QuotedName)
            && keyword(lexeme).is_none()
            && !lexeme.is_any(&SEPARATORS)
    };
    let mut logical: Vec<bool> = lexemes.iter().map(|lexeme| lexeme.is_any(&["&&", "!"])).collect();
    let (mut group, mut outer_groups) = (Group::default(), Vec::new());
    for (index, lexeme) in lexemes.iter().enumerate() {
        // The index at which a condition begins, if this lexeme shows that there is one.
        let mut condition = None;
        if lexeme.is("(") {
            let inner = Group { start: index, ..Group::default() };
            outer_groups.push(std::mem::replace(&mut group, inner));
        } else if lexeme.is(")") {
            let inner = std::mem::replace(&mut group, outer_groups.pop().unwrap_or_default());
            let is_call = lexemes[..inner.start].last().is_some_and(is_name);
            condition = (inner.is_condition && !is_call).then_some(inner.start);
        } else if lexeme.is_any(&SEPARATORS) {
            group = Group { start: group.start, ..Group::default() };
        } else if lexeme.is("AND") && group.in_between {
            group.in_between = false;
        } else if lexeme.is_any(&["AND", "OR", "&&"]) {
            group = Group { start: group.start, is_condition: true, ..Group::default() };
        } else if lexeme.is_any(&["&", "|", "||"]) {
            group.pending = group.pending.or(group.after_condition.then_some(index));
        } else if lexeme.is("BETWEEN") {
            (group.in_between, condition) = (true, Some(index));
        } else if lexeme.is_any(&TESTS)
            || is_name(lexeme) && is_condition(lexeme.text.trim_matches('"'))
        {
            condition = Some(index);
        }
        let is_cast = lexemes.get(index + 1).is_some_and(|next| next.is("::"));
        if let Some(start) = condition.filter(|_| !is_cast) {
            (group.is_condition, group.after_condition) = (true, true);
            let negations = (0..start).rev().take_while(|&before| lexemes[before].is("~"));
            negations.chain(group.pending.take()).for_each(|symbol| logical[symbol] = true);
        }
    }
    logical
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_symbols_between_conditions_become_words() {
        let rewritten = |sql| {
            let advice = advice(sql, &|name| matches!(name, "good" | "isnan"))?;
            Some(advice.split_once("write: ").unwrap().1.to_owned())
        };
        for (sql, expected) in [
            ("pt>20&&!(eta<2||n==1)", "pt>20 AND NOT (eta<2 OR n==1)"),
            ("pt > 20 & eta < 2", "pt > 20 AND eta < 2"),
            ("(pt > 20) | ~(eta < 2)", "(pt > 20) OR NOT (eta < 2)"),
            ("f & 4 <> 0 & g | 1 = ~h", "f & 4 <> 0 AND g | 1 = ~h"),
            ("s || 'a' = 'b' || ~good", "s || 'a' = 'b' OR NOT good"),
            ("n BETWEEN 1 AND 2 & isnan(x) -- c", "n BETWEEN 1 AND 2 AND isnan(x)"),
            ("(!good)", "(NOT good)"),
        ] {
            assert_eq!(rewritten(sql).as_deref(), Some(expected));
        }
        for sql in ["s = 'a' || 'b'", "(a > 1)::INT & (b > 1)::INT", "a = b & 1 AND c | 2 = d"] {
            assert_eq!(rewritten(sql), None, "{sql}");
        }
    }
}
