//! Makes a statement of the fuzzer's bytes, in which most expressions have the right types.
//!
//! A rule is a list of forms with `;` between them. In a form, `$` and a letter stand for another
//! rule, and the next byte chooses among that rule's forms. Once the bytes are used up the first form
//! is taken, which leads to a column or a literal.

/// Below this depth only first forms are taken.
const MAX_DEPTH: usize = 12;

const STATEMENT: &str = "\
    SELECT $x FROM t;SELECT file_row_number FROM t WHERE $b;SELECT count(*) FROM t WHERE $b;\
    SELECT $x, $x FROM t WHERE $b;SELECT $x AS a, a || a FROM t WHERE a IS NOT NULL;\
    SELECT DISTINCT $x FROM t ORDER BY ALL;SELECT file_row_number FROM t ORDER BY $x DESC, 1;\
    SELECT $a FROM t;SELECT $a FILTER (WHERE $b) FROM t WHERE $b;\
    SELECT $x, $a FROM t GROUP BY ALL HAVING count(*) > $I ORDER BY 1;\
    SELECT $x AS k, count(*) + $I FROM t WHERE $b GROUP BY k ORDER BY k";

const AGGREGATE: &str = "\
    count($x);count(DISTINCT $x);min($x);max($x);sum($n);sum(DISTINCT $n);avg($n);count_if($b);\
    stddev($n);var_pop($n);corr($n, $n);covar_samp($n, $n);median($x);quantile_cont($n, 0.3);\
    quantile_disc($x, 1);arg_min($x, file_row_number);bool_and($b);bool_or($b)";

const ANY: &str = "\
    $n;$i;$s;$b;$t;$v;clock;bytes;nothing;NULL;CAST($x AS $T);TRY_CAST($x AS $T);coalesce($x, $x);\
    least($x, $x);CASE WHEN $b THEN $x ELSE $x END";

const TYPE: &str = "\
    VARCHAR;BOOLEAN;TINYINT;INTEGER;BIGINT;UTINYINT;UBIGINT;HUGEINT;FLOAT;DOUBLE;DECIMAL(4,1);\
    DECIMAL(38,0);DECIMAL(38,38);DATE;TIME;TIMESTAMP;TIMESTAMP_NS;TIMESTAMPTZ;INTERVAL;BLOB";

const INTEGER_LITERAL: &str = "\
    1;0;(-1);2;7;63;64;128;(-40);2024;2147483648;9223372036854775807;(-9223372036854775808);\
    18446744073709551615;99999999999999999999999999999999999999";

const INTEGER: &str = "\
    small;i8;i32;i64;u8;u64;$I;$I;$I;($i + $i);($i - $i);($i * $i);($i // $i);($i % $i);(- $i);\
    ($i & $i);($i | $i);(~ $i);($i << $i);($i >> $i);xor($i, $i);bit_count($i);abs($i);sign($n);\
    $n::INTEGER;TRY_CAST($x AS BIGINT);length($s);strlen($s);date_part('$p', $t);year($t);\
    extract($p FROM $t);date_diff('$p', $t, $t);if($b, $i, $i);nullif($i, $i);coalesce($i, $i)";

const NUMBER: &str = "\
    f64;f32;f16;d9;d38;d76;fraction;$i;$i;$I;0.5;(-2.25);1e308;1e-320;'nan'::DOUBLE;'inf'::FLOAT;\
    ($n + $n);($n - $n);($n * $n);($n / $n);($n // $n);($n % $n);(- $n);$f($n);$f($n);pow($n, $n);\
    atan2($n, $n);hypot($n, $n);log($n, $n);round($n, $I);greatest($n, $n);ifnull($n, $n);epoch($t);\
    $n::FLOAT;$n::DECIMAL(18,3);TRY_CAST($x AS DOUBLE);CASE $i WHEN $i THEN $n WHEN $i THEN $n END";

const FUNCTION_OF_NUMBER: &str = "abs;floor;ceil;round;trunc;sqrt;cbrt;exp;ln;sin;tan;acos;cosh";

