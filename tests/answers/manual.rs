//! Runs the examples in `docs/sql.md`, with an index and without one.

use crate::tables::Tables;
use arrow::array::*;
use rand::{RngExt, SeedableRng};
use std::ops::Range;
use std::sync::Arc;

const ROWS: usize = 500;

fn events() -> Tables {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let mut draw = |range: Range<f32>| -> Vec<f32> {
        (0..ROWS).map(|_| rng.random_range(range.clone())).collect()
    };
    let floats = |values: Vec<f32>| Arc::new(Float32Array::from(values)) as ArrayRef;
    // Whole numbers add up to the same sum in any order.
    let whole = |values: Vec<f32>| floats(values.into_iter().map(f32::floor).collect());
    let integers = |values: Vec<f32>| {
        Arc::new(Int32Array::from_iter_values(values.iter().map(|&x| x as i32))) as ArrayRef
    };
    let triggers = ["IsoMu24", "Ele32", "MET120"].into_iter().cycle().take(ROWS);
    let hours = (0..ROWS as i64).map(|hour| (1_709_200_000 + 3600 * hour) * 1000);
    Tables::new([
        ("njets", integers(draw(0.0..7.0))),
        ("nmuons", integers(draw(0.0..4.0))),
        ("charge", integers(draw(-1.0..1.0).into_iter().map(f32::signum).collect())),
        ("pt", floats(draw(3.0..150.0))),
        ("eta", floats(draw(-3.0..3.0))),
        ("phi", floats(draw(-3.0..3.0))),
        ("met", whole(draw(0.0..100.0))),
        ("isolation", floats(draw(0.0..1.0))),
        ("trigger", Arc::new(StringArray::from_iter_values(triggers))),
        ("recorded", Arc::new(TimestampMillisecondArray::from_iter_values(hours))),
    ])
}

#[test]
fn every_example_finds_rows_with_an_index_as_without() {
    let blocks = include_str!("../../docs/sql.md").split("```sql\n").skip(1);
    let examples: Vec<_> =
        blocks.flat_map(|block| block.lines().take_while(|&line| line != "```")).collect();
    assert!(examples.len() >= 10);
    let tables = events();
    for sql in examples {
        let found = tables.query(sql);
        let zero = Int64Array::from(vec![0]);
        assert!(found.num_rows() > 0 && **found.column(0) != *(&zero as &dyn Array), "{sql}");
    }
}
