//! The views that variants are judged from. An error that hides from one may show in another.

use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3};
use lighting_core::num::direction_of;
use lighting_core::scene::Scene;
use lighting_core::scene::limits::MAGNITUDE;
use lighting_core::technique::LightKind;
use lightlab_assets::load::Guessed;
use lightlab_common::error::Result;
use lightlab_truth::interior::{self, Interior};
use lightlab_truth::reference::Reference;

use super::adapt::at_most;

/// A camera that lightlab placed is only a guess at how a model will be seen.
const VIEWS_OF_A_MODEL: u32 = 4;
const VIEWS_OF_AN_INTERIOR: u32 = 2;
/// The close view's distance, as a fraction of the first view's; less if the subject is small there.
const CLOSE: f64 = 0.4;

/// The fraction of the sky's light that is left where a view is there to show the lights.
const DIMMED_SKY: f64 = 0.1;

#[derive(Clone, Copy)]
pub enum View {
    Own,
    /// In radians around the camera's target.
    Orbit(f64),
    /// Along the line of sight to a point of the subject, at a fraction of its distance. An orthographic
    /// camera moves sideways to that point, and shows that fraction of its height.
    Close {
        target: DVec3,
        fraction: f64,
    },
    /// An orbit under a dim sky, with the default key light low behind the subject and the fill light
    /// at its side. Lobes differ the most at such angles. `gain` brings the key light to white.
    Backlit {
        angle: f64,
        gain: f64,
    },
    /// Toward what a room holds, or away from it. `lamp` makes the default fill light one in the room.
    Inside {
        interior: Interior,
        is_turned: bool,
        has_lamp: bool,
    },
}

impl View {
    pub fn name(self) -> String {
        match self {
            Self::Own => "the scene's camera".into(),
            Self::Orbit(angle) => format!("{:.0}° around the target", angle.to_degrees()),
            Self::Close { .. } => "close up".into(),
            Self::Backlit { angle, .. } => {
                format!("{}, lit from behind", Self::Orbit(angle).name())
            }
            Self::Inside { is_turned: false, .. } => "inside".into(),
            Self::Inside { is_turned: true, .. } => "inside, turned around".into(),
        }
    }

    pub fn of(self, scene: &Scene) -> Scene {
        let mut scene = scene.clone();
        let camera = &mut scene.camera;
        match self {
            Self::Own => {}
            Self::Orbit(angle) => {
                let turn = DQuat::from_axis_angle(direction_of(camera.up), angle);
                camera.position = camera.target + turn * (camera.position - camera.target);
            }
            Self::Close { target, fraction } if camera.orthographic_height.is_some() => {
                let aside = (target - camera.target).reject_from(camera.target - camera.position);
                (camera.position, camera.target) = (camera.position + aside, camera.target + aside);
                camera.orthographic_height = camera
                    .orthographic_height
                    .map(|height| (height * fraction).max(1.0 / MAGNITUDE));
            }
            Self::Close { target, fraction } => {
                (camera.position, camera.target) = (target.lerp(camera.position, fraction), target);
                camera.near = (camera.near * fraction).max(1.0 / MAGNITUDE);
            }
            Self::Backlit { angle, gain } => return backlit(Self::Orbit(angle).of(&scene), gain),
            Self::Inside { interior, is_turned, has_lamp } => {
                go_inside(&mut scene, interior, is_turned, has_lamp);
            }
        }
        scene
    }
}

fn backlit(mut scene: Scene, gain: f64) -> Scene {
    let (up, frame) = (direction_of(scene.camera.up), scene.camera.orientation());
    let (right, toward_the_camera) = (frame.row(0), frame.row(0).cross(up));
    // The key light is 20° off the line of sight, and both are 10° above the horizon.
    let directions = [0.93 * toward_the_camera + 0.34 * right, -right].map(|way| way - 0.17 * up);
    for (light, direction) in scene.lights.iter_mut().zip(directions) {
        (light.direction, light.color) = (direction, light.color * gain);
    }
    scene.ambient *= DIMMED_SKY;
    scene.environment.intensity *= DIMMED_SKY;
    if let Some(hemisphere) = &mut scene.hemisphere {
        (hemisphere.sky, hemisphere.ground) =
            (hemisphere.sky * DIMMED_SKY, hemisphere.ground * DIMMED_SKY);
    }
    scene
}

