//! Level bars in labelled groups, for a chart over categories.

use lightlab_common::numbers::plain;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{Ranged, ValueFormatter};
use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;

const LABEL_HEIGHT: i32 = 21;
const BAR_HEIGHT: i32 = 15;
const AXIS_HEIGHT: i32 = 50;
/// Room for a bar's mark on its left, and for its value on its right.
const LEFT: i32 = 26;
const RIGHT: i32 = 58;

pub struct Bar {
    pub value: f64,
    pub interval: Option<(f64, f64)>,
    pub color: RGBColor,
    /// The corners of its series' mark, about its centre.
    pub mark: &'static [(i32, i32)],
}

/// Each group's label and bars.
pub struct Bars(pub Vec<(String, Vec<Bar>)>);

impl Bars {
    pub fn height(&self) -> i32 {
        let of_group = |(_, bars): &(_, Vec<Bar>)| LABEL_HEIGHT + BAR_HEIGHT * bars.len() as i32;
        self.0.iter().map(of_group).sum::<i32>() + AXIS_HEIGHT
    }

    /// `guide` is a value to mark with dashes.
    pub fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        font: &TextStyle,
        label: &str,
        guide: Option<f64>,
    ) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
        let all = self.0.iter().flat_map(|(_, bars)| bars);
        let ends = all.map(|bar| bar.interval.map_or(bar.value, |(_, high)| high));
        let axis = Axis::from_zero(ends.chain(guide));
        let (width, foot) = (area.dim_in_pixel().0 as i32, self.height() - AXIS_HEIGHT + 4);
        let x = |value: f64| axis.map(&value, (LEFT, width - RIGHT));
        let text = |across, up| font.pos(Pos::new(across, up));

        let mut y = 0;
        for (name, bars) in &self.0 {
            area.draw_text(name, &text(HPos::Left, VPos::Bottom), (LEFT, y + LABEL_HEIGHT))?;
            y += LABEL_HEIGHT;
            let top = y;
            for Bar { value, interval, color, mark } in bars {
                let middle = y + BAR_HEIGHT / 2;
                let corners = mark.iter().map(|(right, down)| (LEFT - 10 + right, middle + down));
                area.draw(&Polygon::new(corners.collect::<Vec<_>>(), *color))?;
                let corners = [(LEFT, y + 1), (x(*value), y + BAR_HEIGHT - 1)];
                area.draw(&Rectangle::new(corners, color.filled()))?;
                if let Some((low, high)) = *interval {
                    let ends = [(x(low), middle), (x(high), middle)];
                    area.draw(&PathElement::new(ends, BLACK.stroke_width(2)))?;
                }
                let value =
                    if (0.1..10.0).contains(value) { format!("{value:.2}") } else { plain(*value) };
                area.draw_text(&value, &text(HPos::Right, VPos::Center), (width - 6, middle))?;
                y += BAR_HEIGHT;
            }
            // Only across the bars, and not through their label.
            if let Some(level) = guide {
                let ends = [(x(level), top - 2), (x(level), y + 3)];
                area.draw(&plotters::element::DashedPathElement::new(ends, 5, 3, BLACK))?;
            }
        }
        area.draw(&PathElement::new([(LEFT, foot), (width - RIGHT, foot)], BLACK))?;
        for &tick in axis.ticks() {
            area.draw(&PathElement::new([(x(tick), foot), (x(tick), foot + 4)], BLACK))?;
            area.draw_text(
                &Axis::format(&tick),
                &text(HPos::Center, VPos::Top),
                (x(tick), foot + 7),
            )?;
        }
        area.draw_text(label, &text(HPos::Center, VPos::Top), (width / 2, foot + 26))
    }
}
