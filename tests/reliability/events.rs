//! The fixture for these tests: a table in which every value follows from the row's `id`, so that
//! the right answers are known.

use crate::sandbox::Sandbox;
use arrow::array::{ArrayRef, Float32Array, Int32Array, RecordBatch, StringArray};
use arrow::compute::concat_batches;
use graybit::Table;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// A cut with a bound inside a bin.
pub const CUT: &str = "pt > 20.5 AND kind <> 'mu'";

fn pt(id: i32) -> Option<f32> {
    (id % 11 != 0).then_some((id % 1009 * 617 % 1009) as f32 / 16.0)
}

fn kind(id: i32) -> &'static str {
    ["e", "mu", "tau"][(id % 7 % 3) as usize]
}

pub fn events(ids: Range<i32>) -> RecordBatch {
    let columns: [(_, ArrayRef, _); 3] = [
        ("id", Arc::new(Int32Array::from_iter_values(ids.clone())), false),
        ("pt", Arc::new(Float32Array::from_iter(ids.clone().map(pt))), true),
        ("kind", Arc::new(StringArray::from_iter_values(ids.map(kind))), false),
    ];
    RecordBatch::try_from_iter_with_nullable(columns).unwrap()
}

/// How many of these events pass [`CUT`].
pub fn passing(ids: impl IntoIterator<Item = i32>) -> u64 {
    let passes = |&id: &i32| pt(id).is_some_and(|pt| pt > 20.5) && kind(id) != "mu";
    ids.into_iter().filter(passes).count() as u64
}

/// A statement's whole result.
pub fn answer(table: &Table, sql: &str) -> graybit::Result<RecordBatch> {
    let batches = table.query(sql)?;
    let schema = batches.schema();
    Ok(concat_batches(&schema, &batches.collect::<Result<Vec<_>, _>>()?).unwrap())
}

impl Sandbox {
    /// With `e.parquet` and its index.
    pub fn with_events(ids: Range<i32>, flags: &str) -> Self {
        let sandbox = Self::empty();
        sandbox.write_parquet("e.parquet", &events(ids));
        sandbox.ok(&format!("index e.parquet {flags}"));
        sandbox
    }

    /// `arguments` are DATA and any flags.
    #[track_caller]
    pub fn count_passing(&self, arguments: &str) -> u64 {
        self.ok(&format!("count {arguments} \"{CUT}\"")).trim_end().parse().unwrap()
    }

    /// The numbers of index files that `index` builds, keeps and removes.
    #[track_caller]
    pub fn renew(&self, arguments: &str) -> [u64; 3] {
        let summary = self.json(&format!("index {arguments}"));
        ["built", "kept", "removed"].map(|name| summary(name).as_u64().unwrap())
    }

    /// A command's first row, by column.
    #[track_caller]
    pub fn json(&self, line: &str) -> impl Fn(&str) -> serde_json::Value + use<> {
        let result: serde_json::Value =
            serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap();
        move |name| {
            let mut columns = result["columns"].as_array().unwrap().iter();
            result["rows"][0][columns.position(|column| column == name).unwrap()].clone()
        }
    }

    /// Puts other bytes under a name, without writing to the file that had it.
    pub fn replace(&self, name: &str, content: &[u8]) {
        self.write("replacement", content);
        fs::rename(self.path("replacement"), self.path(name)).unwrap();
    }

    /// The paths of all files below a folder, hidden ones included.
    pub fn files_below(&self, folder: &str) -> Vec<String> {
        let (mut pending, mut files) = (vec![self.path(folder)], Vec::new());
        let shown = |path: &Path| {
            path.strip_prefix(self.path(folder)).unwrap().to_string_lossy().replace('\\', "/")
        };
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => files.push(shown(&path)),
            }
        }
        files.sort();
        files
    }

    /// Runs a command under the limits that `ulimit` sets with these flags.
    #[cfg(unix)]
    pub fn run_limited(&self, limits: &str, line: &str) -> crate::sandbox::Ran {
        // With the signal ignored, a write beyond a size limit fails as on a full disk.
        let script = format!("trap '' XFSZ; ulimit {limits} && exec \"$0\" {line}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_graybit")]).current_dir(self.path(""));
        shell.output().unwrap().into()
    }
}
