//! The five synthetic tables, and the batches of rows that each gives.

use super::sampling::{Random, RowSampler, SyntheticColumn};
use super::{hep, histo, landsat, stock, uni};
use crate::error::{Error, Result};
use arrow::array::RecordBatch;
use arrow::datatypes::{Field, Schema, SchemaRef};
use rand::SeedableRng;
use std::collections::HashMap;
use std::sync::Arc;

/// The seed that commands use unless `--seed` gives another.
pub(crate) const DEFAULT_SEED: u64 = 1;

/// The key of the schema's metadata under which a generated table says what it is.
const METADATA_KEY: &str = "graybit.synthetic";

const BATCH_ROWS: u64 = 8192;

/// One of the paper's data sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum SyntheticShape {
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

impl SyntheticShape {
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

    pub(crate) fn columns(self) -> Vec<SyntheticColumn> {
        match self {
            Self::Hep => hep::columns(),
            Self::Landsat => landsat::columns(),
            Self::Histo => histo::columns(),
            Self::Stock => stock::columns(),
            Self::Uni => uni::columns(),
        }
    }

    /// Returns the table as an iterator, which draws each batch when it is asked for.
    pub(crate) fn generate(self, rows: u64, seed: u64) -> SyntheticBatches {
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
        let sampler = match self {
            Self::Hep => hep::sampler(random),
            Self::Landsat => landsat::sampler(random),
            Self::Histo => histo::sampler(random),
            Self::Stock => stock::sampler(random),
            Self::Uni => uni::sampler(random),
        };
        let schema = Arc::new(Schema::new_with_metadata(fields, metadata));
        SyntheticBatches { schema, sampler, rows_left: rows }
    }
}

/// The batches of a synthetic table.
pub(crate) struct SyntheticBatches {
    schema: SchemaRef,
    sampler: RowSampler,
    rows_left: u64,
}

impl SyntheticBatches {
    pub(crate) fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

impl Iterator for SyntheticBatches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let rows = self.rows_left.min(BATCH_ROWS);
        self.rows_left -= rows;
        (rows > 0).then(|| {
            RecordBatch::try_new(self.schema(), (self.sampler)(rows as usize))
                .map_err(Error::compute)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::ValueEnum;

    fn first_batch(shape: SyntheticShape, rows: u64, seed: u64) -> RecordBatch {
        shape.generate(rows, seed).next().unwrap().unwrap()
    }

    #[test]
    fn bins_add_up_to_the_papers_bit_vectors() {
        use SyntheticShape::*;
        for (shape, vectors) in
            [(Hep, 122), (Histo, 192), (Landsat, 522), (Stock, 1080), (Uni, 100)]
        {
            assert_eq!(shape.columns().iter().map(|c| c.bins).sum::<usize>(), vectors);
        }
        assert!(Hep.columns().iter().all(|column| (2..=12).contains(&column.bins)));
    }

    #[test]
    fn the_seed_decides_the_rows_and_the_length_does_not() {
        for &shape in SyntheticShape::value_variants() {
            let short = first_batch(shape, 20, 1);
            assert_eq!(short.columns(), first_batch(shape, 50, 1).slice(0, 20).columns());
            assert_ne!(short.columns(), first_batch(shape, 20, 2).columns());
        }
    }

    #[test]
    fn rows_come_in_bounded_batches() {
        let lengths = |rows| -> Vec<_> {
            SyntheticShape::Hep.generate(rows, 1).map(|batch| batch.unwrap().num_rows()).collect()
        };
        assert_eq!(lengths(8200), [8192, 8]);
        assert!(lengths(0).is_empty());
    }
}
