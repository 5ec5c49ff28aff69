//! A column chunk whose dictionary page has all of a column's categories, in their order.
//!
//! The `parquet` crate lists values as they first appear, which would turn `small < medium < large`
//! into whatever the first rows hold. So these pages are written here.

use super::compress::compress;
use super::records::LeafRecords;
use super::rle::{bit_width, encode_rle};
use crate::source::parquet::result::Categories;
use bytes::Bytes;
use parquet::basic::{Compression, Encoding, PageType, Type as Physical};
use parquet::bloom_filter::Sbbf;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::ByteArray;
use parquet::errors::Result;
use parquet::file::metadata::{
    ColumnChunkMetaData, ColumnIndexBuilder, OffsetIndexBuilder, PageEncodingStats,
};
use parquet::file::properties::WriterProperties;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};
use std::ops::Range;

const PAGE_ROWS: usize = 20_000;

/// A min or max that is longer than this is left out of the statistics.
const MAX_STATISTIC_BYTES: usize = 256;

/// Encodes a column chunk: a dictionary page, and data pages of keys into it. The values of
/// `records` are the numbers of categories. Returns the chunk's bytes, and the metadata with which
/// a row group writer can append them.
pub(super) fn encode(
    column: ColumnDescPtr,
    properties: &WriterProperties,
    categories: &Categories,
    records: &LeafRecords<u32>,
) -> Result<(Bytes, ColumnCloseResult)> {
    let (codec, mut sink) = (properties.compression(column.path()), TrackedWrite::new(Vec::new()));
    let mut pages = SerializedPageWriter::new(&mut sink);
    let dictionary = pages.write_page(dictionary_page(categories, codec)?)?;
    let mut plain_bytes = dictionary.uncompressed_size;

    let starts = records.starts(column.max_def_level());
    let (rows, key_width) = (starts.len() - 1, bit_width(categories.names.len() as u32 - 1));
    let (mut offsets, mut bounds) =
        (OffsetIndexBuilder::new(), ColumnIndexBuilder::new(Physical::BYTE_ARRAY));
    for first in (0..rows).step_by(PAGE_ROWS) {
        let last = rows.min(first + PAGE_ROWS);
        let (levels, keys) =
            (starts[first].0..starts[last].0, &records.values[starts[first].1..starts[last].1]);
        let mut body = encoded_levels(&column, records, levels.clone());
        body.push(key_width as u8);
        body.extend(encode_rle(keys, key_width));
        let written = pages.write_page(data_page(body, levels.len(), codec)?)?;
        plain_bytes += written.uncompressed_size;
        offsets
            .append_offset_and_size(written.offset.cast_signed(), written.compressed_size as i32);
        offsets.append_row_count((last - first) as i64);

        let nulls = (levels.len() - keys.len()) as i64;
        match min_max(categories, keys) {
            Some([min, max]) => bounds.append(false, min.to_vec(), max.to_vec(), nulls, None),
            None if keys.is_empty() => bounds.append(true, Vec::new(), Vec::new(), nulls, None),
            None => bounds.to_invalid(),
        }
    }

    let bloom_filter = properties
        .bloom_filter_properties(column.path())
        .map(|_| bloom_filter(categories, &records.values));
    let (bytes, level_count) = (Bytes::from(sink.into_inner()?), starts[rows].0);
    let pages_of = |page_type, encoding, count: usize| PageEncodingStats {
        page_type,
        encoding,
        count: count as i32,
    };
    let text_bytes = records.values.iter().map(|&key| categories.names[key as usize].len() as i64);
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(codec)
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
        .set_page_encoding_stats(vec![
            pages_of(PageType::DICTIONARY_PAGE, Encoding::PLAIN, 1),
            pages_of(PageType::DATA_PAGE, Encoding::RLE_DICTIONARY, rows.div_ceil(PAGE_ROWS)),
        ])
        .set_num_values(level_count as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(plain_bytes as i64)
        .set_unencoded_byte_array_data_bytes(Some(text_bytes.sum()))
        .set_dictionary_page_offset(Some(0))
        .set_data_page_offset(dictionary.bytes_written.cast_signed())
        .set_statistics(statistics(categories, &records.values, level_count - records.values.len()))
        .build()?;
    let closed = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: rows as u64,
        metadata,
        bloom_filter: bloom_filter.transpose()?,
        column_index: bounds.valid().then(|| bounds.build()).transpose()?,
        offset_index: Some(offsets.build()),
    };
    Ok((bytes, closed))
}

fn dictionary_page(categories: &Categories, codec: Compression) -> Result<CompressedPage> {
    let mut body = Vec::new();
    for name in &categories.names {
        body.extend((name.len() as u32).to_le_bytes());
        body.extend_from_slice(name);
    }
    let (size, num_values) = (body.len(), categories.names.len() as u32);
    let buf = compress(body, codec)?;
    Ok(CompressedPage::new(
        Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false },
        size,
    ))
}

fn data_page(body: Vec<u8>, levels: usize, codec: Compression) -> Result<CompressedPage> {
    let size = body.len();
    let page = Page::DataPage {
        buf: compress(body, codec)?,
        num_values: levels as u32,
        encoding: Encoding::RLE_DICTIONARY,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    Ok(CompressedPage::new(page, size))
}

/// The start of a data page: the repetition levels and then the definition levels, each after its
/// length in bytes. A kind of level that the column lacks is left out.
fn encoded_levels(
    column: &ColumnDescriptor,
    records: &LeafRecords<u32>,
    range: Range<usize>,
) -> Vec<u8> {
    let kinds = [
        (&records.repetitions, column.max_rep_level()),
        (&records.definitions, column.max_def_level()),
    ];
    let mut body = Vec::new();
    for (all, max) in kinds.into_iter().filter(|&(_, max)| max > 0) {
        let levels: Vec<u32> = all[range.clone()].iter().map(|&level| level as u32).collect();
        let encoded = encode_rle(&levels, bit_width(max as u32));
        body.extend((encoded.len() as u32).to_le_bytes().into_iter().chain(encoded));
    }
    body
}

/// The categories that occur among `keys`.
fn used<'a>(categories: &'a Categories, keys: &[u32]) -> Vec<&'a Bytes> {
    let mut is_used = vec![false; categories.names.len()];
    keys.iter().for_each(|&key| is_used[key as usize] = true);
    categories
        .names
        .iter()
        .zip(is_used)
        .filter_map(|(name, is_used)| is_used.then_some(name))
        .collect()
}

/// The min and max of the categories that occur, compared as bytes, which is the order of Parquet's
/// statistics. It is `None` if none occurs, or if either is too long.
fn min_max<'a>(categories: &'a Categories, keys: &[u32]) -> Option<[&'a Bytes; 2]> {
    let names = used(categories, keys);
    let ends = [*names.iter().min()?, *names.iter().max()?];
    ends.iter().all(|name| name.len() <= MAX_STATISTIC_BYTES).then_some(ends)
}

fn statistics(categories: &Categories, keys: &[u32], nulls: usize) -> Statistics {
    let ends =
        min_max(categories, keys).map(|ends| ends.map(|name| ByteArray::from(name.clone())).into());
    let (min, max) = ends.unzip();
    Statistics::byte_array(min, max, None, Some(nulls as u64), false)
}

fn bloom_filter(categories: &Categories, keys: &[u32]) -> Result<Sbbf> {
    let names = used(categories, keys);
    let mut filter = Sbbf::new_with_ndv_fpp(names.len().max(1) as u64, 0.01)?;
    names.into_iter().for_each(|name| filter.insert(&name[..]));
    Ok(filter)
}
