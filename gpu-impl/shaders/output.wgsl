// The end of the pixel stage: alpha, outlines and fog turn a lit colour into a premultiplied pixel.

override BLEND: u32;
override OUTLINE: u32;
override FOG_MODE: u32;
override FOG_TABLE: bool;

fn covering(color: vec3f, texel_alpha: f32) -> vec4f {
    let alpha = material.opacity * at.tint.a * texel_alpha;
    if BLEND == BLEND_CUTOUT && alpha < material.alpha_cutoff {
        discard;
    }
    if BLEND == BLEND_OVER {
        return vec4f(color, 1.0) * min(alpha, 1.0);
    }
    return vec4f(color, f32(BLEND != BLEND_ADD));
}

fn inverse_depth_at(pixel: vec2i) -> f32 {
    return camera_depth(pixel) * material.to_inverse_depth.x + material.to_inverse_depth.y;
}

fn outline_in_image() -> f32 {
    let pixel = vec2i(at.clip.xy);
    // Near the border both neighbours move inward. Moving only one would give a plane a second
    // difference.
    let reach = min(min(pixel, camera_size() - 1 - pixel), vec2i(i32(material.outline_width)));
    let across = vec2i(reach.x, 0);
    let down = vec2i(0, reach.y);
    let beside = vec2f(inverse_depth_at(pixel - across), inverse_depth_at(pixel + across));
    let neighbours = vec4f(beside, inverse_depth_at(pixel - down), inverse_depth_at(pixel + down));
    return outline_image(inverse_depth_at(pixel), neighbours, material.outline_bend);
}

fn outlined(pixel: vec4f) -> vec4f {
    if OUTLINE == OUTLINE_NORMAL {
        let factor = outline_normal(unit_or_zero(at.normal), view_vector(), material.outline_cosine);
        return fog_blend(pixel, material.outline_color, factor);
    }
    if OUTLINE == OUTLINE_IMAGE {
        return fog_blend(pixel, material.outline_color, outline_in_image());
    }
    return pixel;
}

fn fog_factor(distance: f32) -> f32 {
    if FOG_TABLE {
        return table_lookup(fog_table, TABLE_SIZE, distance * frame.fog_table_scale);
    }
    if FOG_MODE == FOG_MODE_LINEAR {
        return fog_linear((distance - frame.fog_end) * frame.fog_slope, -1.0, 0.0);
    }
    if FOG_MODE == FOG_MODE_EXPONENTIAL_SQUARED {
        return fog_exponential_squared(distance, frame.fog_density);
    }
    return fog_exponential(distance, frame.fog_density);
}

fn fogged(pixel: vec4f) -> vec4f {
    if !FOG {
        return pixel;
    }
    return fog_blend(pixel, frame.fog_color, fog_factor(select(at.fog_distance, eye_distance(), FOG_PER_PIXEL)));
}
