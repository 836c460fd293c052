//! What a texture read or a derivative gives, by Vulkan's specification, for operands within bounds.
//! Where the bounds leave the texel open, so does the result.

use lightlab_ir::{Access, Bounds, Format, Op, Role, bound};

use crate::scene::{SCENE, Shape, Texture};

/// Every texel lies within these.
pub const ANY: Bounds = Bounds::new(0.0, 1.0);
/// A sampler need only keep this fraction of a texel, or of a level.
const FIXED_POINT: f64 = 1.0 / 16.0;

/// The operands of a read in each pixel of a quad, and the pixel that makes it.
pub struct Operands {
    pub lane: usize,
    pub all: Vec<(Role, [Bounds; 4])>,
}

impl Operands {
    fn lanes(&self, role: Role) -> impl Iterator<Item = [Bounds; 4]> {
        self.all.iter().filter(move |(own, _)| *own == role).map(|&(_, lanes)| lanes)
    }

    pub fn get(&self, role: Role) -> Vec<Bounds> {
        self.lanes(role).map(|lanes| lanes[self.lane]).collect()
    }

    /// An integer operand, which is 0 if it is absent, and None if it is not certain.
    fn integer(&self, role: Role, component: usize) -> Option<i64> {
        let bounds = self.get(role).get(component).copied().unwrap_or(Bounds::point(0.0));
        (bounds.width() == 0.0).then_some(bounds.low as i64)
    }
}

fn apply(op: Op, a: Bounds, b: Bounds) -> Bounds {
    bound(op, Format::F32, [a, b, b]).unwrap_or(Bounds::whole(Format::F32))
}

/// Across the quad if `step` is 1, and down it if 2.
fn slope(lanes: [Bounds; 4], lane: usize, step: usize) -> Bounds {
    apply(Op::Sub, lanes[lane | step], lanes[lane & !step])
}

/// llvmpipe takes every derivative in the pixel's own row or column, as the languages allow.
pub fn derivative(function: &str, operands: &Operands) -> Bounds {
    let lanes = operands.lanes(Role::Value).next().unwrap();
    let [across, down] = [1, 2].map(|step| slope(lanes, operands.lane, step));
    match &function[..4] {
        "dpdx" => across,
        "dpdy" => down,
        _ => apply(Op::Add, across.abs(), down.abs()),
    }
}

pub fn read(resource: &str, access: Access, operands: &Operands) -> Vec<Bounds> {
    let (name, property) = resource.split_once('.').unwrap_or((resource, ""));
    let texture = SCENE.textures.iter().find(|texture| texture.name == name).unwrap();
    let size = |level: f64| texture.size(level.clamp(0.0, 3.0) as usize).map(|size| size as f64);
    let values = match (access, property) {
        (Access::Query, "levels") => Some(vec![texture.levels.len() as f64]),
        (Access::Query, "size") => {
            let level = operands.get(Role::Level).first().copied().unwrap_or(Bounds::point(0.0));
            return size(level.high)
                .into_iter()
                .zip(size(level.low))
                .map(|(low, high)| Bounds::new(low, high))
                .collect();
        }
        (Access::Fetch, _) => fetch(texture, operands),
        (Access::Sample | Access::Gather, _) => sample(texture, access, operands),
        other => panic!("no shader here reads {other:?}"),
    };
    values.map_or(vec![ANY; 4], |values| values.into_iter().map(Bounds::point).collect())
}

fn texel(texture: &Texture, level: usize, place: [i64; 3]) -> Vec<f64> {
    let size = texture.size(level);
    let [x, y, z] = [0, 1, 2].map(|axis| place[axis].rem_euclid(size[axis] as i64) as usize);
    let texel =
        texture.levels[level].chunks(texture.channels()).nth((z * size[1] + y) * size[0] + x);
    texel.unwrap().iter().map(|&value| value.into()).collect()
}

fn fetch(texture: &Texture, operands: &Operands) -> Option<Vec<f64>> {
    let axis = |axis| operands.integer(Role::Coordinate, axis);
    let place = [axis(0)?, axis(1)?, axis(2)? + operands.integer(Role::Layer, 0)?];
    Some(texel(texture, operands.integer(Role::Level, 0)? as usize % 4, place))
}

