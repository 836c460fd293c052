//! A plotters backend whose SVG is a quarter the size of plotters' own, since a page holds a
//! hundred charts: neighbours of one style share a path or a group.

use std::convert::Infallible;

use maud::html;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

/// plotters sizes a font by its line, and SVG by its em.
const LINE_OVER_EM: f64 = 1.24;

pub struct Svg<'a> {
    out: &'a mut String,
    size: (u32, u32),
    /// The start and the end of the element that the last shape went into.
    open: (String, &'static str),
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// As it shows on white.
fn hex(BackendColor { alpha, rgb: (red, green, blue) }: BackendColor) -> String {
    let [red, green, blue] =
        [red, green, blue].map(|value| (f64::from(value) * alpha + 255.0 * (1.0 - alpha)) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl<'a> Svg<'a> {
    pub fn new(out: &'a mut String, size: (u32, u32), title: &str) -> Self {
        let (width, height) = size;
        *out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" role=\"img\"><title>{}</title>",
            escape(title)
        );
        Self { out, size, open: (String::new(), "") }
    }

    fn add(&mut self, start: String, contents: &str, end: &'static str) -> Drawn {
        if self.open.0 != start {
            self.out.extend([self.open.1, &start]);
            self.open = (start, end);
        }
        self.out.push_str(contents);
        Ok(())
    }

    fn shape(&mut self, outline: &str, style: &impl BackendStyle, fill: bool) -> Drawn {
        let paint = match (hex(style.color()), style.stroke_width()) {
            _ if style.color().alpha == 0.0 => return Ok(()),
            (color, _) if fill => format!("fill=\"{color}\""),
            (color, 1) => format!("fill=\"none\" stroke=\"{color}\""),
            (color, width) => format!("fill=\"none\" stroke=\"{color}\" stroke-width=\"{width}\""),
        };
        self.add(format!("<path {paint} d=\""), outline, "\"/>")
    }
}

/// XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    html! { (text.replace(is_unwritable, " ")) }.into_string()
}

fn outline(points: impl IntoIterator<Item = BackendCoord>) -> String {
    let mut last = None;
    let step = |(x, y)| match last.replace((x, y)) {
        None => format!("M{x} {y}"),
        Some((before, _)) if before == x => format!("V{y}"),
        Some((_, before)) if before == y => format!("H{x}"),
        Some(_) => format!("L{x} {y}"),
    };
    points.into_iter().map(step).collect()
}

impl DrawingBackend for Svg<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        self.add("</svg>".into(), "", "")
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, color: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &color, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.shape(&format!("M{left} {top}H{right}V{bottom}H{left}z"), style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.shape(&outline(path), style, false)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.shape(&(outline(corners) + "z"), style, true)
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let top = y - radius as i32;
        self.shape(&format!("M{x} {top}a{radius} {radius} 0 1 0 .1 0z"), style, fill)
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let em = style.size() / LINE_OVER_EM;
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let to_baseline = match style.anchor().v_pos {
            VPos::Top => 0.76,
            VPos::Center => 0.3,
            VPos::Bottom => -0.25,
        };
        let turn = match style.transform() {
            FontTransform::None => String::new(),
            FontTransform::Rotate90 => format!(" transform=\"rotate(90 {x} {y})\""),
            FontTransform::Rotate180 => format!(" transform=\"rotate(180 {x} {y})\""),
            FontTransform::Rotate270 => format!(" transform=\"rotate(270 {x} {y})\""),
        };
        let (color, baseline) = (hex(style.color()), y + (to_baseline * em).round() as i32);
        self.add(
            format!("<g font-size=\"{em:.0}\" text-anchor=\"{anchor}\" fill=\"{color}\">"),
            &format!("<text x=\"{x}\" y=\"{baseline}\"{turn}>{}</text>", escape(text)),
            "</g>",
        )
    }
}
