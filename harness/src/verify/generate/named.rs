//! Inputs for the formulas whose parameters can be drawn one by one, as their names say.

use glam::DVec3;
use lighting_core::registry::{Formula, Type};

use super::Generator;

impl Generator<'_> {
    pub(super) fn named(&mut self, formula: Formula) -> Vec<f64> {
        let mut values: Vec<_> =
            formula.parameters().iter().flat_map(|p| self.by_name(Some(p))).collect();
        match formula {
            Formula::RangeHard | Formula::RangeSmooth => {
                values[0] = self.around(0.0, values[1]).abs()
            }
            // The peak is about alpha wide.
            Formula::GgxDistribution if self.dice.pick(2) == 0 => {
                values[0] = (self.dice.uniform(0.0, 1.5) * values[1]).cos();
            }
            Formula::FromTangentSpace | Formula::ToTangentSpace => {
                let [n, t] = [3, 6].map(|first| DVec3::from_slice(&values[first..]));
                let square = t.reject_from(n).try_normalize().unwrap_or(n.any_orthonormal_vector());
                square.write_to_slice(&mut values[6..]);
            }
            Formula::OutlineImage => {
                let (centre, bend) = (values[0], values[5]);
                for pair in values[1..5].chunks_mut(2) {
                    let (slope, second) = (0.1 * pair[0], bend * pair[1]);
                    pair.copy_from_slice(&[1.0 - slope, 1.0 + slope + second].map(|x| x * centre));
                }
            }
            _ => {}
        }
        values
    }

    fn several(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.dice.uniform(low, high)).collect()
    }

    pub(super) fn by_name(&mut self, parameter: Option<&(&str, Type)>) -> Vec<f64> {
        let Some(&(name, kind)) = parameter else { return Vec::new() };
        let (width, least_cosine) = (kind.width(), if self.everything { 1e-4 } else { 0.02 });
        let one = match name {
            "n" | "l" | "v" | "up" | "direction" => {
                // Axes and diagonals are where a choice of face or of side is made.
                let direction = self.any_direction();
                let on_the_lattice = (direction * 1.5).round().normalize();
                return if self.rarely(200) { on_the_lattice } else { direction }.to_array().into();
            }
            "tangent" => return self.any_direction().extend(self.dice.sign()).to_array().into(),
            "position" => return self.several(width, -20.0, 20.0),
            "rgb" => return self.several(width, -0.5, 2.0),
            "matrix" | "neighbours" => return self.several(width, -1.0, 1.0),
            "texel" | "offset_texel" | "uv" => return self.several(width, 0.0, 1.0),
            "stq" => {
                let q = self.distance() * if self.dice.pick(4) == 3 { -1.0 } else { 1.0 };
                return vec![self.around(0.0, 1.0) * q, self.dice.uniform(-0.2, 1.2) * q, q];
            }
            "distance" | "range" | "centre" => self.dice.logarithmic(0.01, 1000.0),
            "exponent" | "falloff" => self.dice.logarithmic(1.0, 64.0),
            "alpha" => self.dice.logarithmic(0.02, 1.0),
            "n_dot_h" | "n_dot_l" | "n_dot_v" | "v_dot_h" if self.dice.pick(3) == 2 => {
                self.dice.logarithmic(least_cosine, 1.0)
            }
            "n_dot_h" | "n_dot_l" | "n_dot_v" | "v_dot_h" => self.dice.uniform(least_cosine, 1.0),
            "cosine" => self.dice.uniform(-1.0, 1.0),
            "scale" | "turbulence" => self.dice.uniform(0.0, 2.0),
            "gain" => self.dice.logarithmic(0.1, 20.0),
            "bias" | "slope_bias" | "bend" => self.dice.logarithmic(1e-3, 0.1),
            "steps" => self.dice.uniform(1.0, 8.0).round(),
            "softness" => self.dice.logarithmic(0.02, 1.0),
            "x" => self.dice.uniform(0.0, 1.0),
            _ => self.fraction(),
        };
        vec![one]
    }
}
