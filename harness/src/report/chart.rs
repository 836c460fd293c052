//! Line charts with intervals, as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::Axis;
use crate::error::{Error, Result};

const FONT: &str = "sans-serif";
const SIZE: (u32, u32) = (640, 420);
const HEADER_HEIGHT: u32 = 76;

/// After Okabe and Ito: distinct under every common colour blindness.
const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(120, 120, 120);

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
}

pub struct Series {
    pub name: String,
    /// An index into the palette; `None` is grey, for what is only there to compare with.
    pub color: Option<usize>,
    pub points: Vec<Point>,
}

impl Series {
    pub fn without_intervals(
        name: &str,
        color: Option<usize>,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        Self {
            name: name.into(),
            color,
            points: points.map(|(x, y)| Point { x, y, interval: None }).collect(),
        }
    }

    fn color(&self) -> RGBColor {
        self.color.map_or(GREY, |index| PALETTE[index % PALETTE.len()])
    }
}

/// The x axis is always logarithmic.
pub struct Chart {
    pub file: String,
    pub title: String,
    pub subtitle: String,
    pub x_label: String,
    pub y_label: String,
    pub logarithmic_y: bool,
    pub series: Vec<Series>,
    /// A level to mark with a dashed line.
    pub guide: Option<f64>,
    /// Whether to shift each series a little along x, so that none hides another.
    pub side_by_side: bool,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

impl Chart {
    pub fn to_svg(&self) -> Result<Vec<u8>> {
        // Only to lay text out: the SVG names a generic font.
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| Error::new("the built-in font is damaged"))?;
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
            .map_err(Error::new)?;
        Ok(svg.into_bytes())
    }

    fn draw(&self, root: &Area) -> Drawn<()> {
        root.fill(&WHITE)?;
        let (header, body) = root.split_vertically(HEADER_HEIGHT);
        self.draw_header(&header)?;

        let points = || self.series.iter().flat_map(|series| &series.points);
        let heights = points().flat_map(|point| {
            [
                point.y,
                point.interval.map_or(point.y, |i| i.0),
                point.interval.map_or(point.y, |i| i.1),
            ]
        });
        let heights = heights.chain(self.guide);
        let x_axis = Axis::logarithmic(points().map(|point| point.x));
        let y_axis =
            if self.logarithmic_y { Axis::logarithmic(heights) } else { Axis::from_zero(heights) };
        let mut chart = ChartBuilder::on(&body)
            .margin_right(24)
            .margin_top(4)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(x_axis.clone(), y_axis)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 17))
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;
        if let Some(level) = self.guide {
            let ends = [(x_axis.range.start, level), (x_axis.range.end, level)];
            chart.draw_series(DashedLineSeries::new(ends, 12, 10, BLACK.into()))?;
        }
        for (index, series) in self.series.iter().enumerate() {
            let spacing = if self.side_by_side { 0.006 } else { 0.0 };
            let offset = spacing * (index as f64 - (self.series.len() - 1) as f64 / 2.0);
            let place = |point: &Point| (x_axis.nudged(point.x, offset), point.y);
            let color = series.color();
            chart.draw_series(LineSeries::new(
                series.points.iter().map(place),
                color.stroke_width(2),
            ))?;
            chart.draw_series(
                series.points.iter().map(|point| Circle::new(place(point), 3, color.filled())),
            )?;
            let bar = |point: &Point| {
                point.interval.map(|(low, high)| {
                    ErrorBar::new_vertical(place(point).0, low, point.y, high, color, 6)
                })
            };
            chart.draw_series(series.points.iter().filter_map(bar))?;
        }
        root.present()
    }

    fn draw_header(&self, header: &Area) -> Drawn<()> {
        let style = |size: i32| TextStyle::from((FONT, size));
        header.draw_text(&self.title, &style(19), (12, 8))?;
        header.draw_text(&self.subtitle, &style(15).color(&RGBColor(80, 80, 80)), (12, 32))?;
        let mut x = 12;
        for series in &self.series {
            header.draw(&Rectangle::new([(x, 58), (x + 14, 63)], series.color().filled()))?;
            header.draw_text(&series.name, &style(15), (x + 18, 55))?;
            x += 34 + header.estimate_text_size(&series.name, &style(15))?.0 as i32;
        }
        Ok(())
    }
}
