//! What an OBJ file and its libraries may hold, and the ways in which it is spelled.

use approx::assert_relative_eq;
use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use lighting_core::scene::Material;
use lighting_core::technique::{AlphaMode, Wrap};
use lightlab_assets::load::Loaded;

use crate::support::{Folder, png};

const OBJ: &str = "# modèle\nmtllib é.mtl\nv 0 0 0\nv 1.5 0 0\nv 0 0.5 -1\nvt 0 0\nvt 1 0\nvt 0 1\n\
                   usemtl crème\nf 1/1 2/2 3/3\n";

/// The triangle with this material, among a few one-texel pictures.
fn painted(statements: &str) -> Loaded {
    Folder::new()
        .with("a.obj", OBJ)
        .with("é.mtl", format!("newmtl crème\n{statements}"))
        .with("maps/red #1.png", png(1, &[[255, 0, 0, 255]]))
        .with("textures/grey.png", png(1, &[[51, 51, 51, 255]]))
        .with("blue.png", png(1, &[[128, 128, 255, 255]]))
        .with("leaf.png", png(2, &[[0, 255, 0, 255], [0, 255, 0, 0]]))
        .with("old.dds", [0; 32])
        .load("a.obj")
}

fn material(statements: &str) -> Material {
    painted(statements).scene.materials.remove(0)
}

#[test]
fn every_encoding_line_end_and_number_spelling_gives_the_same_model() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{OBJ}");
    let respelled = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\r\r\n"),
        ("\n", " \n\n"),
        (" ", "\t"),
        (" 0", "\u{a0}0"),
        ("2/2 ", "2/2 \\\r\n"),
        ("3/3\n", "3/3#end\n\x1a"),
        ("\nv ", "\nV "),
        ("1.5", "+15E-1"),
        ("1.5", "1.5f,"),
        ("1.5", "0.15D+01"),
        ("0.5", ".5"),
        ("0.5", "0,5"),
        ("-1", "\u{2212}1."),
        ("f 1/1", "vn -1.#IND00 -nan(ind) nan\nf 1/1/1"),
        ("é.mtl", "\"É.MTL\""),
        ("é.mtl", "%C3%A9.mtl"),
        ("crème", "CRÈME"),
    ];
    let mut files: Vec<Vec<u8>> = respelled.map(|(from, to)| OBJ.replace(from, to).into()).into();
    files.extend([
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(OBJ, u16::to_le_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        OBJ.chars().map(|letter| letter as u8).collect(),
        [b"# \xe9\n", OBJ.as_bytes()].concat(),
    ]);
    let load = |bytes: &[u8]| {
        let folder = Folder::new().with("a.OBJ", bytes).with("é.mtl", b"newmtl cr\xe8me\rKd 1 0 0");
        folder.load("a.OBJ").scene
    };
    let plain = load(OBJ.as_bytes());
    assert_eq!(plain.materials[0].diffuse, DVec3::X);
    assert_eq!(plain.meshes[0].uvs(0).unwrap(), [Vec2::Y, Vec2::ONE, Vec2::ZERO]);
    for bytes in files {
        assert_eq!(format!("{:?}", load(&bytes)), format!("{plain:?}"), "{}", bytes.escape_ascii());
    }
}

#[test]
fn a_concave_face_is_cut_within_its_outline_from_any_corner_and_either_side() {
    // A comb of area 11, with one corner in the middle of an edge.
    let comb = [
        (0, 0),
        (2, 0),
        (5, 0),
        (5, 3),
        (4, 3),
        (4, 1),
        (3, 1),
        (3, 3),
        (2, 3),
        (2, 1),
        (1, 1),
        (1, 3),
        (0, 3),
    ];
    let vertices: String = comb.iter().map(|(x, y)| format!("v 7 {x} {y}\n")).collect();
    for (first, step, normal) in
        (0..13).flat_map(|first| [(first, 1, Vec3::X), (first, 12, -Vec3::X)])
    {
        let corners: String =
            (0..13).map(|at| format!(" {}", 1 + (first + at * step) % 13)).collect();
        let scene =
            Folder::new().with("a.obj", format!("{vertices}f{corners}")).load("a.obj").scene;
        assert_eq!((scene.triangle_count(), scene.area()), (11, 11.0));
        let mesh = &scene.meshes[0];
        for [a, b, c] in mesh.triangles().iter().map(|t| t.map(|at| mesh.positions()[at as usize]))
        {
            assert!((b - a).cross(c - a).dot(normal) >= 0.0 && mesh.normals()[0] == normal);
        }
    }
}

