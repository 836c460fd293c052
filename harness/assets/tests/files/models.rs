//! OBJ files as exporters write them, and the built-in shapes.

use approx::assert_relative_eq;
use glam::{DVec3, Vec3};
use lighting_core::technique::Choice;
use lightlab_assets::load::{self, Loaded};
use lightlab_assets::scenes::Shape;

use crate::support::{Folder, fixture};

fn case(name: &str) -> Loaded {
    load::scene(fixture("obj").join(name).to_str().unwrap(), &[]).unwrap()
}

fn diffuse(loaded: &Loaded) -> Vec<DVec3> {
    loaded
        .scene
        .objects
        .iter()
        .map(|object| loaded.scene.materials[object.material].diffuse)
        .collect()
}

#[test]
fn every_sample_has_its_triangles_and_its_area() {
    let mut expected = csv::Reader::from_path(fixture("obj/expected.csv")).unwrap();
    let rows: Vec<(String, usize, f64, String)> =
        expected.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 13);
    for (name, triangles, area, _) in rows {
        let scene = case(&name).scene;
        assert_eq!((scene.triangle_count(), scene.area()), (triangles, area), "{name}");
    }
}

#[test]
fn materials_come_from_every_library() {
    assert_eq!(diffuse(&case("byte-order-mark-materials.obj")), [DVec3::X]);
    assert_eq!(diffuse(&case("two-libraries.obj")), [DVec3::X]);
    assert_eq!(diffuse(&case("one-number-colour.obj")), [DVec3::splat(0.5)]);
    assert_eq!(diffuse(&case("bare-usemtl.obj")), [DVec3::splat(0.8)]);
    assert_eq!(diffuse(&case("windows-paths.obj")), [DVec3::ONE]);
}

#[test]
fn what_is_missing_or_ignored_is_warned_of() {
    assert!(case("missing-library.obj").warnings.concat().contains("gone.mtl"));
    assert!(case("windows-paths.obj").warnings.is_empty());
    assert!(case("two-libraries.obj").warnings.is_empty());
}

#[test]
fn missing_normals_are_flat_unless_a_smoothing_group_joins_them() {
    assert_eq!(case("some-normals.obj").scene.meshes[0].normals(), [Vec3::Z; 6]);
    let roof = |first: &str, second: &str| {
        let text = format!(
            "v 0 1 0\nv 0 1 1\nv 1 0 0\nv -1 0 0\ns {first}\nf 1 2 3\ns {second}\nf 2 1 4\n"
        );
        Folder::new().with("roof.obj", text).load("roof.obj").scene.meshes[0].normals().to_vec()
    };
    assert!(roof("1", "1")[0].abs_diff_eq(Vec3::Y, 1e-6));
    for apart in [roof("off", "off"), roof("1", "2")] {
        assert!(
            apart.len() == 6 && apart[0].abs_diff_eq(Vec3::new(1.0, 1.0, 0.0).normalize(), 1e-6)
        );
    }
}

#[test]
fn each_material_keeps_its_own_faces_and_normals() {
    let obj = "mtllib C:\\Export\\Parts.MTL\nv 0 0 0 1 0 0\nv +1. 0 0\nv 0 1e0 0\nvt 0.5\nvn 0 0 9\nvn 0 3 4\no a\n\
               usemtl Material #2\nf 1/1/1 2/1/1 3/1/1\ng b\nusemtl Material #1\nf\t1//2 2//2 3//2\nl 1 2\nusemtl Material #2\nf 3 2 1\n";
    let mtl = "newmtl Material #1\nKd 1 0 0\nKs 0.5 0.5 0.5\nNs 96.1\nnewmtl Material #2\n\tKd 0 1 0 # green\n";
    let loaded = Folder::new().with("parts.obj", obj).with("parts.mtl", mtl).load("parts.obj");
    assert_eq!(diffuse(&loaded), [DVec3::Y, DVec3::X]);
    assert_eq!(loaded.scene.materials[1].shininess, 96.1);
    assert_eq!(loaded.scene.meshes[0].normals(), [[Vec3::Z; 3], [Vec3::NEG_Z; 3]].concat());
    assert_eq!(loaded.scene.meshes[1].normals(), [Vec3::new(0.0, 0.6, 0.8); 3]);
}

#[test]
fn shapes_have_their_area_their_count_and_outward_faces() {
    use std::f64::consts::PI;
    for (&shape, area) in
        Shape::ALL.iter().zip([4.0 * PI, 6.0 * PI, 4.0 * PI * PI * 0.35, 4.0, 24.0])
    {
        let text = format!("objects = [{{ shape = '{}', segments = 200 }}]", shape.name());
        assert_relative_eq!(
            load::scene_text(&text, &[]).unwrap().scene.area(),
            area,
            max_relative = 1e-3
        );
        for segments in [shape.least_segments(), 7, 32] {
            let mesh = shape.mesh(segments).unwrap();
            assert_eq!(mesh.triangles().len() as u128, shape.triangle_count(segments), "{shape:?}");
            for triangle in mesh.triangles() {
                let [a, b, c] = triangle.map(|index| mesh.positions()[index as usize]);
                let normal: Vec3 =
                    triangle.iter().map(|&index| mesh.normals()[index as usize]).sum();
                assert!((b - a).cross(c - a).dot(normal) > 0.0, "{shape:?} at {segments}");
            }
        }
    }
}
