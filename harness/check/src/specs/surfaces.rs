//! Vectors, tangent frames, texture lookups and stylised shading.

use glam::DVec3;

use super::spec::{NORMALIZE_GUARD, Spec, ZERO};

pub fn unit_or_zero() -> Spec {
    Spec::new(|draw| draw.any_vector()).degenerate("a zero vector", NORMALIZE_GUARD, &[ZERO])
}

pub fn table_coordinate() -> Spec {
    Spec::new(|draw| vec![draw.around(0.0, 1.0), draw.stream.logarithmic(2.0, 4096.0).round()])
}

pub fn octahedral_coordinate() -> Spec {
    Spec { has_seams: true, ..Spec::new(|draw| draw.direction()) }.degenerate(
        "a zero vector",
        "put a floor under the sum of the sizes",
        &[ZERO],
    )
}

pub fn cube_face() -> Spec {
    Spec::new(|draw| draw.position()).degenerate(
        "a point exactly between two faces",
        "x wins a tie, and then y: compare with `>=`",
        &[[1.0, 1.0, 0.5], [0.5, 1.0, 1.0], [1.0, 0.5, 1.0], [1.0, 1.0, 1.0]],
    )
}

pub fn environment_offset() -> Spec {
    Spec::new(|draw| [draw.uniform(4, 0.0, 1.0), draw.uniform(4, -1.0, 1.0)].concat())
}

/// A direction, a normal, and a tangent that is perpendicular to the normal.
pub fn tangent_frame() -> Spec {
    Spec::new(|draw| {
        let (direction, n, t) = (draw.direction(), draw.direction(), draw.any_direction());
        let normal = DVec3::from_slice(&n);
        let t = t.reject_from(normal).try_normalize().unwrap_or(normal.any_orthonormal_vector());
        [direction, n, t.extend(draw.stream.sign()).to_array().into()].concat()
    })
}

pub fn emboss_diffuse() -> Spec {
    Spec::new(|draw| {
        [draw.uniform(1, -1.0, 1.0), draw.unit(), draw.unit(), draw.logarithmic(0.1, 20.0)].concat()
    })
}

pub fn toon() -> Spec {
    Spec::new(|draw| {
        let (x, steps) = (draw.stream.uniform(0.0, 1.0), draw.stream.uniform(1.0, 8.0).round());
        vec![x, steps, draw.stream.logarithmic(0.02, 1.0)]
    })
}

pub fn toon_hard() -> Spec {
    toon().degenerate(
        "a value exactly between two steps",
        "the upper step wins: use `floor(x * steps + 0.5)`, since `round` goes to the even one",
        &[[0.25, 2.0]],
    )
}

/// Inverse depths whose second differences are about as large as the threshold.
pub fn outline_image() -> Spec {
    Spec::new(|draw| {
        let centre = draw.stream.logarithmic(0.01, 1000.0);
        let (random, threshold) = (draw.uniform(4, -1.0, 1.0), draw.stream.logarithmic(1e-3, 0.1));
        let neighbours = random.chunks(2).flat_map(|pair| {
            let (slope, second) = (0.1 * pair[0], threshold * pair[1]);
            [1.0 - slope, 1.0 + slope + second].map(|x| x * centre)
        });
        [centre].into_iter().chain(neighbours).chain([threshold]).collect()
    })
}
