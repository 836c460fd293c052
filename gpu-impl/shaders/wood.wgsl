// Peachey (1985). The noise repeats so soon that every hash is exact.

const WOOD_PERIOD = 121.0;

// Adding ½ keeps a multiple of the period from rounding down.
fn wood_wrap(integer: vec4f) -> vec4f {
    return integer - WOOD_PERIOD * floor((integer + 0.5) * (1.0 / WOOD_PERIOD));
}

fn wood_shuffle(integer: vec4f) -> vec4f {
    return wood_wrap((22.0 * integer + 7.0) * integer);
}

fn wood_noise(position: vec3f) -> f32 {
    let cell = wood_wrap(floor(position.xyzz));
    let t = position - floor(position);
    let eased = t * t * (3.0 - 2.0 * t);
    const ends = vec2f(0.0, 1.0);
    let edges = wood_shuffle(wood_shuffle(cell.z + ends.xxyy) + cell.y + ends.xyxy) + cell.x;
    let left = wood_shuffle(edges);
    let along_x = left + (wood_shuffle(edges + 1.0) - left) * eased.x;
    let along_y = along_x.xz + (along_x.yw - along_x.xz) * eased.y;
    return (along_y.x + (along_y.y - along_y.x) * eased.z) * (2.0 / (WOOD_PERIOD - 1.0)) - 1.0;
}

// 0 in light wood and 1 in dark. The trunk's axis is Y, and its rings are one unit apart.
fn wood_grain(position: vec3f, turbulence: f32) -> f32 {
    let cell = position * vec3f(0.3, 0.1, 0.3) + 0.37;
    let moved = position.xz + turbulence * vec2f(wood_noise(cell), wood_noise(cell.zxy));
    let year = fract(root(dot(moved, moved)));
    let ramp = min(year * 1.25, (1.0 - year) * 5.0);
    return ramp * ramp;
}
