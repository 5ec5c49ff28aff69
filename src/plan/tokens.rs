//! The tokens that sqlparser is given, and the words that are refused before it sees them.
//!
//! sqlparser knows a thousand keywords from many dialects. Only those of graybit's grammar reach it
//! as keywords, so a column can be called `date`, `top` or `user`, and no foreign clause is parsed.

use super::excerpt::{brief, error_at, unsupported, unsupported_at};
use super::lexer::{CURLY_QUOTES, Kind, Lexeme, Lexer};
use crate::error::Result;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Word};

/// The words that begin what graybit lacks, and what to call it.
const UNSUPPORTED: &[(&[&str], &str)] = &[
    (&["ANY"], "ANY"),
    (&["ARRAY"], "ARRAY"),
    (&["AT", "TIME", "ZONE"], "AT TIME ZONE"),
    (&["CASE"], "CASE"),
    (&["COLLATE"], "COLLATE"),
    (&["DISTINCT", "ON"], "DISTINCT ON"),
    (&["EXCEPT"], "EXCEPT"),
    (&["EXCLUDE", "("], "EXCLUDE"),
    (&["EXTRACT", "("], "EXTRACT"),
    (&["FETCH"], "FETCH"),
    (&["FILTER", "("], "FILTER"),
    (&["FOR"], "FOR"),
    (&["GLOB"], "GLOB"),
    (&["GROUPING", "SETS"], "GROUPING SETS"),
    (&["HAVING"], "HAVING"),
    (&["INTERSECT"], "INTERSECT"),
    (&["INTO"], "INTO"),
    (&["ISNULL"], "ISNULL"),
    (&["JOIN"], "JOIN"),
    (&["LATERAL"], "LATERAL"),
    (&["NOTNULL"], "NOTNULL"),
    (&["OVER", "("], "a window function (OVER)"),
    (&["PIVOT"], "PIVOT"),
    (&["QUALIFY"], "QUALIFY"),
    (&["RENAME", "("], "RENAME"),
    (&["REPLACE", "("], "REPLACE"),
    (&["SIMILAR", "TO"], "SIMILAR TO"),
    (&["SOME"], "SOME"),
    (&["TABLESAMPLE"], "TABLESAMPLE"),
    (&["UNION"], "UNION"),
    (&["UNPIVOT"], "UNPIVOT"),
    (&["USING", "SAMPLE"], "USING SAMPLE"),
    (&["WINDOW"], "WINDOW"),
    (&["WITH"], "WITH"),
    (&["WITHIN", "GROUP"], "WITHIN GROUP"),
];

/// Words that leave a type's meaning as it is, since every timestamp is an instant in UTC.
const TYPE_SUFFIXES: &[(&[&str], &[&str])] = &[
    (&["TIMESTAMP", "TIME"], &["WITH", "TIME", "ZONE"]),
    (&["TIMESTAMP", "TIME"], &["WITHOUT", "TIME", "ZONE"]),
    (&["DOUBLE"], &["PRECISION"]),
];

/// The keyword of a word that is one wherever it stands, except as a field or after AS.
pub(super) fn keyword(lexeme: &Lexeme) -> Option<Keyword> {
    let mut upper = [0; "DISTINCT".len()];
    let upper = upper.get_mut(..lexeme.text.len()).filter(|_| lexeme.kind == Kind::Word)?;
    upper.copy_from_slice(lexeme.text.as_bytes());
    upper.make_ascii_uppercase();
    Some(match &*upper {
        b"ALL" => Keyword::ALL,
        b"AND" => Keyword::AND,
        b"AS" => Keyword::AS,
        b"ASC" => Keyword::ASC,
        b"BETWEEN" => Keyword::BETWEEN,
        b"CAST" => Keyword::CAST,
        b"DESC" => Keyword::DESC,
        b"DISTINCT" => Keyword::DISTINCT,
        b"FALSE" => Keyword::FALSE,
        b"FROM" => Keyword::FROM,
        b"GROUP" => Keyword::GROUP,
        b"ILIKE" => Keyword::ILIKE,
        b"IN" => Keyword::IN,
        b"IS" => Keyword::IS,
        b"LIKE" => Keyword::LIKE,
        b"LIMIT" => Keyword::LIMIT,
        b"NOT" => Keyword::NOT,
        b"NULL" => Keyword::NULL,
        b"OFFSET" => Keyword::OFFSET,
        b"OR" => Keyword::OR,
        b"ORDER" => Keyword::ORDER,
        b"SELECT" => Keyword::SELECT,
        b"TRUE" => Keyword::TRUE,
        b"WHERE" => Keyword::WHERE,
        _ => return None,
    })
}

/// For a keyword that may have been meant as a column.
pub(super) fn quoting_hint(word: &Lexeme) -> String {
    format!("as a name, write \"{}\"", word.text)
}

/// A token's location is its byte offset, kept as a column of line 1.
fn location(offset: usize) -> Location {
    Location::new(1, offset as u64 + 1)
}

pub(super) fn offset(span: Span) -> usize {
    span.start.column.saturating_sub(1) as usize
}

