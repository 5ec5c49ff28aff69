//! The dialect in which sqlparser reads graybit's tokens: DuckDB's precedence, and no backtracking.

use sqlparser::ast::{CastKind, Expr, ObjectName, TypedString, UnaryOperator};
use sqlparser::dialect::{Dialect, DuckDbDialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

/// The precedences of `^` and of a sign, which lie between those of `*` and `::`. A sign binds
/// tighter than a power, so `-2 ^ 2` is 4, as in DuckDB.
const POWER: u8 = 44;
const SIGN: u8 = 46;

#[derive(Debug)]
pub(super) struct GraybitDialect;

impl Dialect for GraybitDialect {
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
            Token::Word(word) => match (word.keyword, &second.token) {
                (Keyword::NoKeyword, Token::SingleQuotedString(_)) => typed_string(parser),
                (Keyword::NoKeyword, _) => name_or_call(parser),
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

/// Parses a literal such as `DATE '2024-03-04'`.
fn typed_string(parser: &mut Parser) -> Result<Expr, ParserError> {
    let (data_type, value) = (parser.parse_data_type()?, parser.parse_value()?);
    Ok(Expr::TypedString(TypedString { data_type, value, uses_odbc_syntax: false }))
}

/// Parses a name, a dotted path or a function call.
fn name_or_call(parser: &mut Parser) -> Result<Expr, ParserError> {
    let mut path = vec![parser.parse_identifier()?];
    while parser.consume_token(&Token::Period) {
        path.push(parser.parse_identifier()?);
    }
    if parser.peek_token_ref().token == Token::LParen {
        return parser.parse_function(ObjectName::from(path));
    }
    Ok(match <[_; 1]>::try_from(path) {
        Ok([name]) => Expr::Identifier(name),
        Err(path) => Expr::CompoundIdentifier(path),
    })
}
