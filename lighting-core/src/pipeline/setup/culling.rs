//! Light culling: lists of the lights whose range reaches each object, or each cluster of a grid in
//! the view frustum (Olsson, Billeter and Assarsson, 2012).

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, UVec2, UVec3};

use super::light::PreparedLight;
use crate::num::{Real, Vector};
use crate::scene::Scene;

/// Across, down and in depth.
const CLUSTERS: UVec3 = UVec3::new(32, 24, 24);
/// The grid is made coarser until its lists hold no more than this. Lights that reach so many
/// clusters gain nothing from a finer one.
const MOST_ENTRIES: usize = 1 << 22;

/// Lists of indices into the plan's lights, each in increasing order.
#[derive(Clone, Debug, Default)]
pub struct LightLists {
    /// Where each list starts, then where the last one ends.
    pub starts: Vec<u32>,
    pub entries: Vec<u32>,
    /// With a grid there is a list for each cluster. Otherwise each draw names its own.
    pub grid: Option<ClusterGrid>,
}

/// Clusters are equal on the screen, and their depths grow by a constant ratio.
#[derive(Clone, Copy, Debug)]
pub struct ClusterGrid {
    /// From the lighting space to x, y and the depth. x and y count clusters from the middle of the
    /// screen: at depth 1, or at any depth if orthographic.
    pub to_view: DAffine3,
    pub is_orthographic: bool,
    pub counts: UVec3,
    /// The slope and the offset from the logarithm of a depth to its slice.
    pub to_slice: [f64; 2],
    /// No pixel is nearer than this.
    pub least_depth: f64,
}

/// The space that a light reaches, with a margin for the rounding of a pixel's position in `f32`.
#[derive(Clone, Copy)]
pub struct Sphere {
    centre: DVec3,
    radius: f64,
}

impl Sphere {
    /// `None` for a light without a range.
    fn of(light: &PreparedLight) -> Option<Self> {
        let radius = light.range?.1 * 1.001 + 1e-5 * light.position.abs().max_element();
        Some(Self { centre: light.position, radius })
    }
}

impl LightLists {
    pub(super) fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.entries.clear();
        self.grid = None;
    }

    #[inline(always)]
    pub fn list(&self, index: usize) -> &[u32] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Lists those of the lights from `first` on that reach a mesh's box. Returns the list's index.
    pub(super) fn add_object(
        &mut self,
        [low, high]: [DVec3; 2],
        to_lighting: &DAffine3,
        lights: &[PreparedLight],
        first: usize,
    ) -> usize {
        let centre = to_lighting.transform_point3(low.midpoint(high));
        let extent = to_lighting.matrix3.abs() * (high - low) * 0.5;
        let reaches = |Sphere { centre: light, radius }| {
            ((light - centre).abs() - extent).max(DVec3::ZERO).length_squared() <= radius * radius
        };
        let listed =
            (first..lights.len()).filter(|&it| Sphere::of(&lights[it]).is_none_or(reaches));
        self.entries.extend(listed.map(|index| index as u32));
        self.starts.push(self.entries.len() as u32);
        self.starts.len() - 2
    }

    /// Lists the lights from `first` on in each cluster. `to_eye` starts in the lighting space.
    pub(super) fn fill_clusters(
        &mut self,
        scene: &Scene,
        to_eye: &DAffine3,
        lights: &[PreparedLight],
        first: usize,
    ) {
        let in_view = |index: usize| {
            let Sphere { centre, radius } = Sphere::of(&lights[index])?;
            let centre = to_eye.transform_point3(centre) * DVec3::new(1.0, 1.0, -1.0);
            // A pixel's cluster comes from a quotient and a logarithm, which err with its distance.
            Some((index as u32, Sphere { centre, radius: radius + 1e-4 * centre.length() }))
        };
        let spheres: Vec<_> = (first..lights.len()).filter_map(in_view).collect();
        let (mut counts, mut rows) = (CLUSTERS, Vec::new());
        let grid = loop {
            let grid = ClusterGrid::new(scene, to_eye, counts, &spheres);
            let (scale, planes) = (ClusterGrid::scale(scene, counts), grid.planes());
            rows.clear();
            for &(light, sphere) in &spheres {
                grid.cover(sphere, scale, &planes, |clusters| rows.push((light, clusters)));
            }
            if rows.iter().map(|(_, clusters)| clusters.len()).sum::<usize>() <= MOST_ENTRIES {
                break grid;
            }
            counts = (counts / 2).max(UVec3::ONE);
        };

        // A counting sort, which keeps the lights of each cluster in order.
        self.starts.resize(counts.element_product() as usize + 1, 0);
        for (_, clusters) in &rows {
            self.starts[clusters.clone()].iter_mut().for_each(|count| *count += 1);
        }
        let mut total = 0;
        for end in &mut self.starts {
            total += *end;
            *end = total;
        }
        self.entries.resize(total as usize, 0);
        for (light, clusters) in rows.into_iter().rev() {
            for start in &mut self.starts[clusters] {
                *start -= 1;
                self.entries[*start as usize] = light;
            }
        }
        self.grid = Some(grid);
    }
}

