//! Places shadow maps and projectors, and looks points up in a shadow map.
//!
//! Both work in camera-relative world space. That keeps precision in a distant scene, and is the
//! same for every lighting space.

use std::f64::consts::SQRT_2;

use glam::{DAffine3, DMat3, DVec3};

use super::{Draw, View};
use crate::formulas::shadow::{LEAST_DEPTH, cube_face, shadow_offset, shadow_weights};
use crate::num::{Real, Vector, direction_of};
use crate::pipeline::plan::Plan;
use crate::scene::{Camera, Light, Scene};
use crate::technique::{LightKind, ShadowFilter};

/// The margin of texels around the light's cone, which the filter may read.
const BORDER: f64 = 3.0;
/// The least near plane, as a fraction of the far one.
const NEAREST: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct LightVisibility {
    pub shadow: Option<ShadowMap>,
    /// To a projector's `(s, t, q)`.
    pub to_picture: Option<DAffine3>,
}

#[derive(Clone, Copy, Debug)]
pub struct ShadowMap {
    /// To the light's view space: x across, y down and z forward.
    pub to_view: DAffine3,
    /// Texels per unit of x or y: at depth 1, or at any depth if orthographic.
    pub scale: f64,
    /// For a directional light: the slope and offset from z to a value that sorts like an inverse
    /// depth.
    pub orthographic: Option<[f64; 2]>,
    pub near: f64,
    pub far: f64,
    pub size: u32,
    pub first_layer: usize,
    /// 6 for a cube, else 1.
    pub layers: usize,
    /// In texels.
    pub bias: f64,
    pub slope_bias: f64,
}

/// Across, down and along the light's direction, with the world's +Y up where it can be.
fn frame(direction: DVec3) -> DMat3 {
    let mut camera = Camera::default();
    (camera.position, camera.target) = (DVec3::ZERO, direction_of(direction));
    DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0)) * camera.orientation()
}

fn seen_from(scene: &Scene, light: &Light, turn: DMat3) -> DAffine3 {
    DAffine3::from_mat3(turn) * DAffine3::from_translation(scene.camera.position - light.position)
}

impl LightVisibility {
    pub(super) fn all(plan: &Plan) -> Vec<Self> {
        let (scene, mut first_layer) = (&plan.scene, 0);
        let visibility = |(light, &clearance): (&Light, &f64)| {
            let shadow = light.shadow.then(|| ShadowMap::new(scene, light, clearance, first_layer));
            first_layer += light.shadow_maps();
            let to_picture = light.projector.as_ref().map(|map| {
                let [width, height] = map.texture.size().map(f64::from);
                let focal = 0.5 / (light.picture_fov().to_radians() / 2.0).tan();
                let (across, down) = (DVec3::X * focal * height / width, DVec3::Y * focal);
                let projection = DMat3::from_cols(across, down, DVec3::new(0.5, 0.5, 1.0));
                seen_from(scene, light, projection * frame(light.direction))
            });
            Self { shadow, to_picture }
        };
        let lights = scene.lights.iter().take_while(|light| light.has_visibility());
        lights.zip(&plan.clearances).map(visibility).collect()
    }
}

