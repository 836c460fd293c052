//! Calls the user's function for a pair of directions, whichever vectors and cosines it takes.

use std::ops::Range;

use glam::{DMat3, DQuat, DVec3};
use lightlab_ir::{Program, Trace};

use crate::domain::roles::{self, Direction, Role};

pub struct Brdf<'a> {
    program: &'a Program,
    /// The inputs that are directions or their cosines.
    geometry: Vec<(Range<usize>, Role)>,
    /// From the surface's frame, whose normal is +z, to the function's.
    frame: DMat3,
    with_cosine: bool,
}

/// What calls have met. It also holds the memory that they reuse.
#[derive(Default)]
pub struct Caller {
    pub point: Vec<f64>,
    trace: Trace,
    pub calls: usize,
    /// The calls that gave no finite value. They count as 0.
    pub undefined: usize,
}

impl Caller {
    /// `point` has the values of the function's other parameters.
    pub fn new(point: &[f64]) -> Self {
        Self { point: point.to_vec(), ..Self::default() }
    }
}

impl<'a> Brdf<'a> {
    pub fn new(program: &'a Program, with_cosine: bool) -> Self {
        let roles = program
            .inputs
            .iter()
            .filter_map(|input| Some((input.slots.clone(), roles::of(input)?)));
        let geometry = roles.filter(|(_, role)| !matches!(role, Role::Quantity(_))).collect();
        let mut brdf = Self { program, geometry, frame: DMat3::IDENTITY, with_cosine };
        // A function with no normal works in tangent space. Any other gets one that is along no axis.
        if brdf.takes(Direction::Normal) {
            brdf.frame =
                DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Z, DVec3::new(0.36, 0.48, 0.8)));
        }
        // A hair short, so that f64's own rounding takes no cosine past 1.
        Self { frame: brdf.frame * (1.0 - 2e-15), ..brdf }
    }

    /// Whether it takes this vector itself.
    pub fn takes(&self, direction: Direction) -> bool {
        self.geometry.iter().any(|(_, role)| *role == Role::Direction(direction))
    }

    /// Whether it takes this vector, or a cosine with it.
    pub fn involves(&self, direction: Direction) -> bool {
        let has = |role| matches!(role, Role::Cosine(a, b) if a == direction || b == direction);
        // L·H has the role of V·H, which it equals.
        let is_its_twin = |role| {
            (direction, role) == (Direction::Light, Role::Cosine(Direction::View, Direction::Half))
        };
        self.takes(direction)
            || self.geometry.iter().any(|&(_, role)| has(role) || is_its_twin(role))
    }

    /// How many vectors it takes as the direction to a light.
    pub fn lights(&self) -> usize {
        self.geometry.iter().filter(|(_, role)| *role == Role::Direction(Direction::Light)).count()
    }

    pub fn has_cosine(&self) -> bool {
        self.with_cosine
    }

    pub fn is_geometry(&self, slots: &Range<usize>) -> bool {
        self.geometry.iter().any(|(own, _)| own == slots)
    }

    pub fn cost(&self) -> usize {
        self.program.nodes.len() + 30
    }

    /// The BRDF without N·L, for unit vectors in the surface's frame. A scalar fills all channels.
    pub fn value(&self, caller: &mut Caller, l: DVec3, v: DVec3) -> DVec3 {
        let half = (l + v).normalize();
        let vector = |direction| match direction {
            Direction::Normal => DVec3::Z,
            Direction::Tangent => DVec3::X,
            Direction::Bitangent => DVec3::Y,
            Direction::Light => l,
            Direction::View => v,
            Direction::Half => half,
        };
        for (slots, role) in &self.geometry {
            match *role {
                Role::Direction(of) => {
                    (self.frame * vector(of)).write_to_slice(&mut caller.point[slots.clone()])
                }
                Role::Cosine(a, b) => {
                    caller.point[slots.start] = vector(a).dot(vector(b)).clamp(-1.0, 1.0)
                }
                Role::Quantity(_) => {}
            }
        }
        caller.trace.run_leniently(self.program, &caller.point);
        let results = self.program.results();
        let value =
            DVec3::from([0, 1, 2].map(|at| caller.trace.value(results[at % results.len()])));
        let is_defined = value.is_finite() && caller.trace.is_finished(self.program);
        caller.calls += 1;
        caller.undefined += usize::from(!is_defined);
        match (is_defined, self.with_cosine) {
            (false, _) => DVec3::ZERO,
            (true, true) => value / l.z,
            (true, false) => value,
        }
    }
}

/// The unit vector at these angles from +z, and around it from +x.
pub fn direction(theta: f64, phi: f64) -> DVec3 {
    let ((sine, cosine), (y, x)) = (theta.sin_cos(), phi.sin_cos());
    DVec3::new(sine * x, sine * y, cosine)
}
