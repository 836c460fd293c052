//! EXR and HDR files in the forms that tools write, as images and as textures.

use std::io::Cursor;

use exr::prelude::{
    AnyChannel, AnyChannels, Blocks, Compression, Encoding, FlatSamples, Image, IntegerBounds,
    LineOrder, Vec2, WritableImage, f16,
};
use lightlab_assets::picture::{self, Format};

use crate::support::{Folder, assert_says, fixture};

/// The pixels of a file, which must be the same when it is read as a texture.
#[track_caller]
fn pixels(bytes: &[u8]) -> Vec<[f32; 4]> {
    let folder = Folder::new().with("image", bytes).with("a.toml", "environment.map = 'image'");
    let (image, format) = picture::read(&folder.path("image")).unwrap();
    let texture = folder.load("a.toml").scene.environment.map.unwrap();
    assert_eq!((texture.size(), format), ([image.width, image.height], Format::Exr));
    for (at, pixel) in (0..).zip(&image.pixels) {
        assert_eq!(texture.texel(at % image.width, at / image.width), *pixel);
    }
    image.pixels
}

type Exr = Image<exr::image::Layer<AnyChannels<FlatSamples>>>;

/// One column of two pixels. The n-th channel holds n at the top, and 8n below.
fn column(names: &str) -> Exr {
    let channel = |(value, name): (u8, &str)| {
        let values = [value, 8 * value];
        let samples = match value % 3 {
            0 => FlatSamples::U32(values.map(u32::from).into()),
            1 => FlatSamples::F16(values.map(f16::from).into()),
            _ => FlatSamples::F32(values.map(f32::from).into()),
        };
        AnyChannel::new(name, samples)
    };
    Image::from_channels(
        (1, 2),
        AnyChannels::sort((1..).zip(names.split(' ')).map(channel).collect()),
    )
}

fn encoded(image: &Exr) -> Vec<u8> {
    let mut bytes = Vec::new();
    image.write().to_buffered(Cursor::new(&mut bytes)).unwrap();
    bytes
}

#[test]
fn the_image_is_found_under_any_usual_channel_names_and_is_not_divided_by_alpha() {
    for (names, top) in [
        ("R G B A", [1, 2, 3, 4]),
        ("b g r", [3, 2, 1, 1]),
        ("red green blue alpha", [1, 2, 3, 4]),
        ("R G B Z diffuse.R diffuse.G diffuse.B", [1, 2, 3, 1]),
        ("Z sky.R sky.G sky.B", [2, 3, 4, 1]),
        ("V.Albedo.R V.Albedo.G V.Albedo.B V.Combined.R V.Combined.G V.Combined.B", [4, 5, 6, 1]),
        ("A Y", [2, 2, 2, 1]),
        ("height", [1, 1, 1, 1]),
        ("R G", [1, 2, 0, 1]),
        ("N.X N.Y N.Z", [1, 2, 3, 1]),
    ] {
        assert_eq!(
            pixels(&encoded(&column(names)))[0],
            top.map(|value: u8| f32::from(value)),
            "{names}"
        );
    }
    let [grey, rgb] = ["y", "rgb"]
        .map(|name| picture::read(&fixture(&format!("unusual/grey-{name}.exr"))).unwrap().0.pixels);
    assert_eq!(grey, rgb);
}

#[test]
fn an_exr_without_one_clear_image_is_refused() {
    for (names, words) in [
        ("a.R a.G a.B b.R b.G b.B", "layers a, b"),
        ("u v", "no flat RGB or grey"),
        ("Y RY BY", "no flat RGB or grey"),
    ] {
        let folder = Folder::new().with("a.exr", encoded(&column(names)));
        assert_says(
            &picture::read(&folder.path("a.exr")).unwrap_err().to_string(),
            &["a.exr", words],
        );
    }
}

#[test]
fn tiles_row_order_and_windows_of_an_exr_are_followed() {
    let (top, bottom) = ([1.0, 1.0, 1.0, 1.0], [8.0, 8.0, 8.0, 1.0]);
    for blocks in [Blocks::ScanLines, Blocks::Tiles(Vec2(1, 1))] {
        for line_order in [LineOrder::Increasing, LineOrder::Decreasing] {
            let mut image = column("Y");
            image.layer_data.encoding =
                Encoding { compression: Compression::ZIP1, blocks, line_order };
            assert_eq!(pixels(&encoded(&image)), [top, bottom]);
        }
    }
    let mut cropped = column("Y");
    cropped.attributes.display_window = IntegerBounds::new((-1, 1), (2, 1));
    assert_eq!(pixels(&encoded(&cropped)), [[0.0, 0.0, 0.0, 1.0], bottom]);
}

#[test]
fn our_exr_has_scanlines_and_keeps_every_bit() {
    let values = vec![[3e30, 1e-30, -0.1, 0.5], [0.0; 4]];
    let image =
        lighting_core::pipeline::image::Image { width: 1, height: 2, pixels: values.clone() };
    let bytes = picture::stored(&image, Format::Exr, true).unwrap();
    let meta = exr::meta::MetaData::read_from_buffered(&bytes[..], true).unwrap();
    assert!(!meta.headers[0].blocks.has_tiles());
    let folder = Folder::new().with("a.exr", bytes);
    assert_eq!(picture::read(&folder.path("a.exr")).unwrap().0.pixels, values);
}

/// The red of each pixel of an HDR file that stores these values in this order.
fn hdr(header: &str, stored: [u8; 6]) -> Vec<f32> {
    let data = stored.map(|value| [value, 64, 64, 136]);
    pixels(&[header.as_bytes(), data.as_flattened()].concat()).iter().map(|it| it[0]).collect()
}

#[test]
fn an_hdr_may_have_any_signature_and_orientation() {
    // The image is  1 2 3
    //               4 5 6
    let upright = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    for header in [
        "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 3\n",
        "#?RGBE\n# made by a tool\nGAMMA=1\n\n-Y 2 +X 3\n",
        "#?AUTOPANO\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n-Y 2 +X 3\r\n",
    ] {
        assert_eq!(hdr(header, [1, 2, 3, 4, 5, 6]), upright, "{header}");
    }
    for (resolution, stored) in [
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ] {
        assert_eq!(hdr(&format!("#?RADIANCE\n\n{resolution}\n"), stored), upright, "{resolution}");
    }
}

#[test]
fn a_cut_or_damaged_float_image_never_panics() {
    let hdr = [&b"#?RGBE\n\n-Y 1 +X 2\n"[..], &[9; 8]].concat();
    let mut folder = Folder::new();
    for whole in [encoded(&column("R G B A")), hdr] {
        for at in 0..whole.len() {
            folder = folder.with("a", &whole[..at]);
            assert!(picture::read(&folder.path("a")).is_err(), "cut at {at}");
            for byte in [0, 1, 0x7f, 0xff] {
                folder = folder.with("a", [&whole[..at], &[byte], &whole[at + 1..]].concat());
                if let Ok((image, _)) = picture::read(&folder.path("a")) {
                    assert_eq!(image.pixels.len(), (image.width * image.height) as usize);
                }
            }
        }
    }
}
