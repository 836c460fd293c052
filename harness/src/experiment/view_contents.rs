//! What a view shows, and whether a difference between variants could be seen in it.

use glam::DVec3;
use lighting_core::scene::Scene;
use lighting_core::technique::Reflections;
use lightlab_common::error::Result;
use lightlab_truth::metrics::Truth;

use super::adapt::at_most;
use super::noise_floor::NoiseFloor;
use super::quality::{covered, is_alike};
use super::views::View;
use crate::backend::Backend;

/// In linear units: less shows as black.
const BLACK: f32 = 1e-3;
/// Fewer covered pixels than this cannot even hold a defect.
const LEAST_COVERED: usize = lightlab_report::perception::DEFECT_PIXELS;
/// As fractions of the covered pixels.
const MOST_CLIPPED: f64 = 0.9;
const MOST_BLACK: f64 = 0.999;

pub struct ViewContents {
    pub covered: usize,
    /// As a fraction of all pixels.
    pub coverage: f64,
    /// As fractions of the covered pixels.
    pub clipped: f64,
    pub black: f64,
    pub noise: Option<NoiseFloor>,
}

impl ViewContents {
    pub fn of_scene(scene: &Scene) -> Result<Self> {
        let truth = Truth::shown_through(Backend::cpu().render(scene)?, scene.view_transform)?;
        Ok(Self::of(&truth, &covered(&truth.image)))
    }

    pub fn of(truth: &Truth, is_covered: &[bool]) -> Self {
        let image = truth.show(&truth.image);
        let all = image.pixels.iter().zip(is_covered);
        let colors =
            || all.clone().filter(|(_, is_covered)| **is_covered).map(|(pixel, _)| &pixel[..3]);
        let covered = colors().count();
        let fraction = |test: fn(&[f32]) -> bool| {
            colors().filter(|color| test(color)).count() as f64 / covered.max(1) as f64
        };
        Self {
            covered,
            coverage: covered as f64 / is_covered.len() as f64,
            // A saturated colour hides as much as white does.
            clipped: fraction(|color| {
                color.iter().all(|&it| !(BLACK..1.0).contains(&it))
                    && color.iter().any(|&it| it >= 1.0)
            }),
            black: fraction(|color| color.iter().all(|&it| it < BLACK)),
            noise: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.covered < LEAST_COVERED
    }

    /// If the view would hide any difference: the cause, and the remedy.
    pub fn blankness(&self) -> Option<String> {
        let aim = "Aim it with --set camera.position=X,Y,Z and --set camera.target=X,Y,Z; `lightlab inspect` gives the scene's bounds.";
        Some(match self {
            Self { covered: 0, .. } => {
                format!("The view is empty: the camera sees no object. {aim}")
            }
            Self { covered: covered @ ..LEAST_COVERED, .. } => {
                format!(
                    "The view is nearly empty: the camera sees only {covered} pixels of objects. {aim}"
                )
            }
            _ if self.clipped > MOST_CLIPPED => format!(
                "{:.0}% of what objects cover is clipped to white or to a full colour, which hides any difference. \
                 Lower the exposure, as with --set image.exposure=-2, or dim the lights, as with --set lights.0.color=0.5,0.5,0.5.",
                100.0 * self.clipped
            ),
            _ if self.black > MOST_BLACK => {
                "Every object in view is black, which hides any difference. \
                 Add a light that reaches them, or --set ambient=0.2,0.2,0.2."
                    .into()
            }
            _ => return None,
        })
    }
}

/// The cause and the remedy, if the scene has lights and every view looks the same without them.
pub fn hidden_lights(scene: &Scene, views: &[View]) -> Result<Option<String>> {
    if scene.lights.is_empty() {
        return Ok(None);
    }
    for view in views {
        let lit = at_most(&view.of(scene), 320 * 240);
        let mut dark = lit.clone();
        dark.technique.reflections = Reflections::None;
        dark.lights
            .iter_mut()
            .for_each(|light| (light.color, light.specular) = (DVec3::ZERO, None));
        // A scene that only a tracer can draw is not judged here.
        let Ok([lit, dark]) =
            Backend::cpu().render(&lit).and_then(|lit| Ok([lit, Backend::cpu().render(&dark)?]))
        else {
            return Ok(None);
        };
        let (subject, truth) = (covered(&lit), Truth::shown_through(lit, scene.view_transform)?);
        if !is_alike(&truth.difference(&dark, &[])?, &subject) {
            return Ok(None);
        }
    }
    let cause = "The picture looks the same with its lights switched off, so any way of lighting would \
        pass. Aim or brighten the lights, raise image.exposure, or thin the fog.";
    Ok(Some(cause.into()))
}
