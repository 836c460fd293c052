//! Image files as textures, and the keys of a scene file that came with them.

use std::io::Cursor;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec4};
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb, Rgba};
use lighting_core::scene::{Irradiance, Scene};
use lighting_core::technique::{
    AlphaMode, Choice, Filter, NormalMapping, RangeEdge, Technique, Wrap,
};
use lightlab_assets::load;
use lightlab_assets::scenes::Shape;

use crate::support::{Folder, fixture};

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(width: u32, texels: &[[u8; 4]]) -> Vec<u8> {
    let image = image::RgbaImage::from_raw(width, texels.len() as u32 / width, texels.concat());
    encoded(image.unwrap(), ImageFormat::Png)
}

fn tiles(settings: &str) -> Scene {
    let settings: Vec<_> = settings.split_whitespace().map(String::from).collect();
    load::scene(fixture("models/tiles.toml").to_str().unwrap(), &settings).unwrap().scene
}

#[test]
fn integers_are_srgb_in_a_colour_map_and_floats_never_are() {
    use ImageFormat::{Bmp, Hdr, Jpeg, OpenExr, Png};
    let (grey, light) = (188.0 / 255.0, 0.5029);
    let files = [
        (png(1, &[[188, 188, 188, 51]]), light, grey, 0.2),
        (encoded(ImageBuffer::from_pixel(1, 1, Luma([188u16 * 257])), Png), light, grey, 1.0),
        (encoded(ImageBuffer::from_pixel(8, 8, Rgb([188u8; 3])), Jpeg), light, grey, 1.0),
        (encoded(ImageBuffer::from_pixel(1, 1, Rgb([188u8; 3])), Bmp), light, grey, 1.0),
        (encoded(ImageBuffer::from_pixel(1, 1, Rgb([8f32; 3])), Hdr), 8.0, 8.0, 1.0),
        (
            encoded(ImageBuffer::from_pixel(1, 1, Rgba([2f32, 2.0, 2.0, 0.5])), OpenExr),
            2.0,
            2.0,
            0.5,
        ),
    ];
    for (bytes, color, number, alpha) in files {
        // The content decides the format, and not the name.
        let text = "[materials.a]\ndiffuse_map = 'A.JPG'\nheight_map = 'a.jpg'";
        let scene = Folder::new().with("a.jpg", bytes).with("a.toml", text).load("a.toml").scene;
        for ((_, map), value) in scene.materials[0].maps.iter().zip([color, number]) {
            let texel = Vec4::from(map.texture.texel(0, 0));
            assert!(texel.abs_diff_eq(Vec4::new(value, value, value, alpha), 1e-3), "{texel}");
        }
    }
}

#[test]
fn a_tga_is_known_by_its_name_and_starts_at_the_bottom() {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 24, 0];
    let tga = [&header[..], &[255, 0, 0], &[0, 0, 255]].concat();
    let folder = Folder::new()
        .with("a.TGA", &tga)
        .with("cut.tga", &tga[..tga.len() - 1])
        .with("same.png", png(1, &[[255, 0, 0, 255], [0, 0, 255, 255]]))
        .with("a.toml", "materials.a.diffuse_map = 'a.tga'");
    let scene = folder.load("a.toml").scene;
    let texture = &scene.materials[0].maps.diffuse.as_ref().unwrap().texture;
    assert_eq!(
        [texture.texel(0, 0), texture.texel(0, 1)],
        [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]
    );
    assert_eq!(folder.run("diff a.TGA same.png --json").expect(0, &[]).json()["max_error"], 0.0);
    folder
        .run("inspect a.toml --set materials.a.diffuse_map=cut.tga")
        .expect(2, &["cut.tga", "truncated"]);
}

