//! The helpers for these tests: they write Parquet files as other tools do, and query and inspect
//! them.

use crate::sandbox::Sandbox;
use arrow::array::{ArrayRef, Int32Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::data_type::{Int96, Int96Type};
use parquet::file::metadata::{KeyValue, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::SchemaDescriptor;
use std::fs::{self, File};
use std::sync::Arc;

pub fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter_with_nullable(columns.map(|(name, array)| (name, array, true)))
        .unwrap()
}

pub fn ints<const N: usize>(values: [i32; N]) -> ArrayRef {
    Arc::new(Int32Array::from(values.to_vec()))
}

pub fn texts<const N: usize>(values: [&str; N]) -> ArrayRef {
    Arc::new(StringArray::from(values.to_vec()))
}

impl Sandbox {
    fn create(&self, name: &str) -> File {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        File::create(self.path(name)).unwrap()
    }

    /// A row group for each batch.
    pub fn write_groups(&self, name: &str, groups: &[RecordBatch]) {
        let mut writer = ArrowWriter::try_new(self.create(name), groups[0].schema(), None).unwrap();
        for group in groups {
            writer.write(group).unwrap();
            writer.flush().unwrap();
        }
        writer.close().unwrap();
    }

    /// Without an Arrow schema, unless `pairs` has one. `columns` are in Parquet's own terms, if any.
    pub fn write_bare(
        &self,
        name: &str,
        rows: &RecordBatch,
        columns: &str,
        pairs: &[(&str, &str)],
    ) {
        let pairs = pairs.iter().map(|&(key, value)| KeyValue::new(key.into(), value.to_owned()));
        let properties = WriterProperties::builder().set_key_value_metadata(Some(pairs.collect()));
        let mut options = ArrowWriterOptions::new()
            .with_skip_arrow_metadata(true)
            .with_properties(properties.build());
        if !columns.is_empty() {
            let root = parse_message_type(&format!("message m {{ {columns} }}")).unwrap();
            options = options.with_parquet_schema(SchemaDescriptor::new(Arc::new(root)));
        }
        let mut writer =
            ArrowWriter::try_new_with_options(self.create(name), rows.schema(), options).unwrap();
        writer.write(rows).unwrap();
        writer.close().unwrap();
    }

    /// As Spark writes it: one column `until`, with a Julian day and its nanoseconds in each row.
    pub fn write_int96(&self, name: &str, times: &[(u32, u32)]) {
        let schema = parse_message_type("message m { required int96 until; }").unwrap();
        let mut writer =
            SerializedFileWriter::new(self.create(name), Arc::new(schema), Default::default())
                .unwrap();
        let values: Vec<Int96> =
            times.iter().map(|&(day, nanos)| vec![nanos, 0, day].into()).collect();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int96Type>().write_batch(&values, None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        writer.close().unwrap();
    }

    /// Replaces the last of some bytes in a file, which is in its footer, with as many others.
    #[track_caller]
    pub fn patch(&self, name: &str, old: &[u8], new: &[u8]) {
        let mut file = self.read(name);
        let at = file.windows(old.len()).rposition(|found| found == old).unwrap();
        file[at..at + old.len()].copy_from_slice(new);
        self.write(name, file);
    }

    pub fn footer(&self, name: &str) -> ParquetMetaData {
        ParquetMetaDataReader::new()
            .parse_and_finish(&File::open(self.path(name)).unwrap())
            .unwrap()
    }

    pub fn metadata(&self, name: &str, key: &str) -> Option<String> {
        let footer = self.footer(name);
        footer
            .file_metadata()
            .key_value_metadata()?
            .iter()
            .find(|pair| pair.key == key)?
            .value
            .clone()
    }

    /// Checks the lines of a statement's CSV below the header: on a scan, and then on the index.
    #[track_caller]
    pub fn expect(&self, data: &str, sql: &str, lines: &[&str]) {
        let ask = |flags: &str| self.ok(&format!("query {data} \"{sql}\" {flags}"));
        assert_eq!(ask("--index nowhere").lines().skip(1).collect::<Vec<_>>(), lines, "scanned");
        self.ok(&format!("index {data}"));
        assert_eq!(ask("--require-index").lines().skip(1).collect::<Vec<_>>(), lines, "indexed");
        self.ok(&format!("verify {data}"));
    }

    /// The warnings of a command that must succeed, but for those about a missing index.
    #[track_caller]
    pub fn warnings(&self, line: &str) -> Vec<String> {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        let warnings = ran.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
        warnings.filter(|text| !text.contains("scanned")).map(str::to_owned).collect()
    }

    /// Checks that `column` is an error with `cause` wherever it is used, that `index` says so each
    /// time, and that the column `x` still adds up to `sum`.
    #[track_caller]
    pub fn expect_only_fault(&self, data: &str, column: &str, cause: &str, sum: &str) {
        for _ in 0..2 {
            let warnings = self.warnings(&format!("index {data}"));
            assert!(
                matches!(&warnings[..], [only] if only.contains(column) && only.contains("leaves this column out")),
                "{warnings:?}"
            );
        }
        self.expect(data, "SELECT sum(x) WHERE x > 0", &[sum]);
        for sql in [
            "SELECT *".to_owned(),
            format!("SELECT x WHERE {column} IS NULL"),
            format!("SELECT count({column})"),
        ] {
            self.fails(&format!("query {data} '{sql}'"), 1, cause);
        }
    }
}
