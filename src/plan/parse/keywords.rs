//! The reserved words: those of graybit's grammar, and those that begin SQL which it lacks.
//!
//! sqlparser knows a thousand keywords from many dialects. Only the few here reach it as keywords,
//! so a column can be called `date`, `top` or `user`, and no foreign clause is parsed.

use super::lexer::{Lexeme, LexemeKind, Lexer};
use sqlparser::keywords::Keyword;

/// The lexemes that begin an unsupported feature, and what the error calls that feature.
pub(super) const UNSUPPORTED: &[(&[&str], &str)] = &[
    (&["ANY"], "ANY"),
    (&["ARRAY"], "ARRAY"),
    (&["AT", "TIME", "ZONE"], "AT TIME ZONE"),
    (&["COLLATE"], "COLLATE"),
    (&["CUBE", "("], "CUBE"),
    (&["DISTINCT", "ON"], "DISTINCT ON"),
    (&["FETCH"], "FETCH"),
    (&["FOR", "SHARE"], "FOR SHARE"),
    (&["FOR", "UPDATE"], "FOR UPDATE"),
    (&["GLOB"], "GLOB"),
    (&["GROUPING", "SETS"], "GROUPING SETS"),
    (&["INTO"], "INTO"),
    (&["ISNULL"], "ISNULL"),
    (&["NOTNULL"], "NOTNULL"),
    (&["PIVOT"], "PIVOT"),
    (&["ROLLUP", "("], "ROLLUP"),
    (&["SIMILAR", "TO"], "SIMILAR TO"),
    (&["SOME"], "SOME"),
    (&["TABLESAMPLE"], "TABLESAMPLE"),
    (&["UNPIVOT"], "UNPIVOT"),
    (&["USING", "SAMPLE"], "USING SAMPLE"),
    (&["WITHIN", "GROUP"], "WITHIN GROUP"),
];

/// As [`UNSUPPORTED`], for the features that are left to a full SQL engine.
pub(super) const LEFT_TO_OTHERS: &[(&[&str], &str)] = &[
    (&["EXCEPT"], "EXCEPT"),
    (&["INTERSECT"], "INTERSECT"),
    (&["JOIN"], "JOIN"),
    (&["LATERAL"], "LATERAL"),
    (&["OVER", "("], "a window function (OVER)"),
    (&["QUALIFY"], "QUALIFY"),
    (&["UNION"], "UNION"),
    (&["UNNEST", "("], "unnest"),
    (&["WINDOW"], "WINDOW"),
    (&["WITH"], "WITH"),
];

/// The keyword for a reserved word. Such a word is a name only in quotes, after a dot or after AS.
///
/// Words such as `BY` and `END` are keywords only beside certain others, and are not listed
/// here.
pub(super) fn keyword(lexeme: &Lexeme) -> Option<Keyword> {
    let mut upper = [0; "DISTINCT".len()];
    let upper = upper.get_mut(..lexeme.text.len()).filter(|_| lexeme.kind == LexemeKind::Word)?;
    upper.copy_from_slice(lexeme.text.as_bytes());
    upper.make_ascii_uppercase();
    Some(match &*upper {
        b"ALL" => Keyword::ALL,
        b"AND" => Keyword::AND,
        b"AS" => Keyword::AS,
        b"ASC" => Keyword::ASC,
        b"BETWEEN" => Keyword::BETWEEN,
        b"CASE" => Keyword::CASE,
        b"CAST" => Keyword::CAST,
        b"DESC" => Keyword::DESC,
        b"DISTINCT" => Keyword::DISTINCT,
        b"FALSE" => Keyword::FALSE,
        b"FOR" => Keyword::FOR,
        b"FROM" => Keyword::FROM,
        b"GROUP" => Keyword::GROUP,
        b"HAVING" => Keyword::HAVING,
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

/// A name as SQL: in quotes, unless it is a word of ASCII that is not reserved.
pub(crate) fn name_as_sql(name: &str) -> String {
    let is_plain = |word: Lexeme| {
        word.kind == LexemeKind::Word && word.text == name && keyword(&word).is_none()
    };
    if name.is_ascii() && Lexer::new(name).next().is_some_and(is_plain) {
        return name.to_owned();
    }
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The advice for a keyword that may have been meant as the name of a column.
pub(super) fn quoting_hint(word: &Lexeme) -> String {
    format!("as a name, write \"{}\"", word.text)
}
