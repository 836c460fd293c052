//! What each study finds where the answer is known, and how it fits itself to a user's scene.

use std::sync::LazyLock;

use lightlab::backend::Backend;
use lightlab::experiment::Effort;
use lightlab::studies;
use lightlab_assets::load;
use lightlab_report::records::{PictureCheck, Results, Standing};

use crate::report::{TINY, results};
use crate::support::Folder;

/// One quick run of the studies that are tested here, on the CPU.
static RUN: LazyLock<Results> = LazyLock::new(|| {
    let studies = [
        "specular",
        "falloff",
        "fog",
        "normal-mapping",
        "popping",
        "compositing",
        "brdf",
        "reflections",
        "many-lights",
    ];
    let studies = studies.map(|study| format!("--study {study}")).join(" ");
    let folder = Folder::new().with("tiny.toml", TINY);
    let scene = "tiny.toml --set image.width=96 --set image.height=72 --set objects.0.segments=16";
    folder.run_without_adapter(&format!("report {scene} --quick {studies} -o out")).expect(0, &[]);
    results(&folder, "out")
});

/// The mean FLIP of a variant along its sweep.
#[track_caller]
fn errors(study: &str, sweep: &str, variant: &str) -> Vec<f64> {
    let rows = RUN.rows_of(study).into_iter();
    let rows = rows.filter(|row| row.sweep == sweep && row.variant.ends_with(variant));
    let errors: Vec<_> = rows.map(|row| row.flip_mean).collect();
    assert!(!errors.is_empty(), "{study} {sweep} {variant}");
    errors
}

#[track_caller]
fn readings(study: &str, variant: &str, quantity: &str) -> Vec<f64> {
    let all = RUN.readings_of(study).into_iter();
    let wanted =
        all.filter(|each| each.variant.ends_with(variant) && each.quantity.starts_with(quantity));
    let values: Vec<_> = wanted.map(|reading| reading.value).collect();
    assert!(values.len() >= 2, "{study} {variant} {quantity}");
    values
}

#[track_caller]
fn assert_below(low: &[f64], high: &[f64], factor: f64) {
    assert!(!low.is_empty() && !high.is_empty());
    assert!(low.iter().zip(high).all(|(low, high)| factor * low < *high), "{low:?} {high:?}");
}

/// That the first of two values is clearly the greater.
#[track_caller]
fn assert_falls(values: &[f64]) {
    assert_below(&values[1..], values, 1.25);
}

#[test]
fn every_picture_is_checked_and_every_rule_links_to_a_plot() {
    assert!(RUN.rows.iter().all(|row| row.picture == PictureCheck::Right));
    let tested: Vec<_> =
        RUN.rules.iter().filter(|rule| RUN.studies.contains(&rule.study)).collect();
    assert_eq!(tested.len(), 7);
    for rule in tested {
        assert!(
            !rule.plots.is_empty() && rule.plots.iter().all(|plot| RUN.files.contains(plot)),
            "{rule:?}"
        );
    }
    let untested = RUN.rules.iter().filter(|rule| !RUN.studies.contains(&rule.study));
    assert!(untested.map(|rule| rule.verdict).eq([Standing::Undecided; 5]));
}

#[test]
fn a_sharp_blinn_lobe_needs_about_four_times_phongs_exponent() {
    let sharp = readings("specular", "least squares", "Blinn's best")[1];
    assert!((3.5..4.5).contains(&sharp), "{sharp}");
    let misfit = |variant| readings("specular", variant, "Blinn against");
    assert_below(&misfit("the best fit"), &misfit("the same exponent"), 2.0);
    // A narrow view is nearly an infinite one.
    let viewer = errors("specular", "viewer", "=infinite");
    assert_below(&viewer, &viewer[1..], 2.0);
}

#[test]
fn rough_metal_needs_compensation_and_smooth_metal_needs_reflections() {
    let error = |variant| errors("reflections", "roughness", variant);
    assert_below(&error("=split-sum")[..1], &error("=none"), 3.0);
    assert_below(&error("compensated")[1..], &error("=split-sum")[1..], 2.0);
    assert_eq!(RUN.rules[10].verdict, Standing::Holds);
    let advice = RUN.advice.iter().find(|advice| advice.study == "reflections").unwrap();
    assert!(advice.text.contains("The most accurate is compensated"), "{advice:?}");
}

