//! The textures that `builtin:NAME` stands for. Each is a function of its coordinates, and linear.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};
use lighting_core::formulas::wood::wood_noise;
use lighting_core::num::{Vector, pack, unpack};
use lighting_core::pipeline::plan::panorama_direction;
use lighting_core::scene::Texture;

const SIDE: u32 = 256;
/// How far the bricks stand out, in widths of the texture: the default `bump_height`.
const RELIEF: f32 = 0.02;

type Pattern = fn(Vec2) -> Vec4;

const TEXTURES: [(&str, Pattern); 10] = [
    ("checker", checker),
    ("bricks", bricks),
    ("bricks-height", |uv| Vec3::splat(brick_height(uv)).extend(1.0)),
    ("bricks-normal", brick_normal),
    ("lattice", lattice),
    ("scuffs", scuffs),
    ("ripples", ripples),
    ("window", window),
    ("sky", sky),
    ("studio", studio),
];

pub fn names() -> Vec<&'static str> {
    TEXTURES.iter().map(|&(name, _)| name).collect()
}

pub fn builtin(name: &str) -> Option<Texture> {
    let &(_, pattern) = TEXTURES.iter().find(|texture| texture.0 == name)?;
    let [width, height] = match name {
        "sky" => [2 * SIDE, SIDE],
        "studio" => [SIDE, SIDE / 2],
        _ => [SIDE; 2],
    };
    let centre = |at: u32| {
        (Vec2::new((at % width) as f32, (at / width) as f32) + 0.5)
            / Vec2::new(width as f32, height as f32)
    };
    // Rounded to halves, so that the tail of a smooth edge does not ask for a wide texture.
    let texel = |at| unpack(pack(pattern(centre(at)).to_array()));
    Texture::new(width, height, (0..width * height).map(texel)).ok()
}

fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn noise(point: Vec3) -> f32 {
    wood_noise(Vector(point.to_array()))
}

/// Noise on a torus, so that it tiles.
fn tiling_noise(uv: Vec2, cells: f32) -> f32 {
    let (across, down) = (Vec2::from_angle(TAU * uv.x), Vec2::from_angle(TAU * uv.y));
    noise((across * (2.0 + down.x * 0.8)).extend(down.y * 1.5) * cells / 12.0)
}

fn checker(uv: Vec2) -> Vec4 {
    let is_light = (uv * 8.0).floor().element_sum() % 2.0 == 0.0;
    Vec3::splat(if is_light { 1.0 } else { 0.1 }).extend(1.0)
}

/// A brick's column and row, and how far inside it the point lies, in brick heights.
fn brick(uv: Vec2) -> (Vec2, f32) {
    let row = (uv.y * 8.0).floor();
    let position = Vec2::new((uv.x * 4.0 + row / 2.0).rem_euclid(4.0), uv.y * 8.0);
    let inside = (0.5 - (position.fract_gl() - 0.5).abs()) * Vec2::new(2.0, 1.0);
    (position.floor(), inside.min_element())
}

fn brick_height(uv: Vec2) -> f32 {
    let uv = uv.fract_gl();
    0.45 + 0.5 * smoothstep(0.03, 0.2, brick(uv).1) + 0.035 * tiling_noise(uv, 40.0)
}

fn bricks(uv: Vec2) -> Vec4 {
    let (which, inside) = brick(uv);
    let clay = Vec3::new(0.5, 0.15, 0.08)
        .lerp(Vec3::new(0.62, 0.3, 0.16), 0.5 + 0.5 * noise(which.extend(3.0)));
    let color = Vec3::new(0.5, 0.48, 0.44).lerp(clay, smoothstep(0.04, 0.09, inside));
    (color * (1.0 + 0.12 * tiling_noise(uv, 60.0))).extend(1.0)
}

fn brick_normal(uv: Vec2) -> Vec4 {
    let step = 1.0 / SIDE as f32;
    let slope = |along: Vec2| {
        RELIEF * (brick_height(uv + along * step) - brick_height(uv - along * step)) / (2.0 * step)
    };
    (Vec3::new(-slope(Vec2::X), slope(Vec2::Y), 1.0).normalize() * 0.5 + 0.5).extend(1.0)
}

/// Crossed laths, with nothing between them.
fn lattice(uv: Vec2) -> Vec4 {
    let diagonals = Vec2::new(uv.x + uv.y, uv.x - uv.y) * 4.0;
    let from_a_lath = (diagonals.fract_gl() - 0.5).abs().min_element();
    let from_the_frame = (0.5 - (uv - 0.5).abs()).min_element() * 3.0;
    Vec3::ONE.extend(1.0 - smoothstep(0.1, 0.16, from_a_lath.min(from_the_frame)))
}

