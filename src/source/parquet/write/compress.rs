//! Compressing a page with any of Parquet's compression codecs.
//!
//! The `parquet` crate does not export its codecs. But a required column with one fixed-length
//! value has a single page, whose bytes are exactly that value. So the bytes to compress are
//! written as such a column, and its compressed page is caught on the way out.

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Repetition, Type as Physical};
use parquet::column::page::{CompressedPage, PageWriteSpec, PageWriter};
use parquet::column::writer::{get_column_writer, get_typed_column_writer};
use parquet::data_type::{ByteArray, FixedLenByteArrayType};
use parquet::errors::Result;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterVersion};
use parquet::schema::types::{ColumnDescriptor, ColumnPath, Type};
use std::sync::Arc;

pub(super) fn compress(page: Vec<u8>, codec: Compression) -> Result<Bytes> {
    let value = Type::primitive_type_builder("page", Physical::FIXED_LEN_BYTE_ARRAY)
        .with_repetition(Repetition::REQUIRED)
        .with_length(page.len().try_into()?)
        .build()?;
    let column = ColumnDescriptor::new(Arc::new(value), 0, 0, ColumnPath::from("page"));
    let properties = WriterProperties::builder()
        .set_writer_version(WriterVersion::PARQUET_1_0)
        .set_dictionary_enabled(false)
        .set_encoding(Encoding::PLAIN)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_compression(codec);
    let mut compressed = Bytes::new();
    let catcher = Box::new(PageCatcher(&mut compressed));
    let writer = get_column_writer(Arc::new(column), Arc::new(properties.build()), catcher);
    let mut writer = get_typed_column_writer::<FixedLenByteArrayType>(writer);
    writer.write_batch(&[ByteArray::from(page).into()], None, None)?;
    writer.close()?;
    Ok(compressed)
}

/// A page writer that keeps the page's bytes instead of writing them.
struct PageCatcher<'a>(&'a mut Bytes);

impl PageWriter for PageCatcher<'_> {
    fn write_page(&mut self, page: CompressedPage) -> Result<PageWriteSpec> {
        *self.0 = page.compressed_page().buffer().clone();
        Ok(PageWriteSpec::new())
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}
