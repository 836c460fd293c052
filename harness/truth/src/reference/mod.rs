//! The reference renderer: scalar `f64`, written to be read and not to be fast.

pub mod coverage;
pub mod shaded;

use std::borrow::Cow;
use std::collections::HashMap;

use coverage::{FaceId, QuadDifferences, Screen};
use glam::DVec2;
use lighting_core::formulas::composite::over;
use lighting_core::num::Real;
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::model::{Evaluable, Lookups};
use lighting_core::pipeline::plan::{Blend, Plan};
use lighting_core::pipeline::setup::{Setup, View};
use lighting_core::scene::{Scene, SceneError};
use lighting_core::technique::{LightCulling, Passes};
use rayon::prelude::*;
use shaded::{Exact, ShadedFace};

/// A face at a pixel, with its inverse depth there.
pub type Hit = (FaceId, f64);

/// A scene with its visibility resolved at the centre of each pixel.
pub struct Reference<'a> {
    pub scene: Cow<'a, Scene>,
    plan: Plan,
    setup: Setup,
    /// For each pixel, the nearest solid face.
    pub visible: Vec<Option<Hit>>,
    /// The blended faces in front of it, in draw order, for the pixels that have any.
    layers: HashMap<usize, Vec<Hit>>,
    shadows: Vec<f32>,
    outline_depths: Vec<f32>,
}

/// The faces of one pixel, from the back to the front.
pub struct Stack<'a, R>(pub Vec<ShadedFace<'a, R>>);

impl<R> Default for Stack<'_, R> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The nearest face at each pixel, of those that write depth.
fn nearest(screen: Screen) -> Vec<Option<Hit>> {
    let mut nearest: Vec<Option<Hit>> = vec![None; screen.pixel_count()];
    for face in screen.faces().filter(|face| screen.draw(face.id).blend <= Blend::Cutout) {
        let is_cutout = screen.draw(face.id).blend == Blend::Cutout;
        let cutout = is_cutout.then(|| ShadedFace::new(screen, face.clone(), 0.0));
        for (pixel, depth) in screen.covered(&face) {
            let is_solid = |face: &ShadedFace<f64>| {
                face.is_solid(screen.pixel_centre(pixel), &Exact::default())
            };
            if nearest[pixel].is_none_or(|(_, other)| depth > other)
                && cutout.as_ref().is_none_or(is_solid)
            {
                nearest[pixel] = Some((face.id, depth));
            }
        }
    }
    nearest
}

fn inverse_depths(hits: &[Option<Hit>], view: &View) -> Vec<f32> {
    hits.iter().map(|hit| hit.map_or(1.0 / view.far, |(_, depth)| depth) as f32).collect()
}

/// The inverse depths of every shadow map, one layer after another.
pub fn shadow_maps(plan: &Plan, setup: &Setup) -> Vec<f32> {
    let views: Vec<_> = setup.shadow_views(plan).collect();
    let shadow_map = |view| inverse_depths(&nearest(Screen { plan, setup, view }), view);
    views.par_iter().flat_map_iter(shadow_map).collect()
}

