//! Runs sqlparser on a stack that is large enough, and rewords its errors.

use super::caret::error_at;
use super::dialect::GraybitDialect;
use super::forms::take_word;
use super::keywords::{keyword, quoting_hint};
use super::lexer::Lexer;
use super::limits::{self, MAX_HEIGHT, NESTING};
use super::{location, tokens};
use crate::error::{Error, Result};
use crate::expr::text::abbreviate;
use crate::expr::with_enough_stack;
use sqlparser::ast::{Expr, Query};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

/// A statement with at most this many lexemes has a tree that is shallow enough for any stack.
const MAX_SHORT_LEXEMES: usize = 256;

/// Bytes of stack for each level that the parser descends, and for each link of a chain that is
/// dropped. Both are enough for a debug build. Being generous is free, since pages of the stack
/// that are never touched take no memory.
const LEVEL_STACK: usize = 48 << 10;
const LINK_STACK: usize = 256;

/// What a statement asks about the rows of its query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Select,
    Describe,
    Summarize,
}

/// A parser for one statement, whose errors have a caret.
pub(crate) struct SqlParser<'a> {
    sql: &'a str,
    parser: Parser<'static>,
}

/// Checks the limits, and calls `plan` with a parser. The syntax tree must not outlive that call.
///
/// `a OR b OR …` is a tree as deep as it is long. Dropping it recurses, and after a syntax error
/// sqlparser drops it itself. So a long statement is planned on a stack that is sized for it.
pub(crate) fn with_parser<T>(sql: &str, plan: impl FnOnce(SqlParser) -> Result<T>) -> Result<T> {
    let size = limits::measure(sql)?;
    let tokens = tokens::tokenize(sql, size.lexemes)?;
    let run = || {
        let parser = Parser::new(&GraybitDialect).with_recursion_limit(MAX_HEIGHT);
        plan(SqlParser { sql, parser: parser.with_tokens_with_locations(tokens) })
    };
    if size.lexemes <= MAX_SHORT_LEXEMES {
        return with_enough_stack(run);
    }
    stacker::grow(size.lexemes.min(MAX_HEIGHT) * LEVEL_STACK + size.operators * LINK_STACK, run)
}

impl SqlParser<'_> {
    /// Parses the DESCRIBE or SUMMARIZE that may stand before a query.
    pub(crate) fn verb(&mut self) -> Verb {
        if take_word(&mut self.parser, "DESCRIBE") {
            Verb::Describe
        } else if take_word(&mut self.parser, "SUMMARIZE") {
            Verb::Summarize
        } else {
            Verb::Select
        }
    }

    /// Parses a SELECT, which may have its FROM first.
    pub(crate) fn query(&mut self) -> Result<Box<Query>> {
        if self.parser.peek_one_of_keywords(&[Keyword::SELECT, Keyword::FROM]).is_none() {
            let after_verb = self.parser.index() > 0;
            return Err(self.expected_here(if after_verb { "t or a SELECT" } else { "SELECT" }));
        }
        self.parser.parse_query().map_err(|error| self.translate(error))
    }

    /// Parses an expression.
    pub(crate) fn expr(&mut self) -> Result<Expr> {
        self.parser.parse_expr().map_err(|error| self.translate(error))
    }

    /// Checks that nothing is left of a predicate.
    pub(crate) fn finish_predicate(self) -> Result<()> {
        self.expect_end("AND, OR or the end of the predicate")
    }

    /// Checks that nothing is left of an expression.
    pub(crate) fn finish_expression(self) -> Result<()> {
        self.expect_end("an operator or the end of the expression")
    }

    /// Checks that nothing is left but a semicolon.
    pub(crate) fn finish_statement(mut self) -> Result<()> {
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
        self.expected(expected, location::offset(self.parser.peek_token_ref().span))
    }

    fn expected(&self, expected: &str, offset: usize) -> Error {
        let offset = self.sql.floor_char_boundary(offset);
        let message = match Lexer::new(&self.sql[offset..]).next() {
            None => format!("expected {expected}, found the end"),
            Some(found) if keyword(&found).is_some() => {
                let hint = quoting_hint(&found);
                format!("expected {expected}, found the keyword {} ({hint})", found.text)
            }
            Some(found) => format!("expected {expected}, found `{}`", abbreviate(found.text)),
        };
        error_at(self.sql, offset, message)
    }

    /// Rewords an error of sqlparser. It comes only as text, from which the offset is recovered:
    /// "Expected: X, found: Y at Line: 1, Column: N".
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
            // sqlparser would list what may follow IS in any of its dialects.
            Some((expected, _)) if expected.ends_with("after IS") => {
                self.expected("NULL, TRUE, FALSE, UNKNOWN or DISTINCT FROM after IS", offset)
            }
            Some(("identifier", _)) => self.expected("a name", offset),
            Some((symbol @ ("(" | ")"), _)) => self.expected(&format!("`{symbol}`"), offset),
            Some((expected, _)) => self.expected(expected, offset),
            None => error_at(self.sql, offset, abbreviate(message)),
        }
    }
}
