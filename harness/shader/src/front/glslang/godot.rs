//! The variables and the constants that Godot's shading language has built in.

use crate::front::format::godot::ShaderType;

pub const MACROS: &str = "#define PI 3.14159265359\n#define TAU 6.28318530718\n#define E 2.71828182846\n\
    #define FRAGCOORD gl_FragCoord\n#define samplerExternalOES sampler2D\n";

/// Each type, with the variables that have it. One that is not here is an unknown, as any other name would be.
const VARIABLES: [(&str, &str); 10] = [
    (
        "float",
        "TIME ALPHA METALLIC ROUGHNESS SPECULAR RIM RIM_TINT CLEARCOAT CLEARCOAT_ROUGHNESS ANISOTROPY AO AO_LIGHT_AFFECT \
         SSS_STRENGTH DEPTH POINT_SIZE NORMAL_MAP_DEPTH ALPHA_SCISSOR_THRESHOLD ALPHA_HASH_SCALE ATTENUATION SPECULAR_AMOUNT \
         LIGHT_ENERGY LIGHT0_ENERGY LIGHT0_SIZE LIFETIME DELTA MASS AMOUNT_RATIO DENSITY SDF COLLISION_DEPTH",
    ),
    (
        "vec2",
        "UV UV2 SCREEN_UV POINT_COORD VIEWPORT_SIZE ANISOTROPY_FLOW SCREEN_PIXEL_SIZE TEXTURE_PIXEL_SIZE SKY_COORDS SHADOW_VERTEX",
    ),
    (
        "vec3",
        "VERTEX NORMAL TANGENT BINORMAL VIEW LIGHT LIGHT_COLOR LIGHT_DIRECTION LIGHT_POSITION LIGHT_VERTEX ALBEDO EMISSION \
         NORMAL_MAP BACKLIGHT DIFFUSE_LIGHT SPECULAR_LIGHT NODE_POSITION_WORLD NODE_POSITION_VIEW CAMERA_POSITION_WORLD \
         CAMERA_DIRECTION_WORLD EYE_OFFSET EYEDIR LIGHT0_DIRECTION LIGHT0_COLOR VELOCITY COLLISION_NORMAL ATTRACTOR_FORCE \
         WORLD_POSITION OBJECT_POSITION UVW SIZE",
    ),
    (
        "vec4",
        "COLOR POSITION INSTANCE_CUSTOM CUSTOM CUSTOM0 CUSTOM1 CUSTOM2 CUSTOM3 FOG RADIANCE IRRADIANCE BONE_WEIGHTS \
         SPECULAR_SHININESS SHADOW_MODULATE REGION_RECT HALF_RES_COLOR QUARTER_RES_COLOR",
    ),
    (
        "mat4",
        "MODEL_MATRIX MODELVIEW_MATRIX VIEW_MATRIX INV_VIEW_MATRIX PROJECTION_MATRIX INV_PROJECTION_MATRIX CANVAS_MATRIX \
         SCREEN_MATRIX MAIN_CAM_INV_VIEW_MATRIX WORLD_MATRIX CAMERA_MATRIX INV_CAMERA_MATRIX TRANSFORM EMISSION_TRANSFORM",
    ),
    ("mat3", "MODEL_NORMAL_MATRIX MODELVIEW_NORMAL_MATRIX"),
    ("int", "INSTANCE_ID VERTEX_ID VIEW_INDEX"),
    ("uint", "NUMBER INDEX RANDOM_SEED"),
    (
        "bool",
        "FRONT_FACING OUTPUT_IS_SRGB LIGHT_IS_DIRECTIONAL AT_LIGHT_PASS AT_CUBEMAP_PASS LIGHT0_ENABLED ACTIVE RESTART COLLIDED",
    ),
    (
        "uniform sampler2D",
        "TEXTURE NORMAL_TEXTURE SPECULAR_SHININESS_TEXTURE SCREEN_TEXTURE DEPTH_TEXTURE",
    ),
];

impl ShaderType {
    /// The declaration of a built-in variable.
    pub fn declaration(self, name: &str) -> Option<String> {
        let ty = match (self, name) {
            (Self::CanvasItem, "VERTEX") => "vec2",
            (Self::CanvasItem, "LIGHT" | "LIGHT_COLOR") => "vec4",
            (Self::Sky, "COLOR" | "POSITION") => "vec3",
            (Self::Sky, "RADIANCE") => "uniform samplerCube",
            _ => VARIABLES.iter().find(|(_, names)| names.split(' ').any(|own| own == name))?.0,
        };
        Some(format!("{ty} {name};"))
    }
}
