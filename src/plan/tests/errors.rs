//! What is refused, and in which words.

use super::plan;
use crate::plan::{Scope, predicate};
use crate::source::Columns;
use arrow::datatypes::Schema;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

#[track_caller]
fn message(sql: &str) -> String {
    plan(sql).map(|statement| panic!("{sql} gave {statement:?}")).unwrap_err().to_string()
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (sql, words) in cases {
        let message = message(sql);
        assert!(message.lines().next().unwrap().contains(words), "{sql}\n{message}");
    }
}

#[test]
fn a_caret_stands_under_the_fault() {
    assert_eq!(
        message("SELECT n\r\nWHERE trigger = 'é'\tAND > 3\r\nLIMIT 1"),
        "expected an expression, found `>`\n  \
         line 2: WHERE trigger = 'é' AND > 3\n                                  ^"
    );
    assert_eq!(
        message("n >  "),
        "expected an expression, found the end\n  line 1: n >  \n             ^"
    );
}

#[test]
fn errors_are_short_and_safe_to_print_whatever_the_input() {
    let long = "é".repeat(50_000);
    for sql in [
        format!("trigger = '{long}' ) '{long}'"),
        format!("n = '{long}'"),
        format!("{long} = 1"),
        format!("{long}(n) = 1"),
        format!("n = 1 {long}"),
        "n = '\u{1b}[2J'".to_owned(),
    ] {
        let message = message(&sql);
        assert!(message.len() < 700 && !message.contains('\u{1b}'), "{message}");
    }
}

#[test]
fn every_other_clause_is_refused_by_name() {
    check(&[
        ("SELECT n FROM t LEFT JOIN t u ON true", "JOIN is not supported"),
        ("SELECT n FROM t, t", "JOIN"),
        ("SELECT n FROM t UNION SELECT n FROM t", "UNION"),
        ("SELECT n FROM (SELECT n FROM t)", "subquery"),
        ("n IN (SELECT n FROM t)", "subquery"),
        ("NOT EXISTS (SELECT 1)", "subquery"),
        ("WITH u AS (SELECT 1) SELECT n FROM u", "WITH"),
        ("SELECT DISTINCT ON (n) pt FROM t", "DISTINCT ON"),
        ("SELECT TOP 5 n FROM t", "TOP"),
        ("SELECT * REPLACE (1 AS n) FROM t", "* REPLACE"),
        ("SELECT n INTO u FROM t", "INTO"),
        ("SELECT n ISNULL FROM t", "ISNULL"),
        ("SELECT count(n WHERE n > 1) FROM t", "inside a call"),
        ("SELECT min(n ORDER BY pt) FROM t", "inside a call"),
        ("SELECT sum(n) OVER () FROM t", "OVER"),
        ("SELECT n FROM t USING SAMPLE 10", "SAMPLE"),
        ("SELECT n FROM t QUALIFY n > 1", "QUALIFY"),
        ("SELECT n FROM t GROUP BY ROLLUP (n)", "ROLLUP"),
        ("SELECT n FROM t FETCH FIRST 1 ROW ONLY", "FETCH"),
        ("SELECT n FROM t u(a, b)", "renaming"),
        ("SELECT n FROM read_parquet('other.parquet')", "table function"),
        ("SELECT n FROM t LIMIT 10 PERCENT", "`PERCENT`"),
        ("SELECT n FROM t NOT", "keyword NOT"),
        ("SELECT n; SELECT pt", "only one statement"),
        ("DELETE FROM t", "expected SELECT"),
        ("trigger COLLATE nocase = 'a'", "COLLATE"),
        ("day > current_date", "function current_date"),
        ("(n, pt) < (1, 2)", "a row of values"),
        ("n > ALL (1)", "ALL"),
        ("jets[1] > 1", "subscript"),
    ]);
}

