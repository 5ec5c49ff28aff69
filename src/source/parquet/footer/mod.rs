//! Reading a Parquet file's footer, which has its schema and says where its column chunks are.
//!
//! The footer is untrusted, so its size and depth are checked before the `parquet` crate parses it.
//! If the crate refuses it, [`repair`] tries to save the columns that are not at fault. If the file
//! is not Parquet at all, the error says what it is.

mod foreign;
mod repair;
mod unreadable_leaf;

pub(crate) use unreadable_leaf::UnreadableLeaf;

use super::format::catch_panic::{catch_damage, catch_panic};
use super::format::thrift;
use crate::error::{Error, Result};
use crate::io::Handle;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    FileMetaData, ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader,
    ParquetStatisticsPolicy,
};

/// More rows than this in one file are taken for damage.
const MAX_ROWS: u64 = 1 << 40;

/// A longer footer is taken for damage too, since it would be read into memory whole.
const MAX_FOOTER_BYTES: u32 = 1 << 30;

/// How deeply columns may nest. All code that walks a schema recurses, and a stack overflow ends
/// the process.
const MAX_DEPTH: usize = 100;

/// Reads the footer, and lists the leaf columns that cannot be read. It skips the columns'
/// statistics, which take long to parse and are seldom needed.
pub(crate) fn read(handle: &Handle) -> Result<(ParquetMetaData, Vec<UnreadableLeaf>)> {
    parse(handle, ParquetStatisticsPolicy::SkipAll)
}

/// Reads the footer with the min, max and null count of each column chunk.
pub(crate) fn read_with_statistics(handle: &Handle) -> Result<ParquetMetaData> {
    Ok(parse(handle, ParquetStatisticsPolicy::KeepAll)?.0)
}

/// A file ends in `footer | its length: u32 | PAR1`.
fn parse(
    handle: &Handle,
    statistics: ParquetStatisticsPolicy,
) -> Result<(ParquetMetaData, Vec<UnreadableLeaf>)> {
    let size = handle.stamp().size;
    let read = |start, len| {
        let bytes = handle.read_range(start, len);
        handle.check_unchanged()?;
        bytes.map_err(Error::io("read", handle.path()))
    };
    let tail = if size < 12 { Vec::new() } else { read(size - 8, 8)? };
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = tail[..] else {
        let head = read(0, size.min(foreign::HEAD_BYTES as u64) as usize)?;
        return Err(Error::data(handle.path(), foreign::describe(handle.path(), &head)));
    };
    let len = u32::from_le_bytes([a, b, c, d]);
    let footer = match (size - 8).checked_sub(len.into()) {
        Some(start) if len <= MAX_FOOTER_BYTES => read(start, len as usize)?,
        _ => Vec::new(),
    };
    catch_damage(handle, || {
        let refuse = |message: String| Err(ParquetError::General(message));
        match thrift::schema_depth(&footer) {
            Some(..=MAX_DEPTH) => {}
            Some(_) => return refuse(format!("its columns nest more than {MAX_DEPTH} deep")),
            None => return refuse("its footer is malformed".to_owned()),
        }
        let options = ParquetMetaDataOptions::new().with_column_stats_policy(statistics);
        let decode = |bytes: &[u8]| {
            catch_panic(|| {
                ParquetMetaDataReader::decode_metadata_with_options(bytes, Some(&options))
            })
        };
        let (metadata, mut unreadable_leaves) = match decode(&footer) {
            Ok(metadata) => (metadata, Vec::new()),
            Err(cause) => repair::repair(&footer)
                .and_then(|(repaired, unreadable_leaves)| {
                    Some((decode(&repaired).ok()?, unreadable_leaves))
                })
                .ok_or(ParquetError::General(cause))?,
        };
        unreadable_leaves.extend(in_lzo(&metadata));
        Ok((with_true_row_count(metadata)?, unreadable_leaves))
    })
}

/// The leaf columns that are compressed with LZO, the one Parquet compression that the crate lacks.
fn in_lzo(metadata: &ParquetMetaData) -> impl Iterator<Item = UnreadableLeaf> {
    let chunks = metadata.row_groups().iter().flat_map(|group| group.columns().iter().enumerate());
    let unreadable = |(leaf, _)| UnreadableLeaf {
        leaf,
        reason: "its compression, LZO, is not supported".to_owned(),
    };
    chunks.filter(|(_, chunk)| chunk.compression() == Compression::LZO).map(unreadable)
}

/// Checks the footer's row count against its row groups, and fills it in if it is 0. Some writers
/// leave it at 0, and the crate would then return no rows.
fn with_true_row_count(metadata: ParquetMetaData) -> Result<ParquetMetaData, ParquetError> {
    let rows = metadata
        .row_groups()
        .iter()
        .try_fold(0_u64, |sum, group| sum.checked_add(u64::try_from(group.num_rows()).ok()?))
        .filter(|&rows| rows <= MAX_ROWS)
        .ok_or_else(|| ParquetError::General("impossible row counts".to_owned()))?
        .cast_signed();
    let file = metadata.file_metadata();
    if file.num_rows() == rows {
        return Ok(metadata);
    }
    if file.num_rows() != 0 {
        let message =
            format!("the footer counts {} rows, and its row groups {rows}", file.num_rows());
        return Err(ParquetError::General(message));
    }
    let file = FileMetaData::new(
        file.version(),
        rows,
        file.created_by().map(str::to_owned),
        file.key_value_metadata().cloned(),
        file.schema_descr_ptr(),
        file.column_orders().cloned(),
    );
    Ok(ParquetMetaData::new(file, metadata.row_groups().to_vec()))
}
