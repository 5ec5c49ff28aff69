//! The numbers of the matching rows, for programs that read the rows themselves.

use crate::error::Result;
use crate::exec::dataset::Dataset;
use crate::exec::reader::{PartitionReader, read_all};
use crate::expr::Predicate;
use rayon::prelude::*;
use roaring::{RoaringBitmap, RoaringTreemap};

/// For each file, the numbers of the rows for which the predicate is true, counted from its start.
pub(crate) fn row_numbers(dataset: &Dataset, predicate: &Predicate) -> Result<Vec<RoaringTreemap>> {
    let of_partitions = read_all(dataset)
        .map(|reader| Ok((reader.file_number(), of_partition(&reader, predicate)?)))
        .collect::<Result<Vec<_>>>()?;
    let mut files = vec![RoaringTreemap::new(); dataset.files.len()];
    for (file, numbers) in of_partitions {
        files[file] |= numbers;
    }
    Ok(files)
}

fn of_partition(reader: &PartitionReader, predicate: &Predicate) -> Result<RoaringTreemap> {
    let selection = reader.select(predicate)?;
    if selection.count() == 0 {
        return Ok(RoaringTreemap::new());
    }
    let (mask, rows) = (reader.row_mask(&selection)?, reader.file_rows());
    // A mask is converted whole if its last word still ends within Roaring's 32 bits.
    Ok(if u32::try_from(rows.end + 64).is_ok() {
        let numbers = RoaringBitmap::from_lsb0_bytes(rows.start as u32, mask.values());
        RoaringTreemap::from_bitmaps([(0, numbers)])
    } else {
        mask.set_indices().map(|row| rows.start + row as u64).collect()
    })
}
