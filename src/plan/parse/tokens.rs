//! Turns lexemes into the tokens that sqlparser is given.
//!
//! Whether a word is a keyword or a name is decided here, from its neighbours. Unsupported words
//! and symbols are refused here too, while there is still an offset to put a caret under.

use super::caret::{error_at, unsupported, unsupported_at};
use super::keywords::{UNSUPPORTED, keyword, quoting_hint};
use super::lexer::{CURLY_QUOTES, Lexeme, LexemeKind, Lexer};
use super::location::span;
use crate::error::Result;
use crate::expr::text::abbreviate;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan, Word};

/// Names of types, and words that may follow them without changing their meaning. Those words are
/// dropped. A time zone changes nothing because every timestamp is an instant in UTC.
const TYPE_SUFFIXES: &[(&[&str], &[&str])] = &[
    (&["TIMESTAMP", "TIME"], &["WITH", "TIME", "ZONE"]),
    (&["TIMESTAMP", "TIME"], &["WITHOUT", "TIME", "ZONE"]),
    (&["DOUBLE"], &["PRECISION"]),
];

/// The tokens of a statement, followed by one for its end. `count` is its number of lexemes.
pub(super) fn tokenize(sql: &str, count: usize) -> Result<Vec<TokenWithSpan>> {
    let mut lexemes = Vec::with_capacity(count);
    lexemes.extend(Lexer::new(sql));
    let mut tokens = Vec::with_capacity(count + 1);
    let mut index = 0;
    while let Some(lexeme) = lexemes.get(index) {
        let neighbours =
            Neighbours { sql, before: &lexemes[..index], after: &lexemes[index + 1..] };
        tokens
            .push(TokenWithSpan::new(neighbours.token(lexeme)?, span(lexeme.offset, lexeme.end())));
        index +=
            1 + if lexeme.kind == LexemeKind::Word { neighbours.type_suffix(lexeme) } else { 0 };
    }
    let end = lexemes.last().map_or(0, Lexeme::end);
    tokens.push(TokenWithSpan::new(Token::EOF, span(end, end)));
    Ok(tokens)
}

/// The lexemes on each side of the one that is being turned into a token.
struct Neighbours<'a> {
    sql: &'a str,
    before: &'a [Lexeme<'a>],
    after: &'a [Lexeme<'a>],
}

