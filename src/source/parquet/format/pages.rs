//! Reading the pages of a column chunk, and checking the sizes that they claim before allocating.
//!
//! The `parquet` crate allocates whatever a page header asks for, and a failed allocation ends the
//! process rather than unwinding. So each claimed size must agree with the footer, or with the
//! bytes that are really there. [`PageHeaderBytes`] checks a page's size before it is decompressed,
//! and [`CheckedPages`] checks its counts before it is decoded.

use super::thrift::{self, ThriftReader};
use crate::io::Handle;
use bytes::Bytes;
use parquet::arrow::arrow_reader::RowGroups;
use parquet::basic::{Encoding, Type as Physical};
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};
use parquet::schema::types::ColumnDescPtr;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

/// A page of up to this size is accepted whatever the footer says, since some writers' totals are
/// wrong.
const MAX_TRUSTED_PAGE_BYTES: i64 = 64 << 20;

/// A fixed-length value of up to this width is accepted whatever the footer says. The width matters
/// because a whole batch of values is allocated at once.
const MAX_TRUSTED_VALUE_BYTES: i64 = 16 << 10;

/// The pages of one row group. It implements the trait through which the crate's Arrow reader gets
/// its pages.
pub(crate) struct RowGroupPages<'a> {
    pub(crate) handle: &'a Handle,
    pub(crate) metadata: &'a ParquetMetaData,
    pub(crate) number: usize,
}

impl RowGroupPages<'_> {
    /// The checked pages of one leaf column.
    pub(crate) fn pages(&self, leaf: usize) -> Result<Box<dyn PageReader>> {
        let chunk = self.metadata.row_group(self.number).column(leaf);
        let column = chunk.column_descr_ptr();
        if column.physical_type() == Physical::FIXED_LEN_BYTE_ARRAY
            && i64::from(column.type_length())
                > chunk.uncompressed_size().max(MAX_TRUSTED_VALUE_BYTES)
        {
            return Err(impossible("a column's values are wider than the whole column"));
        }
        let largest_page = chunk.uncompressed_size().max(MAX_TRUSTED_PAGE_BYTES);
        let bytes = Arc::new(ChunkBytes { handle: self.handle.clone(), largest_page });
        let inner = SerializedPageReader::new(bytes, chunk, self.num_rows(), None)?;
        Ok(Box::new(CheckedPages { inner, column, values: chunk.num_values() }))
    }
}

impl RowGroups for RowGroupPages<'_> {
    fn num_rows(&self) -> usize {
        self.metadata.row_group(self.number).num_rows() as usize
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>> {
        Ok(Box::new(OneChunk(Some(self.pages(leaf)?))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.metadata.row_group(self.number)))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.metadata
    }
}

/// The crate expects a page reader for each row group, and this gives it the only one.
struct OneChunk(Option<Box<dyn PageReader>>);

impl Iterator for OneChunk {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for OneChunk {}

fn impossible(what: &str) -> ParquetError {
    ParquetError::General(what.to_owned())
}

/// The file's bytes, as the crate's page reader asks for them while it reads one column chunk.
struct ChunkBytes {
    handle: Handle,
    largest_page: i64,
}

impl Length for ChunkBytes {
    fn len(&self) -> u64 {
        self.handle.stamp().size
    }
}

impl ChunkReader for ChunkBytes {
    type T = PageHeaderBytes;

    /// The crate reads only page headers this way. It also calls this at a page's body, but then
    /// reads nothing, which is why the header is not checked until the first read.
    fn get_read(&self, start: u64) -> Result<PageHeaderBytes> {
        let bytes = BufReader::with_capacity(1024, self.handle.at(start));
        Ok(PageHeaderBytes { bytes, largest_page: Some(self.largest_page) })
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes> {
        Ok(self.handle.read_range(start, len)?.into())
    }
}

/// The bytes from a page header onwards. The first read fails if the header claims too large a
/// page.
struct PageHeaderBytes {
    bytes: BufReader<crate::io::SequentialReader>,
    /// The size limit, or `None` once the header has been checked.
    largest_page: Option<i64>,
}

impl Read for PageHeaderBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(largest) = self.largest_page.take() {
            match thrift::page_size(self.bytes.fill_buf()?) {
                Some(size) if i64::from(size) <= largest => {}
                Some(_) => return Err(io::Error::other("a page is larger than its whole column")),
                None => return Err(io::Error::other("a page header is malformed")),
            }
        }
        self.bytes.read(buffer)
    }
}

