//! The arithmetic operators, and those on bits.

use super::notation::{check, values};
use crate::compute::functions::Mismatch;
use crate::compute::typing::call;

/// DuckDB has the same values in narrower types, or overflows those.
#[test]
fn sums_and_products_are_exact_in_a_wide_type() {
    check(
        "+ 200:UTINYINT 200:UTINYINT = 400:BIGINT
         - 1:UTINYINT 2:UTINYINT = -1:BIGINT
         - -128:TINYINT = 128:BIGINT
         + 9007199254740992:BIGINT 1 = 9007199254740993:BIGINT
         + 18446744073709551615:UBIGINT 1 = 18446744073709551616:HUGEINT
         - 5:UBIGINT = -5:HUGEINT
         * 0.07:DECIMAL(15,2) 100 = 7.00:DECIMAL(38,2)
         - 1 0.07:DECIMAL(15,2) = 0.93:DECIMAL(38,2)
         + 0.1:DECIMAL(2,1) 0.002:DECIMAL(4,3) = 0.102:DECIMAL(38,3)
         * -1.5:DECIMAL(2,1) 0.25:DECIMAL(3,2) = -0.375:DECIMAL(38,3)
         * 10000000000000000000:UBIGINT -1.5:DECIMAL(2,1) = -15000000000000000000.0:DECIMAL(38,1)
         + 1.5:DECIMAL(50,1) 1 = 2.5:DECIMAL(76,1)
         * 2:DECIMAL(38,20) 3:DECIMAL(38,19) = 6.000000000000000000000000000000000000000:DECIMAL(76,39)
         * 2:DECIMAL(76,40) 3:DECIMAL(76,40) = 6.0:DOUBLE",
    );
}

#[test]
fn a_result_beyond_its_type_overflows() {
    check(
        "+ 9223372036854775807:BIGINT 1 = overflow:BIGINT
         - -9223372036854775808:BIGINT = overflow:BIGINT
         * 4294967296:BIGINT 2147483648:BIGINT = overflow:BIGINT
         * 18446744073709551615:UBIGINT 18446744073709551615:UBIGINT = overflow:HUGEINT
         + 99999999999999999999999999999999999999:DECIMAL(38,0) 1 = overflow:DECIMAL(38,0)
         * 1e38:DECIMAL(76,0) 1e38:DECIMAL(76,0) = overflow:DECIMAL(76,0)
         // -128:TINYINT -1 = overflow:TINYINT
         // -9223372036854775808:BIGINT -1 = overflow:BIGINT
         abs -128:TINYINT = overflow:TINYINT",
    );
}

#[test]
fn floats_keep_their_width() {
    check(
        "+ 0.1:FLOAT 9:BIGINT = 9.1:FLOAT
         * 0.1:FLOAT 1:DOUBLE = 0.10000000149011612:DOUBLE
         / 0.1:FLOAT 1.25:DECIMAL(15,2) = 0.08:FLOAT
         % 1.25:DECIMAL(15,2) 0.1:FLOAT = 0.049999982:FLOAT
         // 0.1:FLOAT 2 = 0.05:FLOAT
         - 0:FLOAT = -0.0:FLOAT
         ^ 0.1:FLOAT 2 = 0.010000000298023226:DOUBLE
         / 7:INTEGER 2 = 3.5:DOUBLE
         / 7:INTEGER 0 = inf:DOUBLE
         // 1.25:DECIMAL(15,2) 2 = 0.625:DOUBLE",
    );
}

#[test]
fn quotients_and_remainders_round_toward_zero_in_the_type_of_their_operands() {
    check(
        "% -7:TINYINT 4 = -3:TINYINT
         // -7:TINYINT 4 = -1:TINYINT
         mod 7:TINYINT -4 = 3:TINYINT
         % 7:TINYINT 300 = 7:INTEGER
         % 7:TINYINT 4:UTINYINT = 3:BIGINT
         % 7:SMALLINT 4:UTINYINT = 3:SMALLINT
         % 18446744073709551615:UBIGINT 10 = 5:UBIGINT
         // 18446744073709551615:UBIGINT -1:BIGINT = -18446744073709551615:HUGEINT
         % 9007199254740993:BIGINT 10 = 3:BIGINT
         % -9223372036854775808:BIGINT -1 = 0:BIGINT
         % 1.25:DECIMAL(15,2) 0.7:DECIMAL(2,1) = 0.55:DECIMAL(15,2)
         % -11.25:DECIMAL(15,2) 9:BIGINT = -2.25:DECIMAL(21,2)",
    );
}

/// DuckDB fails on a divisor of zero, and computes the last two cases in DOUBLE.
#[test]
fn exact_division_by_zero_is_null_and_a_wide_remainder_stays_exact() {
    check(
        "% 7:INTEGER 0:INTEGER = NULL:INTEGER
         // 7:UBIGINT 0:UBIGINT = NULL:UBIGINT
         % 1.5:DECIMAL(2,1) 0:DECIMAL(2,1) = NULL:DECIMAL(2,1)
         // 1.5:DECIMAL(2,1) 0:DECIMAL(2,1) = NULL:DOUBLE
         % 1e37:HUGEINT 0.003:DECIMAL(4,3) = 0.001:DECIMAL(38,3)
         % 1e37:DECIMAL(38,0) 0.003:DECIMAL(4,3) = 0.001:DECIMAL(38,3)",
    );
}

#[test]
fn bits_are_those_of_the_type() {
    check(
        "& -2:TINYINT 7 = 6:TINYINT
         | 3:TINYINT 200:UTINYINT = 203:BIGINT
         xor 18446744073709551615:UBIGINT 1 = 18446744073709551614:UBIGINT
         ~ 200:UTINYINT = 55:UTINYINT
         ~ 7:INTEGER = -8:INTEGER
         << 1:UTINYINT 7 = 128:UTINYINT
         << 1:TINYINT 7 = overflow:TINYINT
         << 1:BIGINT 64 = overflow:BIGINT
         << 0:INTEGER 40 = 0:INTEGER
         << -1:INTEGER 1 = invalid:INTEGER
         << 1:INTEGER -1 = invalid:INTEGER
         >> -7:INTEGER 1 = -4:INTEGER
         >> -7:INTEGER 32 = 0:INTEGER
         >> 7:INTEGER -1 = 0:INTEGER
         bit_count -1:TINYINT = 8:TINYINT
         bit_count 9:UBIGINT = 2:SMALLINT
         bit_count -1:HUGEINT = 128:SMALLINT",
    );
}

#[test]
fn null_and_a_number_in_quotes_take_the_type_of_the_other_operand() {
    check(
        "+ NULL NULL = NULL:BIGINT
         / NULL 1:FLOAT = NULL:FLOAT
         % 3:TINYINT NULL = NULL:TINYINT
         % 3:TINYINT '2' = 1:TINYINT
         + 0.1:FLOAT '1' = 1.1:FLOAT
         + 1.25:DECIMAL(15,2) '1.234' = 2.484:DOUBLE
         sqrt '4' = 2.0:DOUBLE",
    );
}

#[test]
fn other_types_are_refused() {
    for (name, arguments) in [
        ("+", "1 true:BOOLEAN"),
        ("*", "1 'one'"),
        ("&", "1 1.0:DECIMAL(2,1)"),
        ("|", "true:BOOLEAN true:BOOLEAN"),
        ("sqrt", "1 2"),
        ("pi", "1"),
        ("least", ""),
        ("least", "1 a:VARCHAR"),
    ] {
        assert_eq!(call(name, &values(arguments)), Err(Mismatch::Types), "{name} {arguments}");
    }
}