impl ClusterGrid {
    /// The slices span only the depths that lights reach. The first and the last extend beyond.
    fn new(scene: &Scene, to_eye: &DAffine3, counts: UVec3, spheres: &[(u32, Sphere)]) -> Self {
        let camera = &scene.camera;
        let ends = |side: f64| spheres.iter().map(move |(_, it)| it.centre.z + side * it.radius);
        let near = ends(-1.0).fold(camera.far, f64::min).max(camera.near);
        let far = ends(1.0).fold(camera.near, f64::max).min(camera.far).max(near * 1.1);
        let slope = f64::from(counts.z) / (far / near).log2();
        Self {
            to_view: DAffine3::from_scale(Self::scale(scene, counts).extend(-1.0)) * *to_eye,
            is_orthographic: camera.orthographic_height.is_some(),
            counts,
            to_slice: [slope, -slope * near.log2()],
            least_depth: camera.near / 2.0,
        }
    }

    fn scale(scene: &Scene, counts: UVec3) -> DVec2 {
        scene.focal_lengths() * counts.truncate().as_dvec2() / 2.0
    }

    /// The depths that bound the slices.
    fn planes(&self) -> Vec<f64> {
        let [slope, offset] = self.to_slice;
        let between = (1..self.counts.z).map(|slice| ((f64::from(slice) - offset) / slope).exp2());
        [self.least_depth].into_iter().chain(between).chain([f64::INFINITY]).collect()
    }

    /// Calls `visit` with each row of clusters that a sphere may touch. Its z is a depth.
    fn cover(
        &self,
        Sphere { centre, radius }: Sphere,
        scale: DVec2,
        planes: &[f64],
        mut visit: impl FnMut(Range<usize>),
    ) {
        let (size, counts) = (self.counts.truncate().as_dvec2(), self.counts.as_usizevec3());
        for (slice, ends) in planes.windows(2).enumerate() {
            let (near, far) = (ends[0].max(centre.z - radius), ends[1].min(centre.z + radius));
            if near > far {
                continue;
            }
            let off_centre = centre.z.clamp(near, far) - centre.z;
            let widest = (radius * radius - off_centre * off_centre).max(0.0).sqrt();
            let [near, far] = if self.is_orthographic { [1.0; 2] } else { [near, far] };
            let [low, high] = [-widest, widest].map(|side| (centre.truncate() + side) * scale);
            let clipped = |at: DVec2| at.clamp(DVec2::ZERO, size).as_uvec2();
            let start = clipped(((low / near).min(low / far) + size / 2.0).floor());
            let end = clipped(((high / near).max(high / far) + size / 2.0).ceil());
            let [start, end] = [start, end].map(|at: UVec2| at.as_usizevec2());
            for row in (start.y..end.y).map(|y| (slice * counts.y + y) * counts.x) {
                visit(row + start.x..row + end.x);
            }
        }
    }

    /// The index of the cluster that holds a point of the lighting space.
    #[inline(always)]
    pub fn cluster<R: Real>(&self, position: Vector<R>) -> R {
        let [x, y, depth] = position.transform_point(&self.to_view).0;
        let depth = depth.at_least(self.least_depth);
        let scale = if self.is_orthographic { x.lit(1.0) } else { x.lit(1.0) / depth };
        let (counts, [slope, offset]) = (self.counts.as_dvec3(), self.to_slice);
        let column = cell(x.mul_add(scale, x.lit(counts.x / 2.0)), counts.x);
        let row = cell(y.mul_add(scale, x.lit(counts.y / 2.0)), counts.y);
        let slice = cell(depth.log2().mul_add(x.lit(slope), x.lit(offset)), counts.z);
        slice.mul_add(x.lit(counts.y), row).mul_add(x.lit(counts.x), column)
    }
}

#[inline(always)]
fn cell<R: Real>(at: R, count: f64) -> R {
    at.floor().max(at.lit(0.0)).min(at.lit(count - 1.0))
}
