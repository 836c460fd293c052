//! Tests that a device executes what it is given.

use wgpu::ShaderStages;

use crate::resources::{OUTPUT_BINDING, dispatch};
use crate::{Error, Gpu};

const ANSWER: u32 = 0x5eed;

impl Gpu {
    /// A stub driver accepts every command and runs none. It would draw black, and very fast.
    pub(crate) fn check_execution(&self) -> Result<(), Error> {
        let source = format!(
            "@group(0) @binding(0) var<storage, read_write> out: u32;
             @compute @workgroup_size(1) fn main() {{ out = {ANSWER}u; }}"
        );
        let written: Vec<u32> = self.guarded(|| {
            let layout = self.layout(ShaderStages::COMPUTE, &[OUTPUT_BINDING]);
            let (out, mut encoder) = (self.output_buffer(1), self.encoder());
            let bindings = self.bind(&layout.group, vec![out.as_entire_binding()]);
            let pipeline = self.compute_pipeline(&source, &layout, &[]);
            dispatch(&mut encoder, &pipeline, &bindings, [1, 1], Default::default());
            self.read_buffer(encoder, &out)
        })?;
        match written[..] {
            [ANSWER] => Ok(()),
            _ => Err(Error::ExecutesNothing(self.adapter().label())),
        }
    }
}
