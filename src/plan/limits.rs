//! The limits on a statement, checked in one pass before anything is allocated for it.

use super::lexer::{Kind, Lexeme, Lexer};
use super::tokens::keyword;
use crate::error::{Error, Result};
use sqlparser::keywords::Keyword;

/// The most that a statement may have of something.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    what: &'static str,
    pub(super) most: usize,
}

const BYTES: Limit = Limit { what: "bytes (16 MiB) in a statement", most: 16 << 20 };
pub(super) const NESTING: Limit = Limit { what: "levels of nesting", most: 200 };
pub(super) const TERMS: Limit = Limit { what: "terms in a statement", most: 100_000 };
const VALUES: Limit = Limit { what: "values in IN lists", most: 1_000_000 };
pub(super) const STATEMENTS: Limit = Limit { what: "statements in a script", most: 1_000_000 };

/// The height that a syntax tree may have, apart from flat chains. Within one pair of parentheses,
/// operators of rising precedence can stand nine deep.
pub(super) const HEIGHT: usize = 10 * NESTING.most;

/// Text such as `a = a = a = …` or `a a a …` joins no terms, so these bound the rest. They leave
/// room for the most terms, and for the most values if each has a sign.
const MOST_OPERATORS: usize = 8 * TERMS.most;
const MOST_LEXEMES: usize = 3 * VALUES.most + 2 * TERMS.most;

impl Limit {
    pub(super) fn check(self, count: usize) -> Result<()> {
        if count > self.most { Err(self.error()) } else { Ok(()) }
    }

    pub(super) fn error(self) -> Error {
        Error::Limit { what: self.what, limit: self.most as u64 }
    }
}

/// How large a statement is.
#[derive(Debug, Default)]
pub(super) struct Size {
    pub(super) lexemes: usize,
    /// Keywords, symbols and pairs of parentheses. No chain in the syntax tree is longer.
    pub(super) operators: usize,
    /// What AND, OR, arithmetic and the commas outside IN lists stand between.
    terms: usize,
    values: usize,
}

/// An open parenthesis.
#[derive(Default)]
struct Group {
    is_in_list: bool,
    /// Whether the next AND is that of a BETWEEN.
    in_between: bool,
}

pub(super) fn measure(sql: &str) -> Result<Size> {
    BYTES.check(sql.len())?;
    let mut size = Size { terms: 1, ..Size::default() };
    let (mut group, mut outer_groups) = (Group::default(), Vec::new());
    let mut previous = Lexeme { kind: Kind::Symbol, text: "", offset: 0 };
    let mut after_operand = false;
    let mut prefixes = 0;
    for lexeme in Lexer::new(sql) {
        let keyword = keyword(&lexeme);
        let is_sign = matches!(lexeme.text, "+" | "-") && !after_operand;
        prefixes = if is_sign || keyword == Some(Keyword::NOT) { prefixes + 1 } else { 0 };
        match (keyword, lexeme.text) {
            (Some(Keyword::BETWEEN), _) => group.in_between = true,
            (Some(Keyword::AND), _) if group.in_between => group.in_between = false,
            (Some(Keyword::AND | Keyword::OR), _) => size.terms += 1,
            (_, "+" | "-" | "*" | "/" | "%" | "^" | "**") if after_operand => size.terms += 1,
            (_, "(") => {
                let inner = Group { is_in_list: previous.is("IN"), in_between: false };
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
            Kind::Symbol => !(matches!(lexeme.text, ")" | ",") || is_sign && prefixes == 1),
            _ => keyword.is_some() && !is_value,
        };
        after_operand = if lexeme.kind == Kind::Symbol { lexeme.is(")") } else { !is_operator };
        previous = lexeme;
        size.operators += usize::from(is_operator);
        size.lexemes += 1;

        NESTING.check(outer_groups.len().max(prefixes))?;
        TERMS.check(size.terms)?;
        VALUES.check(size.values)?;
        if size.operators > MOST_OPERATORS || size.lexemes > MOST_LEXEMES {
            return Err(TERMS.error());
        }
    }
    Ok(size)
}
