//! glTF's BSDF at one point: Lambert's term or rough glass, under a GGX lobe. It is evaluated and
//! sampled in tangent space, where the normal is +Z.

use std::f64::consts::FRAC_1_PI;

use glam::{DMat3, DVec2, DVec3};
use lighting_core::formulas::ggx::{
    ggx_distribution, ggx_visibility, multiscatter_gain, schlick_weight,
};
use lighting_core::num::Vector;
use lighting_core::pipeline::microfacet::{masking, sample_visible_normal, split_sum};

use crate::optics::{fresnel_weight, refracted};
use crate::sampling::{cosine_direction, frame};

/// A normal that is turned away from the viewer is bent back to this cosine.
const LEAST_COSINE: f64 = 1e-3;
/// The least probability of a lobe that reflects anything. Its estimated albedo is only a guess.
const LEAST_CHANCE: f64 = 0.1;
/// Indices of refraction that are closer leave no half vector to be found, and bend nothing.
const LEAST_CONTRAST: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct Reflectance {
    pub diffuse: DVec3,
    pub transmitted: DVec3,
    /// The fraction of the light that reaches those two, head-on and at a grazing angle.
    pub let_in: [f64; 2],
    /// The Fresnel reflectance at the same two angles.
    pub f0: DVec3,
    pub f90: f64,
    pub roughness: f64,
}

/// The BSDF times the cosine for one direction, by lobe.
#[derive(Clone, Copy, Default)]
pub struct Response {
    pub diffuse: DVec3,
    pub specular: DVec3,
    pub transmitted: DVec3,
    /// The density over solid angle with which [`Bsdf::sample`] draws that direction.
    pub density: f64,
}

impl Response {
    pub fn total(&self) -> DVec3 {
        self.diffuse + self.specular + self.transmitted
    }
}

pub struct Bsdf {
    reflectance: Reflectance,
    frame: DMat3,
    v: DVec3,
    /// The mesh's own normal, if the shading normal is another. What the lobes reflect to below its
    /// horizon is mirrored to above it, so that a normal map neither loses light nor leaks any.
    horizon: Option<DVec3>,
    alpha: f64,
    masking: f64,
    /// The compensation for multiple scattering.
    gain: DVec3,
    /// The index of refraction on the viewer's side over the other; 1 for a thin wall.
    ratio: f64,
    diffuse_chance: f64,
    /// Roughly the fraction of the light that is scattered.
    pub albedo: f64,
}

