//! Tests that a damaged Parquet file gives an error that names it, and never a panic, a hang or a
//! runaway allocation.

use crate::events::{answer, events};
use crate::sandbox::{Sandbox, sample};
use arrow::array::RecordBatch;
use graybit::{Error, Table};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::Compression;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterVersion};
use rayon::prelude::*;

/// With as little as possible that a reader ignores.
fn written(batch: &RecordBatch, version: WriterVersion) -> Vec<u8> {
    let properties = WriterProperties::builder()
        .set_writer_version(version)
        .set_dictionary_enabled(version == WriterVersion::PARQUET_1_0)
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    let options = ArrowWriterOptions::new()
        .with_properties(properties.build())
        .with_skip_arrow_metadata(true);
    let mut writer =
        ArrowWriter::try_new_with_options(Vec::new(), batch.schema(), options).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

/// Reads each file in full, and returns how many were refused. Parquet has no checksum over most
/// of its bytes, so the others may well hold other values.
fn refusals(files: Vec<Vec<u8>>) -> usize {
    let sandbox = Sandbox::empty();
    let name = |number| format!("{number}.parquet");
    files.iter().enumerate().for_each(|(number, file)| sandbox.write(&name(number), file));
    let is_refused = |&number: &usize| {
        let file = sandbox.path(&name(number));
        match Table::open(&file).and_then(|table| answer(&table, "SELECT *")) {
            Ok(_) => false,
            Err(Error::Data { path, .. }) if path == file => true,
            Err(other) => panic!("{number}: {other:?}"),
        }
    };
    (0..files.len()).into_par_iter().filter(is_refused).count()
}

#[test]
fn a_change_to_any_byte_is_read_or_refused_by_name() {
    for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
        let sound = written(&sample(), version);
        let changed = |at: usize| {
            let mut file = sound.clone();
            file[at] ^= [0xff, 0x01, 0x40][at % 3];
            file
        };
        assert!(refusals((0..sound.len()).map(changed).collect()) > sound.len() / 4);
    }
}

#[test]
fn a_truncation_at_any_length_is_refused_by_name() {
    let sound = written(&events(0..9), WriterVersion::PARQUET_1_0);
    assert_eq!(refusals((0..sound.len()).map(|len| sound[..len].into()).collect()), sound.len());
}

/// The greatest `i32`, as Thrift writes it.
#[cfg(target_os = "linux")]
const HUGE: [u8; 5] = [0xfe, 0xff, 0xff, 0xff, 0x0f];

#[test]
#[cfg(target_os = "linux")]
fn sizes_that_a_file_claims_are_not_allocated() {
    let sandbox = Sandbox::empty();
    let sound = written(&events(0..9), WriterVersion::PARQUET_1_0);
    // The first page header is `type | size | compressed size | dictionary header (count …`.
    assert_eq!(
        [sound[4], sound[6], sound[8], sound[10], sound[11]],
        [0x15, 0x15, 0x15, 0x4c, 0x15]
    );
    let overwritten = |at: usize| [&sound[..at], &HUGE, &sound[at + 1..]].concat();
    let with_footer =
        |footer: &[u8]| [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    let group = b"\x35\x00\x18\x01a\x15\x02\x00".repeat(20_000);
    for file in [
        overwritten(7),
        overwritten(9),
        overwritten(12),
        [&sound[..sound.len() - 8], &[0xff, 0xff, 0xff, 0x7f], b"PAR1"].concat(),
        // A schema of a billion elements, and then one that nests 20,000 deep.
        with_footer(b"\x15\x02\x19\xfc\xff\xff\xff\xff\x03\x00"),
        with_footer(&[b"\x15\x02\x19\xfc\xa0\x9c\x01", &group[..], b"\x00"].concat()),
    ] {
        sandbox.write("e.parquet", file);
        for line in ["query e.parquet 'SELECT *'", "index e.parquet"] {
            let ran = sandbox.run_limited("-v 1000000", &format!("{line} --threads 2 --quiet"));
            assert_eq!(ran.status, 1, "{ran:?}");
            assert!(ran.stderr.starts_with("error: e.parquet: this Parquet file is"), "{ran:?}");
            assert_eq!(sandbox.listing(), ["e.parquet"]);
        }
    }
}

#[test]
fn a_file_with_damaged_pages_stops_no_other_from_being_indexed() {
    let sandbox = Sandbox::empty();
    for name in ["a", "b", "c"] {
        sandbox.write_parquet(&format!("d/{name}.parquet"), &events(0..50));
    }
    let mut file = sandbox.read("d/b.parquet");
    file[4..20].fill(0xff);
    sandbox.write("d/b.parquet", file);
    let ran = sandbox.run("index d");
    assert!(ran.status == 1 && ran.stderr.contains("b.parquet: this Parquet file is"), "{ran:?}");
    assert_eq!(sandbox.files_below("d.graybit"), ["a.parquet.graybit", "c.parquet.graybit"]);
}
