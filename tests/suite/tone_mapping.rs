//! Exposure and tone mapping: the curves, and where they are applied.

use glam::DVec3;
use lighting_core::scene::ViewTransform;
use lighting_core::technique::{Choice, ToneMap};
use lightlab_assets::picture;
use serde_json::Value;

use crate::support::Folder;

fn shown(tone_map: ToneMap, exposure: f64, color: [f64; 3]) -> DVec3 {
    let mut view = ViewTransform::default();
    (view.tone_map, view.exposure) = (tone_map, exposure);
    view.apply(color.into())
}

#[test]
fn each_curve_gives_the_values_of_its_published_form() {
    use ToneMap::*;
    for (curve, color, expected) in [
        (None, [2.0, 0.5, 0.1], [2.0, 0.5, 0.1]),
        (Reinhard, [3.0, 1.0, 0.25], [0.75, 0.5, 0.2]),
        // Both matrices keep a grey, so this is 1.024488 / 1.654761.
        (Aces, [1.0; 3], [0.619115, 0.619115, 0.619109]),
        (Aces, [2.0, 0.5, 0.1], [0.901499, 0.418689, 0.105001]),
        // Middle grey is 10 stops up of 16.5, where the polynomial is 0.4967.
        (Agx, [0.18; 3], [0.214467, 0.214533, 0.214537]),
        (Agx, [2.0, 0.5, 0.1], [0.807289, 0.449624, 0.210690]),
        // In the middle it only takes off 0.04, and in the toe x − 6.25·x² of the least channel.
        (Neutral, [0.7, 0.5, 0.1], [0.66, 0.46, 0.06]),
        (Neutral, [0.04, 0.5, 0.3], [0.01, 0.47, 0.27]),
        // A peak of 1.96 becomes 1 − 0.24²/1.44, and 0.15/1.15 of the colour turns to that grey.
        (Neutral, [2.0, 0.5, 0.1], [0.96, 0.321136, 0.150772]),
    ] {
        let darker = color.map(|channel| channel / 8.0);
        for actual in [shown(curve, 0.0, color), shown(curve, 3.0, darker)] {
            assert!(actual.abs_diff_eq(expected.into(), 1e-6), "{curve:?} of {color:?}: {actual}");
        }
    }
}

#[test]
fn each_curve_takes_black_to_black_and_any_light_to_a_number() {
    for &curve in &ToneMap::ALL[1..] {
        assert!(shown(curve, 0.0, [0.0; 3]).max_element() <= 0.0, "{curve:?}");
        assert!(shown(curve, 64.0, [f64::INFINITY; 3]).min_element() > 0.99, "{curve:?}");
        assert!(shown(curve, 0.0, [-1.0, 1e30, 0.0]).is_finite(), "{curve:?}");
    }
}

/// A glowing wall that shows 3 times white in its top left quarter, and 0.5 elsewhere.
fn lamp() -> Folder {
    let scene = "image = { width = 32, height = 32 }
        ambient = [0, 0, 0]
        camera = { position = [0, 0, 2] }
        materials = { wall = { emissive = [0.5, 0.5, 0.5] }, lamp = { emissive = [3, 3, 3] } }
        objects = [
            { shape = 'plane', material = 'wall', rotate = [90, 0, 0], scale = 4 },
            { shape = 'plane', material = 'lamp', rotate = [90, 0, 0], translate = [-1, 1, 0.1] },
        ]";
    Folder::new().with("a.toml", scene)
}

fn corner(folder: &Folder, name: &str) -> f32 {
    picture::read(&folder.path(name)).unwrap().0.pixel(0, 0)[0]
}

/// 3 halved is 1.5, which Reinhard's curve takes to 0.6, and sRGB to 203.
const VIEW: &str = "--set image.exposure=-1 --set image.tone_map=reinhard";
const SHOWN: f32 = 203.0 / 255.0;
const BRIGHTER: &str = "materials.lamp.emissive=[3,3,3],[6,6,6]";

fn warns_of_white(json: &Value) -> bool {
    json["warnings"].to_string().contains("above white")
}

#[test]
fn a_png_is_tone_mapped_and_an_exr_stays_linear() {
    let folder = lamp();
    for (output, expected) in [("a.png", SHOWN), ("b.png --transparent", SHOWN), ("a.exr", 3.0)] {
        folder.run(&format!("render a.toml {VIEW} -o {output}")).expect(0, &[]);
        assert_eq!(corner(&folder, &output[..5]), expected, "{output}");
    }
}

#[test]
fn diff_shows_floats_through_the_view_and_warns_of_what_is_clipped() {
    let folder = lamp();
    for output in ["a.exr", "b.exr --set materials.lamp.emissive=6,6,6", &format!("a.png {VIEW}")] {
        folder.run(&format!("render a.toml -o {output}")).expect(0, &[]);
    }
    for (arguments, metric, is_same, warns) in [
        ("a.exr b.exr", "HDR-FLIP", false, false),
        ("a.exr b.exr --exposure 0", "FLIP", true, true),
        ("a.exr b.exr --exposure -3", "FLIP", false, false),
        ("a.exr b.exr --tone-map reinhard", "FLIP", false, false),
        ("a.png a.exr", "FLIP", false, true),
        ("a.png a.exr --exposure -1 --tone-map reinhard", "FLIP", true, false),
    ] {
        let json = folder.run(&format!("diff {arguments} --json")).expect(0, &[]).json();
        let found =
            (json["metric"].as_str(), json["looks_the_same"].as_bool(), warns_of_white(&json));
        assert_eq!(found, (Some(metric), Some(is_same), warns), "{arguments}: {json}");
    }
    folder
        .run("diff a.exr b.exr --exposure 0")
        .expect(0, &["256 pixels", "6 times", "--exposure=-3"]);
    folder.run("render a.toml -o clipped.png").expect(0, &[]);
    folder.run("diff clipped.png b.exr").expect(0, &["above white", "two float images"]);
    folder.run("diff a.png a.png --exposure 1").expect(0, &["only to a float image"]);
    folder.run("diff a.exr b.exr --exposure nan").expect(2, &["-64 to 64"]);
}

#[test]
fn compare_counts_an_error_above_white_unless_it_is_to_be_clipped() {
    let folder = lamp();
    let compare = |arguments: &str| {
        folder
            .run(&format!("compare a.toml {arguments} --budget 0 -o out --json"))
            .expect(0, &[])
            .json()
    };
    let error = |json: &Value, row: usize| json["rows"][row]["flip_covered"].as_f64().unwrap();
    let both = ["", "--clip-at-white"].map(|clip| compare(&format!("--vary {BRIGHTER} {clip}")));
    assert!(
        error(&both[0], 1) > 0.05 && error(&both[1], 1) == 0.0 && both.iter().all(warns_of_white)
    );
    for advice in ["--set image.exposure=-3", VIEW] {
        let json = compare(&format!("--vary {BRIGHTER} {advice}"));
        assert!(
            error(&json, 0) == 0.0 && error(&json, 1) > 0.05 && !warns_of_white(&json),
            "{json}"
        );
    }
    assert_eq!(corner(&folder, "out/compare-reference.png"), SHOWN);

    // Each variant has its own view, and an 8-bit truth has been through one already.
    folder.run(&format!("render a.toml {VIEW} -o a.png")).expect(0, &[]);
    let json = compare("--set image.exposure=-1 --vary image.tone_map=agx,reinhard --truth a.png");
    assert!(error(&json, 0) > 0.05 && json["choice"] == "image.tone_map=reinhard", "{json}");
}
