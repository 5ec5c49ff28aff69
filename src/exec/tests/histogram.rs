//! Histograms against counting each row into its cell. The edges are whole numbers, so that the model
//! needs no floats.

use super::model::{FEW, FLAG, FLOAT, Model, scope};
use crate::exec::{self, Axis, Histogram};

fn axis(name: &str, bins: usize, low: i64, high: i64) -> Axis {
    Axis { bins, range: Some((low as f64, high as f64)), ..Axis::new(name) }
}

/// The bin of a value on an axis from -300 to 300 with six bins, whose last edge is inside.
fn float_bin(value: i64) -> Option<usize> {
    (-300..=300).contains(&value).then(|| ((value + 300) as usize / 100).min(5))
}

#[test]
fn each_matching_row_is_in_its_bin_or_is_accounted_for() {
    let small = &*Model::small();
    for filter in small.filters(6, 51) {
        let edges = vec![vec![-300.0, -200.0, -100.0, 0.0, 100.0, 200.0, 300.0]];
        let mut wanted = Histogram { edges, counts: vec![0; 6], ..Histogram::default() };
        for value in small.values(FLOAT, &filter.rows()) {
            match value.map(float_bin) {
                Some(Some(bin)) => wanted.counts[bin] += 1,
                Some(None) => wanted.outside += 1,
                None => wanted.nulls += 1,
            }
        }
        for (storage, dataset) in &small.datasets {
            let axes = [axis("float", 6, -300, 300)];
            let found =
                exec::histogram(dataset, &scope(dataset), &axes, None, &filter.predicate).unwrap();
            assert_eq!(found, wanted, "{storage}: {:?}", filter.predicate);
        }
    }
}

#[test]
fn two_axes_and_a_weight_are_taken_from_the_same_row() {
    let small = &*Model::small();
    for filter in small.filters(6, 52) {
        let (mut counts, mut weights, mut nulls) = (vec![0; 12], vec![0.0; 12], 0);
        for row in filter.rows() {
            let [Some(x), Some(y), Some(weight)] =
                [FLOAT, FLAG, FEW].map(|id| small.value(id, row))
            else {
                nulls += 1;
                continue;
            };
            if let Some(cell) = float_bin(x).map(|bin| 2 * bin + y as usize) {
                counts[cell] += 1;
                weights[cell] += weight as f64;
            }
        }
        for (storage, dataset) in &small.datasets {
            let axes = [axis("float", 6, -300, 300), axis("flag", 2, 0, 2)];
            let found =
                exec::histogram(dataset, &scope(dataset), &axes, Some("few"), &filter.predicate)
                    .unwrap();
            let found = (found.counts, found.weights.unwrap(), found.nulls);
            assert_eq!(found, (counts.clone(), weights.clone(), nulls), "{storage}");
        }
    }
}

#[test]
fn an_axis_without_a_range_spans_the_matching_values() {
    let small = &*Model::small();
    let filter = small.between(FLAG, 1, 2);
    let values = || small.values(FLOAT, &filter.rows()).into_iter().flatten();
    let wanted = (values().min().unwrap() as f64, values().max().unwrap() as f64);
    for (storage, dataset) in &small.datasets {
        let found =
            exec::extents(dataset, &scope(dataset), &[Axis::new("float")], None, &filter.predicate)
                .unwrap();
        assert_eq!(found, [wanted], "{storage}");
    }
}

#[test]
fn axes_and_a_weight_may_be_computed() {
    let small = &*Model::small();
    for filter in small.filters(3, 53) {
        let (mut counts, mut weights, mut of_few) = (vec![0; 12], vec![0.0; 12], vec![0; 3]);
        for row in filter.rows() {
            let [x, flag, few] = [FLOAT, FLAG, FEW].map(|id| small.value(id, row));
            few.inspect(|few| of_few[few.unsigned_abs() as usize / 10] += 1);
            if let (Some(x), Some(flag), Some(few)) = (x, flag, few)
                && let Some(cell) = float_bin(x + few).map(|bin| 2 * bin + usize::from(flag == 0))
            {
                counts[cell] += 1;
                weights[cell] += few as f64 / 2.0;
            }
        }
        for (storage, dataset) in &small.datasets {
            let fill = |axes: &[Axis], weight| {
                exec::histogram(dataset, &scope(dataset), axes, weight, &filter.predicate).unwrap()
            };
            let axes = [axis("float + few", 6, -300, 300), axis("flag = 0", 2, 0, 2)];
            let found = fill(&axes, Some("few * 0.5"));
            assert_eq!((&found.counts, &found.weights.unwrap()), (&counts, &weights), "{storage}");
            assert_eq!(fill(&[axis("abs(few)", 3, 0, 30)], None).counts, of_few, "{storage}");
        }
    }
}
