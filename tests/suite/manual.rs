//! The manual's pages against the product.

use std::path::Path;

use lighting_core::technique::Technique;
use lightlab_assets::load;

fn manual(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)
}

#[test]
fn the_gallery_has_a_picture_of_every_further_technique() {
    let page = std::fs::read_to_string(manual("gallery.md")).unwrap();
    let mut shown = Vec::new();
    for row in page.lines().filter(|line| line.starts_with("| ![")) {
        let picture = row.split(['(', ')']).nth(1).unwrap();
        assert!(manual(picture).is_file(), "{picture}: run scripts/gallery");
        let arguments: Vec<_> = row.rsplit('`').nth(1).unwrap().split(' ').collect();
        let settings =
            arguments.windows(2).filter(|pair| pair[0] == "--set").map(|pair| pair[1].into());
        shown.extend(
            load::scene(arguments[0], &settings.collect::<Vec<_>>())
                .unwrap()
                .scene
                .technique
                .settings(),
        );
    }
    // These change the cost, and hardly the picture.
    let alike = ["space", "exponent", "fog_distance", "factored_from"];
    for (key, values) in Technique::choices().into_iter().filter(|(key, _)| !alike.contains(key)) {
        for value in values.into_iter().filter(|&value| (key, value) != ("spot", "linear")) {
            assert!(shown.contains(&(key, value.into())), "{key}={value}");
        }
    }
}

/// Without `test_harness`, rustdoc would drop an example's `#[test]` function, and compile nothing.
#[test]
fn every_rust_example_is_compiled() {
    let library = std::fs::read_to_string(manual("../harness/src/lib.rs")).unwrap();
    let pages = std::fs::read_dir(manual("")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages.chain([manual("../README.md")]).filter(|page| page.is_file()) {
        let name = page.file_name().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&page).unwrap();
        for fence in text.lines().filter(|line| line.starts_with("```rust")) {
            assert_eq!(fence, "```rust,test_harness,no_run", "{name}");
            assert!(library.contains(&format!("/{name}\")]")), "add {name} to `manual` in lib.rs");
            count += 1;
        }
    }
    assert!(count > 0);
}
