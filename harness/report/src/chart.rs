//! Line, point and bar charts with intervals, as SVG.

use std::convert::Infallible;

use lightlab_common::error::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::{Axis, extent};
use super::bars::{Bar, Bars};
use super::polar::HalfDisc;
use super::svg::Svg;

pub const WHISKERS: &str = "whiskers are 95% intervals";

const FONT: &str = "sans-serif";
/// Narrow, so that the text can still be read when a phone shrinks it.
const WIDTH: i32 = 480;
const PLOT_HEIGHT: i32 = 280;
const MARGIN: i32 = 10;
const TEXT: i32 = 17;
const LINE: i32 = 19;

/// After Okabe and Ito: distinct under every common colour blindness.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GREY: RGBColor = RGBColor(120, 120, 120);

/// A series has a shape too, so that none is known by its colour alone. There is one more shape than
/// there are colours, so a shape comes again only in a colour that is not like its first.
const MARKS: [&[(i32, i32)]; 8] = [
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 4), (-5, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, 6), (5, -4), (-5, -4)],
    &[(-6, 0), (4, -5), (4, 5)],
    &[(6, 0), (-4, 5), (-4, -5)],
    &[(0, -7), (2, -2), (7, 0), (2, 2), (0, 7), (-2, 2), (-7, 0), (-2, -2)],
    &[(-5, -5), (5, -5), (1, 0), (5, 5), (-5, 5), (-1, 0)],
];
const SMALL_MARK: &[(i32, i32)] = &[(-2, -2), (2, -2), (2, 2), (-2, 2)];

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Of y; in a scatter, of x.
    pub interval: Option<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub name: String,
    /// An index into the palette; `None` is grey, for what is only there to compare with.
    pub color: Option<usize>,
    /// Whether its marks are only outlined.
    pub is_hollow: bool,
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
            is_hollow: false,
            points: points.map(|(x, y)| Point { x, y, interval: None }).collect(),
        }
    }

    fn color(&self) -> RGBColor {
        self.color.map_or(GREY, |index| PALETTE[index % PALETTE.len()])
    }

    fn corners(&self) -> &'static [(i32, i32)] {
        self.color.map_or(SMALL_MARK, |index| MARKS[index % MARKS.len()])
    }

    fn draw_mark(&self, area: &Area, (x, y): (i32, i32)) -> Drawn {
        let mut corners: Vec<_> =
            self.corners().iter().map(|(right, down)| (x + right, y + down)).collect();
        if !self.is_hollow {
            return area.draw(&Polygon::new(corners, self.color()));
        }
        area.draw(&Polygon::new(corners.clone(), WHITE))?;
        corners.extend_from_within(..2);
        area.draw(&PathElement::new(corners, self.color().stroke_width(2)))
    }
}

/// The x axis is logarithmic, unless it must hold 0 or only numbers the points.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub file: String,
    /// What it shows best, so that a rule can link to it.
    pub shows: Option<Evidence>,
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
    /// Makes it a scatter, whose only line is this one.
    pub front: Option<Vec<(f64, f64)>>,
    /// A point to put a ring around.
    pub chosen: Option<(f64, f64)>,
    pub form: Form,
    /// Of [`Form::Bars`], the name of each x from 0.
    pub categories: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Measurements, each with its mark. If all have one x, they are drawn as bars.
    #[default]
    Points,
    /// Functions, with a linear x and a few marks.
    Curves,
    /// A half disc: x is the angle from the top in degrees, and y the radius, on a logarithmic scale.
    /// The guide is an angle.
    Polar,
    /// A group of bars for each category.
    Bars,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Cost,
    Error,
}

type Area<'a> = DrawingArea<Svg<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<Infallible>>;

/// A piece of the header's text, and the series whose mark goes before it.
struct Label<'a> {
    text: String,
    at: (i32, i32),
    style: TextStyle<'static>,
    series: Option<&'a Series>,
}

/// By a font that is wider than most, since the reader's will be another.
fn width_of(text: &str, style: &TextStyle) -> i32 {
    style.font.box_size(text).map_or(0, |(width, _)| width as i32)
}

