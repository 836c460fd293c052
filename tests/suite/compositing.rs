//! The `composite` command, from file to file.

use approx::assert_abs_diff_eq;
use lighting_core::pipeline::image::Image;
use lightlab::backend::Backend;
use lightlab_assets::picture::{self, Format};

use crate::support::Folder;

fn file(format: Format, pixels: &[[f32; 4]]) -> Vec<u8> {
    picture::stored(
        &Image { width: pixels.len() as u32, height: 1, pixels: pixels.to_vec() },
        format,
        true,
    )
    .unwrap()
}

/// The output's values as its file holds them. The output is the last argument.
fn composite(folder: &Folder, backend: &Backend, arguments: &str) -> Vec<[f32; 4]> {
    let simd = if let Backend::Cpu(level) = backend {
        format!("--simd {}", level.name())
    } else {
        String::new()
    };
    folder
        .run(&format!("composite --backend {} {simd} {arguments}", backend.name()))
        .expect(0, &[]);
    picture::read(&folder.path(arguments.rsplit(' ').next().unwrap())).unwrap().0.pixels
}

fn bytes(pixel: [f32; 4]) -> [u8; 4] {
    pixel.map(|value| (value * 255.0).round() as u8)
}

on_every_backend!(
    fn each_operator_has_porter_and_duffs_factors(backend: &Backend) {
        let (a, b) = ([0.125, 0.25, 1.5, 0.25], [0.5, 0.0625, 0.25, 0.625]);
        let folder = Folder::new()
            .with("a.exr", file(Format::Exr, &[a]))
            .with("b.exr", file(Format::Exr, &[b]));
        let factors = [
            ("over", 1.0, 0.75),
            ("in", 0.625, 0.0),
            ("out", 0.375, 0.0),
            ("atop", 0.625, 0.75),
            ("xor", 0.375, 0.75),
            ("dst-over", 0.375, 1.0),
            ("dst-in", 0.0, 0.25),
            ("dst-out", 0.0, 0.75),
            ("dst-atop", 0.375, 0.25),
            ("clear", 0.0, 0.0),
            ("src", 1.0, 0.0),
            ("dst", 0.0, 1.0),
            ("plus", 1.0, 1.0),
            ("dissolve", 0.5, 0.5),
            ("dissolve --amount 0.25", 0.75, 0.25),
        ];
        for (operator, of_a, of_b) in factors {
            let expected: [f32; 4] =
                std::array::from_fn(|channel| of_a * a[channel] + of_b * b[channel]);
            assert_eq!(
                composite(&folder, backend, &format!("{operator} a.exr b.exr -o out.exr")),
                [expected],
                "{operator}"
            );
        }
        assert_eq!(
            composite(&folder, backend, "tint a.exr b.exr -o out.exr"),
            [[0.0625, 0.015625, 0.375, 0.15625]]
        );
        assert_eq!(
            composite(&folder, backend, "src a.exr b.exr --tint 1,0.5,0,0.5 -o out.exr"),
            [[0.0625, 0.0625, 0.0, 0.125]]
        );
    }

    fn half_white_over_black_is_188_in_linear_space_and_128_in_encoded(backend: &Backend) {
        let folder = Folder::new()
            .with("white.png", file(Format::Png, &[[1.0, 1.0, 1.0, 0.5]]))
            .with("white.exr", file(Format::Exr, &[[0.502; 4]]))
            .with("black.png", file(Format::Png, &[[0.0, 0.0, 0.0, 1.0]]));
        for white in ["white.png", "white.exr"] {
            assert_eq!(
                bytes(
                    composite(&folder, backend, &format!("over {white} black.png -o out.png"))[0]
                ),
                [188, 188, 188, 255]
            );
            let encoded = composite(
                &folder,
                backend,
                &format!("over {white} black.png --blend-space encoded -o out.png"),
            );
            assert_eq!(bytes(encoded[0]), [128, 128, 128, 255]);
        }
        let as_light = composite(
            &folder,
            backend,
            "over white.png black.png --blend-space encoded -o out.exr",
        );
        assert_abs_diff_eq!(as_light[0][0], 0.21586, epsilon = 1e-5);
    }

    fn a_png_keeps_straight_alpha(backend: &Backend) {
        let pixels: Vec<[f32; 4]> = (1..=255u8)
            .map(|level| [level, 255 - level, 7, level].map(|byte| f32::from(byte) / 255.0))
            .collect();
        let folder = Folder::new().with("a.png", file(Format::Png, &pixels));
        assert_eq!(composite(&folder, backend, "src a.png a.png -o out.png"), pixels);
        assert_eq!(
            bytes(
                composite(&folder, backend, "plus a.png a.png --blend-space encoded -o out.png")
                    [254]
            ),
            [255, 0, 14, 255]
        );
    }

    fn a_transform_places_and_filters_the_source(backend: &Backend) {
        let (red, blue, none) = ([1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0], [0.0; 4]);
        let folder = Folder::new()
            .with("a.exr", file(Format::Exr, &[red, blue]))
            .with("b.exr", file(Format::Exr, &[none; 4]));
        let placed = |transform: &str| {
            composite(
                &folder,
                backend,
                &format!("over a.exr b.exr --transform {transform} -o out.exr"),
            )
        };
        assert_eq!(placed("1,0,1,0,1,0"), [none, red, blue, none]);
        assert_eq!(placed("-1,0,4,0,1,0"), [none, none, blue, red]);
        assert_eq!(placed("0,1,0,1,0,0"), [red, none, none, none]);
        assert_eq!(
            placed("1,0,0.25,0,1,0"),
            [[0.75, 0.0, 0.0, 0.75], [0.25, 0.0, 0.75, 1.0], [0.0, 0.0, 0.25, 0.25], none]
        );
    }
);

#[test]
fn bad_images_and_options_are_refused() {
    let folder = Folder::new()
        .with("one.png", file(Format::Png, &[[1.0; 4]]))
        .with("two.png", file(Format::Png, &[[1.0; 4]; 2]))
        .with("wide.png", file(Format::Png, &[[1.0; 4]; 8193]))
        .with("nan.exr", file(Format::Exr, &[[f32::NAN; 4]]))
        .with("cut.png", &file(Format::Png, &[[1.0; 4]])[..40]);
    let cases: [(&str, &[&str]); 8] = [
        ("over one.png two.png", &["one.png is 1×1", "two.png is 2×1"]),
        ("over wide.png wide.png", &["wide.png", "8192"]),
        ("over nan.exr one.png", &["nan.exr", "NaN"]),
        ("over cut.png one.png", &["cut.png"]),
        ("over gone.png one.png", &["gone.png"]),
        ("ovr one.png one.png", &["over"]),
        ("dissolve one.png one.png --amount 2", &["--amount"]),
        ("over one.png one.png --transform 0,0,0,0,1,0", &["--transform"]),
    ];
    for (arguments, words) in cases {
        folder.run(&format!("composite {arguments} -o out.png")).expect(2, words);
        assert!(!folder.path("out.png").exists());
    }
}
