//! One axis type for plotters that is linear or logarithmic at run time, with ticks of our own.

use std::ops::Range;

use lightlab_common::numbers::plain;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone)]
pub struct Axis {
    pub range: Range<f64>,
    logarithmic: bool,
    ticks: Vec<f64>,
}

/// Beyond any measurement. It keeps the ticks of a damaged file finite.
const LARGEST: f64 = 1e40;

pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

impl Axis {
    /// From 0, so that the heights of two points compare truly.
    pub fn from_zero(values: impl Iterator<Item = f64>) -> Self {
        let high = extent(values).1.clamp(1e-12, LARGEST) * 1.05;
        Self::linear(0.0, high)
    }

    pub fn linear(low: f64, high: f64) -> Self {
        let width = high - low;
        let decade = 10f64.powf((width / 8.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|step| step * decade)
            .find(|step| width / step <= 8.0)
            .unwrap_or(10.0 * decade);
        let indices = (low / step).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks = indices.map(|index| index as f64 * step).collect();
        Self { range: low..high, logarithmic: false, ticks }
    }

    /// Holds every positive value. Zeros are drawn at its foot.
    pub fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.filter(|value| (1.0 / LARGEST..LARGEST).contains(value)));
        let (low, high) = if low <= high { (low, high) } else { (1.0, 1.0) };
        let margin = (high / low).powf(0.05).max(1.2);
        let range = low / margin..high * margin;
        let decades = (range.end / range.start).log10();
        let steps: &[f64] = match decades {
            ..0.45 => &[1.0, 1.1, 1.2, 1.5, 1.7, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0],
            ..1.1 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
            ..1.9 => &[1.0, 2.0, 5.0],
            ..2.7 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let powers = (range.start.log10().floor() as i32..=range.end.log10() as i32)
            .step_by((decades / 7.0) as usize + 1);
        let ticks = powers.flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
        Self {
            ticks: if low == high {
                vec![low]
            } else {
                ticks.filter(|tick| range.contains(tick)).collect()
            },
            range,
            logarithmic: true,
        }
    }

    /// Without the ticks between integers, for an axis of counts.
    pub fn counting(mut self) -> Self {
        self.ticks.retain(|tick| (tick - tick.round()).abs() < 1e-6);
        self
    }

    pub fn ticks(&self) -> &[f64] {
        &self.ticks
    }

    /// The value moved along the axis by a fraction of its length.
    pub fn nudged(&self, value: f64, fraction: f64) -> f64 {
        if self.logarithmic {
            value * (self.range.end / self.range.start).powf(fraction)
        } else {
            value + (self.range.end - self.range.start) * fraction
        }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        let Range { start, end } = self.range;
        let fraction =
            (scale(value.clamp(start, end)) - scale(start)) / (scale(end) - scale(start));
        first + (fraction * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.clone()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        match value.abs() {
            1e9.. => format!("{value:.1e}").replace(".0e", "e"),
            1e6.. => format!("{}M", plain(value / 1e6)),
            1e3.. => format!("{}k", plain(value / 1e3)),
            _ => plain(*value).replace(".0e", "e"),
        }
    }
}
