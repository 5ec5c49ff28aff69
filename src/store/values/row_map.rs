//! The row map, which leads from a position in the index's order back to its row in the partition.
//!
//! The sort is stable, so rows with equal bins stay in the order of the file, and the next row is
//! usually only a little further on. The map therefore stores *gaps*: the number of rows that are
//! skipped between one position and the next, modulo the number of rows.
//!
//! ```text
//! position   0  1  2  3  4  5  6  7
//! bin        a  a  a  a  b  b  b  b
//! row        1  3  4  6  0  2  5  7
//! gap           1  0  1  1  1  2  1     from 6 to 0 skips only row 7
//! ```
//!
//! This is stored as the first row, 1, and seven gaps of 2 bits each.
//!
//! Positions are cut into *frames* of 128. Each frame has its own first row and its own width of
//! gaps, so it can be decoded alone. A few gaps may be much wider than the rest of their frame, as
//! where a new group of rows starts. Those are stored separately, as *exceptions*, so that they do
//! not widen the others.
//!
//! ```text
//! for each frame:  first row: u32 | width: u8 | exceptions: u8
//! for each frame:  the low bits of its gaps, packed, up to a whole byte
//!                  for each exception: u32, which is its gap << 8 | its number in the frame
//! padding
//! ```
//!
//! An empty section means that the index is in the order of the file.

use crate::kernel::packed::{self, PADDING};
use crate::kernel::words::for_each_one;
use crate::store::format::Parsed;
use crate::store::numbering::Row;
use arrow::buffer::Buffer;

/// The number of positions in a frame.
const FRAME: usize = 128;
/// The number of bytes in a frame's header.
const FRAME_HEADER: usize = 6;
/// The number of bytes in an exception.
const EXCEPTION: usize = 4;

/// The row map of one partition. Frames are decoded when they are asked for.
pub(crate) struct RowMap {
    bytes: Buffer,
    rows: u32,
    /// For each frame, the byte at which its gaps start. It is empty if every position is its row.
    starts: Vec<u32>,
}

/// A frame's first row, the width of its gaps, and the number of its exceptions.
fn frame_header(bytes: &[u8], frame: usize) -> (u32, u32, usize) {
    let [first @ .., width, exceptions] = bytes.as_chunks::<FRAME_HEADER>().0[frame];
    (u32::from_le_bytes(first), width.into(), exceptions.into())
}

/// The number of gaps in a frame, which is one less than its number of positions.
fn gaps_in(frame: usize, rows: usize) -> usize {
    FRAME.min(rows - frame * FRAME) - 1
}

/// `sum % rows` without a division, for a `sum` that is less than twice `rows`.
#[inline(always)]
fn reduce(sum: u32, rows: u32) -> u32 {
    sum.min(sum.wrapping_sub(rows))
}

/// The width at which these gaps and their exceptions take the fewest bits.
fn best_width(gaps: &[u32]) -> u32 {
    let widest = packed::width_of(gaps.iter().fold(0, |all, gap| all | gap).into());
    let (mut best, mut least) = (widest, widest as usize * gaps.len());
    for width in (0..widest).rev() {
        let wider: u32 = gaps.iter().map(|gap| u32::from(gap >> width != 0)).sum();
        let apart = 8 * EXCEPTION * wider as usize;
        if apart >= least {
            break;
        }
        (least, best) = (least, best).min((apart + width as usize * gaps.len(), width));
    }
    best
}

