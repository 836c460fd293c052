//! Packs the charts of a scene into one square texture atlas, in shelves, at a uniform texel
//! density.

use glam::{DVec2, DVec3, UVec2, Vec2};
use lighting_core::pipeline::image::Image;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::{count, plain};
use rayon::prelude::*;

use super::charts::{self, Chart};
use crate::geometry::Triangle;

/// The texels kept around a chart. A bilinear filter reads no farther.
const GUTTER: u32 = 1;

/// A texel, and the point of the scene that lies nearest to its centre.
pub struct Texel {
    pub index: u32,
    pub triangle: u32,
    pub barycentrics: DVec3,
}

pub struct Atlas {
    side: u32,
    /// Texels in a world unit.
    pub density: f64,
    /// The texture coordinates of each triangle's corners, from 0 to 1, with v down the map.
    pub uvs: Vec<[Vec2; 3]>,
    pub texels: Vec<Texel>,
    /// The corner and size of each chart's box.
    boxes: Vec<(UVec2, UVec2)>,
}

impl Atlas {
    /// Two corners with the same `position` in one object are joined.
    pub fn new(
        all: &[Triangle],
        position: impl Fn(&Triangle, u32) -> [u32; 3],
        side: u32,
    ) -> Result<Self> {
        let mut charts = charts::cut(all, position);
        loop {
            charts.sort_by(|a, b| b.size.y.total_cmp(&a.size.y));
            let (density, boxes) = densest(&charts, side)?;
            let cover = |(chart, &placement)| cover(chart, placement, density, side);
            let covered: Vec<_> = charts.par_iter().zip(&boxes).map(cover).collect();
            if covered.iter().all(Option::is_some) {
                let mut uvs = vec![[Vec2::ZERO; 3]; all.len()];
                for (chart, &(corner, size)) in charts.iter().zip(&boxes) {
                    for (&triangle, corners) in
                        chart.triangles.iter().zip(&corners_in(chart, size, density))
                    {
                        uvs[triangle as usize] = corners
                            .map(|at| ((at + corner.as_dvec2()) / f64::from(side)).as_vec2());
                    }
                }
                let texels = covered.into_iter().flatten().flatten().collect();
                return Ok(Self { side, density, uvs, texels, boxes });
            }
            let split =
                charts.into_iter().zip(covered).flat_map(|(chart, covered)| match covered {
                    Some(_) => vec![chart],
                    None => chart.halves(all).into(),
                });
            charts = split.collect();
        }
    }

    pub fn summary(&self) -> String {
        let (charts, density) = (count(self.boxes.len()), plain(self.density));
        format!("{charts} charts in {0}×{0} texels, at {density} texels a unit", self.side)
    }

    /// Builds the map from a value for each of [`Self::texels`]. Texels without one (inside a
    /// solid, or in the gutter) are dilated from their neighbours.
    pub fn image(&self, values: impl Iterator<Item = Option<DVec3>>) -> Image {
        let mut known = vec![None; self.side as usize * self.side as usize];
        for (texel, value) in self.texels.iter().zip(values) {
            known[texel.index as usize] = value.map(|value| value.as_vec3());
        }
        for &(corner, size) in &self.boxes {
            let index = |at: UVec2| ((corner.y + at.y) * self.side + corner.x + at.x) as usize;
            let neighbours = |at: UVec2| {
                let steps = [[1, 0], [-1, 0], [0, 1], [0, -1]].into_iter();
                steps
                    .map(move |step| at.wrapping_add_signed(step.into()))
                    .filter(move |next| next.cmplt(size).all())
            };
            let mut front: Vec<UVec2> =
                cells(UVec2::ZERO, size).filter(|&at| known[index(at)].is_some()).collect();
            while !front.is_empty() {
                front = front
                    .into_iter()
                    .flat_map(neighbours)
                    .filter(|&at| known[index(at)].is_none())
                    .collect();
                front.sort_by_key(|at| at.to_array());
                front.dedup();
                let mean = |&at: &UVec2| {
                    let sum: glam::Vec4 = neighbours(at)
                        .filter_map(|next| known[index(next)])
                        .map(|value| value.extend(1.0))
                        .sum();
                    sum.truncate() / sum.w
                };
                let means: Vec<_> = front.iter().map(mean).collect();
                front.iter().zip(means).for_each(|(&at, mean)| known[index(at)] = Some(mean));
            }
        }
        let pixels =
            known.into_iter().map(|value| value.unwrap_or_default().extend(1.0).to_array());
        Image { width: self.side, height: self.side, pixels: pixels.collect() }
    }
}

fn cells(first: UVec2, end: UVec2) -> impl Iterator<Item = UVec2> {
    (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| UVec2::new(x, y)))
}

