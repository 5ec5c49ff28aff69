//! The dialect in which sqlparser reads graybit's tokens: DuckDB's precedence, and no backtracking.

use super::forms;
use sqlparser::ast::{CastKind, Expr, UnaryOperator};
use sqlparser::dialect::{Dialect, DuckDbDialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;
use std::any::TypeId;

/// The precedences of `^` and of a sign, which lie between those of `*` and `::`. A sign binds
/// tighter than a power, so `-2 ^ 2` is 4, as in DuckDB.
const POWER: u8 = 44;
const SIGN: u8 = 46;

/// The precedences of `||` and of the operators on bits, which lie between those of LIKE and `+`.
/// So `flags & 4 <> 0` compares `flags & 4`, and `~x + 1` is `~(x + 1)`, as in DuckDB.
const CONCAT: u8 = 25;
const BITS: u8 = 26;

#[derive(Debug)]
pub(super) struct GraybitDialect;

impl Dialect for GraybitDialect {
    /// sqlparser reads `//` only in a dialect that claims to be DuckDB's.
    fn dialect(&self) -> TypeId {
        DuckDbDialect.dialect()
    }

    fn is_identifier_start(&self, c: char) -> bool {
        DuckDbDialect.is_identifier_start(c)
    }

    fn is_identifier_part(&self, c: char) -> bool {
        DuckDbDialect.is_identifier_part(c)
    }

    fn supports_trailing_commas(&self) -> bool {
        true
    }

    fn supports_in_empty_list(&self) -> bool {
        true
    }

    fn supports_order_by_all(&self) -> bool {
        true
    }

    fn supports_bitwise_shift_operators(&self) -> bool {
        true
    }

    fn supports_from_first_select(&self) -> bool {
        true
    }

    fn supports_select_wildcard_exclude(&self) -> bool {
        true
    }

    /// sqlparser asks this after a comma, and ends the list if the answer is no. `a, offset` is
    /// more often a column that needs quotes than a trailing comma, so only FROM ends one.
    fn is_column_alias(&self, keyword: &Keyword, _: &mut Parser) -> bool {
        *keyword != Keyword::FROM
    }

    fn is_select_item_alias(&self, _: bool, keyword: &Keyword, _: &mut Parser) -> bool {
        *keyword == Keyword::NoKeyword
    }

    fn is_table_factor_alias(&self, _: bool, keyword: &Keyword, _: &mut Parser) -> bool {
        *keyword == Keyword::NoKeyword
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        match precedence {
            Precedence::Caret => POWER,
            Precedence::Between | Precedence::Like => DuckDbDialect.prec_value(Precedence::Eq) + 1,
            other => DuckDbDialect.prec_value(other),
        }
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<Result<u8, ParserError>> {
        match parser.peek_token_ref().token {
            Token::StringConcat => Some(Ok(CONCAT)),
            Token::Ampersand | Token::Pipe | Token::ShiftLeft | Token::ShiftRight => Some(Ok(BITS)),
            _ => None,
        }
    }

    /// Left to itself, sqlparser tries every operand as a type first, and takes a keyword that
    /// fails to parse for a name. Here the first two tokens decide, and nothing is parsed twice.
    fn parse_prefix(&self, parser: &mut Parser) -> Option<Result<Expr, ParserError>> {
        let value = |parser: &mut Parser| parser.parse_value().map(Expr::Value);
        let [first, second] = parser.peek_tokens_ref();
        Some(match &first.token {
            Token::LParen => return None,
            Token::Number(..) | Token::SingleQuotedString(_) | Token::HexStringLiteral(_) => {
                value(parser)
            }
            Token::Plus => unary(parser, UnaryOperator::Plus, SIGN),
            Token::Minus => unary(parser, UnaryOperator::Minus, SIGN),
            Token::Tilde => unary(parser, UnaryOperator::BitwiseNot, BITS),
            Token::Word(word) => match (word.keyword, &second.token) {
                (Keyword::NoKeyword, _) => forms::unreserved(parser),
                (Keyword::CASE, next) if begins_operand(next) => forms::case(parser),
                (Keyword::NULL | Keyword::TRUE | Keyword::FALSE, _) => value(parser),
                (Keyword::NOT, _) => {
                    unary(parser, UnaryOperator::Not, self.prec_value(Precedence::UnaryNot))
                }
                (Keyword::CAST, Token::LParen) => {
                    parser.advance_token();
                    parser.parse_cast_expr(CastKind::Cast)
                }
                _ => parser.expected_ref("an expression", first),
            },
            _ => parser.expected_ref("an expression", first),
        })
    }
}

fn unary(parser: &mut Parser, op: UnaryOperator, precedence: u8) -> Result<Expr, ParserError> {
    parser.advance_token();
    Ok(Expr::UnaryOp { op, expr: Box::new(parser.parse_subexpr(precedence)?) })
}

/// Whether an operand can begin with this token. In `case > 1`, the word was meant as a column.
fn begins_operand(token: &Token) -> bool {
    use Token as T;
    match token {
        T::Word(word) => !matches!(word.keyword, Keyword::FROM | Keyword::IS | Keyword::IN),
        T::Number(..) | T::SingleQuotedString(_) | T::HexStringLiteral(_) => true,
        other => matches!(other, T::LParen | T::Plus | T::Minus | T::Tilde),
    }
}
