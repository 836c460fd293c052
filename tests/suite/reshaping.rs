//! The studies' ways of reshaping a scene leave its picture alone.

use lightlab::backend::Backend;
use lightlab_assets::{load, reshape};
use lightlab_truth::legal::Expected;

#[test]
fn splitting_and_sharing_out_lights_keep_the_picture() {
    let scene = load::scene("gallery", &["image.width=120".into(), "image.height=90".into()])
        .unwrap()
        .scene;
    let reshaped = reshape::with_lights(&reshape::split(&scene, 500).unwrap(), 10);
    assert_eq!((reshaped.triangle_count(), reshaped.lights.len()), (scene.triangle_count(), 10));
    assert!((450..550).contains(&reshaped.objects.len()));
    let counts = Expected::new(&scene)
        .unwrap()
        .compare(&Backend::cpu().render(&reshaped).unwrap(), lightlab::parity::CPU_PRECISION)
        .counts;
    assert!(counts.passed, "{counts:?}");
}
