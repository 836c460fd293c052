//! A scene's camera, and its orientation.

use glam::{DMat3, DVec3};

use crate::num::direction_of;

/// A perspective or orthographic camera.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    /// Where the eye is.
    pub position: DVec3,
    /// The point at the centre of the picture.
    pub target: DVec3,
    /// Roughly the top of the picture.
    pub up: DVec3,
    /// The vertical field of view.
    pub fov: f64,
    /// Makes the camera orthographic, with a view of this height in the world, and `fov` unused.
    pub orthographic_height: Option<f64>,
    /// The least depth drawn.
    pub near: f64,
    /// The greatest depth drawn.
    pub far: f64,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            position: DVec3::new(0.0, 0.0, 5.0),
            target: DVec3::ZERO,
            up: DVec3::Y,
            fov: 45.0,
            orthographic_height: None,
            near: 0.1,
            far: 100.0,
        }
    }
}

impl Camera {
    /// The rotation from the world to the eye: its rows are right, up and backward.
    ///
    /// A camera that looks along `up` is held as if it had tilted there from facing −Z.
    pub fn orientation(&self) -> DMat3 {
        let backward = direction_of(self.position - self.target);
        let right = [direction_of(self.up), DVec3::NEG_Z * backward.y.signum(), DVec3::Y]
            .into_iter()
            .map(|up| up.cross(backward))
            .find(|right| right.length() > 1e-9)
            .map_or(DVec3::X, DVec3::normalize);
        DMat3::from_cols(right, backward.cross(right), backward).transpose()
    }
}
