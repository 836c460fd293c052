//! A render target's list of draws, and what is constant over each draw.

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};

use crate::pipeline::plan::{Blend, Plan};

/// One side of one object, in one pass.
#[derive(Clone, Debug)]
pub struct Draw {
    pub object: usize,
    pub mesh: usize,
    /// An index into [`Plan::variants`].
    pub variant: usize,
    pub blend: Blend,
    /// From the object to clip x, y and w, where w is the depth along the view axis.
    pub to_clip: DAffine3,
    /// From the object to the lighting space. Unused in object space.
    pub to_lighting: DAffine3,
    /// The same for normals. Unused in object space.
    pub normal_matrix: DMat3,
    /// From the lighting space to camera-relative world space.
    pub to_world: DAffine3,
    /// −1 on the back of a double-sided object, else 1.
    pub normal_sign: f64,
    /// −1 if the transform to the lighting space mirrors, which reverses cross products.
    pub handedness: f64,
    /// Whether this side's triangles are the ones that wind clockwise on the screen.
    pub clockwise: bool,
    pub eye: DVec3,
    /// The camera's backward axis.
    pub backward: DVec3,
    /// The direction of a hemisphere light's sky.
    pub up: DVec3,
    /// World units in one unit of the lighting space.
    pub scale: f64,
    /// This draw's part of [`Setup::lights`](super::Setup::lights).
    pub lights: Range<usize>,
    /// The object's own [list of lights](super::LightLists), if it has one.
    pub light_list: usize,
}

/// What is drawn into one target.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub width: u32,
    pub height: u32,
    pub near: f64,
    pub far: f64,
    /// If true, `to_clip` gives x and y after projection, and the inverse depth instead of w.
    pub orthographic: bool,
    /// Whether triangles are drawn however they wind.
    pub both_sides: bool,
    pub draws: Vec<Draw>,
}

impl Draw {
    /// A draw for a depth-only view.
    pub(super) fn of_depth(plan: &Plan, object: usize, to_clip: DAffine3) -> Self {
        let variant = plan.variants_of_object[object].depth;
        Self {
            object,
            mesh: plan.scene.objects[object].mesh,
            variant,
            blend: plan.variants[variant].blend(),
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
            light_list: 0,
        }
    }

    pub(super) fn move_vertices(&mut self, transform: DAffine3, size: f64, determinant: f64) {
        self.to_lighting = transform;
        // Scaled back to about unit length, so that no size of object underflows a normal.
        self.normal_matrix = transform.matrix3.inverse().transpose() * size;
        self.handedness = determinant.signum();
    }
}
