//! What the five models share: the types that describe a column and draw rows, and two helpers.

use arrow::array::ArrayRef;
use arrow::datatypes::DataType;
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use std::sync::Arc;

/// One column of a synthetic table.
#[derive(Clone, Debug)]
pub(crate) struct SyntheticColumn {
    pub(crate) name: String,
    pub(crate) data_type: DataType,
    /// How many of the paper's bit vectors this column accounts for. A boolean column has one, that
    /// of its true rows.
    pub(crate) bins: usize,
}

/// Draws the given number of further rows, as one array for each column. Every model draws row by
/// row, so a shorter table is a prefix of a longer one with the same seed.
pub(super) type RowSampler = Box<dyn FnMut(usize) -> Vec<ArrayRef> + Send>;

pub(super) type Random = Pcg64Mcg;

/// Draws `rows` rows, each filled by `draw`, and turns them into `width` arrays of type `A`.
pub(super) fn draw_columns<T, A>(
    rows: usize,
    width: usize,
    mut draw: impl FnMut(&mut [T]),
) -> Vec<ArrayRef>
where
    T: Copy + Default,
    A: From<Vec<T>> + arrow::array::Array + 'static,
{
    let mut columns: Vec<_> = (0..width).map(|_| Vec::with_capacity(rows)).collect();
    let mut row = vec![T::default(); width];
    for _ in 0..rows {
        draw(&mut row);
        columns.iter_mut().zip(&row).for_each(|(column, &value)| column.push(value));
    }
    columns.into_iter().map(|column| Arc::new(A::from(column)) as ArrayRef).collect()
}

/// Draws from the standard normal distribution.
pub(super) fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}
