//! Maps values to points along an axis, and chooses and formats the axis's ticks.

use crate::cli::text::units::with_commas;

/// A linear or logarithmic range of values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    log: bool,
    /// Whether all values are whole numbers, in which case no tick is put at a fraction.
    whole: bool,
}

/// A labelled mark on an axis.
#[derive(Clone, Debug)]
pub(super) struct Tick {
    /// Where the tick lies, from 0 at the axis's start to 1 at its end.
    pub(super) fraction: f64,
    pub(super) label: String,
}

impl Scale {
    pub(super) fn linear(low: f64, high: f64) -> Self {
        Self { low, high, log: false, whole: false }
    }

    /// The scale for bars or colours that show these values. A linear scale includes zero. A
    /// logarithmic one starts below the lowest value, which would otherwise have no bar.
    pub(super) fn of_values(values: &[f64], log: bool) -> Self {
        let shown = || values.iter().copied().filter(|&v| v.is_finite() && (v > 0.0 || !log));
        let whole = shown().all(|value| value.fract() == 0.0);
        let (min, max) = (shown().reduce(f64::min), shown().reduce(f64::max));
        let (low, high) = match (min, max) {
            (Some(min), Some(max)) if log => ((min / 3.0).max(f64::MIN_POSITIVE), max),
            (Some(min), Some(max)) if min != 0.0 || max != 0.0 => (min.min(0.0), max.max(0.0)),
            _ if log => (0.5, 1.0),
            _ => (0.0, 1.0),
        };
        Self { low, high, log, whole }
    }

    /// Leaves some room above the greatest value.
    pub(super) fn with_headroom(self) -> Self {
        let high = match self.log {
            true => self.high * (self.high / self.low).powf(0.05),
            false => self.high + 0.05 * (self.high - self.low),
        };
        if high.is_finite() { Self { high, ..self } } else { self }
    }

    /// Whether the value gets a bar or a colour.
    pub(super) fn shows(self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || (value < 0.0 && !self.log))
    }

    /// Where the value lies on the scale, from 0 at `low` to 1 at `high`.
    pub(super) fn fraction(self, value: f64) -> f64 {
        // Values are halved so that their difference cannot overflow.
        let transform = |value: f64| if self.log { value.ln() } else { value / 2.0 };
        let fraction =
            (transform(value) - transform(self.low)) / (transform(self.high) - transform(self.low));
        if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) }
    }

    /// Ticks at round values, about `max_ticks` of them or fewer.
    pub(super) fn ticks(self, max_ticks: usize) -> Vec<Tick> {
        let max_ticks = max_ticks.max(2);
        let (values, labels) = if self.log {
            let values = self.log_ticks(max_ticks);
            let label = |&value: &f64| match (1.0..1e12).contains(&value) {
                true => with_commas(value.round() as u64),
                false => labels(&[value], value).concat(),
            };
            let labels = values.iter().map(label).collect();
            (values, labels)
        } else {
            let (values, step) = self.linear_ticks(max_ticks);
            let labels = labels(&values, step);
            (values, labels)
        };
        let fractions = values.into_iter().map(|value| self.fraction(value));
        fractions.zip(labels).map(|(fraction, label)| Tick { fraction, label }).collect()
    }

    /// As many ticks as fit along `room` characters with space between their labels.
    pub(super) fn ticks_within(self, room: usize) -> Vec<Tick> {
        let ticks = self.ticks(room / 7);
        let longest = ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0);
        if longest > 4 { self.ticks(room / (longest + 3)) } else { ticks }
    }

    /// Returns the ticks' values and the step between them, which is 1, 2 or 5 times a power of
    /// ten.
    fn linear_ticks(self, max_ticks: usize) -> (Vec<f64>, f64) {
        let min_step = self.high / max_ticks as f64 - self.low / max_ticks as f64;
        let min_step = if self.whole { min_step.max(1.0) } else { min_step };
        let decade = 10_f64.powf(min_step.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|&step| step >= min_step).unwrap_or(10.0 * decade);
        let (first, last) = ((self.low / step - 1e-9).ceil(), (self.high / step + 1e-9).floor());
        let multiples =
            (0..=max_ticks).map(|i| first + i as f64).filter(|&multiple| multiple <= last);
        let mut values: Vec<_> = multiples.map(|m| m * step).filter(|v| v.is_finite()).collect();
        values.dedup();
        (values, step)
    }

    fn log_ticks(self, max_ticks: usize) -> Vec<f64> {
        let (first, last) = (self.low.log10().floor() as i32, self.high.log10().floor() as i32);
        let decades = last.abs_diff(first).max(1) as usize;
        let factors: &[f64] = if 3 * decades <= max_ticks { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = decades.div_ceil(max_ticks) as i32;
        (first..=last)
            .filter(|exponent| exponent % stride == 0)
            .flat_map(|exponent| factors.iter().map(move |f| f * 10_f64.powf(exponent.into())))
            .filter(|&value| {
                self.low < value && value <= self.high && (value >= 1.0 || !self.whole)
            })
            .collect()
    }
}

