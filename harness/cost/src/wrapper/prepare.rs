//! Readies a function's module for a compiler: its precisions, its overrides and its large globals.

use lightlab_shader::front::Compiled;
use naga::back::PipelineConstants;
use naga::valid::GlobalUse;
use naga::{AddressSpace, Arena, Block, Expression, Module, Range, Scalar, Statement, TypeInner};

use super::chain::READ_WRITE;
use crate::translate::precision_span;

/// A caller would not keep a larger global in registers.
const MOST_PRIVATE_BYTES: u32 = 128;

pub fn module(program: &Compiled) -> Module {
    let mut module = program.module.clone();
    for (_, function) in module.functions.iter_mut() {
        mark_precisions(&mut function.body, &function.expressions, program);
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

/// 1 for each override that has no default.
pub fn constants(module: &Module) -> PipelineConstants {
    let unset = module.overrides.iter().map(|(_, it)| it).filter(|it| it.init.is_none());
    let key = |it: &naga::Override| it.id.map(|id| id.to_string()).or_else(|| it.name.clone());
    unset.filter_map(key).map(|key| (key, 1.0)).collect()
}

/// Gives each expression a statement of its own, and each statement its [`precision_span`].
fn mark_precisions(block: &mut Block, expressions: &Arena<Expression>, program: &Compiled) {
    for (mut statement, _) in std::mem::take(block).span_into_iter() {
        let inner: Vec<&mut Block> = match &mut statement {
            Statement::Emit(range) => {
                for value in range.clone() {
                    let span = precision_span(program.is_half(expressions.get_span(value)));
                    block.push(Statement::Emit(Range::new_from_bounds(value, value)), span);
                }
                continue;
            }
            Statement::Block(body) => vec![body],
            Statement::If { accept, reject, .. } => vec![accept, reject],
            Statement::Loop { body, continuing, .. } => vec![body, continuing],
            Statement::Switch { cases, .. } => cases.iter_mut().map(|it| &mut it.body).collect(),
            _ => Vec::new(),
        };
        inner.into_iter().for_each(|inner| mark_precisions(inner, expressions, program));
        block.push(statement, precision_span(false));
    }
}
