//! A partition's reader gives the model's bounds, positions and values, whatever stands behind it.

use super::model::{COLUMNS, FEW, FLAG, FLOAT, Filter, ID, Model, WIDE, integers, plain};
use crate::exec::reader::{Extreme, PartitionReader, Selection};
use crate::expr::ColumnId;
use crate::key::KeyColumn;
use crate::key::number::to_signed;
use std::collections::BTreeMap;

/// One filter on one partition of one dataset.
pub(super) struct Case<'a> {
    pub(super) model: &'a Model,
    pub(super) reader: PartitionReader<'a>,
    filter: &'a Filter,
    pub(super) selection: Selection,
    /// The rows that the model says are selected, in the order of the file.
    rows: Vec<usize>,
    pub(super) name: String,
}

/// Runs a check on each storage and partition, for some filters on the small table and a few on the large.
fn for_each_case(filters: usize, seed: u64, check: impl Fn(&Case)) {
    for_each_case_of(&Model::small(), filters, seed, &check);
    for_each_case_of(&Model::large(), filters / 8, seed, &check);
}

/// Runs a check on each storage and partition of one table, for some filters.
pub(super) fn for_each_case_of(model: &Model, filters: usize, seed: u64, check: impl Fn(&Case)) {
    for filter in &model.filters(filters, seed) {
        for (storage, dataset) in &model.datasets {
            for number in 0..dataset.partitions.len() {
                let reader = PartitionReader::new(dataset, number);
                let selection = reader.select(&filter.predicate).unwrap();
                let name = format!("{storage}, partition {number}: {:?}", filter.predicate);
                let rows = filter.rows_of(&reader);
                check(&Case { model, reader, filter, selection, rows, name });
            }
        }
    }
}

impl Case<'_> {
    fn decode(&self, column: ColumnId, keys: &KeyColumn) -> Vec<Option<i64>> {
        let data_type = &self.reader.columns()[column].working_type;
        integers(&keys.to_array(0, keys.len(), data_type).unwrap())
    }

    /// The selected rows in the order of their positions.
    pub(super) fn rows_by_position(&self) -> Vec<usize> {
        match self.reader.file_order(&self.selection).unwrap() {
            Some(order) => order.iter().map(|&at| self.rows[at as usize]).collect(),
            None => self.rows.clone(),
        }
    }

    /// How often each value is selected.
    fn tally(&self, column: ColumnId) -> BTreeMap<Option<i64>, u64> {
        let mut tally = BTreeMap::new();
        for &row in &self.rows {
            *tally.entry(self.model.value(column, row)).or_default() += 1;
        }
        tally
    }
}

#[test]
fn the_selected_rows_are_those_that_pass() {
    for_each_case(48, 1, |Case { reader, filter, selection, rows, name, .. }| {
        assert_eq!(reader.count(&filter.predicate).unwrap(), rows.len() as u64, "{name}");
        assert_eq!(selection.count(), rows.len(), "{name}");
        let first = reader.file_rows().start as usize;
        let mask = reader.row_mask(selection).unwrap();
        assert!(mask.set_indices().map(|row| first + row).eq(rows.iter().copied()), "{name}");
    });
}

#[test]
fn arrays_come_in_the_order_of_the_file() {
    for_each_case(8, 2, |case| {
        let mut found = vec![Vec::new(); COLUMNS.len()];
        for batch in case.reader.arrays(&case.selection, &COLUMNS.map(plain)).unwrap() {
            let batch = batch.unwrap();
            for (column, array) in found.iter_mut().zip(batch.arrays) {
                assert_eq!(array.len(), batch.rows);
                column.extend(integers(&array));
            }
        }
        assert!(found == COLUMNS.map(|id| case.model.values(id, &case.rows)), "{}", case.name);
    });
}

#[test]
fn keys_and_validity_come_in_the_order_of_the_positions() {
    for_each_case(8, 3, |case @ Case { reader, selection, name, .. }| {
        let rows = case.rows_by_position();
        for column in COLUMNS {
            let wanted = case.model.values(column, &rows);
            let keys = reader.keys(selection, &plain(column)).unwrap();
            assert!(case.decode(column, &keys) == wanted, "{column:?}, {name}");
            let validity = reader.validity(selection, &plain(column)).unwrap();
            assert!(validity.iter().eq(wanted.iter().map(Option::is_some)), "{column:?}, {name}");
        }
    });
}

