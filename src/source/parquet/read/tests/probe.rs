//! The probes, on files whose deciding value lies in the last row group.

use super::fixture::Fixture;
use crate::source::parquet::read::probe::{has_more_distinct_than, has_ticks_beyond, has_values};
use arrow::array::{Int32Array, TimestampMillisecondArray};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use std::sync::Arc;

#[test]
fn values_are_found_and_counted_across_row_groups_and_nulls_are_not() {
    let fixture = Fixture::new(
        vec![
            ("nulls", Arc::new(Int32Array::new_null(5))),
            ("late", Arc::new(Int32Array::from(vec![None, None, None, None, Some(1)]))),
            ("three", Arc::new(Int32Array::from(vec![Some(1), None, Some(2), Some(1), Some(3)]))),
        ],
        &[3, 2],
    );
    assert_eq!([0, 1, 2].map(|leaf| has_values(&fixture.file, leaf)), [false, true, true]);
    assert_eq!([2, 3].map(|max| has_more_distinct_than(&fixture.file, 2, max)), [true, false]);
}

#[test]
fn statistics_and_a_scan_agree_on_how_far_times_reach() {
    for statistics in [EnabledStatistics::Chunk, EnabledStatistics::None] {
        let times = TimestampMillisecondArray::from(vec![None, Some(50), Some(-100), Some(7)]);
        let properties = WriterProperties::builder().set_statistics_enabled(statistics).build();
        let fixture =
            Fixture::with_properties(vec![("t", Arc::new(times))], &[1, 1, 2], properties);
        assert_eq!([99, 100].map(|max| has_ticks_beyond(&fixture.file, 0, max)), [true, false]);
    }
}