fn go_inside(
    scene: &mut Scene,
    Interior { position, subject, room }: Interior,
    is_turned: bool,
    has_lamp: bool,
) {
    let camera = &mut scene.camera;
    let up = direction_of(camera.up);
    // Mostly level, as a person looks around.
    let toward = subject - position;
    let ahead = direction_of(toward.lerp(toward.reject_from(up), 0.5)) * room;
    camera.far = camera.far.max(2.0 * camera.position.distance(position)).min(MAGNITUDE);
    (camera.position, camera.target) =
        (position, position + if is_turned { -ahead } else { ahead });
    (camera.fov, camera.orthographic_height) = (70.0, None);
    camera.near = (room / 100.0).max(1.0 / MAGNITUDE);
    if let Some(fill) = scene.lights.get_mut(1).filter(|_| has_lamp) {
        (fill.kind, fill.position, fill.color) = (LightKind::Point, position, 3.0 * fill.color);
    }
}

/// The scene's own camera, and then others evenly around its target. Of three or more, one is close.
/// Where lightlab placed the camera, a model's interior gets views too, and where it placed the lights,
/// the last view around the target is lit from behind.
pub fn choose(asked: Option<u32>, scene: &Scene, guessed: Guessed) -> Result<Vec<View>> {
    let interior = (guessed.camera && asked != Some(1)).then(|| interior::find(scene)).flatten();
    let count = asked.unwrap_or(match interior {
        Some(_) => VIEWS_OF_A_MODEL + VIEWS_OF_AN_INTERIOR,
        None if guessed.camera => VIEWS_OF_A_MODEL,
        None => 1,
    });
    let turns = [false, true].into_iter().take(if count > VIEWS_OF_A_MODEL { 2 } else { 1 });
    let inside =
        |is_turned| Some(View::Inside { interior: interior?, is_turned, has_lamp: guessed.lights });
    let inside: Vec<_> = turns.filter_map(inside).collect();
    let outside = count - inside.len() as u32;
    let close = if outside >= 3 { close_view(&at_most(scene, 640 * 480))? } else { None };
    let around = outside - u32::from(close.is_some());
    let brightest =
        scene.lights.first().map(|key| key.color.max_element()).filter(|_| guessed.lights);
    let orbit = |index| {
        let angle = TAU * f64::from(index) / f64::from(around);
        match brightest.filter(|_| index + 1 == around) {
            Some(brightest) => View::Backlit { angle, gain: brightest.recip() },
            None => View::Orbit(angle),
        }
    };
    Ok([View::Own].into_iter().chain((1..around).map(orbit)).chain(close).chain(inside).collect())
}

/// Aims at the visible point nearest the middle of the subject, so nothing can stand in the way.
fn close_view(scene: &Scene) -> Result<Option<View>> {
    let reference = Reference::new(scene)?;
    let (screen, pixels) = (reference.screen(), reference.visible.len());
    let hit = |pixel| Some((screen.pixel_centre(pixel), reference.hits(pixel).last()?.1));
    let hits: Vec<(DVec2, f64)> = (0..pixels).filter_map(hit).collect();
    let middle = hits.iter().map(|hit| hit.0).sum::<DVec2>() / hits.len() as f64;
    let nearest = hits.iter().min_by(|a, b| a.0.distance(middle).total_cmp(&b.0.distance(middle)));
    Ok(nearest.map(|&(point, inverse_depth)| {
        // The screen's origin is its centre, and its y runs down.
        let slope = point * DVec2::new(2.0, -2.0) / screen.size() / scene.focal_lengths();
        let camera = &scene.camera;
        let in_eye_space = match camera.orthographic_height {
            Some(_) => slope.extend(-camera.position.distance(camera.target)),
            None => slope.extend(-1.0) / inverse_depth,
        };
        let offset = camera.orientation().transpose() * in_eye_space;
        let fraction = CLOSE.min((hits.len() as f64 / pixels as f64).sqrt());
        View::Close { target: scene.camera.position + offset, fraction }
    }))
}

#[test]
fn the_close_view_fills_the_picture_with_a_subject_that_was_small_and_off_centre() {
    let text = "image = { width = 80, height = 60 }\ncamera.position = [0, 0, 20]
        objects = [{ shape = 'sphere', translate = [5, -3, 0] }]";
    for lens in ["camera.fov=45", "camera.orthographic_height=16"] {
        let scene = lightlab_assets::load::scene_text(text, &[lens.into()]).unwrap().scene;
        let coverage = |view: View| {
            let scene = view.of(&scene);
            Reference::new(&scene).unwrap().visible.iter().flatten().count() as f64 / 4800.0
        };
        let (own, close) = (coverage(View::Own), coverage(close_view(&scene).unwrap().unwrap()));
        assert!(own < 0.02 && close > 0.3, "{lens}: {own} and {close}");
    }
}