impl Neighbours<'_> {
    fn is_after(&self, texts: &[&str]) -> bool {
        let start = self.before.len().checked_sub(texts.len());
        start.is_some_and(|start| begins_with(&self.before[start..], texts))
    }

    fn is_before(&self, texts: &[&str]) -> bool {
        begins_with(self.after, texts)
    }

    fn kind_ahead(&self, skipped: usize) -> Option<LexemeKind> {
        self.after.get(skipped).map(|lexeme| lexeme.kind)
    }

    /// How many words after this one are the rest of a type's name.
    fn type_suffix(&self, word: &Lexeme) -> usize {
        let is_named =
            |(types, suffix): &&(&[&str], &[&str])| word.is_any(types) && self.is_before(suffix);
        let length = TYPE_SUFFIXES.iter().find(is_named).map(|(_, suffix)| suffix.len());
        let is_cast = || self.is_after(&["::"]) || self.is_after(&["AS"]);
        length
            .filter(|&length| is_cast() || self.kind_ahead(length) == Some(LexemeKind::Text))
            .unwrap_or(0)
    }

    fn token(&self, lexeme: &Lexeme) -> Result<Token> {
        let text = lexeme.text;
        let word = |value, quote_style, keyword| Token::Word(Word { value, quote_style, keyword });
        Ok(match lexeme.kind {
            LexemeKind::Word => word(text.to_owned(), None, self.keyword(lexeme)?),
            LexemeKind::QuotedName => word(unquote(text, "\"\""), Some('"'), Keyword::NoKeyword),
            LexemeKind::Text => Token::SingleQuotedString(unquote(text, "''")),
            LexemeKind::Hex => Token::HexStringLiteral(unquote(&text[1..], "''")),
            LexemeKind::Number => Token::Number(text.to_owned(), false),
            LexemeKind::Symbol => self.symbol(lexeme)?,
            LexemeKind::Unclosed => {
                let what = if text.starts_with('/') { "comment" } else { "quote" };
                let message = format!("this {what} is never closed");
                return Err(error_at(self.sql, lexeme.offset, message));
            }
        })
    }

    /// The keyword that a word is in this context, or `NoKeyword` if it is a name.
    fn keyword(&self, word: &Lexeme) -> Result<Keyword> {
        if self.is_after(&["."]) || self.is_after(&["AS"]) && !word.is("FROM") {
            return Ok(Keyword::NoKeyword);
        }
        if let Some(what) = self.unsupported(word) {
            // In `window > 1`, the word was probably meant as a column.
            let follows_operand = |next: &Lexeme| {
                next.kind == LexemeKind::Symbol && !next.is("(")
                    || next.is_any(&["FROM", "IS", "IN"])
            };
            return Err(if self.after.first().is_none_or(follows_operand) {
                let message = format!("{} ({})", unsupported(what), quoting_hint(word));
                error_at(self.sql, word.offset, message)
            } else {
                unsupported_at(self.sql, word.offset, what)
            });
        }
        let after_is = || self.is_after(&["IS"]) || self.is_after(&["IS", "NOT"]);
        Ok(match keyword(word) {
            Some(keyword) => keyword,
            _ if word.is("BY") && (self.is_after(&["GROUP"]) || self.is_after(&["ORDER"])) => {
                Keyword::BY
            }
            _ if word.is("NULLS") && (self.is_before(&["FIRST"]) || self.is_before(&["LAST"])) => {
                Keyword::NULLS
            }
            _ if word.is("FIRST") && self.is_after(&["NULLS"]) => Keyword::FIRST,
            _ if word.is("LAST") && self.is_after(&["NULLS"]) => Keyword::LAST,
            _ if word.is("UNKNOWN") && after_is() => Keyword::UNKNOWN,
            _ if word.is("ESCAPE") && self.kind_ahead(0) == Some(LexemeKind::Text) => {
                Keyword::ESCAPE
            }
            _ => Keyword::NoKeyword,
        })
    }

    /// The name of the unsupported feature that begins with this word, if one does.
    fn unsupported(&self, word: &Lexeme) -> Option<&'static str> {
        let next = self.kind_ahead(0);
        if word.is("SELECT") && self.is_after(&["("]) {
            Some("a subquery")
        } else if word.is("TOP") && self.is_after(&["SELECT"]) && next == Some(LexemeKind::Number) {
            Some("TOP")
        } else if word.is("INTERVAL") && matches!(next, Some(LexemeKind::Number | LexemeKind::Text))
        {
            Some("INTERVAL")
        } else if word.is("EXCLUDE") && self.is_after(&["SELECT", "*"]) {
            Some("EXCLUDE")
        } else {
            let begins = |words: &[&str]| word.is(words[0]) && self.is_before(&words[1..]);
            UNSUPPORTED.iter().find(|(words, _)| begins(words)).map(|&(_, what)| what)
        }
    }

    fn symbol(&self, symbol: &Lexeme) -> Result<Token> {
        let is_name =
            |lexeme: &Lexeme| matches!(lexeme.kind, LexemeKind::Word | LexemeKind::QuotedName);
        let follows_name = || {
            self.before.last().is_some_and(is_name)
                && self.after.first().is_some_and(|next| is_name(next) || next.is("*"))
        };
        let error = |message: String| Err(error_at(self.sql, symbol.offset, message));
        Ok(match symbol.text {
            "," => Token::Comma,
            "(" => Token::LParen,
            ")" => Token::RParen,
            "=" | "==" => Token::Eq,
            "<>" | "!=" => Token::Neq,
            "<" => Token::Lt,
            "<=" => Token::LtEq,
            ">" => Token::Gt,
            ">=" => Token::GtEq,
            "+" => Token::Plus,
            "-" => Token::Minus,
            "*" => Token::Mul,
            "/" => Token::Div,
            "%" => Token::Mod,
            "^" | "**" => Token::Caret,
            "::" => Token::DoubleColon,
            ";" => Token::SemiColon,
            "." if follows_name() => Token::Period,
            "." => return error("expected a name on each side of the dot".to_owned()),
            "`" => return error("found a backtick; a name takes double quotes".to_owned()),
            "[" => return Err(unsupported_at(self.sql, symbol.offset, "a list or a subscript")),
            text if text.starts_with(CURLY_QUOTES) => {
                return error(format!(
                    "found the curly quote {text}; use straight quotes, 'text' and \"name\""
                ));
            }
            text => {
                let what = abbreviate(format_args!("the symbol `{}`", text.escape_debug()));
                return Err(unsupported_at(self.sql, symbol.offset, what));
            }
        })
    }
}

fn begins_with(lexemes: &[Lexeme], texts: &[&str]) -> bool {
    lexemes.len() >= texts.len() && lexemes.iter().zip(texts).all(|(lexeme, text)| lexeme.is(text))
}

/// Strips the outer quotes, and turns each doubled quote into a single one.
fn unquote(quoted: &str, doubled: &str) -> String {
    quoted[1..quoted.len() - 1].replace(doubled, &doubled[1..])
}