impl ShadowMap {
    fn new(scene: &Scene, light: &Light, clearance: f64, first_layer: usize) -> Self {
        let layers = light.shadow_maps();
        let size = scene.technique.shadow_size;
        let half_side = f64::from(size) / 2.0 - BORDER;
        let turn = if layers == 6 { DMat3::IDENTITY } else { frame(light.direction) };
        let corners = scene.objects.iter().flat_map(|object| scene.corners_of(object));
        let corners = corners.map(|corner| turn * (corner - scene.camera.position));
        let bounds =
            corners.map(|corner| [corner; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [low, high] = bounds.unwrap_or_default();
        let (centre, extent) = (low.midpoint(high), ((high - low) / 2.0).max(DVec3::splat(1e-9)));

        let to_view = seen_from(scene, light, turn);
        let far = 2.0 * ((centre + to_view.translation).length() + extent.length());
        let half_angle = if layers == 6 { 45.0 } else { light.outer_angle.max(0.01) };
        let map = Self {
            to_view,
            scale: half_side / half_angle.to_radians().tan(),
            orthographic: None,
            // Every depth in a map is more than a quarter of its distance. The plane goes no nearer
            // than it must, because GL's depths lose precision in proportion to depth / near.
            near: (clearance / 4.0).clamp(far * NEAREST, far / 2.0),
            far,
            size,
            first_layer,
            layers,
            bias: scene.shadows.bias,
            slope_bias: scene.shadows.slope_bias,
        };
        if light.kind != LightKind::Directional {
            return map;
        }
        // The scene's depth becomes inverse depths from 1 to 2, well inside the two planes.
        Self {
            to_view: DAffine3::from_mat3_translation(turn, -centre),
            scale: half_side / extent.x.max(extent.y),
            orthographic: Some([-0.5 / extent.max_element(), 1.5]),
            near: 0.25,
            far: 2.0,
            ..map
        }
    }

    pub(super) fn views(&self, plan: &Plan) -> Vec<View> {
        let (scene, focal) = (&plan.scene, 2.0 * self.scale / f64::from(self.size));
        let [slope, offset] = self.orthographic.unwrap_or([1.0, 0.0]);
        let projection = DAffine3::from_translation(DVec3::Z * offset)
            * DAffine3::from_scale(DVec3::new(focal, -focal, slope));
        let view = |face: usize| {
            let axis = |step: usize| DVec3::AXES[(face / 2 + step) % 3];
            let forward = if face.is_multiple_of(2) { axis(0) } else { -axis(0) };
            let turn = match self.layers {
                6 => DMat3::from_cols(axis(1), axis(2), forward).transpose(),
                _ => DMat3::IDENTITY,
            };
            let to_clip = projection * DAffine3::from_mat3(turn) * self.to_view;
            let to_origin = DAffine3::from_translation(-scene.camera.position);
            let casters = scene.objects[..plan.first_shell].iter().enumerate();
            let mut draws: Vec<_> = casters
                .filter(|(_, object)| {
                    let corners = scene.corners_of(object).map(|c| c - scene.camera.position);
                    self.orthographic.is_some()
                        || may_show(corners.map(|c| to_clip.transform_point3(c)))
                })
                .map(|(index, object)| {
                    Draw::of_depth(plan, index, to_clip * (to_origin * object.transform))
                })
                .collect();
            draws.sort_by_key(|draw| draw.blend);
            View {
                width: self.size,
                height: self.size,
                near: self.near,
                far: self.far,
                orthographic: self.orthographic.is_some(),
                both_sides: true,
                draws,
            }
        };
        (0..self.layers).map(view).collect()
    }

    /// How far from a point the farthest texel that the filter reads can be, in texels.
    pub fn filter_reach(filter: ShadowFilter) -> f64 {
        SQRT_2
            * match filter {
                ShadowFilter::Pcf => 1.5,
                ShadowFilter::OneTap => 0.5,
            }
    }

    /// A point's position in texels, its inverse depth, and its layer.
    #[inline(always)]
    pub fn locate<R: Real>(
        &self,
        filter: ShadowFilter,
        position: Vector<R>,
        n: Vector<R>,
    ) -> [R; 4] {
        let like = position.0[0];
        let (point, n) =
            (position.transform_point(&self.to_view), n.transform_vector(&self.to_view.matrix3));
        let (away, distance) = match self.orthographic {
            Some(_) => (Vector::lit(like, DVec3::Z), like.lit(1.0)),
            None => point.unit_and_length(),
        };
        let bias = distance * like.lit(self.bias / self.scale);
        let slope_bias =
            distance * like.lit(self.slope_bias * Self::filter_reach(filter) / self.scale);
        let point = shadow_offset(point, n, away * like.lit(-1.0), bias, slope_bias);
        let [x, y, depth, face] =
            if self.layers == 6 { cube_face(point) } else { point.extend(like.lit(0.0)) };
        let (scale, inverse_depth) = match self.orthographic {
            Some([slope, offset]) => {
                (like.lit(self.scale), depth.mul_add(like.lit(slope), like.lit(offset)))
            }
            None => {
                let inverse = like.lit(1.0) / depth.at_least(LEAST_DEPTH);
                (inverse * like.lit(self.scale), inverse)
            }
        };
        let size = f64::from(self.size);
        let (centre, least, most) = (like.lit(size / 2.0), like.lit(1.5), like.lit(size - 1.5));
        [
            x.mul_add(scale, centre).max(least).min(most),
            y.mul_add(scale, centre).max(least).min(most),
            inverse_depth,
            face + like.lit(self.first_layer as f64),
        ]
    }

    /// The fraction of the light that reaches a point from [`Self::locate`]. `layers` holds inverse
    /// depths, one layer after another.
    #[inline(always)]
    pub fn visibility<R: Real>(&self, filter: ShadowFilter, located: [R; 4], layers: &[f32]) -> R {
        let [x, y, inverse_depth, layer] = located;
        let (column, row) = (x.floor(), layer.mul_add(x.lit(self.size.into()), y.floor()));
        match filter {
            ShadowFilter::OneTap => {
                let [nearest] = row.fetch(column, self.size, layers);
                return x.one_if(inverse_depth.ge(nearest));
            }
            ShadowFilter::Pcf => {}
        }
        let (across, down) = (shadow_weights(x - column).0, shadow_weights(y - y.floor()).0);
        let (zero, left) = (x.lit(0.0), column - x.lit(1.0));
        let mut lit = zero;
        for (step, weight) in [-1.0, 0.0, 1.0].into_iter().zip(down) {
            let [a, b, c] = (row + x.lit(step)).fetch(left, self.size, layers);
            let sum = R::select(inverse_depth.ge(a), across[0], zero)
                + R::select(inverse_depth.ge(b), across[1], zero)
                + R::select(inverse_depth.ge(c), across[2], zero);
            lit = sum.mul_add(weight, lit);
        }
        lit
    }
}

/// Frustum test: false if a box, given by its corners in clip space, is entirely outside one side.
fn may_show(corners: [DVec3; 8]) -> bool {
    [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y]
        .iter()
        .all(|side| corners.iter().any(|corner| corner.dot(*side) <= corner.z))
}
