enable f16;

// Half precision cannot hold the floors of guards.wgsl. This is its least normal number, 2^-14.
const TINY = 6.103515625e-5;
const ATTENUATION_FLOOR = TINY;
const GGX_FLOOR = TINY;
const LEAST_DEPTH = TINY;