#[test]
fn vertex_colours_are_srgb_up_to_1_or_255_and_white_where_absent() {
    for (white, grey) in [("1", "0.7373"), ("255", "188")] {
        let text = format!("v 0 0 0\nv 1 0 0 {white} {grey} 0\nv 0 1 0 1\nf 1 2 3");
        let scene = Folder::new().with("a.obj", text).load("a.obj").scene;
        let colors = scene.meshes[0].colors().unwrap();
        assert_eq!((colors[0], colors[2]), (Vec4::ONE, Vec4::ONE));
        assert!(colors[1].abs_diff_eq(Vec4::new(1.0, 0.503, 0.0, 1.0), 1e-3));
    }
}

#[test]
fn a_texture_is_found_however_its_path_is_written() {
    let paths = [
        "maps/red #1.png",
        ".\\MAPS\\\\Red #1.PNG # a comment",
        "\"maps/red #1.png\"",
        "maps/red%20%231.png",
        "D:\\art\\maps\\red #1.png",
        "-blendu on -s 1 -mm 0 1 maps/red #1.png",
        "maps/red #1.png -o 0 0",
    ];
    for path in paths {
        let loaded = painted(&format!("map_Kd {path}"));
        assert_eq!(loaded.warnings, [""; 0]);
        let material = &loaded.scene.materials[0];
        assert_eq!(material.maps.diffuse.as_ref().unwrap().texture.mean(), [1.0, 0.0, 0.0, 1.0]);
        assert_eq!(material.diffuse, DVec3::ONE);
    }
}

#[test]
fn map_options_scale_move_and_clamp_from_the_bottom_left() {
    let map = material("map_Kd -s 2 3 1 -o 0.5 0.25 -clamp on grey.png").maps.diffuse.unwrap();
    // The file's (1, 1) is our (1, 0). It becomes its (2.5, 3.25).
    assert_eq!(map.transform.transform_point2(DVec2::X), DVec2::new(2.5, -2.25));
    assert_eq!(map.sampler.wrap, [Wrap::Clamp; 2]);
}

#[test]
fn a_bump_map_is_normals_or_heights_by_what_it_holds() {
    for keyword in ["bump", "map_Bump", "norm"] {
        let loaded = painted(&format!("{keyword} -bm 0.5 blue.png"));
        let normals = &loaded.scene.materials[0];
        assert!(normals.maps.normal.is_some() && normals.maps.height.is_none());
        assert_eq!(normals.normal_scale, 0.5);
        assert!(
            loaded.scene.meshes[0]
                .tangents()
                .unwrap()
                .iter()
                .all(|t| t.abs_diff_eq(Vec4::X + Vec4::W, 1e-6))
        );
        let heights = material(&format!("{keyword} grey.png -bm 2"));
        assert_relative_eq!(heights.maps.height.unwrap().texture.mean()[0], 0.2, epsilon = 1e-3);
        assert!(heights.maps.normal.is_none() && heights.bump_height == 0.04);
    }
    assert_eq!(material("bump -imfchan b blue.png").maps.height.unwrap().texture.mean()[0], 1.0);
}

#[test]
fn opacity_comes_from_d_or_tr_or_a_map() {
    let alpha = |statements| (material(statements).alpha, material(statements).opacity);
    assert_eq!(alpha("d 0.25\nTr 0.5"), (AlphaMode::Blend, 0.25));
    assert_eq!(alpha("Tr 0.25"), (AlphaMode::Blend, 0.75));
    assert_eq!(alpha("Tr 1\nmap_Kd leaf.png"), (AlphaMode::Opaque, 1.0));
    assert_eq!(alpha("map_Kd leaf.png\nmap_d leaf.png"), (AlphaMode::Mask, 1.0));
    let veil = material("map_Kd maps/red #1.png\nmap_d grey.png");
    let texel = Vec4::from(veil.maps.diffuse.unwrap().texture.mean());
    assert!(
        veil.alpha == AlphaMode::Blend && texel.abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 0.2), 1e-3)
    );
}

#[test]
fn roughness_and_metal_maps_join_in_one() {
    let material = material("map_Pr grey.png\nPm 0.5");
    assert_eq!((material.roughness, material.metallic), (Some(1.0), 0.5));
    let [_, roughness, metal, _] = material.maps.metallic_roughness.unwrap().texture.mean();
    assert!((roughness - 0.2).abs() < 1e-3 && metal == 1.0);
}

#[test]
fn what_a_material_cannot_have_is_said_once() {
    let loaded = painted(
        "map_Kd gone.png\nmap_Ks gone.png\nmap_Ke old.dds\ndisp a.png\nTf 1 1 1\nPc 0\nillum 2",
    );
    let said = ["gone.png is missing", "old.dds is not a PNG", "`disp`"];
    assert_eq!(loaded.warnings.len(), said.len(), "{:?}", loaded.warnings);
    assert!(loaded.warnings.iter().zip(said).all(|(warning, what)| warning.contains(what)));
    assert_eq!(loaded.scene.materials[0].diffuse, DVec3::splat(0.8));
}