#[test]
fn a_wrong_type_names_the_column_and_what_fits() {
    check(&[
        ("trigger = 5", "the string column \"trigger\" (Utf8) with 5: expected text"),
        ("'high' < pt", "the float column \"pt\" (Float32) with 'high': expected a number"),
        ("n IN (1, DATE '2024-01-01')", "\"n\" (Int32)"),
        ("day = '03/04/2024'", "YYYY-MM-DD"),
        ("day = DATE '2023-02-29'", "YYYY-MM-DD"),
        ("day = 2024-03-04", "in quotes"),
        ("day > n", "\"day\" (Date32) with the integer column \"n\""),
        ("abs(trigger) > 1", "abs(VARCHAR); expected abs(x), found the string column"),
        ("n LIKE '1%'", "expected a string before LIKE"),
        ("trigger LIKE 'a!' ESCAPE '!'", "escape character"),
        ("jets = 1", "cannot be compared"),
        ("pt", "expected a condition"),
        ("SELECT sum(trigger)", "\"trigger\" (Utf8)"),
        ("SELECT n ORDER BY jets", "cannot be sorted"),
        ("SELECT DISTINCT *", "\"jets\""),
    ]);
}

#[test]
fn common_slips_get_their_remedy() {
    check(&[
        ("trigger = ‘mu’", "curly quote"),
        ("“pt” > 1", "curly quote"),
        ("`pt` > 1", "double quotes"),
        ("trigger = \"mu\"", "single ones for text"),
        ("trigger = 'mu", "never closed"),
        ("n > 1 /* pt", "never closed"),
        ("triger = 'mu'", "the nearest name is \"trigger\""),
        ("order > 1", "\"order\""),
        ("SELECT n, order FROM t", "\"order\""),
        ("SELECT n, offset FROM t", "\"offset\""),
        ("window > 1", "\"window\""),
        ("SELECT * EXCLUDE (ptt)", "the nearest name is \"pt\""),
        ("case > 1", "\"case\""),
        ("n > 1 && !(pt < 2)", "write: n > 1 AND NOT (pt < 2)"),
        ("SELECT n FROM t JOIN t u ON true", "DataFusion"),
        ("SELECT unnest(jets)", "hand the result to DuckDB"),
        ("SELECT sum(n) OVER w", "DataFusion"),
        ("SELECT * FROM (SELECT * FROM t)", "DataFusion"),
        ("1 < n < 5", "BETWEEN"),
        ("count(*) > 1", "aggregate"),
        ("SELECT n FROM other", "the table is called t"),
        ("SELECT n, count(*)", "\"n\" must be in GROUP BY"),
        ("SELECT n GROUP BY n ORDER BY pt", "\"pt\" must be in GROUP BY"),
        ("SELECT count(*) GROUP BY 1", "aggregate cannot be in GROUP BY"),
        ("SELECT DISTINCT n ORDER BY pt", "with DISTINCT"),
        ("SELECT n ORDER BY 2", "from 1 to 1"),
        ("SELECT n LIMIT -1", "0 or more"),
        (" -- nothing", "found the end"),
    ]);
}

#[test]
fn a_misplaced_column_or_aggregate_has_the_caret_under_it() {
    // The `▸` stands where the caret is expected.
    for (marked, words) in [
        ("SELECT n + ▸pt GROUP BY n", "\"pt\" must be in GROUP BY"),
        ("SELECT sum(pt) + ▸pt", "\"pt\" must be in GROUP BY"),
        ("SELECT ▸n GROUP BY abs(n)", "\"n\" must be in GROUP BY"),
        ("SELECT ▸* GROUP BY n", "\"pt\" must be in GROUP BY"),
        ("SELECT n GROUP BY n HAVING 1 < ▸pt", "\"pt\" must be in GROUP BY"),
        ("SELECT ▸pt > 1 GROUP BY (pt > 1) IS NULL", "\"pt\" must be in GROUP BY"),
        ("SELECT sum(1 + ▸max(n))", "inside another aggregate"),
        ("SELECT count(*) FILTER (WHERE ▸sum(n) > 1)", "inside another aggregate"),
        ("SELECT max(n) AS m, sum(▸m)", "inside another aggregate"),
        ("SELECT n WHERE 1 < ▸count(*)", "goes in HAVING"),
        ("SELECT count(*) AS c WHERE ▸c > 1", "goes in HAVING"),
        ("SELECT 1 GROUP BY 1 + ▸sum(n)", "in GROUP BY"),
        ("SELECT n LIMIT ▸count(*)", "in LIMIT"),
        ("SELECT ▸sum(*)", "COLUMNS(*)"),
        ("SELECT abs(n) FILTER (WHERE ▸n > 1)", "not an aggregate"),
        ("SELECT ▸medain(n)", "the nearest name is median"),
        ("SELECT n ORDER BY ▸'n'", "sorts nothing"),
        ("SELECT n ORDER BY -▸1", "from 1 to 1"),
        ("SELECT DISTINCT count(*) GROUP BY n ORDER BY ▸n", "with DISTINCT"),
        ("SELECT * EXCLUDE (▸muon.pt)", "not among the columns"),
        ("SELECT ▸COLUMNS('PT')", "finds no column"),
        ("SELECT ▸COLUMNS('(')", "unclosed group"),
        ("SELECT ▸COLUMNS(n)", "regular expression"),
        ("SELECT COLUMNS('^n') + ▸COLUMNS('pt')", "the same columns"),
        ("SELECT 1 GROUP BY ▸COLUMNS('pt')", "only in SELECT"),
    ] {
        let (before, after) = marked.split_once('▸').unwrap();
        let message = message(&format!("{before}{after}"));
        let [words_line, text, caret] = message.lines().collect::<Vec<_>>()[..] else {
            panic!("{message}")
        };
        assert!(words_line.contains(words), "{message}");
        assert_eq!(text.get(caret.len() - 1..), Some(after), "{message}");
    }
}

