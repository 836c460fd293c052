//! Inputs for each formula, aimed at what uniform sampling misses: highlights, grazing angles, the
//! edges of cones and fog, exact zeros and equalities.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use lighting_core::registry::{Domain, Formula};

mod named;

use super::dice::{Dice, Rolls};

/// How far the inputs go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// What any correct shader must get right, whatever small guards it has.
    Ordinary,
    /// Also the degenerate and the extreme, on which lightlab's own backends must agree.
    Everything,
}

/// The flattened arguments of one case.
pub fn input(formula: Formula, reach: Reach, rolls: &Rolls, digits: Option<i32>) -> Vec<f32> {
    let mut draw =
        Generator { dice: Dice::new(rolls, digits), everything: reach == Reach::Everything };
    let mut values = match formula.domain() {
        Domain::AnyVector => draw.any_vector(),
        Domain::Falloff => draw.falloff(),
        Domain::Cone => {
            let cone = draw.cone(matches!(formula, Formula::SpotHard | Formula::SpotExponent));
            [cone, draw.by_name(formula.parameters().last())].concat()
        }
        Domain::Microfacet => {
            let mut values = draw.directions();
            // The roughness whose highlight is as wide as the one that the directions aim at.
            values[9] = draw.dice.tidy((2.0 / (values[9] + 2.0)).powf(0.25));
            [values, vec![draw.fraction()]].concat()
        }
        Domain::Fibre => draw.fibre(),
        Domain::Named => draw.named(formula),
        Domain::Directions => draw.directions(),
        Domain::LightAndView => draw.directions().split_off(3),
        Domain::Power => draw.power(false),
        Domain::IntegerPower => draw.power(true),
        Domain::TableLookup => {
            vec![draw.around(0.0, 1.0), draw.dice.logarithmic(2.0, 4096.0).round()]
        }
        Domain::FogDensity => draw.fog_density(),
        Domain::FogRange => draw.fog_range(),
        Domain::FogBlend => {
            [draw.color(true, true), draw.color(false, true)[..3].into(), vec![draw.fraction()]]
                .concat()
        }
        Domain::Premultiplied | Domain::Straight => {
            let premultiplied = formula.domain() == Domain::Premultiplied;
            let may_be_empty =
                draw.everything || !matches!(formula, Formula::AlphaDivide | Formula::OverStraight);
            [
                draw.color(premultiplied, may_be_empty),
                draw.color(premultiplied, may_be_empty),
                vec![draw.fraction()],
            ]
            .concat()
        }
        Domain::Affine => [512.0, 512.0, 2.0, 2.0, 256.0, 2.0, 2.0, 256.0]
            .map(|size| draw.dice.uniform(0.0, size) * draw.dice.sign())
            .into(),
    };
    values.truncate(formula.input_width());
    // Adding zero turns −0 into 0, which reads better in a message.
    values.into_iter().map(|value| value as f32 + 0.0).collect()
}

/// The flattened arguments of many cases.
pub fn inputs(formula: Formula, reach: Reach, cases: &[Rolls]) -> Vec<f32> {
    cases.iter().flat_map(|rolls| input(formula, reach, rolls, None)).collect()
}

struct Generator<'a> {
    dice: Dice<'a>,
    everything: bool,
}

