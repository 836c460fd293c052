//! Finds a place inside a building, a room or a cave, which a camera outside it would not show.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use lighting_core::scene::Scene;
use rayon::prelude::*;

use super::geometry::Triangle;
use super::sampling::lattice;
use super::world::World;

const PLACES: u32 = 96;
const RAYS: u32 = 256;

/// The fraction of all directions in which a place must see a surface. A room may lack a wall.
const LEAST_ENCLOSED: f64 = 0.7;
/// Over the model's radius, the least median distance to those surfaces. A gap between parts is less.
const LEAST_ROOM: f64 = 0.08;
/// The backs of two-sided faces enclose any solid too. They count as walls only this far away, in metres.
const LEAST_WALL_DISTANCE: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Interior {
    pub position: DVec3,
    /// The middle of what is seen from there, weighted toward fine triangles.
    pub subject: DVec3,
    /// The median distance to what is seen.
    pub room: f64,
}

/// The roomiest of some places in the model's box, among those that it encloses.
pub fn find(scene: &Scene) -> Option<Interior> {
    let triangles = Triangle::all(scene);
    let corners = triangles.iter().flat_map(Triangle::corners);
    let (low, high) =
        corners.fold((DVec3::MAX, DVec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
    triangles.first()?;
    let (world, radius) = (World::new(scene, triangles), low.distance(high) / 2.0);
    // Roberts's sequence fills a cube evenly.
    let step = DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    let place = |index: u32| {
        let fraction = (step * f64::from(index) + 0.5).fract();
        seen_from(&world, low + (high - low) * (0.1 + 0.8 * fraction))
    };
    let enclosed: Vec<_> = (1..=PLACES).into_par_iter().filter_map(place).collect();
    let roomy = enclosed.into_iter().filter(|interior| interior.room >= LEAST_ROOM * radius);
    roomy.max_by(|a, b| a.room.total_cmp(&b.room))
}

fn seen_from(world: &World, position: DVec3) -> Option<Interior> {
    let hit = |point: DVec2| {
        let (y, (sine, cosine)) = (2.0 * point.x - 1.0, (TAU * point.y).sin_cos());
        let across = (1.0 - y * y).sqrt();
        let hit = world.first_solid(position, DVec3::new(across * cosine, y, across * sine))?;
        world.is_drawn_side(&hit).then_some(hit)
    };
    let mut hits: Vec<_> = lattice(RAYS, DVec2::splat(0.5)).filter_map(hit).collect();
    if (hits.len() as f64) < LEAST_ENCLOSED * f64::from(RAYS) {
        return None;
    }
    hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let room = hits[hits.len() / 2].distance;
    let faces_inward = 2 * hits.iter().filter(|hit| hit.back).count() < hits.len();
    let (mut sum, mut total) = (DVec3::ZERO, 0.0);
    for hit in &hits {
        let triangle = world.triangle(hit.triangle);
        let weight = triangle.area().max(f64::MIN_POSITIVE.sqrt()).recip();
        (sum, total) = (sum + triangle.at(hit.barycentrics) * weight, total + weight);
    }
    (faces_inward || room >= LEAST_WALL_DISTANCE).then(|| Interior {
        position,
        subject: sum / total,
        room,
    })
}

#[test]
fn a_room_has_an_interior_and_a_solid_has_none() {
    let interior = |objects: &str, is_double_sided: bool| {
        let text = format!("materials.m.double_sided = {is_double_sided}\nobjects = [{objects}]");
        find(&lightlab_assets::load::scene_text(&text, &[]).unwrap().scene)
    };
    let solid = |shape, scale| format!("{{ shape = '{shape}', scale = {scale}, material = 'm' }}");
    let furnished = format!("{}, {}", solid("box", 4), solid("sphere", 1));
    assert!(interior(&furnished, true).unwrap().subject.length() < 1.5);
    for (objects, is_double_sided) in
        [(solid("box", 4), false), (solid("sphere", 1), true), (solid("torus", 1), false)]
    {
        assert!(interior(&objects, is_double_sided).is_none(), "{objects}");
    }
}
