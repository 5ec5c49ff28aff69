//! Formats floats with the fewest digits that read back as the same value at their own precision.

use super::formatted::Formatted;
use half::f16;

pub(super) fn write_f64(value: f64, out: &mut Vec<u8>) -> Formatted<'static> {
    if value.is_finite() {
        out.extend(zmij::Buffer::new().format_finite(value).as_bytes());
        return Formatted::Literal;
    }
    let name = match value {
        f64::INFINITY => "Infinity",
        f64::NEG_INFINITY => "-Infinity",
        _ => "NaN",
    };
    out.extend(name.as_bytes());
    Formatted::Token
}

pub(super) fn write_f32(value: f32, out: &mut Vec<u8>) -> Formatted<'static> {
    if !value.is_finite() {
        return write_f64(value.into(), out);
    }
    out.extend(zmij::Buffer::new().format_finite(value).as_bytes());
    Formatted::Literal
}

pub(super) fn write_f16(value: f16, out: &mut Vec<u8>) -> Formatted<'static> {
    let exact = value.to_f64();
    if exact == 0.0 || !exact.is_finite() {
        return write_f64(exact, out);
    }
    write_f64(shortest_decimal(value.to_bits() & 0x7fff).copysign(exact), out)
}

/// The decimal of fewest digits that rounds to the positive, finite `f16` with these bits.
fn shortest_decimal(bits: u16) -> f64 {
    // For rounding, the value after the largest finite `f16` is 65536 and not infinity.
    let [below, exact, above] =
        [bits - 1, bits, bits + 1].map(|bits| f16::from_bits(bits).to_f64().min(65536.0));
    // The decimals that read back as this value lie between the midpoints to its two neighbours.
    let (low, high) = ((below + exact) / 2.0, (exact + above) / 2.0);
    let wins_ties = bits.is_multiple_of(2);
    let reads_back = |x: &f64| (low < *x && *x < high) || (wins_ties && (*x == low || *x == high));
    let candidates = (-12..=4_i32).rev().flat_map(|exponent| {
        // Powers of ten up to here are exact, so each candidate is rounded only once.
        let power = 10_u64.pow(exponent.unsigned_abs()) as f64;
        let (times, over) = if exponent < 0 { (1.0, power) } else { (power, 1.0) };
        let digits = exact * over / times;
        // At a power of two the gap to the next value is wider above than below. So the decimal
        // above may read back correctly when the nearer one below does not.
        [digits.round_ties_even(), digits.ceil()].map(|digits| digits * times / over)
    });
    { candidates }.find(reads_back).unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formatted(value: f16) -> String {
        let mut out = Vec::new();
        write_f16(value, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_half_float_has_the_digits_that_numpy_gives_it() {
        let values = [0.1, -0.0, 65504.0, 0.333_333, 6e-8, 0.015_625, 2049.0].map(f16::from_f32);
        assert_eq!(
            values.map(formatted),
            ["0.1", "-0.0", "65500.0", "0.3333", "6e-8", "0.01563", "2048.0"]
        );
    }

    #[test]
    fn every_half_float_reads_back_the_same() {
        for value in (0..=0x7c00).map(f16::from_bits) {
            assert_eq!(f16::from_f32(formatted(value).parse().unwrap()), value);
        }
    }
}
