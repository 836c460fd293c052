//! `diff`, on images as other engines save them.

use approx::assert_abs_diff_eq;
use lighting_core::pipeline::image::Image;
use lightlab_assets::picture::{self, Format};
use serde_json::Value;

use crate::support::Folder;

/// Flat 16×12 images, each a file's name and its stored grey and alpha.
fn flat(files: &[(&str, f32, f32)]) -> Folder {
    files.iter().fold(Folder::new(), |folder, &(name, grey, alpha)| {
        let image = Image::filled(16, 12, [grey, grey, grey, alpha]);
        folder.with(
            name,
            picture::stored(&image, Format::to_write(name.as_ref()).unwrap(), true).unwrap(),
        )
    })
}

fn diff(folder: &Folder, arguments: &str) -> ([f64; 3], Value) {
    let json = folder.run(&format!("diff {arguments} --json")).expect(0, &[]).json();
    (["flip_mean", "max_error", "rmse"].map(|key| json[key].as_f64().unwrap()), json)
}

#[test]
fn black_against_white_has_flips_known_value() {
    let folder = flat(&[("black.png", 0.0, 1.0), ("white.png", 1.0, 1.0), ("clear.png", 1.0, 0.0)]);
    assert_eq!(diff(&folder, "white.png white.png").0, [0.0; 3]);
    assert_eq!(diff(&folder, "black.png clear.png").0, [0.0; 3]);
    // Flat images have no features, so this is FLIP's colour term alone, for a lightness of 100:
    // 0.95 + 0.05·(100^0.7 − 0.4·c)/(0.6·c), where c = 41.276 is the distance from green to blue.
    let ([flip, largest, rmse], json) = diff(&folder, "black.png white.png --map deep/map.exr");
    assert_abs_diff_eq!(flip, 0.9674, epsilon = 1e-3);
    assert_eq!((largest, rmse, &json["metric"]), (1.0, 1.0, &"FLIP".into()));
    let (map, _) = picture::read(&folder.path("deep/map.exr")).unwrap();
    assert_abs_diff_eq!(f64::from(map.pixel(3, 3)[0]), flip, epsilon = 1e-6);
    diff(&folder, "black.png white.png --map map.png");
    let [red, green, ..] = picture::read(&folder.path("map.png")).unwrap().0.pixel(15, 11);
    assert!(red > 0.9 && green > 0.9);
}

#[test]
fn hdr_flip_sees_what_a_display_would_clamp() {
    let folder = flat(&[
        ("2.exr", 2.0, 1.0),
        ("8.exr", 8.0, 1.0),
        ("0.exr", 0.0, 1.0),
        ("white.png", 1.0, 1.0),
    ]);
    let ([flip, largest, rmse], json) = diff(&folder, "2.exr 8.exr");
    assert!(flip > 0.1 && json["metric"] == "HDR-FLIP", "{json}");
    assert_eq!((largest, rmse), (6.0, 6.0));
    assert_eq!(diff(&folder, "0.exr 0.exr").0, [0.0; 3]);
    assert!(diff(&folder, "0.exr 2.exr").0[0] > 0.9);
    assert_eq!(diff(&folder, "8.exr white.png").0, [0.0; 3]);
}

#[test]
fn a_frame_is_the_same_as_exr_and_as_png() {
    let folder = Folder::new();
    for file in ["a.exr", "a.png"] {
        folder.run(&format!("render gallery --set image.width=64 --set image.height=48 -o {file}"));
    }
    let ([_, largest, _], json) = diff(&folder, "a.exr a.png");
    assert!(largest < 0.005 && json["looks_the_same"] == true, "{json}");
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let one = picture::stored(&Image::filled(1, 1, [1.0; 4]), Format::Png, false).unwrap();
    let folder = flat(&[("a.png", 0.5, 1.0)]).with("one.png", one).with("text.png", "no picture");
    assert_eq!(diff(&folder, "one.png one.png").0, [0.0; 3]);
    folder.run("diff a.png one.png").expect(2, &["16×12", "1×1"]);
    folder.run("diff a.png text.png").expect(2, &["text.png"]);
    folder.run("diff none.png a.png").expect(2, &["none.png"]);
    folder.run("diff a.png a.png --map map.gif").expect(2, &[".png or .exr"]);
    folder.run("diff a.png a.png --map ./a.png").expect(2, &["is an input"]);
}

#[test]
fn a_small_strong_defect_shows_in_a_picture_of_any_size() {
    let wall = Image::filled(400, 400, [0.6, 0.6, 0.6, 1.0]);
    let with_square = |side: usize| {
        let mut image = wall.clone();
        image
            .pixels
            .chunks_mut(400)
            .skip(90)
            .take(side)
            .for_each(|row| row[90..90 + side].fill([0.0, 0.0, 0.0, 1.0]));
        picture::stored(&image, Format::Png, false).unwrap()
    };
    let folder = Folder::new()
        .with("wall.png", with_square(0))
        .with("dot.png", with_square(1))
        .with("box.png", with_square(7));
    assert_eq!(diff(&folder, "wall.png dot.png").1["looks_the_same"], true);
    let json = diff(&folder, "wall.png box.png").1;
    assert!(json["flip_p999"].as_f64().unwrap() < 0.1 && json["looks_the_same"] == false, "{json}");
    folder.run("diff wall.png box.png").expect(0, &["connected pixels have a strong error"]);
}

#[test]
fn alpha_counts_and_hides_no_colour_in_silence() {
    let folder = flat(&[
        ("black.png", 0.0, 1.0),
        ("clear.png", 0.0, 0.0),
        ("hidden.png", 1.0, 0.0),
        ("a.exr", 0.5, 1.0),
        ("b.exr", 0.5, 0.5),
    ]);
    folder.run("diff black.png clear.png").expect(0, &["look different: their alpha differs"]);
    folder.run("diff a.exr b.exr").expect(0, &["look different: their alpha differs"]);
    folder.run("diff clear.png hidden.png").expect(0, &["look different", "alpha is 0 everywhere"]);
}
