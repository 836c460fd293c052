//! Cuts a mesh into charts for a texture atlas: connected, nearly flat pieces, each projected along
//! its own normal.

use std::collections::HashMap;

use glam::{DMat3, DVec2, DVec3};

use crate::geometry::Triangle;
use crate::sampling::frame;

/// The least cosine between a chart's normal and a triangle's, which bounds the stretch of a texel.
const FLATNESS: f64 = 0.75;

pub struct Chart {
    /// In the order in which they joined, so that the first half is connected.
    pub triangles: Vec<u32>,
    /// Each triangle's corners, in world units from the corner of the chart's bounding box.
    pub corners: Vec<[DVec2; 3]>,
    pub size: DVec2,
    normal: DVec3,
}

impl Chart {
    /// Rotates the chart to fit the smallest box, with the longer side horizontal.
    fn new(all: &[Triangle], triangles: Vec<u32>, normal: DVec3) -> Self {
        let origin = all[triangles[0] as usize].corners()[0];
        let flatten: DMat3 = frame(normal).transpose();
        let flat = |&index: &u32| {
            all[index as usize].corners().map(|corner| (flatten * (corner - origin)).truncate())
        };
        let mut corners: Vec<[DVec2; 3]> = triangles.iter().map(flat).collect();
        let bounds = |turn: DVec2| {
            let turned = corners.as_flattened().iter().map(|&corner| turn.rotate(corner));
            turned.fold((DVec2::MAX, DVec2::MIN), |(low, high), at| (low.min(at), high.max(at)))
        };
        let [a, b, c] = corners[0];
        let along_edges =
            [b - a, c - b, a - c].map(|edge| (edge * DVec2::new(1.0, -1.0)).normalize_or(DVec2::X));
        let sweep =
            (0..8).map(|step| DVec2::from_angle(f64::from(step) * std::f64::consts::PI / 16.0));
        let sized = along_edges.into_iter().chain(sweep).map(|turn| {
            let (low, high) = bounds(turn);
            (turn, high - low)
        });
        // Minimises the perimeter, which prefers a right-angled corner where the areas tie.
        let best = sized.min_by(|a, b| a.1.element_sum().total_cmp(&b.1.element_sum()));
        let turn =
            best.map_or(DVec2::X, |(turn, size)| if size.y > size.x { turn.perp() } else { turn });
        let (low, high) = bounds(turn);
        corners
            .as_flattened_mut()
            .iter_mut()
            .for_each(|corner| *corner = turn.rotate(*corner) - low);
        Self { triangles, corners, size: high - low, normal }
    }

    /// Splits a chart that overlaps itself, as a spiral ramp does.
    pub fn halves(mut self, all: &[Triangle]) -> [Self; 2] {
        let second = self.triangles.split_off(self.triangles.len() / 2);
        [self.triangles, second].map(|half| Self::new(all, half, self.normal))
    }
}

/// The charts of all triangles. A chart never spans two objects.
pub fn cut(all: &[Triangle], position: impl Fn(&Triangle, u32) -> [u32; 3]) -> Vec<Chart> {
    // Vertices are welded by position, since a mesh repeats one wherever its normals or UVs have a
    // seam.
    let mut welded = HashMap::new();
    let mut weld = |triangle: &Triangle| {
        triangle.vertices.map(|vertex| {
            let next = welded.len() as u32;
            *welded.entry((triangle.object, position(triangle, vertex))).or_insert(next)
        })
    };
    let edges: Vec<[(u32, u32); 3]> =
        all.iter().map(&mut weld).map(|[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    let owners: HashMap<(u32, u32), u32> =
        (0..).zip(&edges).flat_map(|(index, edges)| edges.map(|edge| (edge, index))).collect();

    let mut seeds: Vec<u32> = (0..all.len() as u32).collect();
    seeds.sort_by_cached_key(|&index| {
        std::cmp::Reverse((all[index as usize].area() as f32).to_bits())
    });
    let (mut taken, mut charts) = (vec![false; all.len()], Vec::new());
    for seed in seeds {
        if std::mem::replace(&mut taken[seed as usize], true) {
            continue;
        }
        let normal = all[seed as usize].cross().normalize_or(DVec3::Z);
        let (mut members, mut visited) = (vec![seed], 0);
        while let Some(&member) = members.get(visited) {
            visited += 1;
            for &next in edges[member as usize].iter().filter_map(|&(a, b)| owners.get(&(b, a))) {
                let flat = all[next as usize].cross().normalize_or(normal).dot(normal) >= FLATNESS;
                if flat && !std::mem::replace(&mut taken[next as usize], true) {
                    members.push(next);
                }
            }
        }
        charts.push(Chart::new(all, members, normal));
    }
    charts
}
