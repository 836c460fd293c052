//! FBX's visibility, factors and UV sets, and the warnings for what is not read.

use glam::{DVec3, Vec2};
use lightlab_assets::load::Loaded;

use crate::support::{Folder, assert_says, fixture};

/// One of our FBX files, with some of its text replaced.
fn edited(name: &str, edits: &[(&str, &str)]) -> Loaded {
    let mut text = std::fs::read_to_string(fixture("unusual").join(name)).unwrap();
    for (from, to) in edits {
        assert!(text.contains(from), "{from}");
        text = text.replacen(from, to, 1);
    }
    let image = std::fs::read(fixture("unusual/tilt.png")).unwrap();
    Folder::new().with("a.fbx", text).with("tilt.png", image).load("a.fbx")
}

/// The normal-mapped square, with properties added to its material.
fn square(properties: &str, edits: &[(&str, &str)]) -> Loaded {
    let added = format!("{properties}\nP: \"BumpFactor\"");
    edited("bump-0.25.fbx", &[edits, &[("P: \"BumpFactor\"", &added)]].concat())
}

#[test]
fn a_node_is_hidden_by_its_parent_or_its_layer() {
    let triangles = |edits: &[_]| edited("hidden-parent.fbx", edits).scene.triangle_count();
    assert_eq!(triangles(&[]), 2);
    let quad = r#""Model::quad", "Mesh" {"#;
    let independent = format!(
        "{quad}\nProperties70: {{\nP: \"Visibility Inheritance\", \"Visibility Inheritance\", \"\", \"\",0\n}}"
    );
    assert_eq!(triangles(&[(quad, &independent)]), 4);
    let layer = "CollectionExclusive: 9, \"DisplayLayer::l\", \"DisplayLayer\" {
        Properties70: {\nP: \"Show\", \"bool\", \"\", \"\",0\n}\n}\nModel: 4";
    assert_eq!(
        triangles(&[("Model: 4", layer), ("C: \"OO\",4,0", "C: \"OO\",4,0\nC: \"OO\",4,9")]),
        0
    );
}

#[test]
fn the_bump_factor_scales_a_normal_map() {
    let loaded = square("", &[]);
    assert_eq!((loaded.scene.materials[0].normal_scale, loaded.warnings), (0.25, vec![]));
}

#[test]
fn a_texture_reads_the_uv_set_that_it_names() {
    let second = r#"LayerElementUV: 1 {
        Name: "second"
        MappingInformationType: "ByPolygonVertex"
        ReferenceInformationType: "Direct"
        UV: *8 { a: 5,0,6,0,6,1,5,1 }
    }
    Layer: 0 {"#;
    for (name, set, first_corner) in
        [("first", 0, Vec2::Y), ("second", 1, Vec2::new(5.0, 1.0)), ("default", 0, Vec2::Y)]
    {
        let chosen = format!(
            "\"tilt.png\"\nProperties70: {{\nP: \"UVSet\", \"KString\", \"\", \"\", \"{name}\""
        );
        let scene =
            square("", &[("Layer: 0 {", second), ("\"tilt.png\"\n    Properties70:  {", &chosen)])
                .scene;
        assert_eq!(scene.materials[0].maps.normal.as_ref().unwrap().uv_set, set);
        assert_eq!(scene.meshes[0].uvs(set).unwrap()[0], first_corner);
    }
}

#[test]
fn a_missing_texture_leaves_its_colour_and_no_glow() {
    let colors = "P: \"EmissiveColor\", \"Color\", \"\", \"A\",1,1,1";
    let missing = |property| {
        square(colors, &[("tilt.png", "gone.png"), ("NormalMap", property), ("1,1,1", "1,0,0")])
    };
    assert_eq!(missing("DiffuseColor").scene.materials[0].diffuse, DVec3::X);
    assert_eq!(missing("EmissiveColor").scene.materials[0].emissive, DVec3::ZERO);
}

#[test]
fn each_property_that_is_left_out_is_warned_of() {
    let mirror = "P: \"ReflectionColor\", \"Color\", \"\", \"A\",1,1,1\nP: \"ReflectionFactor\", \"Number\", \"\", \"A\",0.5";
    for (loaded, words) in [
        (square(mirror, &[("lambert", "phong")]), "reflectivity"),
        (square("P: \"Opacity\", \"double\", \"Number\", \"\",0.5", &[]), "transparency"),
        (square("", &[("NormalMap", "DisplacementColor")]), "`DisplacementColor` texture"),
        (square("", &[("NormalMap", "ShininessExponent")]), "`ShininessExponent` texture"),
    ] {
        assert_says(&loaded.warnings.concat(), &[words]);
    }
}

#[test]
fn a_text_file_may_have_any_line_ending() {
    let text = std::fs::read_to_string(fixture("unusual/hidden-parent.fbx")).unwrap();
    for ending in ["\r", "\r\n"] {
        let folder = Folder::new().with("a.fbx", text.replace('\n', ending));
        assert_eq!(folder.load("a.fbx").scene.triangle_count(), 2);
    }
}
