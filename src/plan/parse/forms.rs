//! Parses the operands that have a grammar of their own: CASE, INTERVAL, `extract(… FROM …)` and
//! the like.
//!
//! Their words are not reserved. Each is looked for only where no name could stand, so
//! `CASE WHEN end > 1 THEN else END` reads the columns `end` and `else`. Nothing is parsed twice.

use sqlparser::ast::helpers::attached_token::AttachedToken;
use sqlparser::ast::{
    CaseWhen, CastKind, DateTimeField, Expr, ExtractSyntax, Function, FunctionArg, FunctionArgExpr,
    FunctionArgumentList, FunctionArguments, Ident, Interval, ObjectName, TypedString, Value,
};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

type Parsed<T = Expr> = Result<T, ParserError>;

/// The words that may follow the number of an INTERVAL. Each may also have an `s` at its end.
const INTERVAL_UNITS: [&str; 15] = [
    "microsecond",
    "millisecond",
    "second",
    "minute",
    "hour",
    "day",
    "week",
    "month",
    "quarter",
    "year",
    "decade",
    "century",
    "centuries",
    "millennium",
    "millennia",
];

/// Whether a token is this word, in any case and without quotes.
pub(super) fn is_word(token: &Token, text: &str) -> bool {
    matches!(token, Token::Word(word)
        if word.quote_style.is_none() && word.value.eq_ignore_ascii_case(text))
}

/// Steps over the next token if it is this word.
pub(super) fn take_word(parser: &mut Parser, text: &str) -> bool {
    let found = is_word(&parser.peek_token_ref().token, text);
    if found {
        parser.advance_token();
    }
    found
}

fn expect_word(parser: &mut Parser, text: &str, expected: &str) -> Parsed<()> {
    if take_word(parser, text) {
        return Ok(());
    }
    parser.expected_ref(expected, parser.peek_token_ref())
}

/// Parses an operand that begins with a word that is not reserved.
pub(super) fn unreserved(parser: &mut Parser) -> Parsed {
    let [first, second] = parser.peek_tokens_ref();
    let is = |text| is_word(&first.token, text);
    match second.token {
        Token::LParen | Token::Number(..) | Token::SingleQuotedString(_) if is("INTERVAL") => {
            interval(parser)
        }
        Token::SingleQuotedString(_) => typed_string(parser),
        Token::LParen if is("TRY_CAST") => {
            parser.advance_token();
            parser.parse_cast_expr(CastKind::TryCast)
        }
        Token::LParen if is("EXTRACT") => extract(parser),
        Token::LParen if is("SUBSTRING") => substring(parser),
        Token::LParen if is("TRIM") => trim(parser),
        _ => name_or_call(parser),
    }
}

/// Parses `CASE [x] WHEN a THEN b … [ELSE c] END`.
pub(super) fn case(parser: &mut Parser) -> Parsed {
    let case_token = AttachedToken(parser.next_token());
    let mut operand = None;
    if !take_word(parser, "WHEN") {
        operand = Some(Box::new(parser.parse_expr()?));
        expect_word(parser, "WHEN", "WHEN")?;
    }
    let mut conditions = Vec::new();
    while conditions.is_empty() || take_word(parser, "WHEN") {
        let condition = parser.parse_expr()?;
        expect_word(parser, "THEN", "THEN")?;
        conditions.push(CaseWhen { condition, result: parser.parse_expr()? });
    }
    let else_result =
        take_word(parser, "ELSE").then(|| parser.parse_expr().map(Box::new)).transpose()?;
    expect_word(parser, "END", if else_result.is_some() { "END" } else { "WHEN, ELSE or END" })?;
    let end_token = AttachedToken(parser.get_current_token().clone());
    Ok(Expr::Case { case_token, end_token, operand, conditions, else_result })
}

/// Parses `INTERVAL '1 day'`, `INTERVAL 3 DAY` or `INTERVAL (n) DAYS`.
fn interval(parser: &mut Parser) -> Parsed {
    parser.advance_token();
    let value = Box::new(parser.parse_prefix()?);
    let next = &parser.peek_token_ref().token;
    let has_unit =
        INTERVAL_UNITS.iter().any(|unit| is_word(next, unit) || is_word(next, &format!("{unit}s")));
    let unit = has_unit.then(|| parser.parse_identifier()).transpose()?;
    Ok(Expr::Interval(Interval {
        value,
        leading_field: unit.map(DateTimeField::Custom),
        leading_precision: None,
        last_field: None,
        fractional_seconds_precision: None,
    }))
}

/// Parses a literal such as `DATE '2024-03-04'`.
fn typed_string(parser: &mut Parser) -> Parsed {
    let (data_type, value) = (parser.parse_data_type()?, parser.parse_value()?);
    Ok(Expr::TypedString(TypedString { data_type, value, uses_odbc_syntax: false }))
}