#[test]
fn a_picture_to_compare_is_linear_if_it_is_hdr_and_refused_if_it_is_cut_short() {
    let floats = |format| encoded(ImageBuffer::from_pixel(8, 8, Rgb([0.5f32; 3])), format);
    let jpeg = encoded(ImageBuffer::from_pixel(8, 8, Rgb([9u8; 3])), ImageFormat::Jpeg);
    let folder = Folder::new()
        .with("a.exr", floats(ImageFormat::OpenExr))
        .with("a.hdr", floats(ImageFormat::Hdr))
        .with("cut.jpg", &jpeg[..jpeg.len() - 4]);
    assert_eq!(folder.run("diff a.exr a.hdr --json").expect(0, &[]).json()["max_error"], 0.0);
    folder.run("diff a.exr cut.jpg").expect(2, &["cut.jpg", "truncated"]);
}

#[test]
fn srgb_is_decoded_before_the_mip_levels_are_averaged() {
    let folder = Folder::new().with("a.png", png(1, &[[0, 0, 0, 255], [255; 4]]));
    let scene = folder.with("a.toml", "materials.a.diffuse_map = 'a.png'").load("a.toml").scene;
    let texture = &scene.materials[0].maps.diffuse.as_ref().unwrap().texture;
    assert_eq!(
        (texture.texel(0, 0)[0], texture.texel(0, 1)[0], texture.mean()[0]),
        (0.0, 1.0, 0.5)
    );
}

#[test]
fn every_key_reaches_its_field() {
    let scene = tiles("");
    let (all, metal, light) = (&scene.materials[0], &scene.materials[1], &scene.lights[0]);
    let technique = scene.technique;
    assert_eq!(
        (technique.normal_mapping, technique.shadow_size, technique.shadow_rays),
        (NormalMapping::Tangent, 64, false)
    );
    let [best, other] = &scene.fallbacks[..] else { panic!() };
    assert_eq!(
        (&*best.name, &*best.requires[0], &*other.name),
        ("best", "shader-f16", "table_size=16")
    );
    assert_eq!(best.changes, [("specular".into(), "ggx".into())]);
    assert_eq!(scene.objects[0].techniques[0].beyond, 20.0);
    let hemisphere = scene.hemisphere.as_ref().unwrap();
    assert_eq!((hemisphere.sky.z, hemisphere.ground.x, hemisphere.up.y), (0.5, 0.1, 2.0));
    assert_eq!(
        (scene.shadows.bias, scene.shadows.slope_bias, scene.toon.steps, scene.toon.softness),
        (2.0, 3.0, 4, 0.25)
    );
    let outline = &scene.outline;
    assert_eq!(
        (outline.color, outline.width, outline.cosine, outline.bend),
        (DVec3::X, 3, 0.4, 0.01)
    );
    assert_eq!(
        (all.alpha, all.opacity, all.alpha_cutoff, all.environment.x),
        (AlphaMode::Blend, 0.5, 0.25, 0.2)
    );
    assert_eq!((all.normal_scale, all.bump_height, all.occlusion_strength), (0.5, 0.1, 0.75));
    assert_eq!(
        (all.offset_matrix * DVec2::X, all.wood.as_ref().unwrap().rings),
        (DVec2::new(1.0, 3.0), 9.0)
    );
    assert_eq!(
        (metal.roughness, metal.metallic, metal.transmission, metal.ior),
        (Some(0.3), 1.0, 0.5, 1.25)
    );
    assert_eq!((all.maps.iter().count(), metal.maps.iter().count()), (8, 1));
    assert_eq!(
        (light.specular.unwrap().y, light.ambient.z, light.range, light.range_edge),
        (0.0, 0.3, Some(30.0), RangeEdge::Smooth)
    );
    assert_eq!(
        (light.exponent, light.falloff, light.shadow, light.projector_fov),
        (3.0, 2.0, true, Some(50.0))
    );
}

