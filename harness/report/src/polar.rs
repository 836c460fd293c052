//! The grid of a polar plot over a surface: a half disc whose radius is logarithmic, since a highlight
//! can be a million times the diffuse term beside it.

use plotters::coord::Shift;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;

const RADIUS: f64 = 190.0;

pub struct HalfDisc {
    centre: (i32, i32),
    /// The power of ten at the rim.
    top: i32,
    decades: i32,
}

impl HalfDisc {
    /// From above `highest` down to a thousandth, or over four powers of ten if that is more.
    pub fn new(centre: (i32, i32), highest: f64) -> Self {
        let top = highest.clamp(1e-6, 1e12).log10().ceil() as i32;
        Self { centre, top, decades: (top + 3).max(4) }
    }

    /// The pixel of a value at an angle from the top, in degrees.
    pub fn position(&self, degrees: f64, value: f64) -> (i32, i32) {
        let fraction =
            1.0 - (f64::from(self.top) - value.max(1e-30).log10()) / f64::from(self.decades);
        self.at(degrees, fraction.max(0.0))
    }

    /// The pixel at a fraction of the radius.
    pub fn at(&self, degrees: f64, fraction: f64) -> (i32, i32) {
        let (right, up) = degrees.to_radians().sin_cos();
        let [right, up] = [right, up].map(|part| (RADIUS * fraction * part).round() as i32);
        (self.centre.0 + right, self.centre.1 - up)
    }

    pub fn draw_grid<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        font: &TextStyle,
        label: &str,
    ) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
        let (text, faint) =
            (|vertical| font.pos(Pos::new(HPos::Center, vertical)), BLACK.mix(0.15));
        for ring in (0..self.decades).step_by(self.decades as usize / 6 + 1) {
            let value = 10f64.powi(self.top - ring);
            let arc = (-30..=30).map(|step| self.position(f64::from(3 * step), value));
            area.draw(&PathElement::new(arc.collect::<Vec<_>>(), faint))?;
            let (x, y) = self.position(90.0, value);
            area.draw_text(&Axis::format(&value), &text(VPos::Top), (x, y + 6))?;
        }
        for degrees in [-90.0, -60.0, -30.0, 0.0, 30.0, 60.0, 90.0_f64] {
            area.draw(&PathElement::new([self.centre, self.at(degrees, 1.0)], faint))?;
            if degrees.abs() < 90.0 {
                area.draw_text(
                    &format!("{}°", degrees.abs()),
                    &text(VPos::Center),
                    self.at(degrees, 1.09),
                )?;
            }
        }
        area.draw_text(label, &text(VPos::Top), (self.centre.0, self.centre.1 + 30))
    }
}
