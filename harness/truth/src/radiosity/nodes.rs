//! An irradiance cache for radiosity. Bounced light changes slowly, so it is gathered at the nodes
//! of a grid and interpolated. Only the nodes that a pixel or texel needs are gathered.

use std::collections::HashMap;

use glam::{DVec3, I64Vec3};
use rayon::prelude::*;

use super::grid::Grid;
use super::{Gathered, Query, Solution};
use crate::world::Point;

/// How far a node is moved into its triangle, in cells, so that one in a corner sees the next wall.
const INSET: f64 = 1e-3;
/// The most times that a patch is halved to give nodes as close as was asked.
const FINEST_LEVEL: f64 = 12.0;

/// The nodes gathered so far. Triangles that meet smoothly share those on their edges.
pub struct Nodes<'a> {
    solution: &'a Solution,
    known: HashMap<(u32, I64Vec3, I64Vec3), usize>,
    gathered: Vec<Gathered>,
}

impl<'a> Nodes<'a> {
    pub fn new(solution: &'a Solution) -> Self {
        Self { solution, known: HashMap::new(), gathered: Vec::new() }
    }

    /// All the light that arrives at each point: Σ F·B, plus that of the scene's lights.
    pub fn light(&mut self, queries: &[Query]) -> Vec<DVec3> {
        let solution = self.solution;
        let (mut wanted, mut last) = (Vec::new(), None);
        let corners = |Query { point, spacing, .. }: &Query| {
            let level = (solution.patches.size / spacing).log2().ceil().clamp(0.0, FINEST_LEVEL);
            let size = solution.patches.size / level.exp2();
            let grid = Grid::new(solution.world.triangle(point.triangle), size);
            let around = grid.nodes_around(point.barycentrics);
            let cell = (point.triangle, point.back, grid, around.map(|(node, _)| node));
            let indices = match last {
                Some((same, indices)) if same == cell => indices,
                _ => cell.3.map(|node| self.index(point, &grid, node, &mut wanted)),
            };
            last = Some((cell, indices));
            [0, 1, 2, 3].map(|corner| (indices[corner], around[corner].1))
        };
        let corners: Vec<_> = queries.iter().map(corners).collect();
        self.gathered
            .par_extend(wanted.par_iter().map(|point| solution.gather(point, &solution.cells)));

        let light = |(query, corners): (&Query, [(usize, f64); 4])| {
            // A node under a box would spread its darkness to the floor beside it.
            let trust = |node: &Gathered| (1.0 - node.backs).powi(4) + 1e-6;
            let weights = corners.map(|(node, weight)| weight * trust(&self.gathered[node]));
            let lights = corners
                .iter()
                .zip(weights)
                .map(|(&(node, _), weight)| self.gathered[node].light * weight);
            lights.sum::<DVec3>() / weights.iter().sum::<f64>() + solution.direct(query)
        };
        queries.par_iter().zip(corners).map(light).collect()
    }

    /// The node's index in `gathered`. A new node is added to `wanted`, for the caller to gather.
    fn index(&mut self, on: &Point, grid: &Grid, node: [u32; 2], wanted: &mut Vec<Point>) -> usize {
        let world = &self.solution.world;
        let barycentrics = grid.node(node);
        let point = world.point(on.triangle, on.back, barycentrics);
        let key = (
            world.triangle(on.triangle).object,
            (point.position / (16.0 * world.geometry.epsilon)).round().as_i64vec3(),
            (point.normal * 1e3).round().as_i64vec3(),
        );
        *self.known.entry(key).or_insert_with(|| {
            let inside = barycentrics.lerp(DVec3::splat(1.0 / 3.0), INSET / f64::from(grid.rows));
            wanted.push(world.point(on.triangle, on.back, inside));
            self.gathered.len() + wanted.len() - 1
        })
    }
}
