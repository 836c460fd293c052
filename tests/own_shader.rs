//! A worked example: lightlab's check in a project's own `cargo test`.

mod common;

use lightlab::check::{self, Options};

#[test]
fn the_shaders_highlight_and_fog_are_right() -> Result<(), lightlab::Error> {
    if common::gpu().is_some() {
        let options = Options::default().map("highlight", "blinn").map("haze", "fog_exponential");
        check::file("tests/fixtures/shaders/forward.wgsl", &options)?.assert_strict();
    }
    Ok(())
}

fn blend(front: [f32; 4], back: [f32; 4]) -> [f32; 4] {
    std::array::from_fn(|channel| front[channel] + back[channel] - back[channel] * front[3])
}

#[test]
fn the_software_blend_is_right() -> Result<(), lightlab::Error> {
    check::closure("over", blend, &Options::default())?.assert_strict();
    Ok(())
}
