//! The host's work for one frame. Everything is composed in `f64`, and rounded only by the backend.

mod fog;
mod light;
mod mask;

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};

use crate::plan::{Ambient, Look, Pass, Plan};
use crate::scene::direction_of;
use crate::technique::{AlphaMode, Cull, OutlineKind, Space};
pub use fog::PreparedFog;
pub use light::PreparedLight;
pub use mask::{Mask, ShadowMap};

/// How a draw's pixels meet those already there. Draws come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Blend {
    Opaque,
    /// Opaque, where its alpha reaches the cutoff.
    Cutout,
    /// Added, where the depth is equal.
    Add,
    /// Composited over what is behind it, leaving the depth.
    Over,
}

impl Look {
    pub fn blend(&self) -> Blend {
        match (self.pass, self.material.alpha) {
            (Pass::Light(_), _) => Blend::Add,
            (_, AlphaMode::Opaque) => Blend::Opaque,
            (_, AlphaMode::Mask) => Blend::Cutout,
            (_, AlphaMode::Blend) => Blend::Over,
        }
    }
}

/// One side of one object, in one pass.
#[derive(Clone, Debug)]
pub struct Draw {
    pub object: usize,
    pub mesh: usize,
    /// An index into [`Plan::looks`].
    pub look: usize,
    pub blend: Blend,
    /// From the object to clip x, y and w, where w is the depth along the view axis.
    pub to_clip: DAffine3,
    /// From the object to the lighting space. Unused in object space.
    pub to_lighting: DAffine3,
    /// The same for normals. Unused in object space.
    pub normal_matrix: DMat3,
    /// From the lighting space to the world's axes, with the scene's camera at the origin.
    pub to_world: DAffine3,
    /// −1 on the back of a double-sided object, else 1.
    pub normal_sign: f64,
    /// −1 if the way to the lighting space mirrors, and so turns cross products around.
    pub handedness: f64,
    /// Whether this side's triangles are the ones that wind clockwise on the screen.
    pub clockwise: bool,
    pub eye: DVec3,
    /// The camera's backward axis.
    pub backward: DVec3,
    /// Toward a hemisphere's sky.
    pub up: DVec3,
    /// World units in one unit of the lighting space.
    pub scale: f64,
    /// This draw's part of [`Setup::lights`].
    pub lights: Range<usize>,
}

/// What is drawn into one target.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub width: u32,
    pub height: u32,
    pub near: f64,
    pub far: f64,
    /// Then `to_clip` gives x and y as they are, and one over the depth in place of w.
    pub orthographic: bool,
    /// Whether triangles are drawn however they wind.
    pub both_sides: bool,
    pub draws: Vec<Draw>,
}

#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub camera: View,
    pub lights: Vec<PreparedLight>,
    /// One for each masked light. They are the first of the scene's.
    pub masks: Vec<Mask>,
    pub fog: Option<PreparedFog>,
}

impl Setup {
    pub fn new(plan: &Plan) -> Self {
        let mut setup = Self::default();
        setup.redo(plan);
        setup
    }

    /// Works everything out again, in the memory that is there.
    pub fn redo(&mut self, plan: &Plan) {
        let scene = &plan.scene;
        let (space, camera, count) = (scene.technique.space, &scene.camera, scene.lights.len());
        let orientation = camera.orientation();
        let backward = orientation.row(2);
        let projection = DAffine3::from_scale(scene.focal_lengths().extend(-1.0));
        // Subtracting the eye before turning keeps the digits of a scene far from the origin.
        let to_origin = DAffine3::from_translation(-camera.position);
        let to_eye = |transform| DAffine3::from_mat3(orientation) * (to_origin * transform);

        let prepare = |light| PreparedLight::new(light, scene.technique.spot, backward);
        let world_lights: Vec<_> = scene.lights.iter().map(prepare).collect();
        let (lights, view) = (&mut self.lights, to_eye(DAffine3::IDENTITY));
        lights.clear();
        match space {
            Space::World => lights.extend(&world_lights),
            Space::Eye => lights.extend(world_lights.iter().map(|light| light.moved(&view, 1.0))),
            Space::Object => {}
        }
        self.masks = Mask::all(plan);
        self.fog = PreparedFog::new(scene);
        let culling_fog = self.fog.filter(|_| scene.technique.cull == Cull::Fogged);

        let mut draws = std::mem::take(&mut self.camera.draws);
        draws.clear();
        for (index, (object, looks)) in scene.objects.iter().zip(&plan.looks_of_object).enumerate()
        {
            if culling_fog.is_some_and(|fog| fog.hides(scene, object)) {
                continue;
            }
            let model_view = to_eye(object.transform);
            let determinant = object.transform.matrix3.determinant();
            let size = determinant.abs().cbrt();
            let up = match &plan.looks[looks.color[0]].ambient {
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
                    lights.extend(world_lights.iter().map(|light| light.moved(&from_world, size)));
                }
            }
            let first = lights.len() - count;
            for &index in &looks.color {
                let look = &plan.looks[index];
                (draw.look, draw.blend) = (index, look.blend());
                draw.lights = first + look.lights.start..first + look.lights.end;
                // The back comes first, which is the right order for blending a convex object.
                if look.material.double_sided {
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
                if draw.blend == Blend::Over { centre.z } else { 0.0 }
            };
            draws.sort_by(|a, b| a.blend.cmp(&b.blend).then_with(|| depth(b).total_cmp(&depth(a))));
        }
        let (width, height, near, far) = (scene.width, scene.height, camera.near, camera.far);
        self.camera = View { width, height, near, far, draws, ..View::default() };
    }

    /// The view of each layer of the shadow maps.
    pub fn shadow_views(&self, plan: &Plan) -> impl Iterator<Item = View> {
        self.masks.iter().filter_map(|mask| mask.shadow.as_ref()).flat_map(|map| map.views(plan))
    }

    /// The camera's view of depth alone, if outlines are found in it.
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

impl Draw {
    /// An object in a view of depth alone.
    fn of_depth(plan: &Plan, object: usize, to_clip: DAffine3) -> Self {
        let look = plan.looks_of_object[object].depth;
        Self {
            object,
            mesh: plan.scene.objects[object].mesh,
            look,
            blend: plan.looks[look].blend(),
            to_clip,
            to_lighting: DAffine3::IDENTITY,
            normal_matrix: DMat3::IDENTITY,
            to_world: DAffine3::IDENTITY,
            normal_sign: 1.0,
            handedness: 1.0,
            clockwise: false,
            eye: DVec3::ZERO,
            backward: DVec3::Z,
            up: DVec3::Y,
            scale: 1.0,
            lights: 0..0,
        }
    }

    fn move_vertices(&mut self, transform: DAffine3, size: f64, determinant: f64) {
        self.to_lighting = transform;
        // Scaled back to about unit length, so that no size of object underflows a normal.
        self.normal_matrix = transform.matrix3.inverse().transpose() * size;
        self.handedness = determinant.signum();
    }
}
