//! A program written against the first release's paths and names. It must compile unchanged.

#![allow(deprecated, reason = "the released names are what is tested")]

use glam::{DAffine3, DMat3, DVec3};
use lighting_core::num::{Interval, Precision, Rounded};
use lighting_core::scene::{
    Distant, Material, Mesh, Object, Preference, Scene, SceneError, limits,
};
use lighting_core::technique::{Choice, Shading, Specular, Technique};
use lighting_core::vector::{TINY, Vector, unit_or_zero};
use lighting_core::{
    Real, ambient, anisotropic, attenuation, bump, composite, fog, ggx, shadow, specular, spot,
    toon, wood,
};
use lightlab::check::{
    self, Counterexample, Finding, Function, Options, Report, TEMPLATE, Verdict,
};

use crate::common::gpu;

#[test]
fn each_family_of_formulas_keeps_its_path() {
    let (x, z) = (Vector([1.0, 0.0, 0.0]), Vector([0.0, 0.0, 1.0]));
    let ones: [f64; 10] = [
        ambient::hemisphere_cosine(z, z),
        anisotropic::anisotropic_diffuse(x, z),
        attenuation::attenuation(0.0, 1.0, 1.0, 1.0),
        composite::over([0.0, 0.0, 0.0, 1.0], [0.5; 4])[3],
        fog::fog_exponential(0.0, 1.0),
        ggx::fresnel_schlick(0.0, 0.04),
        shadow::shadow_weights(0.3).0.iter().sum(),
        specular::blinn(z, z, z, 8.0),
        spot::spot_hard(1.0, 0.5),
        toon::toon_hard(0.9, 2.0),
    ];
    assert!(ones.iter().all(|one| (one - 1.0).abs() < 1e-12), "{ones:?}");
    assert!(wood::wood_noise(x).abs() <= 1.0 && unit_or_zero(z * TINY.sqrt() * 2.0) == z);
    let half: Rounded = Precision::F16.round(0.1);
    assert!(half.value() != 0.1 && Real::exp2(Interval::around(1.0)).contains(2.0));
}

#[test]
fn renamed_items_keep_their_old_names() -> Result<(), SceneError> {
    let z = Vector([0.0, 0.0, 1.0]);
    assert_eq!(z.turned(&DMat3::from_diagonal(DVec3::splat(2.0))).0, [0.0, 0.0, 2.0]);
    assert_eq!(z.moved(&DAffine3::from_translation(DVec3::X)).0, [1.0, 0.0, 1.0]);
    assert_eq!(bump::tangent_square_to(z, [1.0, 0.0, 1.0, -1.0]), [1.0, 0.0, 0.0, -1.0]);
    assert_eq!(specular::whole_exponent(2.6), 3);

    let (mut scene, mut preference, mut distant) =
        (Scene::default(), Preference::default(), Distant::default());
    preference.changes.push(("specular".into(), Specular::Ggx.name().into()));
    distant.changes.push((Distant::KEYS[0].into(), "vertex".into()));
    scene.meshes.push(Mesh::new(Vec::new(), Vec::new(), Vec::new())?.into());
    scene.materials.push(Material::default());
    scene.objects.push(Object::new(0, 0, DAffine3::IDENTITY));
    scene.objects[0].techniques.push(distant);
    scene.preferences.push(preference);
    scene.validate()?;
    let technique: Technique =
        scene.preferring(&scene.preferences[0])?.technique_of(&scene.objects[0]);
    assert_eq!((technique.lobe(), technique.shading), (Specular::Ggx, Shading::Vertex));
    assert!(Preference::FEATURES.contains(&"shader-f16") && scene.width < limits::IMAGE_SIDE);
    Ok(())
}

#[test]
fn a_closure_is_checked_through_the_same_types() -> Result<(), lightlab::Error> {
    fn checked<Arguments>(function: impl Function<Arguments>) -> Result<Report, lightlab::Error> {
        check::closure("fog_exponential", function, &Options::default().seed(1))
    }
    let report = checked(|distance: f32, density: f32| (-distance * density).exp2())?;
    let Finding { verdict, slip, counterexample, .. } = &report.functions[0];
    let Some(Counterexample { input, .. }) = counterexample else { panic!("{report}") };
    assert!(*verdict == Verdict::Wrong && slip.is_some() && input.len() == 2);
    assert!(checked(|x: f32| x).is_err_and(|error| !error.is_no_adapter()));
    Ok(())
}

#[test]
fn the_backends_examples_run_on_the_cpu_and_the_gpu() -> Result<(), Box<dyn std::error::Error>> {
    let scene = Scene::default();
    let mut renderer = cpu_impl::Renderer::new(cpu_impl::SimdLevel::best(), &scene)?;
    renderer.draw();
    assert_eq!(renderer.image().pixel(0, 0), scene.background_pixel());
    if gpu().is_some() {
        let renderer = gpu_impl::Renderer::new(&gpu_impl::Gpu::open(None)?, &scene)?;
        let _: Result<_, gpu_impl::Error> = renderer.draw();
        assert_eq!(renderer.image()?.pixel(0, 0), scene.background_pixel());
        check::wgsl(TEMPLATE, &Options::default())?.assert_strict();
    }
    Ok(())
}