#[test]
fn a_maps_options_make_its_sampler_and_its_transform() {
    use Filter::{Linear, Nearest};
    let scene = tiles("");
    let (maps, projector) = (&scene.materials[0].maps, &scene.lights[0].projector);
    let samplers = [
        (&maps.diffuse, (Linear, Linear, Some(Linear)), [Wrap::Repeat; 2]),
        (&maps.specular, (Nearest, Nearest, None), [Wrap::Repeat; 2]),
        (&maps.emissive, (Linear, Linear, None), [Wrap::Clamp; 2]),
        (&maps.height, (Nearest, Linear, Some(Nearest)), [Wrap::Repeat; 2]),
        (&maps.occlusion, (Linear, Linear, Some(Linear)), [Wrap::Mirror, Wrap::Repeat]),
        (&maps.light, (Linear, Linear, None), [Wrap::Repeat; 2]),
        (projector, (Linear, Linear, Some(Linear)), [Wrap::Clamp; 2]),
    ];
    for (map, filters, wrap) in samplers {
        let sampler = map.as_ref().unwrap().sampler;
        assert_eq!(((sampler.magnify, sampler.minify, sampler.mip), sampler.wrap), (filters, wrap));
    }
    let moved = maps.normal.as_ref().unwrap().transform.transform_point2(DVec2::ONE);
    assert!(moved.abs_diff_eq(DVec2::new(3.5, -1.75), 1e-12));
    let [srgb, linear, again] =
        [&maps.diffuse, &maps.specular, projector].map(|map| &map.as_ref().unwrap().texture);
    assert!(Arc::ptr_eq(srgb, again) && srgb.mean()[0] < linear.mean()[0]);
}

#[test]
fn set_adds_an_option_to_a_path_and_takes_a_key_away() {
    let scene = tiles(
        "materials.all.diffuse_map.filter=nearest materials.all.light_map=false materials.metal.roughness=false",
    );
    let maps = &scene.materials[0].maps;
    assert_eq!(maps.diffuse.as_ref().unwrap().sampler.mip, None);
    assert!(maps.light.is_none() && scene.materials[1].roughness.is_none());
    let irradiance = |value: &str| {
        let settings =
            ["environment.map=builtin:checker".into(), format!("environment.irradiance={value}")];
        load::scene_text("", &settings).unwrap().scene.environment.irradiance
    };
    assert_eq!((irradiance("true"), irradiance("false")), (Some(Irradiance::FromMap), None));
    assert!(matches!(irradiance("builtin:checker"), Some(Irradiance::Baked(_))));
}

#[test]
fn set_reaches_every_value_of_every_technique() {
    for (key, values) in Technique::choices() {
        for value in values {
            let shading = if key == "clamp" { "vertex" } else { "fragment" };
            let settings =
                [format!("technique.shading={shading}"), format!("technique.{key}={value}")];
            let technique = load::scene_text("", &settings).unwrap().scene.technique;
            assert!(technique.settings().contains(&(key, value.into())));
        }
    }
}

#[test]
fn a_shapes_tangents_follow_u_and_its_bitangents_point_up_the_picture() {
    for shape in Shape::ALL {
        let mesh = shape.mesh(32).unwrap();
        for triangle in mesh.triangles().iter().map(|triangle| triangle.map(|at| at as usize)) {
            let [a, b, c] = triangle.map(|at| (mesh.positions()[at], mesh.uvs(0).unwrap()[at]));
            let (first, second, scale) = (b.1 - a.1, c.1 - a.1, (b.1 - a.1).perp_dot(c.1 - a.1));
            let along = ((b.0 - a.0) * second.y - (c.0 - a.0) * first.y) / scale;
            let down = ((c.0 - a.0) * first.x - (b.0 - a.0) * second.x) / scale;
            let (tangent, normal) = (mesh.tangent(triangle[0]), mesh.normals()[triangle[0]]);
            let up = normal.cross(tangent.truncate()) * tangent.w;
            assert!(tangent.truncate().dot(along.normalize()) > 0.9, "{shape:?}");
            assert!(up.dot(down.normalize()) < -0.9, "{shape:?}");
        }
    }
}