fn sample(texture: &Texture, access: Access, operands: &Operands) -> Option<Vec<f64>> {
    let (coordinates, layer) = match texture.shape {
        Shape::Cube => on_face(&operands.get(Role::Direction))?,
        _ => (operands.get(Role::Coordinate), operands.integer(Role::Layer, 0)?),
    };
    let is_gather = access == Access::Gather;
    let level = if is_gather { 0 } else { level(texture, operands)? };
    let mut place = [0, 0, layer];
    for (axis, coordinate) in coordinates.iter().enumerate() {
        let scaled =
            |at: f64| at * texture.size(level)[axis] as f64 - if is_gather { 0.5 } else { 0.0 };
        let low = (scaled(coordinate.low) - FIXED_POINT / 16.0).floor();
        (low == (scaled(coordinate.high) + FIXED_POINT / 16.0).floor()).then_some(())?;
        place[axis] = low as i64 + operands.integer(Role::Offset, axis)?;
    }
    let mut values = texel(texture, level, place);
    if is_gather {
        let channel = operands.integer(Role::Channel, 0)? as usize;
        let corner =
            |[x, y]: [i64; 2]| texel(texture, 0, [place[0] + x, place[1] + y, layer])[channel];
        values = [[0, 1], [1, 1], [1, 0], [0, 0]].map(corner).into();
    }
    if let [reference] = operands.get(Role::Reference)[..] {
        for depth in &mut values {
            // The reference may be rounded to the texture's 16 bits.
            let (lower, upper) = (reference.low - 1.0 / 65535.0, reference.high + 1.0 / 65535.0);
            (!Bounds::new(lower, upper).contains(*depth)).then_some(())?;
            *depth = (upper < *depth).into();
        }
    }
    Some(values)
}

/// The coordinates on a cube's face, and that face.
fn on_face(direction: &[Bounds]) -> Option<(Vec<Bounds>, i64)> {
    let is_major = |&axis: &usize| {
        (0..3).all(|other| other == axis || direction[other].abs().high < direction[axis].abs().low)
    };
    let axis = (0..3).find(is_major)?;
    let face = 2 * axis + usize::from(direction[axis].low < 0.0);
    let axes = [
        [(2, -0.5), (1, -0.5)],
        [(2, 0.5), (1, -0.5)],
        [(0, 0.5), (2, 0.5)],
        [(0, 0.5), (2, -0.5)],
        [(0, 0.5), (1, -0.5)],
        [(0, -0.5), (1, -0.5)],
    ];
    let coordinates = axes[face].map(|(along, scale)| {
        let ratio = apply(Op::Div, direction[along], direction[axis].abs());
        apply(Op::Add, apply(Op::Mul, ratio, Bounds::point(scale)), Bounds::point(0.5))
    });
    Some((coordinates.into(), face as i64))
}

fn level(texture: &Texture, operands: &Operands) -> Option<usize> {
    let mut gradients = vec![operands.get(Role::GradientX), operands.get(Role::GradientY)];
    if gradients[0].is_empty() {
        // A quad may share the gradients of its first row and column.
        let of_quad = |lanes, step| slope(lanes, 0, step).hull(slope(lanes, operands.lane, step));
        gradients = [1, 2]
            .map(|step| {
                operands.lanes(Role::Coordinate).map(|lanes| of_quad(lanes, step)).collect()
            })
            .into();
    }
    // A gradient's length may be taken as anything from its largest component to the sum of all.
    let least = gradients.iter().flatten().map(|slope| slope.abs().low).fold(0.0, f64::max);
    let sums = gradients.iter().map(|gradient| gradient.iter().map(|slope| slope.abs().high).sum());
    let [low, high] =
        [least, sums.fold(0.0, f64::max)].map(|length| (length * texture.size(0)[0] as f64).log2());
    let detail = operands.get(Role::Level).first().copied().unwrap_or(Bounds::new(low, high));
    let bias = operands.get(Role::Bias).first().copied().unwrap_or(Bounds::point(0.0));
    let nearest =
        |detail: f64| detail.round().clamp(0.0, texture.levels.len() as f64 - 1.0) as usize;
    let level = nearest(detail.low + bias.low - FIXED_POINT);
    (level == nearest(detail.high + bias.high + FIXED_POINT)).then_some(level)
}
