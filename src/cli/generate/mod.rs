//! What do the VLC paper's five data sets look like?
//!
//! They are not public, so each [`Shape`] draws a synthetic table with the same number of rows and
//! bit vectors from a plausible model of its subject. No model is fitted to a compression ratio.

mod hep;
mod histo;
mod landsat;
mod stock;
mod uni;

use crate::error::{Error, Result};
use arrow::array::{ArrayRef, RecordBatch};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use std::collections::HashMap;
use std::sync::Arc;

/// The key of the schema's metadata under which a generated table says what it is.
const METADATA_KEY: &str = "graybit.synthetic";

const BATCH_ROWS: u64 = 8192;

/// One of the paper's data sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Shape {
    /// Particle collisions: 12 skewed, correlated columns
    Hep,
    /// Satellite image tiles: 58 SVD components
    Landsat,
    /// Images: the shares of 64 colours
    Histo,
    /// Companies: whether the share price rose, on each of 1,080 days
    Stock,
    /// 100 columns of fair random bits
    Uni,
}

/// A column of a shape.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) data_type: DataType,
    /// Its share of the paper's bit vectors. A boolean column has one, its true rows.
    pub(crate) bins: usize,
}

/// Draws so many more rows. Models draw row by row, so a shorter table is a prefix of a longer one.
type Model = Box<dyn FnMut(usize) -> Vec<ArrayRef> + Send>;

type Random = Pcg64Mcg;

impl Shape {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hep => "hep",
            Self::Landsat => "landsat",
            Self::Histo => "histo",
            Self::Stock => "stock",
            Self::Uni => "uni",
        }
    }

    /// The number of rows in the paper.
    pub(crate) fn paper_rows(self) -> u64 {
        match self {
            Self::Hep => 2_173_762,
            Self::Landsat => 275_465,
            Self::Histo => 112_361,
            Self::Stock => 6_500,
            Self::Uni => 100_000,
        }
    }

    pub(crate) fn columns(self) -> Vec<Column> {
        match self {
            Self::Hep => hep::columns(),
            Self::Landsat => landsat::columns(),
            Self::Histo => histo::columns(),
            Self::Stock => stock::columns(),
            Self::Uni => uni::columns(),
        }
    }

    /// The table, drawn one batch at a time.
    pub(crate) fn generate(self, rows: u64, seed: u64) -> Generated {
        let columns = self.columns();
        let notice = format!(
            "Synthetic data, not measurements: `graybit generate {} --rows {rows} --seed {seed}`, \
             in the shape of a data set of {} bit vectors from Corrales, Chiu and Sawin, \
             \"Variable Length Compression for Bitmap Indices\"",
            self.name(),
            columns.iter().map(|column| column.bins).sum::<usize>(),
        );
        let fields: Vec<_> =
            columns.into_iter().map(|c| Field::new(c.name, c.data_type, false)).collect();
        let metadata = HashMap::from([(METADATA_KEY.to_owned(), notice)]);
        let random = Random::seed_from_u64(seed);
        let model = match self {
            Self::Hep => hep::model(random),
            Self::Landsat => landsat::model(random),
            Self::Histo => histo::model(random),
            Self::Stock => stock::model(random),
            Self::Uni => uni::model(random),
        };
        let schema = Arc::new(Schema::new_with_metadata(fields, metadata));
        Generated { schema, model, rows_left: rows }
    }
}

/// The batches of a synthetic table.
pub(crate) struct Generated {
    schema: SchemaRef,
    model: Model,
    rows_left: u64,
}

impl Generated {
    pub(crate) fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

impl Iterator for Generated {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let rows = self.rows_left.min(BATCH_ROWS);
        self.rows_left -= rows;
        (rows > 0).then(|| {
            RecordBatch::try_new(self.schema(), (self.model)(rows as usize)).map_err(Error::compute)
        })
    }
}

/// Draws `rows` rows, each filled by `draw`, and turns them into `width` arrays of type `A`.
fn draw_columns<T, A>(rows: usize, width: usize, mut draw: impl FnMut(&mut [T])) -> Vec<ArrayRef>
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

fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::ValueEnum;

    fn first_batch(shape: Shape, rows: u64, seed: u64) -> RecordBatch {
        shape.generate(rows, seed).next().unwrap().unwrap()
    }

    #[test]
    fn bins_add_up_to_the_papers_bit_vectors() {
        use Shape::*;
        for (shape, vectors) in
            [(Hep, 122), (Histo, 192), (Landsat, 522), (Stock, 1080), (Uni, 100)]
        {
            assert_eq!(shape.columns().iter().map(|c| c.bins).sum::<usize>(), vectors);
        }
        assert!(Hep.columns().iter().all(|column| (2..=12).contains(&column.bins)));
    }

    #[test]
    fn the_seed_decides_the_rows_and_the_length_does_not() {
        for &shape in Shape::value_variants() {
            let short = first_batch(shape, 20, 1);
            assert_eq!(short.columns(), first_batch(shape, 50, 1).slice(0, 20).columns());
            assert_ne!(short.columns(), first_batch(shape, 20, 2).columns());
        }
    }

    #[test]
    fn rows_come_in_bounded_batches() {
        let lengths = |rows| -> Vec<_> {
            Shape::Hep.generate(rows, 1).map(|batch| batch.unwrap().num_rows()).collect()
        };
        assert_eq!(lengths(8200), [8192, 8]);
        assert!(lengths(0).is_empty());
    }
}
