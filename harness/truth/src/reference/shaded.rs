//! The reference's shading: faces with their vertex stage run, and the depth maps that their pixels
//! read.

use glam::DVec2;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::model::{
    Attributes, Lookups, ShadingContext, Varyings, image_outline,
};
use lighting_core::pipeline::table::FilterError;
use lighting_core::scene::Scene;

use super::coverage::{Face, QuadDifferences, Screen};

/// One face with its vertices lit, in any number type.
pub struct ShadedFace<'a, R> {
    pub face: Face,
    pub context: ShadingContext<'a>,
    vertices: [Varyings<R>; 3],
    like: R,
}

impl<'a, R: Real> ShadedFace<'a, R> {
    pub fn new(screen: Screen<'a>, face: Face, like: R) -> Self {
        Self::in_context(
            screen,
            ShadingContext::new(screen.plan, screen.setup, screen.draw(face.id)),
            face,
            like,
        )
    }

    /// The same face, if a sampler reads its table with this error.
    pub fn with_filter_error(&self, screen: Screen<'a>, error: FilterError) -> Self {
        let context = ShadingContext { filter_error: Some(error), ..self.context };
        Self::in_context(screen, context, self.face.clone(), self.like)
    }

    fn in_context(screen: Screen<'a>, context: ShadingContext<'a>, face: Face, like: R) -> Self {
        let mesh = screen.mesh(face.id);
        let vertices =
            face.vertices.map(|index| context.vertex(&Attributes::of(mesh, index, like)));
        Self { face, context, vertices, like }
    }

    /// What the pixel stage gets at a point of the screen, which may lie outside the face.
    /// Without a `quad`, its derivatives are exact.
    pub fn at(&self, point: DVec2, quad: Option<QuadDifferences>) -> Varyings<R> {
        let lift = |values: glam::DVec3| Vector::lit(self.like, values).0;
        let (barycentrics, exact) = self.face.barycentrics(point);
        let derivatives = quad.map_or(exact, |quad| self.face.differences(point, quad));
        Varyings::interpolate(&self.vertices, lift(barycentrics), derivatives.map(lift))
    }

    /// Whether a cutout has any surface at the point.
    pub fn is_solid(&self, point: DVec2, lookups: &impl Lookups<R>) -> R::Mask {
        let cutoff = self.like.lit(self.context.variant.material.alpha_cutoff);
        self.context.alpha(&self.at(point, None), lookups).ge(cutoff)
    }
}

/// Exact lookups in the reference's own depth maps. The default has none, which serves for alpha.
#[derive(Clone, Copy, Default)]
pub struct Exact<'a> {
    /// The inverse depths of every shadow map.
    pub shadows: &'a [f32],
    /// The scene, the camera's inverse depths, and the pixel being shaded.
    pub outline: Option<(&'a Scene, &'a [f32], usize)>,
}

impl<R: Real> Lookups<R> for Exact<'_> {
    fn visibility(
        &self,
        context: &ShadingContext,
        light: usize,
        position: Vector<R>,
        n: Vector<R>,
    ) -> R {
        let filter = context.variant.technique.shadow_filter;
        context.setup.visibilities[light].shadow.as_ref().map_or(n.0[0].lit(1.0), |map| {
            map.visibility(filter, map.locate(filter, position, n), self.shadows)
        })
    }

    fn image_outline(&self, like: R) -> R {
        self.outline.map_or(like.lit(1.0), |(scene, depths, pixel)| {
            let depth = |row: R, column| row.fetch::<1>(column, scene.width, depths)[0];
            image_outline(
                scene,
                column_and_row(scene, pixel).map(|integer| like.lit(integer)),
                depth,
            )
        })
    }
}

pub fn column_and_row(scene: &Scene, pixel: usize) -> [f64; 2] {
    [pixel % scene.width as usize, pixel / scene.width as usize].map(|integer| integer as f64)
}
