//! What every shader is drawn with, and the picture that it gives.
//!
//! The picture is 16 pixels square. Each 2×2 quad has its own random plane for each input, in numbers
//! so short that interpolation is exact. The resources are the same for every shader.

use std::sync::LazyLock;

use fastrand::Rng;

pub const SIDE: usize = 16;
pub const PIXELS: usize = SIDE * SIDE;
/// What both targets hold where a pixel is discarded.
pub const CLEARED: u32 = 77;
pub const KNOB: f32 = 0.8125;

/// The ranges that lightlab is given. Every input of the picture lies within them.
pub const RANGES: [(&str, f64, f64); 20] = [
    ("p", 0.0, 1.0),
    ("q", -2.0, 2.0),
    ("id", -9.0, 9.0),
    ("hash", 0.0, u32::MAX as f64),
    ("frag", 0.5, SIDE as f64 - 0.5),
    ("gl_FragCoord", 0.5, SIDE as f64 - 0.5),
    ("tint", 0.0, 1.0),
    ("steps", -9.0, 9.0),
    ("masks", 0.0, u32::MAX as f64),
    ("gain", -2.0, 2.0),
    ("mode", 0.0, 3.0),
    ("turn", -1.0, 1.0),
    ("skew", -1.0, 1.0),
    ("table", 0.0, 1.0),
    ("glow", 0.0, 1.0),
    ("spot", 0.0, 1.0),
    ("knob", 0.0, 1.0),
    ("source", 0.0, 1.0),
    ("sink", 0.0, 1.0),
    ("depths", 0.0, 1.0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Flat,
    Volume,
    Cube,
    Array,
    Depth,
}

/// It repeats, and is read at the nearest texel of the nearest level.
pub struct Texture {
    pub name: &'static str,
    pub binding: u32,
    pub shape: Shape,
    /// Four channels a texel; or one for a depth, which is a multiple of 1/65535.
    pub levels: Vec<Vec<f32>>,
}

impl Texture {
    pub fn size(&self, level: usize) -> [usize; 3] {
        let side = 8 >> level;
        match self.shape {
            Shape::Flat | Shape::Depth => [side, side, 1],
            Shape::Volume => [side; 3],
            Shape::Cube => [side, side, 6],
            Shape::Array => [side, side, 4],
        }
    }

    pub fn channels(&self) -> usize {
        if self.shape == Shape::Depth { 1 } else { 4 }
    }

    pub fn bytes(&self, level: usize) -> Vec<u8> {
        let values = self.levels[level].iter();
        match self.shape {
            Shape::Depth => {
                values.flat_map(|x| ((x * 65535.0).round() as u16).to_ne_bytes()).collect()
            }
            _ => values.flat_map(|x| x.to_ne_bytes()).collect(),
        }
    }
}

struct Quad {
    /// For each component of `p` and `q`: its value at the quad's middle, and its slopes.
    planes: [[f32; 3]; 8],
    id: [i32; 4],
    hash: [u32; 4],
}

impl Quad {
    fn at(&self, x: f32, y: f32) -> [f32; 8] {
        self.planes.map(|[middle, across, down]| middle + across * x + down * y)
    }
}

pub struct Scene {
    quads: Vec<Quad>,
    /// The members of `Host` in order, as they are stored: each takes a multiple of four words.
    host: Vec<(&'static str, Vec<f64>)>,
    pub source: Vec<f32>,
    pub sink: Vec<f32>,
    pub textures: Vec<Texture>,
}

pub static SCENE: LazyLock<Scene> = LazyLock::new(Scene::new);

impl Scene {
    /// The words of a vertex: its position, `p`, `q`, `id` and `hash`, with four components each.
    pub const VERTEX_WORDS: usize = 20;
    pub const VERTICES: usize = 3 * PIXELS / 4;

    fn new() -> Self {
        let rng = &mut Rng::with_seed(1);
        let short = |rng: &mut Rng| f32::from(rng.u16(..)) / 65536.0;
        let plane = |rng: &mut Rng, low: f32, span: f32| {
            let steepness = [0.5, 0.25, 0.125, 0.03125][rng.usize(..4)];
            let slopes = [(); 2].map(|()| f32::from(rng.i8(..)) / 128.0 * steepness);
            let margin = (slopes[0].abs() + slopes[1].abs()) / 2.0;
            let middle = margin + short(rng) * (1.0 - 2.0 * margin);
            [low + span * (middle * 65536.0).ceil() / 65536.0, span * slopes[0], span * slopes[1]]
        };
        let quad = |_| Quad {
            planes: std::array::from_fn(|at| {
                if at < 4 { plane(rng, 0.0, 1.0) } else { plane(rng, -2.0, 4.0) }
            }),
            id: [(); 4].map(|()| rng.i32(-9..=9)),
            hash: [(); 4].map(|()| rng.u32(..) >> [0, 0, 0, 12, 28][rng.usize(..5)]),
        };
        let quads = (0..PIXELS / 4).map(quad).collect();
        let mut units = |count: usize| (0..count).map(|_| short(rng)).collect::<Vec<_>>();
        let mut floats = |count, low: f64| {
            units(count).iter().map(|&x| low + (1.0 - low) * f64::from(x)).collect::<Vec<_>>()
        };
        let host = vec![
            ("tint", floats(4, 0.0)),
            ("steps", vec![3.0, -7.0, 0.0, 6.0]),
            ("masks", [0xdead_beef_u32, 0xff00, 9, 0x7654_3210].map(f64::from).into()),
            ("gain", vec![-1.375]),
            ("mode", vec![2.0, 0.0, 0.0]),
            ("turn", floats(16, -1.0)),
            ("skew", floats(8, -1.0)),
            ("table", floats(16, 0.0)),
            ("lamps", floats(16, 0.0)),
        ];
        let names = ["wood", "stone", "smoke", "sky", "pages", "depths"];
        let shapes =
            [Shape::Flat, Shape::Flat, Shape::Volume, Shape::Cube, Shape::Array, Shape::Depth];
        let mut textures = Vec::new();
        for (name, shape, binding) in itertools::izip!(names, shapes, 5..) {
            let mut texture = Texture { name, binding, shape, levels: Vec::new() };
            for level in 0..if shape == Shape::Depth { 1 } else { 4 } {
                let mut values =
                    units(texture.size(level).iter().product::<usize>() * texture.channels());
                if shape == Shape::Depth {
                    values.iter_mut().for_each(|x| *x *= 65536.0 / 65535.0);
                }
                texture.levels.push(values);
            }
            textures.push(texture);
        }
        Self { quads, host, source: units(32), sink: units(2 * PIXELS), textures }
    }

    /// A triangle for each quad, which covers its four pixels and no other: llvmpipe's helper pixels read
    /// 0 from a storage buffer. It points toward the middle row, so it is never clipped. A position's y
    /// grows with the row.
    pub fn vertices(&self) -> Vec<u32> {
        let mut words = Vec::new();
        for (index, quad) in self.quads.iter().enumerate() {
            let middle = [index % (SIDE / 2), index / (SIDE / 2)].map(|at| (2 * at + 1) as f32);
            let sign = if middle[1] < SIDE as f32 / 2.0 { 1.0 } else { -1.0 };
            for [x, y] in [[-sign, -sign], [sign, -sign], [0.0, 3.0 * sign]] {
                let [left, top] =
                    [middle[0] + x, middle[1] + y].map(|at| at * 2.0 / SIDE as f32 - 1.0);
                words.extend(
                    [left, top, 0.0, 1.0].into_iter().chain(quad.at(x, y)).map(f32::to_bits),
                );
                words.extend(quad.id.map(i32::cast_unsigned).into_iter().chain(quad.hash));
            }
        }
        words
    }

    pub fn is_texture(&self, resource: &str) -> bool {
        self.textures.iter().any(|texture| resource.split('.').next() == Some(texture.name))
    }

    /// An input at a pixel, or an element of an array, by lightlab's name for it. A matrix goes by column.
    pub fn value(&self, resource: &str, index: usize, pixel: usize) -> Vec<f64> {
        let (x, y) = (pixel % SIDE, pixel / SIDE);
        let quad = &self.quads[y / 2 * SIDE / 2 + x / 2];
        let inputs = quad.at((x % 2) as f32 - 0.5, (y % 2) as f32 - 0.5).map(f64::from);
        let host = |name: &str| &self.host.iter().find(|(own, _)| *own == name).expect(resource).1;
        let element = |array: &[f32], size: usize| {
            array[index * size % array.len()..][..size].iter().map(|&x| x.into()).collect()
        };
        match resource.trim_start_matches("host.") {
            "p" => inputs[..4].into(),
            "q" => inputs[4..].into(),
            "id" => quad.id.map(f64::from).into(),
            "hash" => quad.hash.map(f64::from).into(),
            "frag.xy" | "gl_FragCoord.xy" => vec![x as f64 + 0.5, y as f64 + 0.5],
            "facing" | "gl_FrontFacing" => vec![1.0],
            "knob" => vec![KNOB.into()],
            "source" => element(&self.source, 4),
            "source.length" => vec![self.source.len() as f64 / 4.0],
            "sink" => element(&self.sink, 1),
            "skew" => host("skew").chunks(4).flat_map(|column| &column[..3]).copied().collect(),
            "table" => host("table")[index % 4 * 4..][..4].into(),
            "lamps.glow" => host("lamps")[index % 2 * 8..][..4].into(),
            "lamps.spot" => host("lamps")[index % 2 * 8 + 4..][..4].into(),
            member => host(member).clone(),
        }
    }

    pub fn host_words(&self) -> Vec<u32> {
        let words = self.host.iter().flat_map(|(name, values)| {
            let is_integer = ["steps", "masks", "mode"].contains(name);
            values
                .iter()
                .map(move |&x| if is_integer { x as i64 as u32 } else { (x as f32).to_bits() })
        });
        words.collect()
    }
}

/// All that a shader writes.
#[derive(Clone)]
pub struct Picture {
    pub colour: Vec<f32>,
    pub bits: Vec<u32>,
    pub sink: Vec<f32>,
}

impl Picture {
    /// Whether the two are further apart than any regrouping by the driver could put them. This only
    /// chooses the mutants and faults that are worth asking about.
    pub fn differs_from(&self, other: &Self) -> bool {
        let mut pairs =
            self.colour.iter().zip(&other.colour).chain(self.sink.iter().zip(&other.sink));
        self.bits != other.bits
            || pairs.any(|(a, b)| !b.is_finite() || (a - b).abs() > 0.002 * a.abs().max(1.0))
    }

    pub fn is_finite(&self) -> bool {
        self.colour.iter().chain(&self.sink).all(|value| value.is_finite())
    }
}

/// A compiler and a driver that share nothing with lightlab's reading of the language.
pub trait Witness {
    /// The picture of each shader, or why the witness refused it.
    fn draw(&self, shaders: &[String]) -> Vec<Result<Picture, String>>;
}