const TEXT: &str = "\
    text;label;'';'a';',';'é ';'128';'2024-02-29';$x::VARCHAR;($s || $x);concat($x, $x);lower($s);\
    upper($s);trim($s);ltrim($s, $s);rtrim($s, $s);substr($s, $i);substr($s, $i, $i);left($s, $i);\
    right($s, $i);replace($s, $s, $s);split_part($s, $s, $i);regexp_extract($s, '$r', $I);\
    regexp_replace($s, '$r', '\\0-', 'g');regexp_replace($s, $s, $s);strftime($t, '%Y %j %b %H %f');\
    coalesce($s, $s);if($b, $s, $s)";

const PATTERN: &str = "\
    a;.;;^;ß;\\b;\\B;\\W;\\pL;\\Q(\\E;\\101;[^a-c\\d];[[:alpha:]&&];{;(?i);($r);$r$r;$r|$r;$r*;$r+?;$r{0,2}";

const CONDITION: &str = "\
    flag;NULL;($n $c $n);($n $c $I);($i $c $I);($s $c $s);($t $c $t);($t $c '2024-02-29');($x $c $x);\
    ($b AND $b);($b OR $b);(NOT $b);($b IS NOT TRUE);($x IS NULL);($n BETWEEN $n AND $n);\
    ($n IN ($I, 0.5));($x NOT IN ($x, $x));(($i, $s) IN ((1, ''), ($I, NULL)));($s LIKE '%a_');\
    ($s ILIKE $s);starts_with($s, $s);ends_with($s, $s);contains($s, $s);regexp_matches($s, '$r');\
    isnan($n);$x::BOOLEAN";

const COMPARATOR: &str = "=;<>;<;<=;>;>=;IS DISTINCT FROM";

const TIME: &str = "\
    recent;day;at_ms;at_us;at_ns;DATE '2024-02-29';TIMESTAMP '1969-12-31 23:59:59.5';($t + $v);\
    ($t - $v);(recent + $i);$t::DATE;$t::TIMESTAMP;TRY_CAST($s AS DATE);date_trunc('$p', $t);\
    make_date($i, $i, $i);greatest($t, $t)";

const INTERVAL: &str = "\
    INTERVAL 1 MONTH;INTERVAL '-36 hours';INTERVAL ($i) DAY;INTERVAL ($i) YEAR;INTERVAL ($n) SECOND;\
    (at_us - $t);($v + $v);($v * $i);(- $v)";

const PART: &str = "year;quarter;month;week;day;hour;minute;second;isodow;doy;epoch;century";

pub fn statement(input: &[u8]) -> String {
    let mut sql = String::new();
    expand(STATEMENT, 0, &mut input.iter().copied(), &mut sql);
    sql
}

fn expand(rule: &str, depth: usize, choices: &mut dyn Iterator<Item = u8>, sql: &mut String) {
    let choice = if depth < MAX_DEPTH { choices.next().unwrap_or(0) } else { 0 };
    let forms: Vec<&str> = rule.split(';').collect();
    let mut parts = forms[usize::from(choice) % forms.len()].split('$');
    sql.extend(parts.next());
    for part in parts {
        let (letter, rest) = part.split_at(1);
        expand(rule_of(letter), depth + 1, choices, sql);
        sql.push_str(rest);
    }
}

fn rule_of(letter: &str) -> &'static str {
    match letter {
        "a" => AGGREGATE,
        "b" => CONDITION,
        "c" => COMPARATOR,
        "f" => FUNCTION_OF_NUMBER,
        "i" => INTEGER,
        "I" => INTEGER_LITERAL,
        "n" => NUMBER,
        "p" => PART,
        "r" => PATTERN,
        "s" => TEXT,
        "t" => TIME,
        "T" => TYPE,
        "v" => INTERVAL,
        "x" => ANY,
        _ => panic!("no rule is called {letter}"),
    }
}
