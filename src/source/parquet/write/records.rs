//! The rows of one leaf column in Parquet's own form: levels, and the values that are not null.
//!
//! There is one pair of levels for each value, null or empty list. A repetition level of 0 starts a
//! row, and only the highest definition level has a value.
//!
//! ```text
//! rows          [7, null]   []       null     [8]
//! definitions    3   2      1        0         3
//! repetitions    0   1      0        0         0
//! values         7                             8
//! starts        (0, 0)      (2, 1)   (3, 1)   (4, 1)   and (5, 2) for the end
//! ```

use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::DataType;
use parquet::errors::Result;

/// Some rows of one leaf column. A list of levels may be empty if the column has no levels of that
/// kind.
#[derive(Default)]
pub(super) struct LeafRecords<V> {
    pub(super) definitions: Vec<i16>,
    pub(super) repetitions: Vec<i16>,
    pub(super) values: Vec<V>,
}

impl<V: Clone + Default> LeafRecords<V> {
    /// Whether these records are `rows` rows with exactly one value each, as they are in most
    /// columns.
    pub(super) fn is_flat(&self, rows: usize) -> bool {
        self.values.len() == rows
            && self.repetitions.is_empty()
            && [0, rows].contains(&self.definitions.len())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.definitions[..])
            + size_of_val(&self.repetitions[..])
            + size_of_val(&self.values[..])
    }

    /// Appends other records, with their values converted.
    pub(super) fn extend<U>(&mut self, other: LeafRecords<U>, convert: impl FnMut(U) -> V) {
        self.definitions.extend(other.definitions);
        self.repetitions.extend(other.repetitions);
        self.values.extend(other.values.into_iter().map(convert));
    }

    /// Copies the given rows, in the given order. `starts` is from [`Self::starts`], or `None` if
    /// the records are flat.
    pub(super) fn gather(&self, rows: &[u32], starts: Option<&[(usize, usize)]>) -> Self {
        let mut batch = Self::default();
        let Some(starts) = starts else {
            batch.definitions.extend(self.definitions.iter().take(rows.len()));
            batch.values.extend(rows.iter().map(|&row| self.values[row as usize].clone()));
            return batch;
        };
        for &row in rows {
            let (start, end) = (starts[row as usize], starts[row as usize + 1]);
            batch.definitions.extend(&self.definitions[start.0..end.0]);
            batch.repetitions.extend(self.repetitions.get(start.0..end.0).unwrap_or_default());
            batch.values.extend_from_slice(&self.values[start.1..end.1]);
        }
        batch
    }

    /// Where each row starts, as an index into the levels and one into the values, followed by the
    /// end of the last row. `defined` is the column's highest definition level, which stands for a
    /// value. A lower one stands for a null or an empty list.
    pub(super) fn starts(&self, defined: i16) -> Vec<(usize, usize)> {
        if defined == 0 {
            return (0..=self.values.len()).map(|row| (row, row)).collect();
        }
        let (mut starts, mut values) = (Vec::new(), 0);
        for (at, &definition) in self.definitions.iter().enumerate() {
            if self.repetitions.get(at).is_none_or(|&repetition| repetition == 0) {
                starts.push((at, values));
            }
            values += usize::from(definition == defined);
        }
        starts.push((self.definitions.len(), values));
        starts
    }

    pub(super) fn write<T: DataType<T = V>>(&self, out: &mut ColumnWriterImpl<T>) -> Result<()> {
        let column = out.get_descriptor();
        let definitions = (column.max_def_level() > 0).then_some(&self.definitions[..]);
        let repetitions = (column.max_rep_level() > 0).then_some(&self.repetitions[..]);
        out.write_batch(&self.values, definitions, repetitions).map(drop)
    }
}