impl Bsdf {
    /// `normals` are the shading normal and the mesh's, and `view` points to the viewer.
    #[inline]
    pub fn new(
        reflectance: Reflectance,
        normals: [DVec3; 2],
        view: DVec3,
        ratio: f64,
        multiscatter: bool,
    ) -> Self {
        let [mut normal, smooth] = normals;
        if normal.dot(view) < LEAST_COSINE {
            let along = normal.reject_from_normalized(view).normalize_or(view);
            normal = (along + view * LEAST_COSINE).normalize();
        }
        let Reflectance { diffuse, transmitted, f0, f90, roughness, .. } = reflectance;
        let (frame, alpha) = (frame(normal), roughness * roughness);
        let v = frame.transpose() * view;
        let fresnel = f0.lerp(DVec3::splat(f90), schlick_weight(v.z)).max_element();
        let (matte, glossy) = (diffuse.max_element(), fresnel + transmitted.max_element());
        let has_lobe = glossy + f90 > 0.0;
        let gain = match multiscatter && has_lobe {
            true => multiscatter_gain(Vector(f0.into()), split_sum(v.z, roughness).iter().sum()).0,
            false => [1.0; 3],
        };
        let bends = transmitted != DVec3::ZERO && (ratio - 1.0).abs() > LEAST_CONTRAST;
        Self {
            reflectance,
            frame,
            v,
            horizon: (normal != smooth).then(|| frame.transpose() * smooth),
            alpha,
            masking: masking(v.z, alpha),
            gain: gain.into(),
            ratio: if bends { ratio } else { 1.0 },
            diffuse_chance: match (matte > 0.0, has_lobe) {
                (true, true) => (matte / (matte + glossy)).clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE),
                (_, has_lobe) => f64::from(!has_lobe),
            },
            albedo: matte + if has_lobe { glossy.max(f64::MIN_POSITIVE) } else { 0.0 },
        }
    }

    pub fn normal(&self) -> DVec3 {
        self.frame.z_axis
    }

    pub fn transmits(&self) -> bool {
        self.reflectance.transmitted != DVec3::ZERO
    }

    fn let_in(&self, weight: f64) -> f64 {
        let [head_on, grazing] = self.reflectance.let_in;
        head_on + (grazing - head_on) * weight
    }

    /// What a microfacet at this cosine to the viewer reflects and transmits, and the chance that a
    /// sample of it is reflected.
    #[inline]
    fn facet(&self, v_dot_h: f64) -> (DVec3, DVec3, f64) {
        let Reflectance { f0, f90, transmitted, .. } = self.reflectance;
        let Some(weight) = fresnel_weight(v_dot_h, self.ratio) else {
            return (f90 + transmitted * self.let_in(1.0), DVec3::ZERO, 1.0);
        };
        let reflected = f0.lerp(DVec3::splat(f90), weight) * self.gain;
        let transmitted = transmitted * self.let_in(weight);
        let (back, through) = (reflected.max_element(), transmitted.max_element());
        (reflected, transmitted, if through > 0.0 { back / (back + through) } else { 1.0 })
    }

    /// D·V·(N·L) for a reflection toward `l`, and the density of drawing it from the GGX lobe.
    #[inline]
    fn lobe(&self, l: DVec3, h: DVec3) -> (f64, f64) {
        let distribution = ggx_distribution(h.z, self.alpha);
        let density = (1.0 - self.diffuse_chance) * distribution * self.masking / 2.0;
        (distribution * ggx_visibility(l.z, self.v.z, self.alpha) * l.z.abs(), density)
    }

    #[inline]
    fn add_reflection(&self, l: DVec3, response: &mut Response) {
        if l.z <= 0.0 {
            return;
        }
        let (mut lambert, mut density) = (l.z * FRAC_1_PI, self.diffuse_chance * l.z * FRAC_1_PI);
        if self.diffuse_chance < 1.0 {
            let h = (l + self.v).normalize();
            let ((lobe, lobe_density), cosine) = (self.lobe(l, h), self.v.dot(h));
            let (reflected, _, chance) = self.facet(cosine);
            response.specular += reflected * lobe;
            lambert *= self.let_in(schlick_weight(cosine));
            density += chance * lobe_density;
        }
        response.diffuse += self.reflectance.diffuse * lambert;
        response.density += density;
    }

    /// Walter and others (2007). A thin wall's lobe is the reflected one, mirrored to its far side.
    fn add_transmission(&self, l: DVec3, response: &mut Response) {
        let (h, stretch) = if self.ratio == 1.0 {
            ((l.with_z(-l.z) + self.v).normalize(), 1.0)
        } else {
            let (h, length) = (self.v * self.ratio + l).normalize_and_length();
            let h = h * h.z.signum();
            if self.v.dot(h) <= 0.0 || l.dot(h) >= 0.0 {
                return;
            }
            // The Jacobian of refraction over that of reflection.
            (h, -4.0 * self.v.dot(h) * l.dot(h) / (length * length))
        };
        let ((lobe, density), (_, transmitted, chance)) =
            (self.lobe(l, h), self.facet(self.v.dot(h)));
        response.transmitted = transmitted * (lobe * stretch);
        response.density += (1.0 - chance) * density * stretch;
    }

    /// The response to light from a direction of the world.
    #[inline]
    pub fn toward(&self, direction: DVec3) -> Response {
        let (l, mut response) = (self.frame.transpose() * direction, Response::default());
        match self.horizon {
            None => self.add_reflection(l, &mut response),
            Some(up) if l.dot(up) > 0.0 => {
                self.add_reflection(l, &mut response);
                self.add_reflection(l.reflect(up), &mut response);
            }
            Some(_) => {}
        }
        if l.z < 0.0 && self.transmits() {
            self.add_transmission(l, &mut response);
        }
        response
    }

    /// The same with nothing mirrored about the horizon, as a rasteriser shades a light.
    #[inline]
    pub fn toward_light(&self, direction: DVec3) -> Response {
        let (l, mut response) = (self.frame.transpose() * direction, Response::default());
        self.add_reflection(l, &mut response);
        if l.z < 0.0 && self.transmits() {
            self.add_transmission(l, &mut response);
        }
        response
    }

    /// A direction of the world. There is none if a microfacet sends it to the wrong side.
    #[inline]
    pub fn sample(&self, square: DVec2, choice: f64) -> Option<DVec3> {
        let chance = self.diffuse_chance;
        let l = if square.x < chance {
            cosine_direction(square.with_x(square.x / chance))
        } else {
            let square = DVec2::new(square.y, (square.x - chance) / (1.0 - chance));
            let h = sample_visible_normal(self.v, self.alpha, square);
            let mirrored = (-self.v).reflect(h);
            if self.transmits() && choice >= self.facet(self.v.dot(h)).2 {
                let l = match self.ratio {
                    1.0 => mirrored.with_z(-mirrored.z),
                    ratio => refracted(-self.v, h, ratio)?,
                };
                return (l.z < 0.0).then(|| self.frame * l);
            }
            mirrored
        };
        let above = self.horizon.filter(|&up| l.dot(up) < 0.0).map_or(l, |up| l.reflect(up));
        (l.z > 0.0).then(|| self.frame * above)
    }
}

/// If the density is that of the samples, they integrate the BSDF to what a regular grid does.
#[test]
fn samples_have_the_density_that_is_claimed() {
    use crate::sampling::lattice;
    use std::f64::consts::TAU;
    const COUNT: u32 = 100_000;
    let reflectance = Reflectance {
        diffuse: DVec3::new(0.3, 0.0, 0.1),
        transmitted: DVec3::new(0.0, 0.9, 0.5),
        let_in: [0.9, 0.2],
        f0: DVec3::splat(0.1),
        f90: 0.8,
        roughness: 0.7,
    };
    let (view, tilted) = (DVec3::new(0.6, 0.0, 0.8), DVec3::new(0.0, 0.6, 0.8));
    for (ratio, normal) in [(1.0, DVec3::Z), (1.5, DVec3::Z), (0.7, DVec3::Z), (0.7, tilted)] {
        let bsdf = Bsdf::new(reflectance, [normal, DVec3::Z], view, ratio, true);
        let (mut even, mut sampled) = (DVec3::ZERO, DVec3::ZERO);
        let mut random = fastrand::Rng::with_seed(1);
        for square in lattice(COUNT, DVec2::splat(0.5)) {
            let z = 2.0 * square.x - 1.0;
            let direction = (DVec2::from_angle(TAU * square.y) * (1.0 - z * z).sqrt()).extend(z);
            even += bsdf.toward(direction).total() * 2.0 * TAU;
            let drawn = bsdf.sample(square, random.f64()).map(|l| bsdf.toward(l));
            sampled += drawn.map_or(DVec3::ZERO, |it| it.total() / it.density);
        }
        assert!((sampled / even).abs_diff_eq(DVec3::ONE, 0.01), "{ratio}: {}", sampled / even);
    }
}
