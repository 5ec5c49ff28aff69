//! Finds the statements in a script, and tells a statement from a bare predicate.
//!
//! Neither needs the text to be valid SQL. A faulty statement gets its error when it is planned.

use super::keywords::keyword;
use super::lexer::{LexemeKind, Lexer};
use super::limits::STATEMENTS;
use crate::error::Result;

/// Splits a script into its statements, without their semicolons and the blanks around them.
pub(crate) fn split(script: &str) -> Result<Vec<&str>> {
    let statements: Vec<_> = statements(script).take(STATEMENTS.max + 1).collect();
    STATEMENTS.check(statements.len()).map(|()| statements)
}

fn statements(script: &str) -> impl Iterator<Item = &str> {
    let mut lexemes = Lexer::new(script);
    std::iter::from_fn(move || {
        let first = lexemes.find(|lexeme| !lexeme.is(";"))?;
        let last = lexemes.by_ref().take_while(|lexeme| !lexeme.is(";")).last().unwrap_or(first);
        Some(&script[first.offset..last.end()])
    })
}

/// Whether the text begins like a statement, and not like a bare predicate.
pub(crate) fn begins_statement(sql: &str) -> bool {
    let mut lexemes = Lexer::new(sql);
    match (lexemes.next(), lexemes.next()) {
        (Some(first), _) if first.is_any(&["SELECT", "FROM"]) => true,
        _ if begins_description(sql) => true,
        // `update > 1` is a predicate, and `UPDATE t …` is a statement to refuse.
        (Some(first), Some(second)) => {
            first.is_any(&["INSERT", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER"])
                && second.is_any(&["INTO", "FROM", "TABLE", "t"])
        }
        _ => false,
    }
}

/// Whether the text begins with DESCRIBE or SUMMARIZE, and then a table or a query. In
/// `describe IS NULL`, the word is a column.
pub(super) fn begins_description(sql: &str) -> bool {
    let mut lexemes = Lexer::new(sql);
    lexemes.next().is_some_and(|first| first.is_any(&["DESCRIBE", "SUMMARIZE"]))
        && lexemes.next().is_some_and(|second| match second.kind {
            LexemeKind::Word => keyword(&second).is_none() || second.is_any(&["SELECT", "FROM"]),
            kind => matches!(kind, LexemeKind::QuotedName | LexemeKind::Text),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scripts_split_outside_quotes_and_comments() {
        let split = |script| statements(script).collect::<Vec<_>>();
        let script = "a ';' -- it's;\r\n\";\";; /* ; /* ; */ ; */ ;b /* ; */ c\n-- end";
        assert_eq!(split(script), ["a ';' -- it's;\r\n\";\"", "b /* ; */ c"]);
        assert_eq!(split("a; b 'c; d"), ["a", "b 'c; d"]);
        assert_eq!(split("a; /* b; c"), ["a", "/* b; c"]);
        assert!(split(" ;\n-- nothing").is_empty());
    }
}
