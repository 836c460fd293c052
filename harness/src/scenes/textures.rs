//! The textures that `builtin:NAME` stands for.

use lighting_core::scene::Texture;

pub fn builtin(name: &str) -> Option<Texture> {
    const SIDE: u32 = 256;
    let checker = |at: u32| {
        let grey = if (at % SIDE / 32 + at / SIDE / 32).is_multiple_of(2) { 1.0 } else { 0.1 };
        [grey, grey, grey, 1.0]
    };
    (name == "checker").then(|| Texture::new(SIDE, SIDE, (0..SIDE * SIDE).map(checker)).ok())?
}