/// The tokens of a statement of `count` lexemes, and one for its end.
pub(super) fn tokenize(sql: &str, count: usize) -> Result<Vec<TokenWithSpan>> {
    let mut lexemes = Vec::with_capacity(count);
    lexemes.extend(Lexer::new(sql));
    let mut tokens = Vec::with_capacity(count + 1);
    let mut index = 0;
    while let Some(lexeme) = lexemes.get(index) {
        let context = Context { sql, before: &lexemes[..index], after: &lexemes[index + 1..] };
        let span = Span::new(location(lexeme.offset), location(lexeme.end()));
        tokens.push(TokenWithSpan::new(context.token(lexeme)?, span));
        index += 1 + if lexeme.kind == Kind::Word { context.type_suffix(lexeme) } else { 0 };
    }
    let end = location(lexemes.last().map_or(0, Lexeme::end));
    tokens.push(TokenWithSpan::new(Token::EOF, Span::new(end, end)));
    Ok(tokens)
}

/// What surrounds a lexeme.
struct Context<'a> {
    sql: &'a str,
    before: &'a [Lexeme<'a>],
    after: &'a [Lexeme<'a>],
}

impl Context<'_> {
    fn is_after(&self, texts: &[&str]) -> bool {
        let start = self.before.len().checked_sub(texts.len());
        start.is_some_and(|start| begins_with(&self.before[start..], texts))
    }

    fn is_before(&self, texts: &[&str]) -> bool {
        begins_with(self.after, texts)
    }

    fn kind_ahead(&self, skipped: usize) -> Option<Kind> {
        self.after.get(skipped).map(|lexeme| lexeme.kind)
    }

    /// How many words after this one are the rest of a type's name.
    fn type_suffix(&self, word: &Lexeme) -> usize {
        let is_named =
            |(types, suffix): &&(&[&str], &[&str])| word.is_any(types) && self.is_before(suffix);
        let length = TYPE_SUFFIXES.iter().find(is_named).map(|(_, suffix)| suffix.len());
        let is_cast = || self.is_after(&["::"]) || self.is_after(&["AS"]);
        length
            .filter(|&length| is_cast() || self.kind_ahead(length) == Some(Kind::Text))
            .unwrap_or(0)
    }

    fn token(&self, lexeme: &Lexeme) -> Result<Token> {
        let text = lexeme.text;
        let word = |value, quote_style, keyword| Token::Word(Word { value, quote_style, keyword });
        Ok(match lexeme.kind {
            Kind::Word => word(text.to_owned(), None, self.keyword(lexeme)?),
            Kind::QuotedName => word(unquote(text, "\"\""), Some('"'), Keyword::NoKeyword),
            Kind::Text => Token::SingleQuotedString(unquote(text, "''")),
            Kind::Hex => Token::HexStringLiteral(unquote(&text[1..], "''")),
            Kind::Number => Token::Number(text.to_owned(), false),
            Kind::Symbol => self.symbol(lexeme)?,
            Kind::Unclosed => {
                let what = if text.starts_with('/') { "comment" } else { "quote" };
                let message = format!("this {what} is never closed");
                return Err(error_at(self.sql, lexeme.offset, message));
            }
        })
    }

    fn keyword(&self, word: &Lexeme) -> Result<Keyword> {
        if self.is_after(&["."]) || self.is_after(&["AS"]) && !word.is("FROM") {
            return Ok(Keyword::NoKeyword);
        }
        if let Some(what) = self.unsupported(word) {
            let is_operand = |next: &Lexeme| {
                next.kind == Kind::Symbol && !next.is("(") || next.is_any(&["FROM", "IS", "IN"])
            };
            return Err(if self.after.first().is_none_or(is_operand) {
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
            _ if word.is("ESCAPE") && self.kind_ahead(0) == Some(Kind::Text) => Keyword::ESCAPE,
            _ => Keyword::NoKeyword,
        })
    }

    fn unsupported(&self, word: &Lexeme) -> Option<&'static str> {
        let next = self.kind_ahead(0);
        if word.is("SELECT") && self.is_after(&["("]) {
            Some("a subquery")
        } else if word.is("TOP") && self.is_after(&["SELECT"]) && next == Some(Kind::Number) {
            Some("TOP")
        } else if word.is("INTERVAL") && matches!(next, Some(Kind::Number | Kind::Text)) {
            Some("INTERVAL")
        } else if word.is("EXCLUDE") && self.is_after(&["SELECT", "*"]) {
            Some("EXCLUDE")
        } else {
            let begins = |words: &[&str]| word.is(words[0]) && self.is_before(&words[1..]);
            UNSUPPORTED.iter().find(|(words, _)| begins(words)).map(|&(_, what)| what)
        }
    }

    fn symbol(&self, symbol: &Lexeme) -> Result<Token> {
        let is_name = |lexeme: &Lexeme| matches!(lexeme.kind, Kind::Word | Kind::QuotedName);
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
                let what = brief(format_args!("the symbol `{}`", text.escape_debug()));
                return Err(unsupported_at(self.sql, symbol.offset, what));
            }
        })
    }
}

fn begins_with(lexemes: &[Lexeme], texts: &[&str]) -> bool {
    lexemes.len() >= texts.len() && lexemes.iter().zip(texts).all(|(lexeme, text)| lexeme.is(text))
}

fn unquote(quoted: &str, doubled: &str) -> String {
    quoted[1..quoted.len() - 1].replace(doubled, &doubled[1..])
}
