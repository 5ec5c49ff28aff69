//! The limits on a statement's size and depth.
//!
//! They are checked in one pass over the lexemes, before any token or tree is built, so a huge
//! statement is refused in little time and memory.

use super::keywords::keyword;
use super::lexer::{Lexeme, LexemeKind, Lexer};
use crate::error::{Error, Result};
use sqlparser::keywords::Keyword;

/// A limit, and the words that its error uses for what is counted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    what: &'static str,
    pub(super) max: usize,
}

const BYTES: Limit = Limit { what: "bytes (16 MiB) in a statement", max: 16 << 20 };
pub(crate) const NESTING: Limit = Limit { what: "levels of nesting", max: 200 };
pub(crate) const TERMS: Limit = Limit { what: "terms in a statement", max: 100_000 };
pub(crate) const PATTERN_BYTES: Limit = Limit {
    what: "bytes (512 MiB) of compiled regular expressions in a statement",
    max: 512 << 20,
};
const VALUES: Limit = Limit { what: "values in IN lists", max: 1_000_000 };
pub(super) const STATEMENTS: Limit = Limit { what: "statements in a script", max: 1_000_000 };

/// The greatest height of a syntax tree, not counting flat chains such as `a OR b OR …`. Within one
/// pair of parentheses, operators of rising precedence can stand eleven deep.
pub(crate) const MAX_HEIGHT: usize = 12 * NESTING.max;

/// Text such as `a = a = a = …` or `a a a …` is long without having many terms, so operators and
/// lexemes have limits too. These leave room for as many terms as are allowed, and for as many
/// values as are allowed, each with a sign and a comma.
const MAX_OPERATORS: usize = 8 * TERMS.max;
const MAX_LEXEMES: usize = 3 * VALUES.max + 2 * TERMS.max;

impl Limit {
    /// Fails if `count` is over the limit.
    pub(crate) fn check(self, count: usize) -> Result<()> {
        if count > self.max { Err(self.error()) } else { Ok(()) }
    }

    pub(crate) fn error(self) -> Error {
        Error::Limit { what: self.what, limit: self.max as u64 }
    }
}

/// How large a statement is.
#[derive(Debug, Default)]
pub(super) struct StatementSize {
    pub(super) lexemes: usize,
    /// The number of keywords, operators and pairs of parentheses. No chain in the syntax tree is
    /// longer than this.
    pub(super) operators: usize,
    /// The number of operands between ANDs, ORs, WHENs, operators that compute a value, and commas
    /// outside IN lists.
    terms: usize,
    /// The number of members of all IN lists.
    values: usize,
}

/// What is known about the text inside one pair of parentheses, or between a CASE and its END.
#[derive(Default)]
struct Group {
    is_case: bool,
    is_in_list: bool,
    /// Whether the next AND is that of a BETWEEN.
    in_between: bool,
}

/// Measures a statement, and fails at the first lexeme that takes it over a limit.
pub(super) fn measure(sql: &str) -> Result<StatementSize> {
    BYTES.check(sql.len())?;
    let mut size = StatementSize { terms: 1, ..StatementSize::default() };
    let (mut group, mut outer_groups) = (Group::default(), Vec::new());
    let mut previous = Lexeme { kind: LexemeKind::Symbol, text: "", offset: 0 };
    let mut after_operand = false;
    // The length of the current run of signs and NOTs. Each nests, as a parenthesis does.
    let mut prefixes = 0;
    for lexeme in Lexer::new(sql) {
        let keyword = keyword(&lexeme).filter(|_| !previous.is_any(&[".", "AS"]));
        let is_sign = matches!(lexeme.text, "+" | "-" | "~") && !after_operand;
        // Where an operand is due, the words of a CASE are names.
        let in_case = group.is_case && (after_operand || previous.is("CASE"));
        let begins_branch = in_case && lexeme.is_any(&["WHEN", "THEN", "ELSE"]);
        prefixes = if is_sign || keyword == Some(Keyword::NOT) { prefixes + 1 } else { 0 };
        match (keyword, lexeme.text) {
            (Some(Keyword::BETWEEN), _) => group.in_between = true,
            (Some(Keyword::AND), _) if group.in_between => group.in_between = false,
            (Some(Keyword::AND | Keyword::OR), _) => size.terms += 1,
            (_, "+" | "-" | "*" | "/" | "%" | "^" | "**") if after_operand => size.terms += 1,
            (_, "//" | "||" | "&" | "|" | "<<" | ">>") => size.terms += 1,
            (Some(Keyword::CASE), _) => {
                let inner = Group { is_case: true, ..Group::default() };
                outer_groups.push(std::mem::replace(&mut group, inner));
            }
            _ if begins_branch => size.terms += usize::from(lexeme.is("WHEN")),
            _ if in_case && lexeme.is("END") => group = outer_groups.pop().unwrap_or_default(),
            (_, "(") => {
                let inner = Group { is_in_list: previous.is("IN"), ..Group::default() };
                size.values += usize::from(inner.is_in_list);
                outer_groups.push(std::mem::replace(&mut group, inner));
            }
            (_, ")") => group = outer_groups.pop().unwrap_or_default(),
            (_, ",") if group.is_in_list => size.values += 1,
            (_, ",") => size.terms += 1,
            _ => {}
        }
        let is_value = matches!(keyword, Some(Keyword::NULL | Keyword::TRUE | Keyword::FALSE));
        let is_operator = match lexeme.kind {
            LexemeKind::Symbol => !(matches!(lexeme.text, ")" | ",") || is_sign && prefixes == 1),
            _ => keyword.is_some() && !is_value || begins_branch,
        };
        after_operand =
            if lexeme.kind == LexemeKind::Symbol { lexeme.is(")") } else { !is_operator };
        previous = lexeme;
        size.operators += usize::from(is_operator);
        size.lexemes += 1;

        NESTING.check(outer_groups.len().max(prefixes))?;
        TERMS.check(size.terms)?;
        VALUES.check(size.values)?;
        if size.operators > MAX_OPERATORS || size.lexemes > MAX_LEXEMES {
            return Err(TERMS.error());
        }
    }
    Ok(size)
}
