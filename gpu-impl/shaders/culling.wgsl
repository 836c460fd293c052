// Finds the list of the lights that may reach a point. The host generates the loop over it.

override CLUSTERED: bool;

fn light_list() -> u32 {
    if CLUSTERED {
        return cluster();
    }
    return draw.light_list;
}

fn cluster() -> u32 {
    var seen = vec4f(at.position, 1.0) * frame.to_cluster;
    let depth = max(seen.z, LEAST_DEPTH);
    let slice = log2(depth) * frame.to_slice.x + frame.to_slice.y;
    if !ORTHOGRAPHIC {
        seen /= depth;
    }
    let counts = frame.cluster_counts;
    let cell = vec3u(clamp(vec3f(seen.xy + 0.5 * vec2f(counts.xy), slice), vec3f(), vec3f(counts - 1u)));
    return (cell.z * counts.y + cell.y) * counts.x + cell.x;
}
