//! The reserved words: those of graybit's grammar, and those that begin SQL which it lacks.
//!
//! sqlparser knows a thousand keywords from many dialects. Only the few here reach it as keywords,
//! so a column can be called `date`, `top` or `user`, and no foreign clause is parsed.

use super::lexer::{Lexeme, LexemeKind};
use sqlparser::keywords::Keyword;

/// The lexemes that begin an unsupported feature, and what the error calls that feature.
pub(super) const UNSUPPORTED: &[(&[&str], &str)] = &[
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

/// The keyword for a reserved word. Such a word is a name only in quotes, after a dot or after AS.
///
/// Words such as `BY` and `ESCAPE` are keywords only beside certain others, and are not listed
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

/// The advice for a keyword that may have been meant as the name of a column.
pub(super) fn quoting_hint(word: &Lexeme) -> String {
    format!("as a name, write \"{}\"", word.text)
}