/// Breaks between words, and inside one that is too long for a line.
fn wrapped(text: &str, style: &TextStyle, room: i32) -> Vec<String> {
    let mut lines = vec![String::new()];
    for character in text.chars() {
        let last = lines.len() - 1;
        let line = &mut lines[last];
        line.push(character);
        if width_of(line, style) > room {
            let cut = line.rfind(' ').map_or(line.len() - character.len_utf8(), |space| space + 1);
            let rest = line.split_off(cut);
            lines.push(rest);
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
}

impl Chart {
    pub fn to_svg(&self) -> Result<Vec<u8>> {
        // Only to lay text out: the SVG names a generic font.
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| Error::new("the built-in font is damaged"))?;
        let bars = self.bars();
        let (labels, header_height) = self.header();
        let height = header_height + bars.as_ref().map_or(PLOT_HEIGHT, Bars::height);
        let (mut svg, size) = (String::new(), (WIDTH as u32, height as u32));
        let root = Svg::new(&mut svg, size, &self.title).into_drawing_area();
        let draw = |root: Area| {
            root.fill(&WHITE)?;
            for Label { text, at: (x, y), style, .. } in &labels {
                root.draw_text(text, style, (*x, *y))?;
            }
            for Label { at: (x, y), series, .. } in &labels {
                series.iter().try_for_each(|series| series.draw_mark(&root, (x - 10, y + 6)))?;
            }
            let area = root.split_vertically(header_height).1;
            match bars {
                Some(bars) => bars.draw(&area, &(FONT, TEXT).into(), &self.y_label, self.guide)?,
                None if self.form == Form::Polar => self.draw_polar(&area)?,
                None => self.draw_plot(&area)?,
            }
            root.present()
        };
        draw(root).map_err(Error::new)?;
        Ok(svg.into_bytes())
    }

    /// Whether it has only one x, so that its series are its categories.
    fn is_one_case(&self) -> bool {
        let (low, high) = extent(self.series.iter().flat_map(|it| &it.points).map(|it| it.x));
        self.form == Form::Points && self.front.is_none() && low == high
    }

    fn bars(&self) -> Option<Bars> {
        let of = |series: &Series, category: Option<usize>| -> Vec<Bar> {
            let points =
                series.points.iter().filter(|it| category.is_none_or(|x| it.x == x as f64));
            let (color, mark) = (series.color(), series.corners());
            points.map(|it| Bar { value: it.y, interval: it.interval, color, mark }).collect()
        };
        if self.is_one_case() {
            let label = |name: &str| {
                wrapped(name, &(FONT, TEXT).into(), WIDTH - 60)
                    .into_iter()
                    .next()
                    .unwrap_or_default()
            };
            return Some(Bars(
                self.series.iter().map(|it| (label(&it.name), of(it, None))).collect(),
            ));
        }
        let group = |(x, name): (usize, &String)| {
            (name.clone(), self.series.iter().flat_map(|series| of(series, Some(x))).collect())
        };
        (self.form == Form::Bars)
            .then(|| Bars(self.categories.iter().enumerate().map(group).collect()))
    }

    /// The title, the subtitle and the legend, and their height.
    fn header(&self) -> (Vec<Label<'_>>, i32) {
        const MARK_ROOM: i32 = 16;
        let style = |size: i32| TextStyle::from((FONT, size));
        let faint = style(TEXT - 1).color(&RGBColor(80, 80, 80));
        let (mut labels, mut x, mut y) = (Vec::new(), MARGIN, MARGIN);
        for (text, style) in [(&self.title, style(TEXT + 3)), (&self.subtitle, faint)] {
            for text in wrapped(text, &style, WIDTH - 2 * MARGIN) {
                labels.push(Label { text, at: (x, y), style: style.clone(), series: None });
                y += LINE;
            }
        }
        if self.is_one_case() {
            return (labels, y);
        }
        for series in &self.series {
            let lines = wrapped(&series.name, &style(TEXT), WIDTH - 2 * MARGIN - MARK_ROOM);
            for (index, text) in lines.into_iter().enumerate() {
                let width = MARK_ROOM + width_of(&text, &style(TEXT));
                if x > MARGIN && (index > 0 || x + width > WIDTH - MARGIN) {
                    (x, y) = (MARGIN, y + LINE);
                }
                let series = (index == 0).then_some(series);
                labels.push(Label { text, at: (x + MARK_ROOM, y + 2), style: style(TEXT), series });
                x += width + MARK_ROOM;
            }
        }
        (labels, y + LINE + 4)
    }

    /// Whether x only numbers the points, as with frames.
    fn counts_up(&self) -> bool {
        let is_numbered = |series: &Series| {
            series.points.len() > 3
                && series.points.windows(2).all(|pair| pair[1].x - pair[0].x == 1.0)
        };
        self.series.iter().all(is_numbered)
    }

    fn axes(&self) -> (Axis, Axis) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let bounds = |wanted: bool| {
            let intervals = points().filter_map(move |point| point.interval.filter(|_| wanted));
            intervals.flat_map(<[f64; 2]>::from)
        };
        let across = points().map(|point| point.x).chain(bounds(self.front.is_some()));
        let up =
            points().map(|point| point.y).chain(bounds(self.front.is_none())).chain(self.guide);
        let mut x_axis = if self.form == Form::Curves {
            let (low, high) = extent(points().map(|point| point.x));
            Axis::linear(low, high)
        } else if points().all(|point| point.x > 0.0) && !self.counts_up() {
            Axis::logarithmic(across)
        } else {
            Axis::from_zero(across)
        };
        if self.front.is_none() && points().all(|point| point.x.fract() == 0.0) {
            x_axis = x_axis.counting();
        }
        (x_axis, if self.logarithmic_y { Axis::logarithmic(up) } else { Axis::from_zero(up) })
    }

    fn draw_polar(&self, area: &Area) -> Drawn {
        let values = self.series.iter().flat_map(|series| &series.points).map(|point| point.y);
        let disc = HalfDisc::new((WIDTH / 2, PLOT_HEIGHT - 54), extent(values).1);
        disc.draw_grid(area, &(FONT, TEXT).into(), &self.y_label)?;
        if let Some(degrees) = self.guide {
            let ends = [disc.at(degrees, 0.0), disc.at(degrees, 1.0)];
            area.draw(&plotters::element::DashedPathElement::new(ends, 8, 6, BLACK))?;
        }
        for series in &self.series {
            let position = |point: &Point| disc.position(point.x, point.y);
            let outline: Vec<_> = series.points.iter().map(position).collect();
            area.draw(&PathElement::new(outline, series.color().stroke_width(2)))?;
            let peak = series.points.iter().max_by(|a, b| a.y.total_cmp(&b.y));
            peak.iter().try_for_each(|peak| series.draw_mark(area, position(peak)))?;
        }
        Ok(())
    }

    fn draw_plot(&self, area: &Area) -> Drawn {
        let (x_axis, y_axis) = self.axes();
        let mut chart = ChartBuilder::on(area)
            .margin_right(24)
            .margin_left(MARGIN)
            .margin_top(8)
            .margin_bottom(4)
            .x_label_area_size(46)
            .y_label_area_size(72)
            .build_cartesian_2d(x_axis.clone(), y_axis)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .set_all_tick_mark_size(4)
            .label_style((FONT, TEXT))
            .axis_desc_style((FONT, TEXT))
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;
        if let Some(level) = self.guide {
            let ends = [(x_axis.range.start, level), (x_axis.range.end, level)];
            chart.draw_series(DashedLineSeries::new(ends, 12, 10, BLACK.into()))?;
        }
        if let Some(front) = &self.front {
            chart.draw_series(LineSeries::new(front.clone(), GREY.stroke_width(2)))?;
        }
        let spacing = if self.side_by_side { 0.008 } else { 0.0 };
        for (index, series) in self.series.iter().enumerate() {
            let offset = spacing * (index as f64 - (self.series.len() - 1) as f64 / 2.0);
            let position = |point: &Point| (x_axis.nudged(point.x, offset), point.y);
            let (color, positions) = (series.color(), series.points.iter().map(position));
            if self.front.is_none() {
                chart.draw_series(LineSeries::new(positions.clone(), color.stroke_width(2)))?;
            }
            let bar = |point: &Point| {
                let ((x, y), (low, high)) = (position(point), point.interval?);
                let ends = if self.front.is_some() {
                    [(low, y), (high, y)]
                } else {
                    [(x, low), (x, high)]
                };
                Some(PathElement::new(ends, color.stroke_width(2)))
            };
            chart.draw_series(series.points.iter().filter_map(bar))?;
            let stride =
                if self.form == Form::Curves { series.points.len().div_ceil(12) } else { 1 };
            let (left, top) = area.get_base_pixel();
            for position in positions.step_by(stride.max(1)) {
                let (x, y) = chart.backend_coord(&position);
                series.draw_mark(area, (x - left, y - top))?;
            }
        }
        chart.draw_series(self.chosen.map(|at| Circle::new(at, 12, BLACK.stroke_width(2))))?;
        Ok(())
    }
}
