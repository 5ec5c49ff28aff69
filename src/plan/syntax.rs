//! Running sqlparser: on a stack that is large enough, and with its errors in graybit's words.

use super::dialect::Graybit;
use super::excerpt::{brief, error_at};
use super::lexer::Lexer;
use super::limits::{self, HEIGHT, NESTING};
use super::tokens::{self, keyword, quoting_hint};
use crate::error::{Error, Result};
use sqlparser::ast::{Expr, Query};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

/// A statement of no more lexemes than this has a tree that any stack can drop.
const SHORT: usize = 256;

/// Bytes of stack for each level that the parser descends, and for each link of a chain that is
/// dropped. Both hold without optimization, and pages that are not touched cost nothing.
const LEVEL_STACK: usize = 48 << 10;
const LINK_STACK: usize = 256;

/// A statement that is being parsed.
pub(super) struct Syntax<'a> {
    sql: &'a str,
    parser: Parser<'static>,
}

/// Checks the limits and hands the statement to `plan`, in which its syntax tree lives and dies.
///
/// `a OR b OR …` is a tree as deep as it is long, which is dropped recursively, and after a syntax
/// error by sqlparser itself. So a long statement is planned on a stack that is sized for it.
pub(super) fn parse<T>(sql: &str, plan: impl FnOnce(Syntax) -> Result<T>) -> Result<T> {
    let size = limits::measure(sql)?;
    let tokens = tokens::tokenize(sql, size.lexemes)?;
    let run = || {
        let parser = Parser::new(&Graybit).with_recursion_limit(HEIGHT);
        plan(Syntax { sql, parser: parser.with_tokens_with_locations(tokens) })
    };
    if size.lexemes <= SHORT {
        return super::descend(run);
    }
    stacker::grow(size.lexemes.min(HEIGHT) * LEVEL_STACK + size.operators * LINK_STACK, run)
}

impl Syntax<'_> {
    pub(super) fn query(&mut self) -> Result<Box<Query>> {
        if !self.parser.peek_keyword(Keyword::SELECT) {
            return Err(self.expected_here("SELECT"));
        }
        self.parser.parse_query().map_err(|error| self.translate(error))
    }

    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.parser.parse_expr().map_err(|error| self.translate(error))
    }

    /// Checks that nothing is left of a predicate.
    pub(super) fn finish(self) -> Result<()> {
        self.expect_end("AND, OR or the end of the predicate")
    }

    /// Checks that nothing is left but a semicolon.
    pub(super) fn finish_statement(mut self) -> Result<()> {
        if self.parser.consume_token(&Token::SemiColon) {
            self.expect_end("only one statement")
        } else {
            self.expect_end("the end of the statement")
        }
    }

    fn expect_end(self, expected: &str) -> Result<()> {
        match self.parser.peek_token_ref().token {
            Token::EOF => Ok(()),
            _ => Err(self.expected_here(expected)),
        }
    }

    fn expected_here(&self, expected: &str) -> Error {
        self.expected(expected, tokens::offset(self.parser.peek_token_ref().span))
    }

    fn expected(&self, expected: &str, offset: usize) -> Error {
        let offset = self.sql.floor_char_boundary(offset);
        let message = match Lexer::new(&self.sql[offset..]).next() {
            None => format!("expected {expected}, found the end"),
            Some(found) if keyword(&found).is_some() => {
                let hint = quoting_hint(&found);
                format!("expected {expected}, found the keyword {} ({hint})", found.text)
            }
            Some(found) => format!("expected {expected}, found `{}`", brief(found.text)),
        };
        error_at(self.sql, offset, message)
    }

    /// sqlparser gives only text: "Expected: X, found: Y at Line: 1, Column: N".
    fn translate(&self, error: ParserError) -> Error {
        let text = match error {
            ParserError::RecursionLimitExceeded => return NESTING.error(),
            ParserError::ParserError(text) | ParserError::TokenizerError(text) => text,
        };
        let located = text.rsplit_once(" at Line: 1, Column: ").and_then(|(message, column)| {
            Some((message, column.parse::<usize>().ok()?.checked_sub(1)?))
        });
        let (message, offset) = located.unwrap_or((&text, self.sql.len()));
        match message.strip_prefix("Expected: ").and_then(|rest| rest.split_once(", found")) {
            // The lists of alternatives that sqlparser gives are those of all its dialects.
            Some((expected, _)) if expected.ends_with("after IS") => {
                self.expected("NULL, TRUE, FALSE, UNKNOWN or DISTINCT FROM after IS", offset)
            }
            Some(("identifier", _)) => self.expected("a name", offset),
            Some((symbol @ ("(" | ")"), _)) => self.expected(&format!("`{symbol}`"), offset),
            Some((expected, _)) => self.expected(expected, offset),
            None => error_at(self.sql, offset, brief(message)),
        }
    }
}
