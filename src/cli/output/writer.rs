//! How does a result reach the user?
//!
//! A command checks its flags with [`OutputOptions::choose`], opens an [`OutputWriter`] once it knows its
//! inputs, writes rows or text to it, and finishes it. A file appears only then, and whole.

use super::formats::{BatchStream, csv, ipc, json, parquet, table};
use super::input_paths::InputPaths;
use super::options::{Destination, Format, OutputOptions};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::messages::Messages;
use crate::cli::text::escape::escape_controls_keeping_lines;
use crate::cli::text::table::TextTable;
use crate::cli::text::units::{bytes, counted};
use crate::error::{Error, Result};
use crate::exec::{Batches, Dataset, Detail};
use crate::io::atomic::AtomicFile;
use crate::io::remove_abandoned;
use crate::source::ResultOrigin;
use crate::source::locate::folder_of;
use arrow::array::{ArrayRef, RecordBatch};
use arrow::datatypes::SchemaRef;
use roaring::{RoaringBitmap, RoaringTreemap};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) struct OutputWriter {
    destination: Destination,
    out: BufWriter<Sink>,
    /// How many rows were written, if any result was.
    rows: Option<u64>,
}

impl OutputWriter {
    /// `inputs` is asked only if there is a file to write.
    pub(crate) fn open(
        destination: Destination,
        inputs: impl FnOnce() -> InputPaths,
    ) -> Outcome<Self> {
        let sink = match &destination.path {
            Some(path) => {
                inputs().check_output(path)?;
                remove_abandoned(folder_of(path));
                Sink::File(AtomicFile::create(path)?)
            }
            None if destination.is_terminal && destination.format != Format::Table => Sink::Escaped,
            None => Sink::Stdout,
        };
        // A person wants each result as it comes; a pipe wants few system calls.
        let capacity = if destination.is_terminal { 0 } else { 1 << 16 };
        Ok(Self { destination, out: BufWriter::with_capacity(capacity, sink), rows: None })
    }

    /// Standard output, for a command that only prints text.
    pub(crate) fn for_text(messages: Messages) -> Outcome<Self> {
        Self::for_summary(Some(Format::Table), messages)
    }

    /// Opens standard output for the summary of a command that has `--format` but prints no result to
    /// a file.
    pub(crate) fn for_summary(format: Option<Format>, messages: Messages) -> Outcome<Self> {
        let options = OutputOptions { format, ..OutputOptions::default() };
        Self::open(options.choose(&[], messages)?, InputPaths::default)
    }

    pub(crate) fn format(&self) -> Format {
        self.destination.format
    }

    pub(crate) fn is_file(&self) -> bool {
        self.destination.path.is_some()
    }

    /// The terminal's width, if this is one.
    pub(crate) fn width(&self) -> Option<usize> {
        self.destination.is_terminal.then(|| console::Term::stdout().size().1.into())
    }

    /// How much of its source a result needs to keep for this format.
    pub(crate) fn detail(&self) -> Detail {
        if matches!(self.format(), Format::Parquet | Format::Arrow) {
            Detail::Full
        } else {
            Detail::Values
        }
    }

    /// Streams the result of a query on `dataset`.
    pub(crate) fn write_result(&mut self, batches: Batches, dataset: &Dataset) -> Outcome {
        let origin = (self.format() == Format::Parquet).then(|| batches.origin(dataset));
        self.write_with_origin(batches.schema(), origin.unwrap_or_default(), batches)
    }

