// The floors that keep the formulas from dividing by zero.

// The floor under a squared length or the base of a power: far above f32's subnormals, and far
// below anything that shows.
const TINY = 1e-30;

// The least denominator, so that a light on the surface is very bright and not infinite.
const ATTENUATION_FLOOR = 1e-9;

// The least denominator of a GGX term, which a zero vector or two grazing ones would make 0.
const GGX_FLOOR = 1e-9;

// The least depth that is divided by, so that a point beside a light has finite coordinates.
const LEAST_DEPTH = 1e-15;
