//! Random values of each kind that a formula takes, aimed at what uniform sampling misses: highlights, grazing angles, the
//! edges of cones and fog, exact zeros and equalities.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use lighting_core::pipeline::plan::MaterialParams;

use crate::choices::ChoiceStream;

/// How far the inputs go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputRange {
    /// What most pixels of most scenes are.
    Typical,
    /// What any correct shader must get right, whatever small guards it has. It adds to the typical
    /// the sharpest highlights, colours above 1, additive colour, and vectors along the axes.
    Ordinary,
    /// The typical, the degenerate and the extreme, on which lightlab's own backends must agree.
    Everything,
}

pub struct Generator<'a> {
    pub stream: ChoiceStream<'a>,
    pub range: InputRange,
}

impl Generator<'_> {
    /// Whether degenerate and extreme values are drawn too.
    pub fn everything(&self) -> bool {
        self.range == InputRange::Everything
    }

    /// True for one ordinary case in `count`, and never in another range.
    pub fn sometimes(&mut self, count: u32) -> bool {
        self.range == InputRange::Ordinary && self.stream.pick(count) == count - 1
    }

    fn axis(&mut self) -> DVec3 {
        DVec3::AXES[self.stream.pick(3) as usize] * self.stream.sign()
    }

    /// True for one case in `count`, and never for an ordinary one.
    pub fn rarely(&mut self, count: u32) -> bool {
        self.stream.pick(count) == count - 1 && self.everything()
    }

    /// A unit vector whose z is `cosine`.
    pub fn at_cosine(&mut self, cosine: f64) -> DVec3 {
        let (sine, turn) = ((1.0 - cosine * cosine).sqrt(), TAU * self.stream.uniform(0.0, 1.0));
        DVec3::new(sine * turn.cos(), sine * turn.sin(), cosine)
    }

    pub fn any_direction(&mut self) -> DVec3 {
        let cosine = -self.stream.uniform(-1.0, 1.0);
        self.at_cosine(cosine)
    }

    pub fn any_vector(&mut self) -> Vec<f64> {
        let extreme = if self.everything() { 1e12 } else { 1e2 };
        let length =
            if self.rarely(20) { 0.0 } else { self.stream.logarithmic(1.0 / extreme, extreme) };
        (self.any_direction() * length).to_array().into()
    }

    pub fn shininess(&mut self) -> f64 {
        match self.stream.pick(4) {
            _ if self.rarely(30) => 0.0,
            _ if self.rarely(20) => self.stream.logarithmic(1e-4, 1.0),
            _ if self.sometimes(8) => self.stream.logarithmic(512.0, 8000.0),
            0 => self.stream.logarithmic(1.0, 512.0).round(),
            _ => self.stream.logarithmic(1.0, 512.0),
        }
    }

    /// `n`, `l`, `v` and a shininess.
    pub fn directions(&mut self) -> Vec<f64> {
        let shininess = self.shininess();
        self.directions_for(shininess)
    }

    pub fn directions_for(&mut self, shininess: f64) -> Vec<f64> {
        let (least_cosine, least_sum) = if self.everything() { (1e-6, 0.01) } else { (1e-3, 0.25) };
        let on_the_horizon = self.rarely(40);
        let cosine = match self.stream.pick(8) {
            _ if on_the_horizon => 0.0,
            0..=3 => 1.0 - self.stream.uniform(0.0, 0.99),
            4 => -self.stream.uniform(0.01, 1.0),
            5 | 6 => self.stream.logarithmic(least_cosine, 0.1) * self.stream.sign(),
            _ => 1.0,
        };
        let l = self.at_cosine(cosine);
        let mirror = DVec3::new(-l.x, -l.y, l.z);
        let v = match self.stream.pick(8) {
            _ if self.sometimes(20) => [l, DVec3::Z][self.stream.pick(2) as usize],
            0 => mirror,
            // The lobe is about 1/√s wide, and nothing else tells one highlight from another.
            1..=4 => {
                let angle = self.stream.uniform(0.0, 5.0) / shininess.max(3.0).sqrt();
                DQuat::from_rotation_arc(DVec3::Z, mirror) * self.at_cosine(angle.cos())
            }
            _ => self.any_direction(),
        };
        let v = match (l + v).length() {
            _ if self.rarely(50) => -l,
            sum if sum < least_sum => {
                if l.z < -0.5 {
                    DVec3::X
                } else {
                    DVec3::Z
                }
            }
            _ => v,
        };
        // Rounding a turned frame would leave the light only near the horizon, and not on it.
        let turn = if on_the_horizon {
            DQuat::IDENTITY
        } else if self.sometimes(8) {
            DQuat::from_rotation_arc(DVec3::Z, self.axis())
        } else {
            DQuat::from_rotation_arc(DVec3::Z, self.any_direction())
        };
        [DVec3::Z, l, v]
            .iter()
            .flat_map(|&vector| (turn * vector).to_array())
            // A quarter turn is not exact, and an axis must be.
            .map(|part| if part.abs() < 1e-14 { 0.0 } else { part })
            .chain([shininess])
            .collect()
    }

    /// `t`, `l`, `v` and a shininess. A fibre mirrors light to the other side of its normal plane.
    pub fn fibre(&mut self) -> Vec<f64> {
        let mut values = self.directions();
        let [t, v] = [0, 6].map(|first| DVec3::from_slice(&values[first..]));
        (v - 2.0 * t.dot(v) * t).write_to_slice(&mut values[6..]);
        values
    }

    pub fn power(&mut self, is_integer: bool) -> Vec<f64> {
        let shininess = match is_integer {
            // Every bit of the exponent is a step of its own.
            true if self.rarely(25) => self.stream.logarithmic(512.0, 131_071.0).round(),
            // A plain loop over the exponent can be unrolled only so far.
            true => self.shininess().round().min(1024.0),
            false => self.shininess(),
        };
        let base = match self.stream.pick(8) {
            0 => 1.0,
            1..=3 => (-self.stream.uniform(0.0, 8.0) / shininess.max(1.0)).exp(),
            4 | 5 => self.stream.uniform(0.0, 1.0),
            6 => -self.stream.logarithmic(1e-7, 1.0),
            _ => 0.0,
        };
        vec![base, shininess]
    }

    pub fn distance(&mut self) -> f64 {
        if self.rarely(30) { 0.0 } else { self.stream.logarithmic(0.01, 1000.0) }
    }

    pub fn falloff(&mut self) -> Vec<f64> {
        const LEAST_ORDINARY_DENOMINATOR: f64 = 2e-3;
        let distance = self.distance();
        let most = if self.sometimes(8) { 50.0 } else { 1.0 };
        let mut term = |low, high: f64| {
            if self.stream.pick(3) == 2 { 0.0 } else { self.stream.logarithmic(low, most * high) }
        };
        let (kc, kl, kq) = (term(0.05, 2.0), term(1e-3, 1.0), term(1e-4, 2.0));
        let too_small = kc + distance * (kl + kq * distance) < LEAST_ORDINARY_DENOMINATOR;
        vec![distance, if too_small && !self.everything() { 0.05 } else { kc }, kl, kq]
    }

    /// A value before, inside or beyond a range, and often on or just beside one of its ends.
    pub fn around(&mut self, low: f64, high: f64) -> f64 {
        let width = if high > low { high - low } else { 0.1 };
        let beside = self.stream.logarithmic(1e-5, 0.1) * width * self.stream.sign();
        match self.stream.pick(12) {
            0..=3 => self.stream.uniform(low, high),
            4 => low - self.stream.uniform(0.1, 2.0) * width,
            5 => high + self.stream.uniform(0.1, 2.0) * width,
            6 if self.everything() => low,
            7 if self.everything() => high,
            6 | 8 | 9 => low + beside,
            _ => high + beside,
        }
    }

    pub fn cone(&mut self, hard: bool) -> Vec<f64> {
        let widest = if self.stream.pick(6) == 5 { 1.9 } else { 0.9 };
        // Down to half a degree. A ramp stays wider than the usual floor under its width.
        let narrowest = if hard && self.sometimes(4) { 4e-5 } else { 0.01 };
        let outer = 1.0 - self.stream.logarithmic(narrowest, widest);
        let inner = if self.rarely(8) {
            outer
        } else {
            outer + (1.0 - outer) * self.stream.uniform(0.2, 1.0)
        };
        let cosine = self.around(outer, inner).clamp(-1.0, 1.0);
        if hard { vec![cosine, outer] } else { vec![cosine, inner, outer] }
    }

    pub fn fog_density(&mut self) -> Vec<f64> {
        let (thinnest, thickest) = if self.sometimes(4) { (1e-5, 20.0) } else { (0.001, 1.0) };
        let density =
            if self.rarely(30) { 0.0 } else { self.stream.logarithmic(thinnest, thickest) };
        // Most pairs are all fog or none; an optical depth near 1 is where formulas differ.
        let distance = match self.stream.pick(3) {
            0 | 1 if density > 0.0 => {
                (self.stream.logarithmic(0.1, 8.0) / density).clamp(0.01, 1000.0)
            }
            _ => self.distance(),
        };
        vec![self.stream.tidy(distance), density]
    }

    pub fn fog_range(&mut self) -> Vec<f64> {
        let start =
            if self.stream.pick(4) == 0 { 0.0 } else { self.stream.logarithmic(0.1, 400.0) };
        let least = if self.sometimes(8) { 0.05 } else { 1.0 };
        let width = if self.rarely(8) { 0.0 } else { self.stream.logarithmic(least, 500.0) };
        vec![self.around(start, start + width).clamp(0.01, 1000.0), start, start + width]
    }

    pub fn fraction(&mut self) -> f64 {
        match self.stream.pick(8) {
            0..=4 => self.stream.uniform(0.02, 1.0),
            5 => 1.0,
            6 => 0.0,
            _ => self.stream.logarithmic(1e-3, 0.1),
        }
    }

    pub fn color(&mut self, premultiplied: bool, may_be_empty: bool) -> Vec<f64> {
        let faintest = if self.range == InputRange::Ordinary { 1.0 / 255.0 } else { 0.02 };
        let alpha = self.fraction().max(if may_be_empty { 0.0 } else { faintest });
        let brightest = if self.rarely(4) || self.sometimes(4) { 16.0 } else { 1.0 };
        // Premultiplied colour beyond its alpha is light that adds, as from a flame.
        let scale = if premultiplied && !self.sometimes(4) { alpha } else { 1.0 };
        (0..3).map(|_| self.stream.uniform(0.0, brightest) * scale).chain([alpha]).collect()
    }
}

