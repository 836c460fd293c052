// A texel holds its entry and the step to the next one, so one fetch filters exactly.
// Tables are 2D textures even with one row: on GL a 1D texture reads as a constant.

fn table_coordinate(x: f32, entries: f32) -> f32 {
    return saturate(x) * (entries - 1.0);
}

fn table_lookup(table: texture_2d<f32>, entries: f32, x: f32) -> f32 {
    let at = table_coordinate(x, entries);
    let cell = vec4f(textureLoad(table, vec2u(u32(at), 0u), 0));
    return cell.x + cell.y * fract(at);
}

// The diffuse term and the lobe.
fn table_lookup_square(table: texture_2d<f32>, entries: f32, n_dot_l: f32, base: f32) -> vec2f {
    let at = vec2f(table_coordinate(n_dot_l, entries), table_coordinate(base, entries));
    let cell = vec4f(textureLoad(table, vec2u(at.yx), 0));
    return cell.xz + cell.yw * fract(at);
}

// One of several grids, laid one below the other. A texel holds an entry, its steps to the right
// and down, and the twist between them.
fn table_lookup_grid(table: texture_2d<f32>, entries: f32, grid: u32, point: vec2f) -> f32 {
    let at = vec2f(table_coordinate(point.x, entries), table_coordinate(point.y, entries));
    let cell = vec4f(textureLoad(table, vec2u(at) + vec2u(0u, grid * u32(entries)), 0));
    let row = cell.xz + cell.yw * fract(at.x);
    return row.x + row.y * fract(at.y);
}
