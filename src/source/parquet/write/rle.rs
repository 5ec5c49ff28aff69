//! Parquet's encoding for levels and for the keys into a dictionary.

use crate::source::parquet::format::thrift::write_varint;

/// The bits for numbers up to `max`. Some readers cannot do with none.
pub(super) fn bit_width(max: u32) -> u32 {
    (u32::BITS - max.leading_zeros()).max(1)
}

/// Parquet's hybrid of runs and packed bits, in groups of eight numbers. With a width of 2:
///
/// ```text
/// 3 3 3 3 3 3 3 3   3 3 3 3 3 3 3 3   0 1 2 3 0 1
/// 16 << 1 | 0, then 3                 1 << 1 | 1, then 0b11_10_01_00, 0b00_00_01_00
/// ```
pub(super) fn encode_rle(numbers: &[u32], bit_width: u32) -> Vec<u8> {
    let repeated = |group: &[u32]| group.iter().all(|&number| number == group[0]).then(|| group[0]);
    let groups: Vec<(&[u32], Option<u32>)> =
        numbers.chunks(8).map(|group| (group, repeated(group))).collect();
    let mut out = Vec::new();
    for alike in groups.chunk_by(|a, b| a.1 == b.1) {
        if let Some(number) = alike[0].1 {
            write_varint(
                alike.iter().map(|(group, _)| group.len() as u64).sum::<u64>() << 1,
                &mut out,
            );
            out.extend(&number.to_le_bytes()[..bit_width.div_ceil(8) as usize]);
            continue;
        }
        write_varint((alike.len() as u64) << 1 | 1, &mut out);
        let padded = alike.iter().flat_map(|(group, _)| group.iter().chain(&[0; 8]).take(8));
        let (mut bits, mut held) = (0_u64, 0);
        for &number in padded {
            (bits, held) = (bits | u64::from(number) << held, held + bit_width);
            while held >= 8 {
                out.push(bits as u8);
                (bits, held) = (bits >> 8, held - 8);
            }
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_and_packed_bits_are_those_of_the_specification() {
        // Parquet's Encodings.md packs the numbers 0 to 7, in 3 bits each, as these three bytes.
        assert_eq!(
            encode_rle(&[0, 1, 2, 3, 4, 5, 6, 7], 3),
            [3, 0b1000_1000, 0b1100_0110, 0b1111_1010]
        );
        let numbers = [[3; 16].as_slice(), &[0, 1, 2, 3, 0, 1]].concat();
        assert_eq!(encode_rle(&numbers, 2), [32, 3, 3, 0b1110_0100, 0b0000_0100]);
        assert_eq!(encode_rle(&[300; 3], 9), [6, 44, 1]);
    }
}