/// One parameter each.
impl Generator<'_> {
    pub fn uniform(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.stream.uniform(low, high)).collect()
    }

    pub fn logarithmic(&mut self, low: f64, high: f64) -> Vec<f64> {
        vec![self.stream.logarithmic(low, high)]
    }

    /// A unit vector. Axes and diagonals are where a choice of face or of side is made.
    pub fn direction(&mut self) -> Vec<f64> {
        let direction = self.any_direction();
        let on_the_lattice = (direction * 1.5).round().normalize();
        if self.rarely(200) || self.sometimes(8) { on_the_lattice } else { direction }
            .to_array()
            .into()
    }

    /// The cosine between two vectors on the same side, often at a grazing angle.
    pub fn cosine(&mut self) -> Vec<f64> {
        let least = if self.everything() { 1e-4 } else { 0.02 };
        if self.sometimes(20) {
            vec![1.0]
        } else if self.stream.pick(3) == 2 {
            self.logarithmic(least, 1.0)
        } else {
            self.uniform(1, least, 1.0)
        }
    }

    /// N·L and N·V. Only one at a time is tiny, to stay clear of the usual floor under their product.
    pub fn cosines(&mut self) -> Vec<f64> {
        let mut pair = [self.cosine(), self.cosine()].concat();
        if self.sometimes(8) {
            pair[self.stream.pick(2) as usize] = self.stream.logarithmic(2e-3, 0.02);
        }
        pair
    }

    /// The square of a roughness.
    pub fn alpha(&mut self) -> Vec<f64> {
        let least = if self.range == InputRange::Ordinary {
            MaterialParams::LEAST_ROUGHNESS.powi(2)
        } else {
            0.02
        };
        match self.sometimes(10) {
            true => vec![[1.0, least][self.stream.pick(2) as usize]],
            false => self.logarithmic(least, 1.0),
        }
    }

    pub fn roughness(&mut self) -> Vec<f64> {
        let alpha = self.alpha()[0];
        vec![self.stream.tidy(alpha.sqrt())]
    }

    pub fn position(&mut self) -> Vec<f64> {
        self.uniform(3, -20.0, 20.0)
    }

    pub fn unit(&mut self) -> Vec<f64> {
        vec![self.fraction()]
    }
}