#[test]
fn null_counts_and_extremes_are_those_of_the_selected_values() {
    for_each_case(8, 4, |case @ Case { reader, selection, name, .. }| {
        for column in COLUMNS {
            let values = case.model.values(column, &case.rows);
            let nulls = values.iter().filter(|value| value.is_none()).count() as u64;
            assert_eq!(
                reader.null_count(selection, &plain(column)).unwrap(),
                nulls,
                "{column:?}, {name}"
            );
            let present = || values.iter().flatten().copied();
            for (end, wanted) in [(Extreme::Min, present().min()), (Extreme::Max, present().max())]
            {
                let found = reader.extreme(selection, &plain(column), end).unwrap();
                assert_eq!(case.decode(column, &found), [wanted], "{column:?}, {name}");
            }
        }
    });
}

#[test]
fn unordered_keys_visit_each_selected_value_once() {
    for_each_case(8, 5, |case @ Case { reader, selection, name, .. }| {
        for column in [FEW, WIDE] {
            let mut found = BTreeMap::new();
            let mut add = |keys: &[u64], times| {
                keys.iter()
                    .for_each(|&key| *found.entry(Some(to_signed(key))).or_default() += times)
            };
            let nulls = reader.for_each_key(selection, &plain(column), &mut add).unwrap();
            found.extend((nulls > 0).then_some((None, nulls)));
            assert!(found == case.tally(column), "{column:?}, {name}");

            let add = |sum: &mut i64, keys: &[u64], times: u64| {
                *sum += keys.iter().map(|&key| to_signed(key)).sum::<i64>() * times as i64
            };
            let sums = reader.fold_keys(selection, &plain(column), || 0, add).unwrap();
            let wanted: i64 = case.model.values(column, &case.rows).iter().flatten().sum();
            assert_eq!(sums.iter().sum::<i64>(), wanted, "{column:?}, {name}");
        }
    });
}

#[test]
fn value_counts_are_given_for_few_values_that_can_be_read_at_random() {
    for_each_case(8, 6, |case @ Case { reader, selection, name, .. }| {
        assert!(reader.value_counts(selection, &plain(WIDE)).unwrap().is_none(), "{name}");
        for column in [FLAG, FEW, FLOAT] {
            let Some((keys, counts)) = reader.value_counts(selection, &plain(column)).unwrap()
            else {
                // Floats have counters only where they repeat enough to get a dictionary.
                assert!(
                    column == FLOAT || !reader.has_random_access(&plain(column)).unwrap(),
                    "{name}"
                );
                continue;
            };
            let found = case.decode(column, &keys).into_iter().zip(counts);
            let found: BTreeMap<_, _> = found.map(|(value, count)| (value, count as u64)).collect();
            assert!(found == case.tally(column), "{column:?}, {name}");
        }
    });
}

#[test]
fn slots_divide_a_selection_and_bound_its_values() {
    for_each_case(3, 7, |case @ Case { reader, selection, name, .. }| {
        let Some(bounds) = reader.bounds(&plain(WIDE)).unwrap() else {
            return assert!(name.starts_with("scan") || name.starts_with("some columns"), "{name}");
        };
        let ranges = bounds.key_ranges().unwrap();
        assert!(ranges.is_sorted_by(|a, b| a.end() < b.start()), "{name}");
        let mut rows = Vec::new();
        for slot in 0..bounds.slot_count() {
            let mut bits = vec![0; selection.bits().len()];
            bounds.mark(slot, selection, &mut bits).unwrap();
            let in_slot = Selection::new(bits);
            let mask = reader.row_mask(&in_slot).unwrap();
            for row in mask.set_indices().map(|row| reader.file_rows().start as usize + row) {
                let range =
                    ranges.get(slot).map(|keys| to_signed(*keys.start())..=to_signed(*keys.end()));
                let fits = match (case.model.value(WIDE, row), range) {
                    (Some(value), Some(range)) => range.contains(&value),
                    (None, None) => bounds.null_slot() == Some(slot),
                    _ => false,
                };
                assert!(fits, "row {row} in slot {slot}, {name}");
                rows.push(row);
            }
        }
        rows.sort_unstable();
        assert!(rows == case.rows, "{name}");
    });
}

#[test]
fn a_selection_is_narrowed_by_bits_in_the_order_of_the_file() {
    for_each_case(6, 8, |case @ Case { reader, name, .. }| {
        let mut selection = Selection::new(case.selection.bits().to_vec());
        let keep = (0..case.rows.len()).map(|at| at % 3 == 1).collect();
        reader.retain_rows(&mut selection, &keep).unwrap();
        let mut found = case.decode(ID, &reader.keys(&selection, &plain(ID)).unwrap());
        found.sort_unstable();
        let wanted = case.rows.iter().skip(1).step_by(3).map(|&row| Some(row as i64));
        assert!(found.into_iter().eq(wanted), "{name}");
    });
}