/// Roughness in green and metal in blue: patches of dull paint on polished metal.
fn scuffs(uv: Vec2) -> Vec4 {
    let paint = smoothstep(0.0, 0.25, tiling_noise(uv, 14.0) + 0.3 * tiling_noise(uv, 50.0));
    Vec4::new(1.0, 0.35 + 0.55 * paint, 1.0 - paint, 1.0)
}

/// (du, dv) of three crossing waves.
fn ripples(uv: Vec2) -> Vec4 {
    let wave = |cycles: Vec2| cycles.normalize() * (TAU * cycles.dot(uv)).cos();
    let slope =
        wave(Vec2::new(3.0, 1.0)) + wave(Vec2::new(-2.0, 5.0)) + 0.6 * wave(Vec2::new(7.0, -4.0));
    (0.5 + slope / 5.2).extend(0.0).extend(1.0)
}

/// Four panes under a round arch: red and yellow above, blue and green below.
fn window(uv: Vec2) -> Vec4 {
    let point = uv - 0.5;
    let outside = Vec2::new(point.x, point.y.min(0.0)).length().max(point.y - 0.04) - 0.36;
    let glass =
        smoothstep(0.0, 0.012, -outside) * smoothstep(0.014, 0.026, point.abs().min_element());
    let panes = [[1.0, 0.25, 0.15], [1.0, 0.8, 0.25], [0.2, 0.4, 1.0], [0.25, 0.9, 0.4]];
    (Vec3::from(panes[usize::from(point.x > 0.0) + 2 * usize::from(point.y > 0.0)]) * glass)
        .extend(1.0)
}

/// A panorama: a low sun to the left, clouds, hills and grass.
fn sky(uv: Vec2) -> Vec4 {
    let toward = panorama_direction(uv.as_dvec2()).as_vec3();
    let air = Vec3::new(0.75, 0.8, 0.85)
        .lerp(Vec3::new(0.12, 0.28, 0.75), smoothstep(-0.1, 0.6, toward.y));
    let overhead = toward / (toward.y.abs() + 0.25) * 2.0;
    let cloud = smoothstep(0.1, 0.8, noise(overhead) + 0.4 * noise(overhead * 2.7));
    let sunward = toward.dot(Vec3::new(-0.75, 0.45, 0.48).normalize());
    let sun = Vec3::new(1.0, 0.8, 0.55)
        * (60.0 * smoothstep(0.99, 0.995, sunward) + smoothstep(0.8, 1.0, sunward));
    let horizon = 0.05 + 0.06 * noise(toward.with_y(0.0) * 4.0);
    let land = Vec3::new(0.1, 0.14, 0.05) * (1.0 + 0.4 * noise(toward * 7.0));
    land.lerp(
        air.lerp(Vec3::ONE, cloud) + sun,
        smoothstep(horizon - 0.01, horizon + 0.01, toward.y),
    )
    .extend(1.0)
}

/// A panorama without colour: soft boxes around a grey room. Its mean radiance is 1.
fn studio(uv: Vec2) -> Vec4 {
    // Each box's direction, its half width and height at a distance of 1, and its radiance.
    const BOXES: [([f32; 3], [f32; 2], f32); 5] = [
        ([-0.6, 0.55, 0.6], [0.32, 0.26], 5.5),
        ([0.9, 0.2, 0.4], [0.16, 0.42], 4.0),
        ([0.1, 1.0, -0.2], [0.42, 0.3], 2.8),
        ([-0.8, 0.2, -0.6], [0.14, 0.4], 4.7),
        ([0.5, 0.3, -0.85], [0.26, 0.22], 4.3),
    ];
    let toward = panorama_direction(uv.as_dvec2()).as_vec3();
    let soft_box = |(axis, half_size, radiance): ([f32; 3], [f32; 2], f32)| {
        let axis = Vec3::from(axis).normalize();
        let across = axis.cross(Vec3::Y).normalize();
        let point = Vec2::new(toward.dot(across), toward.dot(across.cross(axis)));
        let outside = point.abs() / toward.dot(axis).max(1e-3) - Vec2::from(half_size);
        radiance * smoothstep(0.03, -0.03, outside.x) * smoothstep(0.03, -0.03, outside.y)
    };
    let room = 0.4 + 0.25 * smoothstep(-0.25, 0.05, toward.y);
    Vec3::splat(room + BOXES.map(soft_box).iter().sum::<f32>()).extend(1.0)
}
