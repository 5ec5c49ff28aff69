//! Finding the common step between a bin's codes, and dividing it out.
//!
//! Timestamps in whole minutes, or prices in steps of five cents, differ only by multiples of a
//! step. Dividing by it makes their offsets narrower.

/// The greatest common divisor of the numbers, or 1 if all are zero.
pub(super) fn common_step(numbers: impl IntoIterator<Item = u64>) -> u64 {
    let mut step = 0;
    for mut number in numbers {
        while step != 0 && !number.is_multiple_of(step) {
            (number, step) = (step, number % step);
        }
        if step == 0 {
            step = number;
        }
        if step == 1 {
            break;
        }
    }
    step.max(1)
}

/// Returns a function that divides by `step`, and is correct only for multiples of it.
///
/// A division for each row would be slow. The function shifts out the factors of two, and then
/// multiplies by the inverse of the odd part modulo 2^64.
pub(super) fn exact_divider(step: u64) -> impl Fn(u64) -> u64 {
    let (shift, odd) = (step.trailing_zeros(), step >> step.trailing_zeros());
    // An odd number is its own inverse in the low three bits, and each round of Newton's method
    // doubles the number of correct bits.
    let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))));
    move |multiple| (multiple >> shift).wrapping_mul(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_step_divides_exactly() {
        assert_eq!(common_step([0, 180, 0, 420, 60_000]), 60);
        assert_eq!(common_step([0, 0]), 1);
        assert_eq!(common_step([6, 10, 15]), 1);
        for step in [1, 2, 3, 60_000_000, 1 << 40, u64::MAX] {
            assert_eq!(exact_divider(step)(u64::MAX / step * step), u64::MAX / step);
        }
    }
}
