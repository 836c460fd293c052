//! The cameras that a comparison is judged from. An error that hides from one may show in another.

use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3};
use lighting_core::num::direction_of;
use lighting_core::scene::Scene;
use lighting_core::scene::limits::MAGNITUDE;
use lightlab_common::error::{Error, Result};
use lightlab_truth::reference::Reference;

use super::truth::TruthSource;
use super::variants::Variants;

/// A bare model's camera is only a guess at how it will be seen.
const VIEWS_OF_A_BARE_MODEL: u32 = 4;
/// The close view's distance, as a fraction of the first view's; less if the subject is small there.
const CLOSE: f64 = 0.4;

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
}

impl View {
    pub fn name(self) -> String {
        match self {
            Self::Own => "the scene's camera".into(),
            Self::Orbit(angle) => format!("{:.0}° around the target", angle.to_degrees()),
            Self::Close { .. } => "close up".into(),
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
        }
        scene
    }
}

/// The scene's own camera, then others evenly around its target. Of three or more, the last is close.
pub fn choose(
    asked: Option<u32>,
    overrides: &[String],
    variants: &Variants,
    truth: &TruthSource,
) -> Result<Vec<View>> {
    let mut keys = overrides.iter().chain(variants.varied.iter().map(|vary| &vary.key));
    let is_guessed =
        variants.list[0].loaded.is_bare_model && !keys.any(|key| key.starts_with("camera"));
    let count =
        asked.unwrap_or(if is_guessed && !truth.is_a_file() { VIEWS_OF_A_BARE_MODEL } else { 1 });
    if count > 1 && truth.is_a_file() {
        return Err(Error::new(
            "--views needs a truth that can be drawn from each view, and an image file shows one",
        ));
    }
    let close = if count >= 3 { close_view(&truth.scene)? } else { None };
    let around = count - u32::from(close.is_some());
    let orbits = (1..around).map(|index| View::Orbit(TAU * f64::from(index) / f64::from(around)));
    Ok([View::Own].into_iter().chain(orbits).chain(close).collect())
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