/// Formats all the values with the same number of decimals: the fewest with which every label is
/// within a hundredth of `step` of its value.
pub(super) fn labels(values: &[f64], step: f64) -> Vec<String> {
    let max = values.iter().map(|value| value.abs()).filter(|v| v.is_finite()).fold(0.0, f64::max);
    let scientific = max >= 1e12 || (max < 1e-4 && max > 0.0);
    let format = |value: f64, digits: usize| match scientific && value != 0.0 {
        true => format!("{value:.digits$e}"),
        false => format!("{value:.digits$}"),
    };
    let is_enough = |&digits: &usize| {
        values.iter().filter(|value| value.is_finite()).all(|&value| {
            format(value, digits)
                .parse()
                .is_ok_and(|read: f64| (read - value).abs() <= step / 100.0)
        })
    };
    let digits = (0..17).find(is_enough).unwrap_or(17);
    let label = |&value: &f64| match format(value, digits) {
        text if text.parse() == Ok(0.0) => format(0.0, if scientific { 0 } else { digits }),
        // Numbers of four digits get no comma, since they are often years.
        text if digits == 0 && !scientific && max >= 1e4 && value.is_finite() => {
            let magnitude = with_commas(value.abs().round() as u64);
            if text.starts_with('-') { format!("-{magnitude}") } else { magnitude }
        }
        text => text,
    };
    values.iter().map(label).collect()
}

/// Draws two lines of text: a horizontal axis of `width` characters that starts with a corner, and
/// the labels of its ticks.
pub(super) fn ruler(scale: Scale, width: usize, indent: usize) -> String {
    let mut line = vec!['─'; width + 1];
    line[0] = '└';
    let mut labels = String::new();
    for Tick { fraction, label } in scale.ticks_within(width) {
        let at = (fraction * width as f64).round() as usize;
        // A label is centred under its tick, but stays inside the picture.
        let last_start = (indent + width + 1).saturating_sub(label.len());
        let start = (indent + at).saturating_sub(label.len() / 2).min(last_start);
        if labels.is_empty() || start > labels.len() {
            line[at] = if at == 0 { '├' } else { '┬' };
            labels = format!("{labels:start$}{label}");
        }
    }
    format!("{:indent$}{}\n{labels}\n", "", String::from_iter(line))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tick_labels(scale: Scale, max_ticks: usize) -> Vec<String> {
        scale.ticks(max_ticks).into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn ticks_are_round_numbers_inside_the_range() {
        assert_eq!(tick_labels(Scale::linear(2.0, 120.0), 3), ["50", "100"]);
        assert_eq!(tick_labels(Scale::linear(-0.1, 0.3), 5), ["-0.1", "0.0", "0.1", "0.2", "0.3"]);
        assert_eq!(tick_labels(Scale::of_values(&[1.0, 2.0], false), 8), ["0", "1", "2"]);
        let counts = Scale::of_values(&[0.0, 6.0, 40_000.0], true);
        assert_eq!(tick_labels(counts, 8), ["10", "100", "1,000", "10,000"]);
    }

    #[test]
    fn labels_have_just_the_digits_that_tell_edges_apart() {
        assert_eq!(labels(&[2.0, 4.36, 6.72], 2.36), ["2.00", "4.36", "6.72"]);
        assert_eq!(labels(&[-1e-17, 1.0], 1.0), ["0", "1"]);
        assert_eq!(labels(&[0.0, 2.5e-7], 2.5e-7), ["0", "2.5e-7"]);
    }
}
