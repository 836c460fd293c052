//! Readies a function's module for a compiler: its precisions and its large globals.

use lightlab_shader::export::{NagaFunction, give_spans};
use naga::valid::GlobalUse;
use naga::{AddressSpace, Module, Scalar, TypeInner};

use super::chain::READ_WRITE;
use crate::translate::precision_span;

/// A caller would not keep a larger global in registers.
const MOST_PRIVATE_BYTES: u32 = 128;

pub fn module(program: &NagaFunction) -> Module {
    let mut module = program.module.clone();
    for (_, function) in module.functions.iter_mut() {
        give_spans(&mut function.body, &function.expressions, &mut |span, is_expression| {
            precision_span(is_expression && program.is_half(span))
        });
    }
    // The front ends make every global of GLSL and HLSL private, whether it was a uniform or not.
    for (handle, global) in module.global_variables.iter_mut() {
        let module = &program.module;
        let is_written = program.info[program.function][handle].contains(GlobalUse::WRITE);
        let is_array = contains(module, global.ty, |it| matches!(it, TypeInner::Array { .. }));
        let is_large = module.types[global.ty].inner.size(module.to_ctx()) > MOST_PRIVATE_BYTES;
        let belongs_in_memory = program.is_input(handle)
            && (is_large || is_array && !is_written)
            && !contains(module, global.ty, |it| it.scalar() == Some(Scalar::BOOL));
        global.space = match global.space {
            AddressSpace::Private if belongs_in_memory && !is_written => AddressSpace::Uniform,
            AddressSpace::Private if belongs_in_memory && is_array => READ_WRITE,
            AddressSpace::Immediate => AddressSpace::Uniform,
            space => space,
        };
    }
    module
}

/// Whether the type, or any type within it, passes the test.
fn contains(module: &Module, ty: naga::Handle<naga::Type>, test: fn(&TypeInner) -> bool) -> bool {
    let inner = &module.types[ty].inner;
    test(inner)
        || match inner {
            TypeInner::Struct { members, .. } => {
                members.iter().any(|it| contains(module, it.ty, test))
            }
            TypeInner::Array { base, .. } => contains(module, *base, test),
            _ => false,
        }
}
