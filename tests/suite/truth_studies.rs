//! The studies that measure against the ground truth rank their variants as theory does.

use lightlab::backend::Backend;
use lightlab::experiment::{Case, Effort, ErrorReference};
use lightlab::studies;
use lightlab_assets::load;

fn cases(study: &str, scene: &str) -> Vec<Case> {
    let small = ["image.width=96".into(), "image.height=72".into()];
    (studies::named(study).unwrap().cases)(&load::scene(scene, &small).unwrap(), Effort::Quick)
        .unwrap()
}

/// The mean error of the first variant whose name holds these words.
fn error(case: &Case, words: &str) -> f32 {
    let ErrorReference::Picture { truth, .. } = &case.error_reference else {
        panic!("no ground truth")
    };
    let truth = &(***truth).as_ref().unwrap().image;
    let variant = case.variants.iter().find(|variant| variant.name.contains(words)).unwrap();
    let image = Backend::cpu().render(variant.scene().unwrap()).unwrap();
    truth.errors(&image).sum::<f32>() / image.pixels.len() as f32
}

#[test]
fn shadow_maps_come_nearer_to_shadow_rays_with_size_and_with_a_fair_bias() {
    let [small, large] = &cases("shadows", "gallery")[..] else { panic!("two sizes") };
    let fair = error(large, "one-tap shadows.bias=0.5");
    for worse in ["no shadows", "one-tap shadows.bias=0 ", "one-tap shadows.bias=3"] {
        assert!(error(large, worse) > 2.0 * fair, "{worse}");
    }
    assert!(error(small, "one-tap shadows.bias=0.5") > 2.0 * fair);
    assert!(cases("shadows", "sky")[0].remarks.concat().contains("built-in shadows"));
}

#[test]
fn the_cosine_hemisphere_is_exact_and_baked_light_beats_a_constant() {
    let [ball, scene, room] = &cases("ambient", "gallery")[..] else { panic!("three sweeps") };
    for exact in ["=cosine", "irradiance map"] {
        assert!(10.0 * error(ball, exact) < error(ball, "=sine"), "{exact}");
    }
    let ranked = ["irradiance map with", "cosine with texel", "=cosine", "constant"];
    assert!(ranked.map(|words| error(scene, words)).is_sorted());
    assert!(
        ["light map", "and constant", "direct light"].map(|words| error(room, words)).is_sorted()
    );
}