#[test]
fn symbols_between_conditions_are_shown_as_words() {
    check(&[
        ("pt > 20 & n < 2", "write: pt > 20 AND n < 2"),
        ("(pt > 20) & n < 2", "write: (pt > 20) AND n < 2"),
        ("(pt > 20) | (n & 4 = 0)", "write: (pt > 20) OR (n & 4 = 0)"),
        ("n == 1 || n == 2", "write: n == 1 OR n == 2"),
        ("n > 1 || isnan(pt)", "write: n > 1 OR isnan(pt)"),
        ("~(n > 1)", "write: NOT (n > 1)"),
        ("SELECT n WHERE !isnan(pt)", "write: SELECT n WHERE NOT isnan(pt)"),
    ]);
}

#[test]
fn a_predicate_has_nothing_after_it() {
    let columns = Columns::new(&Schema::empty());
    let scope = Scope { columns: &columns, table_names: &[] };
    assert!(predicate("TRUE -- all", &scope).is_ok());
    for sql in ["TRUE;", "TRUE LIMIT 1", "TRUE) OR (TRUE", "TRUE name"] {
        let message = predicate(sql, &scope).unwrap_err().to_string();
        assert!(message.starts_with("expected AND, OR or the end"), "{message}");
    }
}

#[test]
fn mutated_statements_are_planned_or_refused_in_words() {
    let seeds = [
        "SELECT DISTINCT t . n , count ( * ) AS c FROM t e WHERE abs ( - pt ) NOT BETWEEN 1e3 \
         AND '2' GROUP BY 1 ORDER BY c DESC NULLS FIRST LIMIT 1 OFFSET 2 ;",
        "NOT ( day > DATE '2024-01-01' OR trigger ILIKE '%_é' ESCAPE '_' ) IS NOT NULL \
         AND n IN ( 1 , NULL )",
        "SELECT * EXCLUDE ( jets , muon ) , max ( COLUMNS ( 'pt' ) ) FILTER ( WHERE n > 1 ) AS m \
         FROM t GROUP BY ALL HAVING CASE m WHEN 1 THEN TRUE END ORDER BY ALL",
        "SUMMARIZE FROM t SELECT trim ( BOTH 'a' FROM trigger ) , day + INTERVAL ( ~ n ) DAY",
        "CAST ( .5 AS DECIMAL ( 9 , 2 ) ) ^ muon . pt IS DISTINCT FROM x'00' :: BLOB \
         OR round ( \"n\" , 1 ) = TRUE",
    ];
    let words: Vec<&str> =
        seeds.iter().flat_map(|seed| seed.split(' ')).chain(["'", "/*", "“"]).collect();
    let mut rng = rand_pcg::Pcg64::seed_from_u64(5);
    let mut planned = 0;
    for _ in 0..3000 {
        let mut sql: Vec<&str> = seeds.choose(&mut rng).unwrap().split(' ').collect();
        for _ in 0..rng.random_range(1..3) {
            let start = rng.random_range(0..sql.len());
            let end = sql.len().min(start + rng.random_range(0..3));
            let count = rng.random_range(0..2);
            sql.splice(start..end, words.sample(&mut rng, count).copied());
        }
        match plan(&sql.join(" ")) {
            Ok(_) => planned += 1,
            Err(error) => assert!(!error.to_string().contains("Line:"), "{error}"),
        }
    }
    assert!(planned > 50);
}
