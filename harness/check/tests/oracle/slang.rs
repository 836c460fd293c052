//! HLSL's witness: Slang's compiler, whose SPIR-V is drawn on lavapipe. glslang is no witness, since
//! lightlab reads HLSL with it. Slang is slow to start, so one run compiles many shaders.

use std::path::PathBuf;
use std::process::Command;

use crate::scene::{Picture, Witness};
use crate::vulkan::Vulkan;

const OPTIONS: &str = "-target spirv -O0 -matrix-layout-column-major -fvk-use-entrypoint-name \
    -fvk-b-shift 0 0 -fvk-t-shift 0 0 -fvk-u-shift 0 0 -fvk-s-shift 0 0 -warnings-disable 30081,39001";

pub struct Slang {
    compiler: PathBuf,
    vulkan: Vulkan,
}

impl Slang {
    pub fn open() -> Result<Self, Box<dyn std::error::Error>> {
        let installed =
            concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/slang/slangtorch/bin/slangc");
        let compiler = PathBuf::from(std::env::var_os("SLANGC").unwrap_or(installed.into()));
        let started = Command::new(&compiler).arg("-v").output();
        started.map_err(|error| format!("{}: {error}", compiler.display()))?;
        Ok(Self { compiler, vulkan: Vulkan::open()? })
    }

    /// One module, in which shader `N` is the entry point `mainN`.
    fn compile(&self, shaders: &[String]) -> Result<Vec<u32>, String> {
        let folder = tempfile::tempdir().unwrap();
        let mut text = String::new();
        for (index, shader) in shaders.iter().enumerate() {
            let shader =
                shader.replace("Out main", &format!("[shader(\"fragment\")] Out main{index}"));
            text += &format!("namespace shader{index} {{\n{shader}}}\n");
        }
        std::fs::write(folder.path().join("all.hlsl"), text).unwrap();
        let mut command = Command::new(&self.compiler);
        command.current_dir(&folder).args(OPTIONS.split(' ')).args(["all.hlsl", "-o", "all.spv"]);
        let output = command.output().unwrap();
        if !output.status.success() {
            return Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
        }
        Ok(bytemuck::pod_collect_to_vec(&std::fs::read(folder.path().join("all.spv")).unwrap()))
    }
}

impl Witness for Slang {
    fn draw(&self, shaders: &[String]) -> Vec<Result<Picture, String>> {
        if shaders.is_empty() {
            return Vec::new();
        }
        let words = match self.compile(shaders) {
            Ok(words) => words,
            Err(error) if shaders.len() == 1 => return vec![Err(error)],
            Err(_) => {
                let halves = shaders.chunks(shaders.len().div_ceil(2));
                return halves.flat_map(|half| self.draw(half)).collect();
            }
        };
        let names: Vec<_> = (0..shaders.len()).map(|index| format!("main{index}")).collect();
        let entry_points = names.iter().map(|name| wgpu::PassthroughShaderEntryPoint {
            name: name.into(),
            workgroup_size: (0, 0, 0),
        });
        let descriptor = wgpu::ShaderModuleDescriptorPassthrough {
            spirv: Some(words.into()),
            entry_points: entry_points.collect(),
            ..Default::default()
        };
        // SAFETY: the module is Slang's own, and its bindings are among those of the layout.
        let module = unsafe { self.vulkan.device.create_shader_module_passthrough(descriptor) };
        names
            .iter()
            .map(|name| Ok(self.vulkan.picture(&self.vulkan.pipeline(&module, name, &[]))))
            .collect()
    }
}
