//! The open destination of a command's results, which hands rows to the writer of the chosen
//! format.

use super::formats::{BatchStream, csv, ipc, json, parquet, table};
use super::input_paths::InputPaths;
use super::options::{Destination, Format, OutputOptions};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::messages::Messages;
use crate::cli::text::escape::escape_controls_keeping_lines;
use crate::cli::text::table::TextTable;
use crate::cli::text::units::{bytes, counted};
use crate::error::{Error, Result};
use crate::io::{AtomicFile, folder_of, remove_abandoned, status};
use crate::source::ResultProvenance;
use crate::table::{Detail, QueryResult};
use arrow::array::{ArrayRef, RecordBatch};
use arrow::datatypes::SchemaRef;
use roaring::{RoaringBitmap, RoaringTreemap};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Standard output or an unfinished file, ready for results. End it with [`Self::finish`].
pub(crate) struct OutputWriter {
    destination: Destination,
    out: BufWriter<Sink>,
    /// How many rows have been written, or `None` if only text has.
    rows: Option<u64>,
}

impl OutputWriter {
    /// Opens the destination. `inputs` gives the paths that must not be overwritten, and is called
    /// only if the destination is a file.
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
        // A terminal is unbuffered, so that each result shows at once. Anything else is buffered to
        // save system calls.
        let capacity = if destination.is_terminal { 0 } else { 1 << 16 };
        Ok(Self { destination, out: BufWriter::with_capacity(capacity, sink), rows: None })
    }

    /// Opens standard output for a command that prints only text.
    pub(crate) fn for_text(messages: Messages) -> Outcome<Self> {
        Self::for_summary(Some(Format::Table), messages)
    }

    /// Opens standard output for the summary of a command whose `--format` is its only flag for
    /// printing.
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

    /// The width in characters, if the destination is a terminal.
    pub(crate) fn width(&self) -> Option<usize> {
        self.destination.is_terminal.then(|| console::Term::stdout().size().1.into())
    }

    /// How much a query's result must keep of its source files. Parquet and Arrow preserve the
    /// exact types and metadata, whereas text formats need only the values.
    pub(crate) fn detail(&self) -> Detail {
        if matches!(self.format(), Format::Parquet | Format::Arrow) {
            Detail::Full
        } else {
            Detail::Values
        }
    }

    /// Streams the result of a query.
    pub(crate) fn write_result(&mut self, result: QueryResult) -> Outcome {
        let provenance = (self.format() == Format::Parquet).then(|| result.provenance());
        let batches = result.batches;
        self.write_with_provenance(batches.schema(), provenance.unwrap_or_default(), batches)
    }

    /// Streams rows that were computed or generated, and so have no source file whose metadata to
    /// keep.
    pub(crate) fn write_rows(
        &mut self,
        schema: SchemaRef,
        batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Outcome {
        self.write_with_provenance(schema, ResultProvenance::default(), batches)
    }

    /// Writes one result in the chosen format. A Parquet or Arrow file is complete after it, so it
    /// must be called only once for those.
    fn write_with_provenance(
        &mut self,
        schema: SchemaRef,
        provenance: ResultProvenance,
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
            Format::Parquet => parquet::write(&schema, provenance, batches, out),
            Format::Arrow => {
                ipc::write(schema, batches, path.as_deref().map_or(Path::new("."), folder_of), out)
            }
            Format::Svg | Format::Roaring => {
                Err(Failure::usage(format!("a .{} file cannot hold rows", format.extension())))
            }
        };
        self.with_path_in_error(written)
    }

    /// Writes a small result that is already in memory, given as named columns.
    pub(crate) fn write_columns<'a>(
        &mut self,
        columns: impl IntoIterator<Item = (&'a str, ArrayRef)>,
    ) -> Outcome {
        let batch = RecordBatch::try_from_iter(columns).map_err(Error::compute)?;
        self.write_rows(batch.schema(), std::iter::once(Ok(batch)))
    }

    /// Reports a statement that failed before it gave any row, and returns its error. JSON on
    /// standard output gets a line with the error in place of the result; other formats get
    /// nothing.
    pub(crate) fn write_error(&mut self, error: Error) -> Outcome {
        if self.format() == Format::Json && !self.is_file() {
            json::write_error(&error, &mut self.out)?;
        }
        Err(error.into())
    }

    /// Writes text as it is. The caller must have escaped the control characters in whatever the
    /// text quotes from data.
    pub(crate) fn write_text(&mut self, text: &str) -> Outcome {
        let written = self.out.write_all(text.as_bytes());
        self.with_path_in_error(written.map_err(Failure::Write))
    }

    pub(crate) fn write_table(&mut self, text_table: TextTable) -> Outcome {
        self.write_text(&text_table.render(self.width()))
    }

    /// Writes row numbers in Roaring's portable format. It uses the 32-bit variant, which every
    /// Roaring library reads, unless a row number is too large for it.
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

    /// Writes out what is buffered. Call it before printing a message, so that the message follows
    /// the results that it is about.
    pub(crate) fn flush(&mut self) -> Outcome {
        let flushed = self.out.flush();
        self.with_path_in_error(flushed.map_err(Failure::Write))
    }

    /// Flushes the output, and gives a file its final name. A writer that is dropped without this
    /// leaves no file behind.
    pub(crate) fn finish(mut self, messages: Messages) -> Outcome {
        self.flush()?;
        if let (Sink::File(file), Some(path)) = (self.out.into_parts().0, self.destination.path) {
            file.commit()?;
            if messages.is_watched() {
                let rows = self.rows.map(|rows| counted(rows, "row"));
                let size = status(&path).ok().map(|file| bytes(file.stamp.size));
                let facts: Vec<_> = rows.into_iter().chain(size).collect();
                messages.note(format_args!("wrote {} ({})", path.display(), facts.join(", ")));
            }
        }
        Ok(())
    }

    /// Turns a failed write into an error that names the output file, if there is one.
    fn with_path_in_error(&self, outcome: Outcome) -> Outcome {
        match (outcome, &self.destination.path) {
            (Err(Failure::Write(cause)), Some(path)) => Err(Error::io("write", path)(cause).into()),
            (outcome, _) => outcome,
        }
    }
}

/// Where the bytes go.
enum Sink {
    Stdout,
    /// Standard output with control characters escaped, for CSV or JSON on a terminal. No buffer
    /// stands before it, so each write is whole rows and never ends inside a character.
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
