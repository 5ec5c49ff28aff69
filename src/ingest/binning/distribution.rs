//! How often each of a column's codes occurs, which is what the edges of its bins are chosen from.
//!
//! Codes that lie close together are counted exactly, in an array. Others are sampled.

use crate::key::KeyColumn;

/// The maximum number of rows in a sample.
const SAMPLE: usize = 8192;

/// Codes are counted exactly if the highest exceeds the lowest by less than this.
const COUNTED_SPAN: u64 = 1 << 17;

/// A code, and the number of rows that have it in the column or in a sample of the column.
pub(super) type CodeCount = (u64, u32);

/// The distribution of a column's codes.
pub(super) struct CodeDistribution {
    /// The distinct codes in ascending order, each with its count.
    pub(super) values: Vec<CodeCount>,
    /// Whether `values` counts every row rather than a sample. The codes then span less than
    /// [`COUNTED_SPAN`].
    pub(super) is_exact: bool,
    /// The number of rows in the whole column that are not null.
    pub(super) rows: usize,
}

impl CodeDistribution {
    pub(super) fn of(column: &KeyColumn) -> Self {
        let rows = column.len() - column.nulls.as_ref().map_or(0, |nulls| nulls.null_count());
        let mut sample = sample(column, rows);
        sample.sort_unstable();
        let (Some(&least), Some(&greatest)) = (sample.first(), sample.last()) else {
            return Self { values: Vec::new(), is_exact: true, rows };
        };
        // The sample rules out most wide columns, and saves them a pass to find their true span.
        if greatest - least < COUNTED_SPAN {
            let (mut least, mut greatest) = (least, greatest);
            column.for_each_valid(|_, code| {
                (least, greatest) = (least.min(code), greatest.max(code))
            });
            if greatest - least < COUNTED_SPAN {
                let mut counts = vec![0; (greatest - least) as usize + 1];
                column.for_each_valid(|_, code| counts[(code - least) as usize] += 1);
                let values =
                    (least..=greatest).zip(counts).filter(|&(_, count)| count > 0).collect();
                return Self { values, is_exact: true, rows };
            }
        }
        let values = sample.chunk_by(u64::eq).map(|run| (run[0], run.len() as u32)).collect();
        Self { values, is_exact: false, rows }
    }
}

/// Cuts the `rows` codes that are not null into at most [`SAMPLE`] equal stretches, and takes one
/// code from each. Which one varies from stretch to stretch, so that data with a regular period
/// cannot hide a value from the sample.
fn sample(column: &KeyColumn, rows: usize) -> Vec<u64> {
    let mut valid = Vec::new();
    if column.nulls.is_some() {
        valid.reserve(rows);
        column.for_each_valid(|_, code| valid.push(code));
    }
    let codes = if column.nulls.is_some() { &valid } else { &column.codes };
    let stretches = codes.chunks(rows.div_ceil(SAMPLE).max(1)).zip(1_u64..);
    let scramble = |number: u64| {
        (number.wrapping_mul(number).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
    };
    stretches.map(|(stretch, number)| stretch[scramble(number) % stretch.len()]).collect()
}