impl RowMap {
    /// The section for `order`, which holds the row at each position.
    pub(in crate::store) fn encode(order: &[Row]) -> Vec<u8> {
        if order.is_sorted() {
            return Vec::new();
        }
        let rows = order.len() as u32;
        let (mut headers, mut body, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        for frame in order.chunks(FRAME) {
            let gap = |(&Row(row), &Row(next)): (&Row, &Row)| reduce(next + rows - row - 1, rows);
            gaps.clear();
            gaps.extend(frame.iter().zip(&frame[1..]).map(gap));
            let width = best_width(&gaps);
            packed::pack(&gaps, width, &mut body);
            let packed_end = body.len();
            for (gap, number) in gaps.iter().zip(0..).filter(|&(gap, _)| gap >> width != 0) {
                body.extend((gap << 8 | number).to_le_bytes());
            }
            headers.extend(frame[0].0.to_le_bytes());
            headers.extend([width as u8, ((body.len() - packed_end) / EXCEPTION) as u8]);
        }
        [&headers[..], &body, &[0; PADDING]].concat()
    }

    /// Reads the row map of a partition with `rows` rows. It checks the frames' headers and the
    /// length of the section, and decodes no gap.
    pub(in crate::store) fn parse(bytes: Buffer, rows: usize) -> Parsed<Self> {
        const MALFORMED: &str = "a row map is malformed";
        let frames = if bytes.is_empty() { 0 } else { rows.div_ceil(FRAME) };
        let (mut starts, mut end) = (Vec::with_capacity(frames), frames * FRAME_HEADER);
        if bytes.len() < end {
            return Err(MALFORMED);
        }
        for frame in 0..frames {
            let (first, width, exceptions) = frame_header(&bytes, frame);
            if first as usize >= rows || width > packed::width_of(rows as u64) {
                return Err(MALFORMED);
            }
            starts.push(end as u32);
            end += packed::byte_len(gaps_in(frame, rows), width) + EXCEPTION * exceptions;
        }
        if frames > 0 && bytes.len() != end + PADDING {
            return Err(MALFORMED);
        }
        Ok(Self { bytes, rows: rows as u32, starts })
    }

    /// Whether the index is in the order of the file, so that each position equals its row.
    pub(crate) fn is_identity(&self) -> bool {
        self.starts.is_empty()
    }

    /// Calls `visit` with the row of each position whose bit is set in `positions`, in the order of
    /// the positions. A frame is decoded only as far as its last set bit.
    #[inline]
    pub(crate) fn for_each_row(&self, positions: &[u64], mut visit: impl FnMut(Row)) {
        if self.is_identity() {
            return for_each_one(positions, |position| visit(Row(position as u32)));
        }
        let (mut gaps, mut rows) = ([0; FRAME], [0; FRAME]);
        for (frame, (selected, &start)) in
            positions.chunks(FRAME / 64).zip(&self.starts).enumerate()
        {
            let Some(last) = selected.iter().rposition(|&word| word != 0) else { continue };
            let needed = 64 * last + 63 - selected[last].leading_zeros() as usize;
            let (mut row, width, exceptions) = frame_header(&self.bytes, frame);
            let body = &self.bytes[start as usize..];
            for (number, gap) in gaps[..needed].iter_mut().enumerate() {
                *gap = packed::get(body, width, number) as u32;
            }
            let apart = &body[packed::byte_len(gaps_in(frame, self.rows as usize), width)..];
            for &exception in &apart.as_chunks::<EXCEPTION>().0[..exceptions] {
                gaps[usize::from(exception[0]) % FRAME] = u32::from_le_bytes(exception) >> 8;
            }
            rows[0] = row;
            for (out, gap) in rows[1..].iter_mut().zip(&gaps[..needed]) {
                row = reduce(row + gap + 1, self.rows);
                *out = row;
            }
            // Parsing did not check the gaps, so the `min` keeps a row from a forged gap in range.
            for_each_one(selected, |index| visit(Row(rows[index].min(self.rows - 1))));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn every_position_leads_back_to_its_row() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(6);
        for (rows, groups) in
            [(1, 1), (2, 9), (129, 3), (300, 1), (1000, 7), (1024, 1000), (5000, 40)]
        {
            for reversed in [false, true] {
                let mut order: Vec<Row> = (0..rows).map(Row).collect();
                order.sort_by_cached_key(|_| rng.random_range(0..groups));
                if reversed {
                    order.reverse();
                }
                let map =
                    RowMap::parse(Buffer::from_vec(RowMap::encode(&order)), order.len()).unwrap();
                let mut positions = vec![0; order.len().div_ceil(64)];
                let wanted = order.len() / 3..order.len();
                wanted.clone().for_each(|at| positions[at / 64] |= 1 << (at % 64));
                let mut found = Vec::new();
                map.for_each_row(&positions, |row| found.push(row));
                assert_eq!(found, order[wanted]);
            }
        }
    }

    #[test]
    fn few_groups_take_few_bits() {
        let mut order: Vec<Row> = (0..4096).map(Row).collect();
        order.sort_by_key(|row| row.0 % 4);
        // Two bits for each gap of 3. A jump to the next group does not widen its frame.
        assert!(RowMap::encode(&order).len() < 4096 * 3 / 8);
        order.sort_by_key(|row| (row.0 / 1000 % 2, *row));
        assert!(RowMap::encode(&order).len() < 4096 / 16);
    }

    #[test]
    fn the_example_is_its_first_row_and_seven_gaps_of_two_bits() {
        let bytes = RowMap::encode(&[1, 3, 4, 6, 0, 2, 5, 7].map(Row));
        assert_eq!(bytes[..bytes.len() - PADDING], [1, 0, 0, 0, 2, 0, 0b01_01_00_01, 0b01_10_01]);
    }
}