impl Generator<'_> {
    /// True for one case in `count`, and never for an ordinary one.
    fn rarely(&mut self, count: u32) -> bool {
        self.dice.pick(count) == count - 1 && self.everything
    }

    /// A unit vector whose z is `cosine`.
    fn at_cosine(&mut self, cosine: f64) -> DVec3 {
        let (sine, turn) = ((1.0 - cosine * cosine).sqrt(), TAU * self.dice.uniform(0.0, 1.0));
        DVec3::new(sine * turn.cos(), sine * turn.sin(), cosine)
    }

    fn any_direction(&mut self) -> DVec3 {
        let cosine = -self.dice.uniform(-1.0, 1.0);
        self.at_cosine(cosine)
    }

    fn any_vector(&mut self) -> Vec<f64> {
        let extreme = if self.everything { 1e12 } else { 1e2 };
        let length =
            if self.rarely(20) { 0.0 } else { self.dice.logarithmic(1.0 / extreme, extreme) };
        (self.any_direction() * length).to_array().into()
    }

    fn shininess(&mut self) -> f64 {
        match self.dice.pick(4) {
            _ if self.rarely(30) => 0.0,
            _ if self.rarely(20) => self.dice.logarithmic(1e-4, 1.0),
            0 => self.dice.logarithmic(1.0, 512.0).round(),
            _ => self.dice.logarithmic(1.0, 512.0),
        }
    }

    /// `n`, `l`, `v` and a shininess.
    fn directions(&mut self) -> Vec<f64> {
        let shininess = self.shininess();
        let (least_cosine, least_sum) = if self.everything { (1e-6, 0.01) } else { (1e-3, 0.25) };
        let on_the_horizon = self.rarely(40);
        let cosine = match self.dice.pick(8) {
            _ if on_the_horizon => 0.0,
            0..=3 => 1.0 - self.dice.uniform(0.0, 0.99),
            4 => -self.dice.uniform(0.01, 1.0),
            5 | 6 => self.dice.logarithmic(least_cosine, 0.1) * self.dice.sign(),
            _ => 1.0,
        };
        let l = self.at_cosine(cosine);
        let mirror = DVec3::new(-l.x, -l.y, l.z);
        let v = match self.dice.pick(8) {
            0 => mirror,
            // The lobe is about 1/√s wide, and nothing else tells one highlight from another.
            1..=4 => {
                let angle = self.dice.uniform(0.0, 5.0) / shininess.max(3.0).sqrt();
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
        } else {
            DQuat::from_rotation_arc(DVec3::Z, self.any_direction())
        };
        [DVec3::Z, l, v]
            .iter()
            .flat_map(|&vector| (turn * vector).to_array())
            .chain([shininess])
            .collect()
    }

    /// `t`, `l`, `v` and a shininess. A fibre mirrors light to the other side of its normal plane.
    fn fibre(&mut self) -> Vec<f64> {
        let mut values = self.directions();
        let [t, v] = [0, 6].map(|first| DVec3::from_slice(&values[first..]));
        (v - 2.0 * t.dot(v) * t).write_to_slice(&mut values[6..]);
        values
    }

    fn power(&mut self, whole: bool) -> Vec<f64> {
        let shininess = match whole {
            // Every bit of the exponent is a step of its own.
            true if self.rarely(25) => self.dice.logarithmic(512.0, 131_071.0).round(),
            true => self.shininess().round(),
            false => self.shininess(),
        };
        let base = match self.dice.pick(8) {
            0 => 1.0,
            1..=3 => (-self.dice.uniform(0.0, 8.0) / shininess.max(1.0)).exp(),
            4 | 5 => self.dice.uniform(0.0, 1.0),
            6 => -self.dice.logarithmic(1e-7, 1.0),
            _ => 0.0,
        };
        vec![base, shininess]
    }

    fn distance(&mut self) -> f64 {
        if self.rarely(30) { 0.0 } else { self.dice.logarithmic(0.01, 1000.0) }
    }

    fn falloff(&mut self) -> Vec<f64> {
        const LEAST_ORDINARY_DENOMINATOR: f64 = 2e-3;
        let distance = self.distance();
        let mut term =
            |low, high| if self.dice.pick(3) == 2 { 0.0 } else { self.dice.logarithmic(low, high) };
        let (kc, kl, kq) = (term(0.05, 2.0), term(1e-3, 1.0), term(1e-4, 2.0));
        let too_small = kc + distance * (kl + kq * distance) < LEAST_ORDINARY_DENOMINATOR;
        vec![distance, if too_small && !self.everything { 0.05 } else { kc }, kl, kq]
    }

    /// A value before, inside or beyond a range, and often on or just beside one of its ends.
    fn around(&mut self, low: f64, high: f64) -> f64 {
        let width = if high > low { high - low } else { 0.1 };
        let beside = self.dice.logarithmic(1e-5, 0.1) * width * self.dice.sign();
        match self.dice.pick(12) {
            0..=3 => self.dice.uniform(low, high),
            4 => low - self.dice.uniform(0.1, 2.0) * width,
            5 => high + self.dice.uniform(0.1, 2.0) * width,
            6 if self.everything => low,
            7 if self.everything => high,
            6 | 8 | 9 => low + beside,
            _ => high + beside,
        }
    }

    fn cone(&mut self, hard: bool) -> Vec<f64> {
        let widest = if self.dice.pick(6) == 5 { 1.9 } else { 0.9 };
        let outer = 1.0 - self.dice.logarithmic(0.01, widest);
        let inner = if self.rarely(8) {
            outer
        } else {
            outer + (1.0 - outer) * self.dice.uniform(0.2, 1.0)
        };
        let cosine = self.around(outer, inner).clamp(-1.0, 1.0);
        if hard { vec![cosine, outer] } else { vec![cosine, inner, outer] }
    }

    fn fog_density(&mut self) -> Vec<f64> {
        let density = if self.rarely(30) { 0.0 } else { self.dice.logarithmic(0.001, 1.0) };
        // Most pairs are all fog or none; an optical depth near 1 is where formulas differ.
        let distance = match self.dice.pick(3) {
            0 | 1 if density > 0.0 => {
                (self.dice.logarithmic(0.1, 8.0) / density).clamp(0.01, 1000.0)
            }
            _ => self.distance(),
        };
        vec![self.dice.tidy(distance), density]
    }

    fn fog_range(&mut self) -> Vec<f64> {
        let start = if self.dice.pick(4) == 0 { 0.0 } else { self.dice.logarithmic(0.1, 400.0) };
        let width = if self.rarely(8) { 0.0 } else { self.dice.logarithmic(1.0, 500.0) };
        vec![self.around(start, start + width).clamp(0.01, 1000.0), start, start + width]
    }

    fn fraction(&mut self) -> f64 {
        match self.dice.pick(8) {
            0..=4 => self.dice.uniform(0.02, 1.0),
            5 => 1.0,
            6 => 0.0,
            _ => self.dice.logarithmic(1e-3, 0.1),
        }
    }

    fn color(&mut self, premultiplied: bool, may_be_empty: bool) -> Vec<f64> {
        let alpha = self.fraction().max(if may_be_empty { 0.0 } else { 0.02 });
        let brightest = if self.rarely(4) { 16.0 } else { 1.0 };
        let scale = if premultiplied { alpha } else { 1.0 };
        (0..3).map(|_| self.dice.uniform(0.0, brightest) * scale).chain([alpha]).collect()
    }
}
