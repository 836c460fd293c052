//! Ranges for the cosine between two directions, such as `NoL=0..1` for a function of `n` and `l`. A
//! range on each component could not keep the light above the surface.

use glam::DVec3;
use lightlab_ir::Bounds;

use crate::audit::Range;
use crate::domain::Domain;
use crate::domain::roles::{self, Role};

#[derive(Clone)]
pub struct Angle {
    /// Which of the user's ranges it is.
    pub given: usize,
    pub range: Range,
    /// The first slot of each vector.
    starts: [usize; 2],
}

impl Angle {
    /// One for each range that names the cosine of two unit vectors, and that no input has taken.
    pub fn all(domain: &Domain, ranges: &[(String, f64, f64)]) -> Vec<Self> {
        let start = |direction| {
            let mut units = domain.variables.iter().filter(|of| of.unit_slots().len() == 3);
            units
                .find(|of| roles::of_name(&of.name, 3) == Some(Role::Direction(direction)))
                .map(|of| of.slots.start)
        };
        let angle = |(given, &(ref name, low, high)): (usize, &(String, f64, f64))| {
            let Role::Cosine(a, b) = roles::of_name(name, 1)? else { return None };
            let is_free =
                !name.contains(':') && domain.variables.iter().all(|of| of.given != Some(given));
            let range = Range { name: name.clone(), low, high, is_unit: false, is_guess: false };
            is_free.then_some(Self { given, range, starts: [start(a)?, start(b)?] })
        };
        ranges.iter().enumerate().filter_map(angle).collect()
    }

    pub fn holds(&self, point: &[f64]) -> bool {
        let [a, b] = self.starts.map(|start| DVec3::from_slice(&point[start..]));
        Bounds::new(self.range.low, self.range.high).contains(a.dot(b).clamp(-1.0, 1.0))
    }
}