    /// Streams rows that come from no file.
    pub(crate) fn write_rows(
        &mut self,
        schema: SchemaRef,
        batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Outcome {
        self.write_with_origin(schema, ResultOrigin::default(), batches)
    }

    /// A Parquet or Arrow file takes only one result.
    fn write_with_origin(
        &mut self,
        schema: SchemaRef,
        origin: ResultOrigin,
        batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Outcome {
        let width = if self.format() == Format::Table { self.width() } else { None };
        let rows = self.rows.get_or_insert(0);
        let batches: BatchStream<'_> = &mut batches
            .inspect(|batch| *rows += batch.as_ref().map_or(0, |batch| batch.num_rows() as u64));
        let (Destination { format, path, escape_formulas, .. }, out) =
            (&self.destination, &mut self.out);
        let written = match format {
            Format::Table => table::write(&schema, batches, width, out),
            Format::Csv => csv::write(&schema, batches, *escape_formulas, out),
            Format::Json if path.is_some() => json::write(&schema, batches, out),
            Format::Json => json::write_or_fail(&schema, batches, out),
            Format::Parquet => parquet::write(&schema, origin, batches, out),
            Format::Arrow => {
                ipc::write(schema, batches, path.as_deref().map_or(Path::new("."), folder_of), out)
            }
            Format::Svg | Format::Roaring => {
                Err(Failure::usage(format!("a .{} file cannot hold rows", format.extension())))
            }
        };
        self.with_path_in_error(written)
    }

    /// Writes a small result that is at hand as named columns.
    pub(crate) fn write_columns<'a>(
        &mut self,
        columns: impl IntoIterator<Item = (&'a str, ArrayRef)>,
    ) -> Outcome {
        let batch = RecordBatch::try_from_iter(columns).map_err(Error::compute)?;
        self.write_rows(batch.schema(), std::iter::once(Ok(batch)))
    }

    /// Stands in for a result that could not be started. Only JSON has a line for that.
    pub(crate) fn write_error(&mut self, error: Error) -> Outcome {
        if self.format() == Format::Json && !self.is_file() {
            json::write_error(&error, &mut self.out)?;
        }
        Err(error.into())
    }

    /// Writes text as it is, so whatever it quotes from data must have been made visible.
    pub(crate) fn write_text(&mut self, text: &str) -> Outcome {
        let written = self.out.write_all(text.as_bytes());
        self.with_path_in_error(written.map_err(Failure::Write))
    }

    pub(crate) fn write_table(&mut self, text_table: TextTable) -> Outcome {
        self.write_text(&text_table.render(self.width()))
    }

    /// Writes Roaring's portable format: the 32-bit one that every library reads, if the rows fit.
    pub(crate) fn write_row_numbers(
        &mut self,
        rows: &RoaringTreemap,
        messages: Messages,
    ) -> Outcome {
        self.rows = Some(rows.len());
        let written = if rows.max().is_some_and(|last| last > u32::MAX.into()) {
            messages.note("the row numbers need more than 32 bits, so this is a 64-bit bitmap");
            rows.serialize_into(&mut self.out)
        } else {
            let mut low = rows.bitmaps().next().map_or_else(RoaringBitmap::new, |(_, b)| b.clone());
            low.optimize();
            low.serialize_into(&mut self.out)
        };
        self.with_path_in_error(written.map_err(Failure::Write))
    }

    /// Call before a message, so that it follows the results that it is about.
    pub(crate) fn flush(&mut self) -> Outcome {
        let flushed = self.out.flush();
        self.with_path_in_error(flushed.map_err(Failure::Write))
    }

    /// Puts a file in its place. An output that is dropped instead leaves none.
    pub(crate) fn finish(mut self, messages: Messages) -> Outcome {
        self.flush()?;
        if let (Sink::File(file), Some(path)) = (self.out.into_parts().0, self.destination.path) {
            file.commit()?;
            if messages.is_watched() {
                let rows = self.rows.map(|rows| counted(rows, "row"));
                let size = path.metadata().ok().map(|file| bytes(file.len()));
                let facts: Vec<_> = rows.into_iter().chain(size).collect();
                messages.note(format_args!("wrote {} ({})", path.display(), facts.join(", ")));
            }
        }
        Ok(())
    }

    fn with_path_in_error(&self, outcome: Outcome) -> Outcome {
        match (outcome, &self.destination.path) {
            (Err(Failure::Write(cause)), Some(path)) => Err(Error::io("write", path)(cause).into()),
            (outcome, _) => outcome,
        }
    }
}

enum Sink {
    Stdout,
    /// CSV or JSON on a terminal. It is unbuffered, so each write is whole rows of UTF-8.
    Escaped,
    File(AtomicFile),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &*self {
            Self::Stdout => io::stdout().write_all(bytes),
            Self::Escaped => io::stdout().write_all(
                escape_controls_keeping_lines(&String::from_utf8_lossy(bytes)).as_bytes(),
            ),
            Self::File(file) => { file }.write_all(bytes),
        }
        .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &*self {
            Self::Stdout | Self::Escaped => io::stdout().flush(),
            Self::File(file) => { file }.flush(),
        }
    }
}
