//! Calls naga's reader of SPIR-V. It may panic, so a worker tries it first.

/// Reads the rewritten words, and adds what naga's validator asks for and its reader leaves out.
pub(crate) fn read(words: &[u32]) -> Result<naga::Module, String> {
    use naga::VectorSize::*;
    use naga::{MathFunction, PredeclaredType, Scalar};
    let options = naga::front::spv::Options {
        adjust_coordinate_space: false,
        strict_capabilities: false,
        block_ctx_dump_prefix: None,
    };
    let parsed = naga::front::spv::Frontend::new(words.iter().copied(), &options).parse();
    let mut module = parsed
        .map_err(|error| format!("it uses what cannot be handed to a GPU's compiler: {error}"))?;
    for (index, (_, global)) in module.global_variables.iter_mut().enumerate() {
        let binding = naga::ResourceBinding { group: 0, binding: index as u32 };
        global.binding = (global.space == naga::AddressSpace::Handle).then_some(binding);
    }
    let splits = |(_, expression): (_, &naga::Expression)| {
        matches!(
            expression,
            naga::Expression::Math { fun: MathFunction::Modf | MathFunction::Frexp, .. }
        )
    };
    if module.functions.iter().any(|(_, function)| function.expressions.iter().any(splits)) {
        for size in [None, Some(Bi), Some(Tri), Some(Quad)] {
            module.generate_predeclared_type(PredeclaredType::ModfResult {
                size,
                scalar: Scalar::F32,
            });
            module.generate_predeclared_type(PredeclaredType::FrexpResult {
                size,
                scalar: Scalar::F32,
            });
        }
    }
    Ok(module)
}
