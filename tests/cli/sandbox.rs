//! The fixture for tests of the binary: a temporary folder, perhaps with a small table in it, and
//! ways to run `graybit` there. The tests in `files/` and `reliability/` use it too.

use arrow::array::*;
use arrow::compute::concat_batches;
use arrow::datatypes::{Int8Type, Int32Type};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::Arc;

/// The table in `t.parquet`.
pub fn sample() -> RecordBatch {
    let x = [Some(0.1), Some(-0.0), None, Some(f32::NAN), Some(2.5), Some(4.0)];
    let cities = [Some("Zürich"), Some(""), None, Some("=1+1"), Some("a,\"b\""), Some("\x1b[2J")];
    let prices = Decimal128Array::from(vec![1050, -5, 0, 99, 100, 250]);
    let lists = (0..6).map(|length| Some((0..length % 3).map(Some)));
    let columns: [(_, ArrayRef); 7] = [
        ("id", Arc::new(Int32Array::from_iter_values(1..=6))),
        ("x", Arc::new(Float32Array::from_iter(x))),
        ("city", Arc::new(StringArray::from_iter(cities))),
        ("price", Arc::new(prices.with_precision_and_scale(9, 2).unwrap())),
        ("seen", Arc::new(TimestampNanosecondArray::from_iter_values(0..6).with_timezone("UTC"))),
        ("kind", Arc::new(DictionaryArray::<Int8Type>::from_iter(["a", "b", "a", "c", "b", "a"]))),
        ("hits", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(lists))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

/// A table whose one column, `id`, holds these numbers.
pub fn numbers(ids: std::ops::Range<i32>) -> RecordBatch {
    RecordBatch::try_from_iter([("id", Arc::new(Int32Array::from_iter_values(ids)) as _)]).unwrap()
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `t.parquet`, and no index.
    pub fn new() -> Self {
        let sandbox = Self::empty();
        sandbox.write_parquet("t.parquet", &sample());
        sandbox
    }

    pub fn indexed() -> Self {
        let sandbox = Self::new();
        sandbox.ok("index t.parquet");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read_text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn write_parquet(&self, name: &str, batch: &RecordBatch) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let file = File::create(self.path(name)).unwrap();
        let mut writer = ArrowWriter::try_new(file, batch.schema(), None).unwrap();
        writer.write(batch).unwrap();
        writer.close().unwrap();
    }

    pub fn read_parquet(&self, name: &str) -> RecordBatch {
        let file = File::open(self.path(name)).unwrap();
        let reader = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
        let schema = reader.schema().clone();
        let batches: Vec<_> = reader.build().unwrap().map(Result::unwrap).collect();
        concat_batches(&schema, &batches).unwrap()
    }

    /// The names in the folder, hidden ones included.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split as a shell would split it, but nothing in it is expanded.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graybit"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        for setting in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(setting);
        }
        command.env("TERM", "xterm-256color").env("TMPDIR", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    pub fn run_with_input(&self, line: &str, input: &str) -> Ran {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        ran.stdout
    }

    /// The rows of a command's result, each as an object with the columns' names.
    #[track_caller]
    pub fn records(&self, line: &str) -> Vec<Value> {
        let result: Value = self.ok(&format!("{line} --format json")).parse().unwrap();
        let list = |value: &Value| value.as_array().unwrap().clone();
        let names = || list(&result["columns"]).into_iter().map(|n| n.as_str().unwrap().to_owned());
        list(&result["rows"]).iter().map(|row| names().zip(list(row)).collect()).collect()
    }

    /// Checks that a command fails with one error that says `cause`, and leaves nothing behind.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, cause: &str) {
        let before = self.listing();
        let ran = self.run(line);
        let errors = ran.stderr.lines().filter(|line| line.starts_with("error: ")).count();
        assert_eq!((ran.status, errors, &*ran.stdout), (status, 1, ""), "{line}: {ran:?}");
        assert!(ran.stderr.contains(cause), "{line}: {ran:?}");
        assert_eq!(self.listing(), before, "{line}");
    }
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|t| String::from_utf8(t).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }
}
