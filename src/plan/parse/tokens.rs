//! Turns lexemes into the tokens that sqlparser is given.
//!
//! Whether a word is a keyword or a name is decided here, from its neighbours. Unsupported words
//! and symbols are refused here too, while there is still an offset to put a caret under.

use super::caret::{error_at, left_to_others, unsupported, unsupported_at};
use super::connectives;
use super::keywords::{LEFT_TO_OTHERS, UNSUPPORTED, keyword, quoting_hint};
use super::lexer::{CURLY_QUOTES, Lexeme, LexemeKind, Lexer};
use super::location::span;
use super::script::begins_description;
use crate::error::Result;
use crate::expr::text::abbreviate;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan, Word};

/// Names of types, and the words that may follow them. sqlparser takes a type as one word, so those
/// are dropped, and `TIMESTAMP WITH TIME ZONE` becomes the one word `TIMESTAMPTZ`.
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
        let mut token = neighbours.token(lexeme)?;
        if let Token::Word(word) = &mut token
            && lexeme.kind == LexemeKind::Word
        {
            let suffix = neighbours.type_suffix(lexeme);
            if suffix > 0 && neighbours.is_before(&["WITH"]) {
                word.value.push_str("TZ");
            }
            index += suffix;
        }
        tokens.push(TokenWithSpan::new(token, span(lexeme.offset, lexeme.end())));
        index += 1;
    }
    let end = lexemes.last().map_or(0, Lexeme::end);
    tokens.push(TokenWithSpan::new(Token::EOF, span(end, end)));
    spell_out_select(&mut tokens, begins_description(sql));
    Ok(tokens)
}

/// Puts in the `SELECT *` that `FROM t WHERE …` implies, and the `SELECT * FROM` of `DESCRIBE t`.
fn spell_out_select(tokens: &mut Vec<TokenWithSpan>, is_description: bool) {
    fn is(token: &TokenWithSpan, keyword: Keyword) -> bool {
        matches!(&token.token, Token::Word(word) if word.keyword == keyword)
    }
    let start = usize::from(is_description);
    let has_from = is(&tokens[start], Keyword::FROM);
    if (has_from || is_description) && !tokens.iter().any(|token| is(token, Keyword::SELECT)) {
        let implied = [Token::make_keyword("SELECT"), Token::Mul, Token::make_keyword("FROM")];
        let span = tokens[start].span;
        let implied = implied.into_iter().take(if has_from { 2 } else { 3 });
        tokens.splice(start..start, implied.map(|token| TokenWithSpan::new(token, span)));
    }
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

    /// Whether the lexeme before this one is a `*` that stands for columns, and not for a product.
    fn is_after_star(&self) -> bool {
        let [earlier @ .., previous, star] = self.before else { return false };
        let is_name = earlier.last().is_some_and(|lexeme| lexeme.is("."));
        star.is("*")
            && (previous.is_any(&[",", ".", "("])
                || previous.is_any(&["SELECT", "DISTINCT", "ALL"]) && !is_name)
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
        if let Some((what, message)) = self.refusal(word) {
            // In `window > 1`, the word was probably meant as a column.
            let follows_operand = |next: &Lexeme| {
                next.kind == LexemeKind::Symbol && !next.is("(")
                    || next.is_any(&["FROM", "IS", "IN"])
            };
            let selects_all = word.is("SELECT") && self.is_before(&["*"]);
            let message = if self.after.first().is_none_or(follows_operand) && !selects_all {
                format!("{} ({})", unsupported(what), quoting_hint(word))
            } else {
                message
            };
            return Err(error_at(self.sql, word.offset, message));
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
            _ if word.is("EXCLUDE") && self.is_after_star() => Keyword::EXCLUDE,
            _ if word.is("UNKNOWN") && after_is() => Keyword::UNKNOWN,
            _ if word.is("ESCAPE") && self.kind_ahead(0) == Some(LexemeKind::Text) => {
                Keyword::ESCAPE
            }
            _ => Keyword::NoKeyword,
        })
    }

    /// The name of the unsupported feature that begins with this word, if one does, and the message
    /// that refuses it.
    fn refusal(&self, word: &Lexeme) -> Option<(&'static str, String)> {
        let listed = |features: &[(&[&str], &'static str)]| {
            let begins = |words: &[&str]| word.is(words[0]) && self.is_before(&words[1..]);
            features.iter().find(|(words, _)| begins(words)).map(|&(_, what)| what)
        };
        let before_name = self
            .after
            .first()
            .is_some_and(|next| next.kind == LexemeKind::Word && keyword(next).is_none());
        let for_others = if word.is_any(&["SELECT", "FROM"]) && self.is_after(&["("]) {
            (!self.is_after(&["TRIM", "("])).then_some("a subquery")
        } else if word.is("OVER") && self.is_after(&[")"]) && before_name {
            Some("a window function (OVER)")
        } else {
            listed(LEFT_TO_OTHERS)
        };
        if let Some(what) = for_others {
            return Some((what, left_to_others(what)));
        }
        let before_number = self.kind_ahead(0) == Some(LexemeKind::Number);
        let what = if word.is("TOP") && self.is_after(&["SELECT"]) && before_number {
            "TOP"
        } else if word.is("REPLACE") && self.is_after_star() {
            "* REPLACE"
        } else if word.is("RENAME") && self.is_after_star() {
            "* RENAME"
        } else {
            listed(UNSUPPORTED)?
        };
        Some((what, unsupported(what)))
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
            "//" => Token::DuckIntDiv,
            "||" => Token::StringConcat,
            "&" => Token::Ampersand,
            "|" => Token::Pipe,
            "<<" => Token::ShiftLeft,
            ">>" => Token::ShiftRight,
            "~" => Token::Tilde,
            "&&" | "!" if let Some(advice) = connectives::advice(self.sql, &|_| false) => {
                return error(advice);
            }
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