/// A page reader that refuses a page which counts more values than it can hold.
struct CheckedPages {
    inner: SerializedPageReader<ChunkBytes>,
    column: ColumnDescPtr,
    /// How many values the chunk has according to the footer, nulls included.
    values: i64,
}

impl CheckedPages {
    fn checked(&self, page: Option<Page>) -> Result<Option<Page>> {
        match page {
            Some(page) if self.is_possible(&page) != Some(true) => {
                Err(impossible("a page counts more values than it can hold"))
            }
            _ => Ok(page),
        }
    }

    /// Whether the page's counts can be true. It is `None` if the page is malformed.
    fn is_possible(&self, page: &Page) -> Option<bool> {
        let count = u64::from(page.num_values());
        if page.is_dictionary_page() {
            let min_bits = match self.column.physical_type() {
                Physical::BOOLEAN => 1,
                Physical::FIXED_LEN_BYTE_ARRAY => {
                    8 * u64::try_from(self.column.type_length()).ok()?
                }
                _ => 32,
            };
            return Some(count.checked_mul(min_bits)? <= 8 * page.buffer().len() as u64);
        }
        // These encodings start with one or two lists of lengths, for which the crate allocates
        // whatever count they claim.
        let lists = match page.encoding() {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => return Some(true),
        };
        let mut input = self.after_levels(page)?;
        for _ in 0..lists {
            if !input.0.is_empty() {
                skip_deltas(&mut input, count)?;
            }
        }
        Some(count.cast_signed() <= self.values)
    }

    /// The page's bytes after its repetition and definition levels, where its values start.
    fn after_levels<'a>(&self, page: &'a Page) -> Option<ThriftReader<'a>> {
        let mut input = ThriftReader(page.buffer());
        match *page {
            Page::DataPage { num_values, rep_level_encoding, def_level_encoding, .. } => {
                for (max_level, encoding) in [
                    (self.column.max_rep_level(), rep_level_encoding),
                    (self.column.max_def_level(), def_level_encoding),
                ] {
                    let len = match (max_level.checked_ilog2(), encoding) {
                        (None, _) => 0,
                        (_, Encoding::RLE) => {
                            u32::from_le_bytes(*input.take(4)?.first_chunk()?).into()
                        }
                        (Some(top), _) => (u64::from(num_values) * u64::from(top + 1)).div_ceil(8),
                    };
                    input.take(len)?;
                }
            }
            Page::DataPageV2 { rep_levels_byte_len, def_levels_byte_len, .. } => {
                input.take(u64::from(rep_levels_byte_len) + u64::from(def_levels_byte_len))?;
            }
            Page::DictionaryPage { .. } => {}
        }
        Some(input)
    }
}

/// Skips a `DELTA_BINARY_PACKED` list. Returns `None` if it is malformed or counts more than `max`
/// numbers. Its layout is:
///
/// ```text
/// numbers in a block | miniblocks in a block | count | first number
/// for each block:  min delta | width of each miniblock: u8 | the miniblocks that hold a number
/// ```
fn skip_deltas(input: &mut ThriftReader, max: u64) -> Option<()> {
    let (block, miniblocks) = (input.varint()?, input.varint()?);
    let mut left = input.varint().filter(|&count| count <= max)?.saturating_sub(1);
    input.varint()?;
    while left > 0 {
        let miniblock = block.checked_div(miniblocks).filter(|&len| len > 0)?;
        input.varint()?;
        for &width in input.take(miniblocks)?.iter().take(left.div_ceil(miniblock) as usize) {
            // Some writers do not pad the last miniblock to its full length.
            input.take((miniblock.checked_mul(width.into())? / 8).min(input.0.len() as u64))?;
        }
        left = left.saturating_sub(block);
    }
    Some(())
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.inner.get_next_page().and_then(|page| self.checked(page))
    }

    fn take_deferred_dictionary(&mut self) -> Result<Option<Page>> {
        self.inner.take_deferred_dictionary().and_then(|page| self.checked(page))
    }

    fn supports_deferred_dictionary(&self) -> bool {
        self.inner.supports_deferred_dictionary()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.inner.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.inner.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.inner.at_record_boundary()
    }
}

/// Whether a data page holds keys into its chunk's dictionary.
pub(crate) fn is_dictionary_encoding(encoding: Encoding) -> bool {
    matches!(encoding, Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY)
}
