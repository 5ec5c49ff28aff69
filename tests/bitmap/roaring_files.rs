//! Reads the test files that come with the specification of Roaring's format.

use crate::framed;
use graybit::bitmap::{BitVector, Codec};
use std::path::Path;

const ROARING_TAG: u8 = 36;

fn file(name: &str) -> Vec<u8> {
    let data = std::env::var_os("GRAYBIT_TEST_DATA").expect("GRAYBIT_TEST_DATA is not set");
    std::fs::read(Path::new(&data).join("roaring-format").join(name)).unwrap()
}

fn members() -> impl Iterator<Item = u32> {
    (0..100_000).step_by(1000).chain((100_000..200_000).map(|k| 3 * k)).chain(700_000..800_000)
}

#[test]
#[ignore = "needs Roaring's test files under $GRAYBIT_TEST_DATA/roaring-format"]
fn the_specifications_files_are_read_and_written_byte_for_byte() {
    let expected = framed(ROARING_TAG, 800_000, &file("bitmapwithruns.bin"));
    for name in ["bitmapwithruns.bin", "bitmapwithoutruns.bin"] {
        let vector = BitVector::read(&framed(ROARING_TAG, 800_000, &file(name))).unwrap();
        assert!(vector.iter().eq(members()), "{name}");
        let mut written = Vec::new();
        vector.to_codec(Codec::Rrr).unwrap().to_codec(Codec::Roaring).unwrap().write(&mut written);
        assert!(written == expected, "{name}");
    }
}

#[test]
#[ignore = "needs Roaring's test files under $GRAYBIT_TEST_DATA/roaring-format"]
fn files_of_64_bit_sets_are_errors() {
    for name in ["bitmap64.bin", "portable_bitmap64.bin"] {
        assert!(BitVector::read(&framed(ROARING_TAG, 1 << 32, &file(name))).is_err(), "{name}");
    }
}