#[test]
fn culled_lights_look_the_same_and_light_the_scene() {
    for variant in ["=objects", "=clustered"] {
        assert_eq!(
            errors("many-lights", "lights", variant),
            errors("many-lights", "lights", "=none")
        );
    }
    for camera in ["camera.fov=30", "camera.orthographic_height=3"] {
        let loaded = load::scene_text(TINY, &[camera.into()]).unwrap();
        let cases = (studies::named("many-lights").unwrap().cases)(&loaded, Effort::Quick).unwrap();
        let mut scene = cases[1].variants[2].scene().unwrap().clone();
        let lit = Backend::cpu().render(&scene).unwrap();
        assert_eq!(scene.lights.drain(..).count(), 64);
        let changed =
            Backend::cpu().render(&scene).unwrap().errors(&lit).filter(|&it| it > 0.01).count();
        assert!(2 * changed > lit.pixels.iter().filter(|pixel| pixel[3] > 0.0).count(), "{camera}");
    }
}

#[test]
fn blinn_comes_nearer_to_ggx_when_it_reads_the_roughness_map() {
    let ring =
        ["camera.target=2.35,0.95,0.3", "camera.fov=10", "image.width=96", "image.height=72"];
    let loaded = load::scene("metals", &ring.map(String::from)).unwrap();
    let case = (studies::named("specular").unwrap().shipped)(&loaded).unwrap().remove(0);
    let draw = |index: usize| Backend::cpu().render(case.variants[index].scene().unwrap()).unwrap();
    let [mapped, unmapped] = [3, 1].map(|index| draw(0).errors(&draw(index)).sum::<f32>());
    assert!(0.0 < mapped && 1.5 * mapped < unmapped, "{mapped} {unmapped}");
}

#[test]
fn passes_add_up_and_a_hard_edge_is_the_crudest() {
    assert!(errors("falloff", "passes", "=per-light").iter().all(|&error| error < 1e-3));
    assert_below(&errors("falloff", "edges", "=linear"), &errors("falloff", "edges", "=hard"), 1.5);
}

#[test]
fn each_shortcut_of_fog_fails_where_it_should() {
    assert!(RUN.remarks["fog"][0].contains("takes the built-in colonnade"));
    assert!(RUN.rules[6].evidence.ends_with("takes the built-in colonnade."));
    let planar = errors("fog", "fov", "=planar");
    assert_below(&planar, &planar[1..], 2.0);
    assert_falls(&errors("fog", "tessellation", "=vertex"));
    assert_falls(&errors("fog", "table-size", "=table"));
}

#[test]
fn tangent_space_nears_world_space_on_finer_triangles_and_embossing_does_not() {
    assert_falls(&errors("normal-mapping", "tessellation", "=tangent"));
    let over_lights = |variant| errors("normal-mapping", "lights", variant);
    assert_below(&over_lights("=tangent"), &over_lights("=emboss"), 1.5);
}

#[test]
fn coarse_vertices_and_hard_ramps_pop() {
    let change = |variant| readings("popping", variant, "RMS");
    assert_below(&change("=fragment"), &change("=vertex"), 2.0);
    assert_below(&change("=filtered"), &change("=hard"), 1.2);
}

#[test]
fn eight_bits_gather_error_and_floats_do_not() {
    let largest = |variant| readings("compositing", variant, "Largest");
    let coarse = largest("8-bit premultiplied");
    // One layer: half a level in the colour, and half a level of alpha over a backdrop of ½.
    assert!(
        (0.6..=0.75).contains(&coarse[0]) && coarse.is_sorted() && coarse[2] > 3.0,
        "{coarse:?}"
    );
    assert_below(&largest("f16 premultiplied"), &coarse, 10.0);
    assert!(largest("f32 straight").iter().all(|&levels| levels < 1e-3));
}

#[test]
fn larger_factored_tables_fit_better() {
    let errors = errors("brdf", "ggx", "=factored");
    assert!(errors[1] < errors[0] && errors[1] < 0.02, "{errors:?}");
}

#[test]
fn no_study_loses_a_baseline_to_the_scenes_own_techniques() {
    let metal = "materials.shiny.roughness=0.4 materials.shiny.normal_map=builtin:checker \
                 materials.shiny.alpha=blend technique.specular=ggx lights.0.shadow=true";
    let toon = "technique.toon=2d technique.outline=shell technique.passes=per-light";
    let fixed = "technique.shading=vertex technique.clamp=sum technique.exponent=table-2d";
    for settings in [metal, toon, fixed] {
        let settings: Vec<_> = settings.split_whitespace().map(String::from).collect();
        let loaded = load::scene_text(TINY, &settings).unwrap();
        for study in studies::ALL {
            for case in (study.cases)(&loaded, Effort::Quick).unwrap() {
                for variant in &case.variants {
                    // Only a height map can be embossed.
                    let result = variant.validate().or_else(|error| {
                        if error.cause.contains("without a `height_map`") {
                            Ok(())
                        } else {
                            Err(error)
                        }
                    });
                    assert_eq!(
                        result,
                        Ok(()),
                        "{} of {} under {settings:?}",
                        variant.name,
                        study.name
                    );
                }
            }
        }
    }
}
