//! The rows of one leaf column, as Parquet has them: levels, and the values that are not null.

use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::DataType;
use parquet::errors::Result;

/// A list of levels may be empty if the column has none of that kind.
#[derive(Default)]
pub(super) struct LeafRecords<V> {
    pub(super) definitions: Vec<i16>,
    pub(super) repetitions: Vec<i16>,
    pub(super) values: Vec<V>,
}

impl<V: Clone + Default> LeafRecords<V> {
    /// Whether each of `rows` has exactly one value, as most columns' have.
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

    /// Flat records need no `starts`.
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

    /// Where each row starts among the levels and among the values, and then where the last ends.
    /// A level of `defined` stands for a value, and a lower one for a null or an empty list.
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