/// The box of each chart, if they all fit. The charts come tallest first.
fn shelve(charts: &[Chart], side: u32, density: f64) -> Option<Vec<(UVec2, UVec2)>> {
    let (mut next, mut shelf_end) = (UVec2::ZERO, 0);
    let placement = |chart: &Chart| {
        let size =
            (chart.size * density).ceil().clamp(DVec2::ONE, DVec2::splat(side.into())).as_uvec2()
                + 2 * GUTTER;
        if next.x + size.x > side {
            next = UVec2::new(0, shelf_end);
        }
        let corner = next;
        (next.x, shelf_end) = (next.x + size.x, shelf_end.max(next.y + size.y));
        (next.x <= side && shelf_end <= side).then_some((corner, size))
    };
    charts.iter().map(placement).collect()
}

fn densest(charts: &[Chart], side: u32) -> Result<(f64, Vec<(UVec2, UVec2)>)> {
    let Some(mut boxes) = shelve(charts, side, 0.0) else {
        let least = (charts.len() as f64).sqrt().ceil() as u32 * (2 * GUTTER + 1);
        return Err(Error::new(format_args!(
            "the scene unwraps into {} charts, which need --size {least} or more, not {side}; or bake vertex-occlusion",
            count(charts.len()),
        )));
    };
    let longest = charts.iter().map(|chart| chart.size.x).fold(1e-30, f64::max);
    let (mut fits, mut too_dense) = (0.0, f64::from(side) / longest);
    for _ in 0..24 {
        let density = (fits + too_dense) / 2.0;
        match shelve(charts, side, density) {
            Some(found) => (fits, boxes) = (density, found),
            None => too_dense = density,
        }
    }
    Ok((fits, boxes))
}

/// The chart's corners, in texels of its box. The chart is stretched to end on the centres of the
/// outer texels, so that a straight edge reads a value that was sampled on it.
fn corners_in(chart: &Chart, size: UVec2, density: f64) -> Vec<[DVec2; 3]> {
    let span = (size - 2 * GUTTER + 1).as_dvec2();
    let scale =
        DVec2::select(chart.size.cmpgt(DVec2::ZERO), span / chart.size, DVec2::splat(density));
    let placed = |corner: DVec2| corner * scale + (f64::from(GUTTER) - 0.5);
    chart.corners.iter().map(|corners| corners.map(placed)).collect()
}

/// The texels that a filter may read for this chart, or `None` if two triangles overlap in one.
fn cover(
    chart: &Chart,
    (corner, size): (UVec2, UVec2),
    density: f64,
    side: u32,
) -> Option<Vec<Texel>> {
    const REACH: f64 = 1.5;
    let mut nearest: Vec<Option<(f64, u32, DVec3)>> = vec![None; size.element_product() as usize];
    for (&triangle, corners) in chart.triangles.iter().zip(corners_in(chart, size, density)) {
        let [a, b, c] = corners;
        let first = (a.min(b).min(c) - REACH).as_uvec2();
        for at in cells(first, (a.max(b).max(c) + REACH + 1.0).as_uvec2().min(size)) {
            let (distance, barycentrics) = closest(corners, at.as_dvec2() + 0.5);
            let slot = &mut nearest[(at.y * size.x + at.x) as usize];
            let is_inside = |barycentrics: DVec3| barycentrics.min_element() > 1e-6;
            match *slot {
                Some((_, _, other)) if is_inside(other) && is_inside(barycentrics) => return None,
                Some((least, ..)) if least <= distance => {}
                _ => *slot = (distance < REACH).then_some((distance, triangle, barycentrics)),
            }
        }
    }
    let texel = |(at, nearest): (UVec2, Option<(f64, u32, DVec3)>)| {
        let (_, triangle, barycentrics) = nearest?;
        Some(Texel { index: (corner.y + at.y) * side + corner.x + at.x, triangle, barycentrics })
    };
    Some(cells(UVec2::ZERO, size).zip(nearest).filter_map(texel).collect())
}

/// The distance to a triangle, and the barycentrics of its nearest point. A triangle with no area
/// is infinitely far.
fn closest(corners: [DVec2; 3], point: DVec2) -> (f64, DVec3) {
    let [a, b, c] = corners;
    let area = (b - a).perp_dot(c - a);
    if area.abs() < 1e-18 {
        return (f64::INFINITY, DVec3::X);
    }
    let barycentrics =
        DVec3::from([(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).perp_dot(point - from)))
            / area;
    if barycentrics.min_element() >= 0.0 {
        return (0.0, barycentrics);
    }
    let on_edge = |(from, to): (usize, usize)| {
        let edge = corners[to] - corners[from];
        let along = ((point - corners[from]).dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
        (
            point.distance(corners[from] + edge * along),
            DVec3::AXES[from].lerp(DVec3::AXES[to], along),
        )
    };
    let [first, second, third] = [(0, 1), (1, 2), (2, 0)].map(on_edge);
    [second, third].into_iter().fold(first, |best, next| if next.0 < best.0 { next } else { best })
}
