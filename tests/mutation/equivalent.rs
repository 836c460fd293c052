pub const EQUIVALENT: &[(&str, &str)] = &[];
