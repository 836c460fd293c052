// The choice of exponent technique, shared by the frame and the bare kernel.

override MULTIPLY: bool;
override EXPONENT_MASK: u32;
override CONSTANT_EXPONENT: bool;
override SHININESS: f32;
override TABLE: bool;
override SQUARE_TABLE: bool;
override SAMPLED_TABLE: bool;
override TABLE_SIZE: f32;

@group(0) @binding(0) var power_table: texture_2d<f32>;

// The diffuse term and the lobe.
fn response(n_dot_l: f32, base: f32, shininess: f32) -> vec2f {
    if SQUARE_TABLE {
        return table_lookup_square(power_table, TABLE_SIZE, n_dot_l, base);
    }
    let diffuse = max(n_dot_l, 0.0);
    if TABLE {
        return vec2f(diffuse, table_lookup(power_table, TABLE_SIZE, base));
    }
    if SAMPLED_TABLE {
        // The entries lie at the texels' centres.
        return vec2f(diffuse, sample_power_table((table_coordinate(base, TABLE_SIZE) + 0.5) / TABLE_SIZE));
    }
    let exponent = select(shininess, SHININESS, CONSTANT_EXPONENT);
    if MULTIPLY {
        return vec2f(diffuse, multiply_bits(base, vec2u(u32(exponent + 0.5), EXPONENT_MASK)));
    }
    return vec2f(diffuse, power_pow(base, exponent));
}
