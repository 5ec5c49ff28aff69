//! Parquet's encoding for levels and for the keys into a dictionary.

use crate::source::parquet::format::thrift::write_varint;

/// How many bits numbers up to `max` need. It is never 0, since some readers fail on that width.
pub(super) fn bit_width(max: u32) -> u32 {
    (u32::BITS - max.leading_zeros()).max(1)
}

/// Encodes numbers in Parquet's hybrid of run-length encoding and bit packing.
///
/// The numbers are taken in groups of eight. Groups that repeat one number become a run, whose
/// header counts numbers. The others are packed, and their header counts groups. A header's lowest
/// bit tells which it is. With a width of 2:
///
/// ```text
/// numbers   3 3 3 3 3 3 3 3   3 3 3 3 3 3 3 3   0 1 2 3 0 1
/// header    16 << 1 | 0                         1 << 1 | 1
/// body      3                                   0b11_10_01_00, 0b00_00_01_00
/// ```
pub(super) fn encode_rle(numbers: &[u32], width: u32) -> Vec<u8> {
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
            out.extend(&number.to_le_bytes()[..width.div_ceil(8) as usize]);
            continue;
        }
        write_varint((alike.len() as u64) << 1 | 1, &mut out);
        let padded = alike.iter().flat_map(|(group, _)| group.iter().chain(&[0; 8]).take(8));
        let (mut bits, mut held) = (0_u64, 0);
        for &number in padded {
            (bits, held) = (bits | u64::from(number) << held, held + width);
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
    use parquet::basic::{Encoding, Type as Physical};
    use parquet::column::page::{Page, PageMetadata, PageReader};
    use parquet::column::reader::ColumnReaderImpl;
    use parquet::data_type::Int32Type;
    use parquet::errors::Result;
    use parquet::schema::types::{ColumnDescriptor, Type};
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use std::sync::Arc;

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

    /// Hands ready pages to the `parquet` crate's column reader.
    struct ReadyPages(std::vec::IntoIter<Page>);

    impl Iterator for ReadyPages {
        type Item = Result<Page>;

        fn next(&mut self) -> Option<Self::Item> {
            self.0.next().map(Ok)
        }
    }

    impl PageReader for ReadyPages {
        fn get_next_page(&mut self) -> Result<Option<Page>> {
            Ok(self.0.next())
        }

        fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
            Ok(None)
        }

        fn skip_next_page(&mut self) -> Result<()> {
            self.get_next_page().map(drop)
        }
    }

    /// Has the crate decode `count` keys into a dictionary whose values are `0..=max`.
    fn decode(encoded: &[u8], count: usize, max: u32) -> Vec<u32> {
        let dictionary = Page::DictionaryPage {
            buf: (0..=max).flat_map(u32::to_le_bytes).collect(),
            num_values: max + 1,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        };
        let keys = Page::DataPage {
            buf: [&[bit_width(max) as u8], encoded].concat().into(),
            num_values: count as u32,
            encoding: Encoding::RLE_DICTIONARY,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let leaf = Type::primitive_type_builder("x", Physical::INT32).build().unwrap();
        let column = Arc::new(ColumnDescriptor::new(Arc::new(leaf), 0, 0, "x".into()));
        let pages = Box::new(ReadyPages(vec![dictionary, keys].into_iter()));
        let mut values = Vec::new();
        let mut reader = ColumnReaderImpl::<Int32Type>::new(column, pages);
        reader.read_records(count, None, None, &mut values).unwrap();
        values.into_iter().map(i32::cast_unsigned).collect()
    }

    #[test]
    fn the_parquet_crate_decodes_any_mix_of_runs_and_noise() {
        let mut rng = Pcg64::seed_from_u64(3);
        for max in [0, 1, 2, 7, 8, 255, 256, 5000, 65_535, 65_536] {
            for max_run in [1, 3, 20, 200] {
                let mut numbers = Vec::new();
                for _ in 0..rng.random_range(1..600 / max_run + 4) {
                    numbers.extend(vec![rng.random_range(0..=max); rng.random_range(1..=max_run)]);
                }
                let encoded = encode_rle(&numbers, bit_width(max));
                assert_eq!(decode(&encoded, numbers.len(), max), numbers, "up to {max}");
            }
        }
    }
}
