//! The host's work for one frame: transforms, lights and the list of draws. Everything is composed
//! in `f64`, and rounded only by the backend.

mod culling;
mod light;
mod view;
mod visibility;

pub use culling::{ClusterGrid, LightLists};
use glam::{DAffine3, DVec3};
pub use light::PreparedLight;
pub use view::{Draw, View};
pub use visibility::{LightVisibility, ShadowMap};

use crate::num::direction_of;
use crate::pipeline::plan::{Ambient, Blend, Pass, Plan, PreparedFog, Projection};
use crate::technique::{Cull, LightCulling, OutlineKind, Space};

#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub camera: View,
    pub lights: Vec<PreparedLight>,
    /// One for each light with a shadow map or a projector. Those lights come first in the plan.
    pub visibilities: Vec<LightVisibility>,
    pub fog: Option<PreparedFog>,
    pub light_lists: LightLists,
}

impl Setup {
    pub fn new(plan: &Plan) -> Self {
        let mut setup = Self::default();
        setup.redo(plan);
        setup
    }

    /// Recomputes everything, and reuses the allocations.
    pub fn redo(&mut self, plan: &Plan) {
        let scene = &plan.scene;
        let (space, camera, count) = (scene.technique.space, &scene.camera, scene.lights.len());
        let orientation = camera.orientation();
        let backward = orientation.row(2);
        let Projection { to_clip: projection, near, far, is_orthographic: orthographic } =
            plan.projection;
        // Subtracting the eye before rotating keeps precision in a scene far from the origin.
        let to_origin = DAffine3::from_translation(-camera.position);
        let to_eye = |transform| DAffine3::from_mat3(orientation) * (to_origin * transform);

        let prepare = |light| PreparedLight::new(light, scene.technique.spot, backward);
        let world_lights: Vec<_> = scene.lights.iter().map(prepare).collect();
        let (lights, view) = (&mut self.lights, to_eye(DAffine3::IDENTITY));
        lights.clear();
        match space {
            Space::World => lights.extend(&world_lights),
            Space::Eye => {
                lights.extend(world_lights.iter().map(|light| light.transformed(&view, 1.0)))
            }
            Space::Object => {}
        }
        self.visibilities = LightVisibility::all(plan);
        self.fog = PreparedFog::new(scene);
        let culling_fog = match scene.technique.cull {
            Cull::None => None,
            Cull::Fogged => self.fog,
        };

        let first_culled = scene.lights.partition_point(|light| !light.can_be_culled());
        let lists = &mut self.light_lists;
        lists.clear();
        let lists_objects = match scene.technique.light_culling {
            LightCulling::None => false,
            LightCulling::Objects => true,
            LightCulling::Clustered => {
                let to_eye = if space == Space::Eye { DAffine3::IDENTITY } else { view };
                lists.fill_clusters(scene, &to_eye, lights, first_culled);
                false
            }
        };

        let mut draws = std::mem::take(&mut self.camera.draws);
        draws.clear();
        for (index, (object, variants)) in
            scene.objects.iter().zip(&plan.variants_of_object).enumerate()
        {
            if culling_fog.is_some_and(|fog| fog.hides(scene, object)) {
                continue;
            }
            let model_view = to_eye(object.transform);
            let determinant = object.transform.matrix3.determinant();
            let size = determinant.abs().cbrt();
            let up = match &plan.variants[variants.color[0]].ambient {
                Ambient::Hemisphere(hemisphere) => direction_of(hemisphere.up),
                _ => DVec3::Y,
            };
            let mut draw = Draw {
                to_world: to_origin,
                clockwise: determinant < 0.0,
                eye: camera.position,
                backward,
                up,
                ..Draw::of_depth(plan, index, projection * model_view)
            };
            match space {
                Space::World => draw.move_vertices(object.transform, size, determinant),
                Space::Eye => {
                    draw.move_vertices(model_view, size, determinant);
                    (draw.eye, draw.backward, draw.up) = (DVec3::ZERO, DVec3::Z, orientation * up);
                    draw.to_world = DAffine3::from_mat3(orientation.transpose());
                }
                Space::Object => {
                    let from_world = object.transform.inverse();
                    let turn = |vector| from_world.transform_vector3(vector).normalize_or_zero();
                    draw.eye = from_world.transform_point3(camera.position);
                    (draw.backward, draw.up, draw.scale) = (turn(backward), turn(up), size);
                    draw.to_world = to_origin * object.transform;
                    lights.extend(
                        world_lights.iter().map(|light| light.transformed(&from_world, size)),
                    );
                }
            }
            let first = lights.len() - count;
            if lists_objects {
                let bounds = scene.meshes[draw.mesh].bounds().map(|corner| corner.as_dvec3());
                draw.light_list =
                    lists.add_object(bounds, &draw.to_lighting, &lights[first..], first_culled);
            }
            for &index in &variants.color {
                let variant = &plan.variants[index];
                if lists_objects
                    && let Pass::Light(light) = variant.pass
                    && light >= first_culled
                    && lists.list(draw.light_list).binary_search(&(light as u32)).is_err()
                {
                    continue;
                }
                (draw.variant, draw.blend) = (index, variant.blend());
                draw.lights = first + variant.lights.start..first + variant.lights.end;
                // The back comes first, which is the right order for blending a convex object.
                if variant.material.double_sided {
                    draws.push(Draw {
                        normal_sign: -1.0,
                        clockwise: !draw.clockwise,
                        ..draw.clone()
                    });
                }
                draws.push(draw.clone());
            }
        }
        if draws.iter().any(|draw| draw.blend != Blend::Opaque) {
            let depth = |draw: &Draw| {
                let [low, high] = scene.meshes[draw.mesh].bounds();
                let centre = draw.to_clip.transform_point3(low.midpoint(high).as_dvec3());
                let depth = if orthographic { -centre.z } else { centre.z };
                if draw.blend == Blend::Over { depth } else { 0.0 }
            };
            draws.sort_by(|a, b| a.blend.cmp(&b.blend).then_with(|| depth(b).total_cmp(&depth(a))));
        }
        let (width, height) = (scene.width, scene.height);
        self.camera = View { width, height, near, far, orthographic, both_sides: false, draws };
    }

    /// The view of each layer of the shadow maps.
    pub fn shadow_views(&self, plan: &Plan) -> impl Iterator<Item = View> {
        self.visibilities
            .iter()
            .filter_map(|visibility| visibility.shadow.as_ref())
            .flat_map(|map| map.views(plan))
    }

    /// The camera's depth-only view, if image-space outlines need one.
    pub fn outline_view(&self, plan: &Plan) -> Option<View> {
        let for_depth = |draw: &Draw| Draw {
            clockwise: draw.clockwise,
            ..Draw::of_depth(plan, draw.object, draw.to_clip)
        };
        let solid = self.camera.draws.iter().filter(|draw| draw.blend <= Blend::Cutout);
        (plan.scene.technique.outline == OutlineKind::Image)
            .then(|| View { draws: solid.map(for_depth).collect(), ..self.camera })
    }
}