/// Parses `extract(year FROM d)`. The field may be in quotes of either kind.
fn extract(parser: &mut Parser) -> Parsed {
    open_call(parser)?;
    let span = parser.peek_token_ref().span;
    let field = DateTimeField::Custom(Ident { span, ..parser.parse_identifier()? });
    expect_word(parser, "FROM", "FROM")?;
    let expr = Box::new(parser.parse_expr()?);
    parser.expect_token(&Token::RParen)?;
    Ok(Expr::Extract { field, syntax: ExtractSyntax::From, expr })
}

/// Parses `substring(s, 2, 3)`, or `substring(s FROM 2 FOR 3)` as the same call.
fn substring(parser: &mut Parser) -> Parsed {
    let name = open_call(parser)?;
    let mut arguments = vec![parser.parse_expr()?];
    if parser.parse_keyword(Keyword::FROM) {
        arguments.push(parser.parse_expr()?);
    } else if parser.peek_keyword(Keyword::FOR) {
        let one = Value::Number("1".to_owned(), false);
        arguments.push(Expr::Value(one.with_span(parser.peek_token_ref().span)));
    }
    if parser.parse_keyword(Keyword::FOR) {
        arguments.push(parser.parse_expr()?);
    }
    close_call(parser, name, arguments)
}

/// Parses `trim(s, 'x')`, or `trim(LEADING 'x' FROM s)` as `ltrim(s, 'x')`.
fn trim(parser: &mut Parser) -> Parsed {
    let mut name = open_call(parser)?;
    let [first, second] = parser.peek_tokens_ref();
    let sides = [("LEADING", "ltrim"), ("TRAILING", "rtrim"), ("BOTH", "trim")];
    if let Some((_, function)) = sides.iter().find(|(side, _)| is_word(&first.token, side))
        && matches!(second.token, Token::Word(_) | Token::SingleQuotedString(_) | Token::LParen)
    {
        name.value = (*function).to_owned();
        parser.advance_token();
    }
    let mut arguments = Vec::new();
    if !parser.peek_keyword(Keyword::FROM) {
        arguments.push(parser.parse_expr()?);
    }
    if parser.parse_keyword(Keyword::FROM) {
        arguments.insert(0, parser.parse_expr()?);
    }
    close_call(parser, name, arguments)
}

/// Parses a function's name and its opening parenthesis.
fn open_call(parser: &mut Parser) -> Parsed<Ident> {
    let name = parser.parse_identifier()?;
    parser.expect_token(&Token::LParen).map(|_| name)
}

/// Parses any further arguments and the closing parenthesis, and makes the call.
fn close_call(parser: &mut Parser, name: Ident, mut arguments: Vec<Expr>) -> Parsed {
    while parser.consume_token(&Token::Comma) {
        arguments.push(parser.parse_expr()?);
    }
    parser.expect_token(&Token::RParen)?;
    let args = arguments.into_iter().map(FunctionArgExpr::Expr).map(FunctionArg::Unnamed).collect();
    let list = FunctionArgumentList { duplicate_treatment: None, args, clauses: Vec::new() };
    Ok(Expr::Function(Function {
        name: ObjectName::from(vec![name]),
        uses_odbc_syntax: false,
        parameters: FunctionArguments::None,
        args: FunctionArguments::List(list),
        filter: None,
        null_treatment: None,
        over: None,
        within_group: Vec::new(),
    }))
}

/// Parses a name, a dotted path or a function call.
fn name_or_call(parser: &mut Parser) -> Parsed {
    let mut path = vec![parser.parse_identifier()?];
    while parser.consume_token(&Token::Period) {
        path.push(parser.parse_identifier()?);
    }
    if parser.peek_token_ref().token == Token::LParen {
        let mut call = parser.parse_function(ObjectName::from(path))?;
        if let Expr::Function(function) = &mut call {
            function.filter = filter(parser)?;
        }
        return Ok(call);
    }
    Ok(match <[_; 1]>::try_from(path) {
        Ok([name]) => Expr::Identifier(name),
        Err(path) => Expr::CompoundIdentifier(path),
    })
}

/// Parses the `FILTER (WHERE …)` after a call, if it has one. As in DuckDB, WHERE may be left out.
fn filter(parser: &mut Parser) -> Parsed<Option<Box<Expr>>> {
    if parser.peek_nth_token_ref(1).token != Token::LParen || !take_word(parser, "FILTER") {
        return Ok(None);
    }
    parser.advance_token();
    take_word(parser, "WHERE");
    let condition = parser.parse_expr()?;
    parser.expect_token(&Token::RParen).map(|_| Some(Box::new(condition)))
}