impl<'a> Reference<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self, SceneError> {
        scene.validate()?;
        Self::of_valid(Cow::Borrowed(scene))
    }

    /// With a pixel for each of the scene's samples.
    pub fn of_samples(scene: &'a Scene) -> Result<Self, SceneError> {
        scene.validate()?;
        Self::of_valid(scene.supersampled())
    }

    fn of_valid(scene: Cow<'a, Scene>) -> Result<Self, SceneError> {
        // The reference draws every light in one pass, which the other ways must add up to.
        let mut in_one_pass = Scene::clone(&scene);
        in_one_pass.technique.passes = Passes::Single;
        in_one_pass.technique.light_culling = LightCulling::None;
        let plan = Plan::new(&in_one_pass);
        if scene.custom_lighting.is_some() {
            scene.require_reference()?;
            plan.require_lights_at_pixels()?;
        }
        let setup = Setup::new(&plan);

        let screen = Screen { plan: &plan, setup: &setup, view: &setup.camera };
        let visible = nearest(screen);
        let mut layers = HashMap::<_, Vec<_>>::new();
        for face in screen.faces().filter(|face| screen.draw(face.id).blend == Blend::Over) {
            for (pixel, depth) in screen.covered(&face) {
                if visible[pixel].is_none_or(|(_, solid)| depth > solid) {
                    layers.entry(pixel).or_default().push((face.id, depth));
                }
            }
        }
        let shadows = shadow_maps(&plan, &setup);
        let outline_view = setup.outline_view(&plan);
        let outline_depths =
            outline_view.map(|view| inverse_depths(&visible, &view)).unwrap_or_default();
        Ok(Self { scene, visible, layers, shadows, outline_depths, plan, setup })
    }

    /// The camera's view.
    pub fn screen(&self) -> Screen<'_> {
        Screen { plan: &self.plan, setup: &self.setup, view: &self.setup.camera }
    }

    /// The faces that a pixel shows, from the back to the front.
    pub fn hits(&self, pixel: usize) -> impl Iterator<Item = Hit> {
        self.visible[pixel]
            .into_iter()
            .chain(self.layers.get(&pixel).into_iter().flatten().copied())
    }

    /// Whether any surface is blended.
    pub fn blends(&self) -> bool {
        self.setup.camera.draws.last().is_some_and(|draw| draw.blend == Blend::Over)
    }

    pub fn lookups(&self, pixel: usize) -> Exact<'_> {
        Exact { shadows: &self.shadows, outline: Some((&self.scene, &self.outline_depths, pixel)) }
    }

    /// Fills `stack` with a pixel's faces. Faces that it already holds are kept, so their vertices
    /// are not shaded again.
    pub fn restack<'s, R: Real>(&'s self, pixel: usize, like: R, stack: &mut Stack<'s, R>) {
        let (screen, ids) = (self.screen(), || self.hits(pixel).map(|(id, _)| id));
        let kept = stack.0.iter().zip(ids()).take_while(|(old, id)| old.face.id == *id).count();
        stack.0.truncate(kept);
        let faces = ids().skip(kept).filter_map(|id| screen.face(id));
        stack.0.extend(faces.map(|face| ShadedFace::new(screen, face, like)));
    }

    /// The premultiplied colour of a stack. `point` says where on the screen each layer is sampled.
    pub fn color<R: Evaluable>(
        &self,
        stack: &Stack<R>,
        point: impl Fn(usize) -> DVec2,
        quad: Option<QuadDifferences>,
        like: R,
        lookups: &impl Lookups<R>,
    ) -> [R; 4] {
        let background = self.scene.background.extend(0.0).to_array().map(|part| like.lit(part));
        stack.0.iter().enumerate().fold(background, |behind, (layer, face)| {
            let color = face.context.fragment(&face.at(point(layer), quad), lookups);
            if face.context.draw.blend == Blend::Over { over(color, behind) } else { color }
        })
    }

    pub fn image(&self) -> Image {
        // Whatever could refuse the samples has accepted the pixels.
        if self.scene.samples > 1
            && let Ok(samples) = Reference::of_valid(self.scene.supersampled())
        {
            return samples.image().resolved(self.scene.samples);
        }
        let shade = |stack: &mut _, pixel| {
            self.restack(pixel, 0.0, stack);
            let point = self.screen().pixel_centre(pixel);
            self.color(stack, |_| point, None, 0.0, &self.lookups(pixel))
                .map(|channel| channel as f32)
        };
        let pixels =
            (0..self.visible.len()).into_par_iter().map_init(Stack::default, shade).collect();
        Image { width: self.scene.width, height: self.scene.height, pixels }
    }
}

pub fn render(scene: &Scene) -> Result<Image, SceneError> {
    Ok(Reference::new(scene)?.image())
}
