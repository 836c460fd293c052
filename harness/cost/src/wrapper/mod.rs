//! Wraps one function in a shader, since a compiler takes nothing less.
//!
//! The shader draws every input from a `chain`, calls the function between two fences, and feeds every
//! result back into the chain. It comes in several [`Form`]s, so that its own cost can be taken away.

mod builder;
mod chain;
mod prepare;

use builder::{Builder, Value};
use chain::Chain;
use lightlab_common::error::Result;
use lightlab_shader::export::NagaFunction;
use lightlab_shader::front::Passing;
use naga::valid::{GlobalUse, ShaderStages};
use naga::{
    AddressSpace, BinaryOperator, Binding, BuiltIn, Expression, GlobalVariable, Handle,
    MathFunction, Scalar, ShaderStage, Statement, Type, TypeInner, VectorSize,
};

use crate::protocol::Job;
use crate::translate;

/// Pairs of vec4 operations in the inner loop of the padding.
const PADDING_LENGTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Gives the registers and the assembly.
    Lean,
    /// The same with every `mediump` taken as 32 bits, to tell whether a compiler heeds it.
    Unrelaxed,
    /// The lean form for a compiler that does not, without what holds `mediump` inputs in 16 bits.
    Plain,
    /// After loops that keep one unit busy. AMD's estimate of cycles is that of the busiest unit, so it
    /// adds up only if one unit is always the busiest.
    Padded(Unit),
    /// The padded form without the call: its results are drawn as the inputs are.
    PaddingAlone(Unit),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Arithmetic,
    /// For roots, reciprocals, logarithms and the like.
    SpecialFunction,
}

impl Form {
    fn padding(self) -> Option<Unit> {
        match self {
            Self::Lean | Self::Unrelaxed | Self::Plain => None,
            Self::Padded(unit) | Self::PaddingAlone(unit) => Some(unit),
        }
    }
}

pub fn job(program: &NagaFunction, form: Form) -> Result<Job> {
    let mut builder = Builder { module: prepare::module(program), function: Default::default() };
    let stage = stage(program);
    if stage == ShaderStage::Fragment {
        vertex_shader(&mut builder);
    }
    let index = invocation_index(&mut builder, stage);
    let chain = Chain::new(&mut builder, index);
    let mut wrapper = Wrapper { program, form, builder, chain, results: Vec::new() };
    wrapper.write()?;
    let mut builder = wrapper.builder;
    builder.finish(stage);
    translate::job(
        builder.module,
        &Default::default(),
        !matches!(form, Form::Unrelaxed | Form::Plain),
    )
}

/// Whether the function, or one that it calls, computes anything in `mediump`.
pub fn has_relaxed_precision(program: &NagaFunction) -> bool {
    let mut functions = program.module.functions.iter();
    functions.any(|(_, function)| {
        function
            .expressions
            .iter()
            .any(|(at, _)| program.is_half(function.expressions.get_span(at)))
    })
}

/// Fragment, unless the function uses what only a compute shader has.
fn stage(program: &NagaFunction) -> ShaderStage {
    let (own, module) = (&program.info[program.function], &program.module);
    let is_shared = |(global, it): (Handle<GlobalVariable>, &GlobalVariable)| {
        it.space == AddressSpace::WorkGroup && !own[global].is_empty()
    };
    match own.available_stages.contains(ShaderStages::FRAGMENT) {
        true if !module.global_variables.iter().any(is_shared) => ShaderStage::Fragment,
        _ => ShaderStage::Compute,
    }
}

const POSITION: Option<Binding> = Some(Binding::BuiltIn(BuiltIn::Position { invariant: false }));
const VEC4: TypeInner = TypeInner::Vector { size: VectorSize::Quad, scalar: Scalar::F32 };

fn vertex_shader(builder: &mut Builder) {
    let ty = builder.ty(VEC4);
    builder.function.result = Some(naga::FunctionResult { ty, binding: POSITION });
    let value = Some(builder.add(Expression::ZeroValue(ty)));
    builder.push(Statement::Return { value });
    builder.finish(ShaderStage::Vertex);
}

fn invocation_index(builder: &mut Builder, stage: ShaderStage) -> Value {
    let (inner, binding) = match stage {
        ShaderStage::Fragment => (VEC4, POSITION),
        _ => (
            TypeInner::Vector { size: VectorSize::Tri, scalar: Scalar::U32 },
            Some(Binding::BuiltIn(BuiltIn::GlobalInvocationId)),
        ),
    };
    let ty = builder.ty(inner);
    builder.function.arguments.push(naga::FunctionArgument { name: None, ty, binding });
    let place = builder.add(Expression::FunctionArgument(0));
    let x = builder.part(place, 0);
    builder.convert(x, Scalar::U32)
}

struct Wrapper<'a> {
    program: &'a NagaFunction,
    form: Form,
    builder: Builder,
    chain: Chain,
    /// Pointers to what the function leaves behind.
    results: Vec<Place>,
}

#[derive(Clone, Copy)]
struct Place {
    pointer: Value,
    ty: Handle<Type>,
    is_half: bool,
}

impl Wrapper<'_> {
    fn write(&mut self) -> Result<()> {
        let form = self.form;
        if let Some(unit) = form.padding() {
            self.padding(unit)?;
        }
        let NagaFunction { module, function, .. } = self.program;
        let callee = &module.functions[*function];
        self.globals()?;
        let arguments =
            (0..callee.arguments.len()).map(|it| self.argument(it)).collect::<Result<_>>()?;
        let returned = callee.result.as_ref().map(|result| {
            let pointer = self.builder.local(result.ty);
            Place { pointer, ty: result.ty, is_half: returns_half(self.program) }
        });
        self.results.extend(returned);
        let results = self.results.clone();
        let padded = results.iter().filter(|_| form.padding().is_some());
        let stand_ins: Vec<_> =
            padded.map(|it| self.input(it.ty, it.is_half)).collect::<Result<_>>()?;
        let ty = self.builder.ty(TypeInner::Scalar(Scalar::BOOL));
        let (before, after) = (self.input(ty, false)?, self.input(ty, false)?);

        self.chain.fence(&mut self.builder, before);
        if matches!(form, Form::PaddingAlone(_)) {
            for (place, value) in self.results.iter().zip(stand_ins) {
                self.builder.store(place.pointer, value);
            }
        } else {
            let result = returned.map(|_| self.builder.add(Expression::CallResult(*function)));
            self.builder.push(Statement::Call { function: *function, arguments, result });
            if let Some((place, value)) = returned.zip(result) {
                self.builder.store(place.pointer, value);
            }
        }
        self.chain.fence(&mut self.builder, after);

        for place in results {
            let value = self.builder.load(place.pointer);
            self.output(place.ty, value, place.is_half)?;
        }
        self.chain.store(&mut self.builder);
        Ok(())
    }

    /// A value of any type that the optimiser knows nothing of.
    fn input(&mut self, ty: Handle<Type>, is_half: bool) -> Result<Value> {
        let parts = self.parts(ty, is_half);
        if parts.is_empty() {
            return self.chain.draw(&mut self.builder, ty, is_half && self.form != Form::Plain);
        }
        let components = parts.into_iter().map(|(part, is_half)| self.input(part, is_half));
        let components = components.collect::<Result<_>>()?;
        Ok(self.builder.add(Expression::Compose { ty, components }))
    }

    /// Keeps all of a result of any type alive.
    fn output(&mut self, ty: Handle<Type>, value: Value, is_half: bool) -> Result<()> {
        let parts = self.parts(ty, is_half);
        if parts.is_empty() {
            return self.chain.keep(
                &mut self.builder,
                ty,
                value,
                is_half && self.form != Form::Plain,
            );
        }
        (0..).zip(parts).try_for_each(|(index, (ty, is_half))| {
            let part = self.builder.part(value, index);
            self.output(ty, part, is_half)
        })
    }

    /// The type of each part of a value, and whether it may be in half precision.
    fn parts(&mut self, ty: Handle<Type>, is_half: bool) -> Vec<(Handle<Type>, bool)> {
        let parts = chain::parts(&mut self.builder, ty).into_iter().enumerate();
        let is_half_member = |index: usize| {
            matches!(&self.builder.module.types[ty].inner,
                TypeInner::Struct { members, .. } if self.program.is_half_member(ty, &members[index]))
        };
        parts.map(|(index, part)| (part, is_half || is_half_member(index))).collect()
    }

    /// Sets a variable before the call, or keeps it afterwards, or both.
    fn pass(&mut self, place: Place, is_input: bool, is_result: bool) -> Result<()> {
        if is_input {
            let value = self.input(place.ty, place.is_half)?;
            self.builder.store(place.pointer, value);
        }
        self.results.extend(is_result.then_some(place));
        Ok(())
    }

    /// Buffers and textures stay as they are: reading and writing them is the function's own work.
    fn globals(&mut self) -> Result<()> {
        let program = self.program;
        for (handle, _) in program.module.global_variables.iter() {
            let GlobalVariable { space, ty, .. } = self.builder.module.global_variables[handle];
            let uses = program.info[program.function][handle];
            if space == AddressSpace::Private && !uses.is_empty() {
                let pointer = self.builder.add(Expression::GlobalVariable(handle));
                let place = Place { pointer, ty, is_half: program.is_half_global(handle) };
                let is_input = program.is_input(handle) && uses.contains(GlobalUse::READ);
                self.pass(place, is_input, uses.contains(GlobalUse::WRITE))?;
            }
        }
        Ok(())
    }

    fn argument(&mut self, index: usize) -> Result<Value> {
        let NagaFunction { module, function, parameters, .. } = self.program;
        let (ty, parameter) = (module.functions[*function].arguments[index].ty, &parameters[index]);
        let (pointer, ty) = match module.types[ty].inner {
            TypeInner::Pointer { base, space: AddressSpace::Function } => {
                (self.builder.local(base), base)
            }
            TypeInner::Pointer { base, space: space @ AddressSpace::Private } => {
                (self.builder.global(space, base), base)
            }
            TypeInner::Pointer { base, space } => return Ok(self.builder.global(space, base)),
            ref inner if inner.is_handle() => {
                return Ok(self.builder.global(AddressSpace::Handle, ty));
            }
            _ => return self.input(ty, parameter.is_half),
        };
        let (place, passing) =
            (Place { pointer, ty, is_half: parameter.is_half }, parameter.passing);
        self.pass(place, passing != Passing::Out, passing != Passing::In)?;
        Ok(pointer)
    }

    /// Two nested loops of unknown length. Compilers take a loop to run many times, so these weigh
    /// much in cycles, and little in the time to compile.
    fn padding(&mut self, unit: Unit) -> Result<()> {
        let busy = match unit {
            Unit::Arithmetic => MathFunction::Fract,
            Unit::SpecialFunction => MathFunction::InverseSqrt,
        };
        let ty = self.builder.ty(VEC4);
        let (pointer, start) = (self.builder.local(ty), self.input(ty, false)?);
        self.builder.store(pointer, start);
        repeat(&mut self.builder, pointer, 0, |builder| {
            repeat(builder, pointer, 1, |builder| {
                let mut value = builder.load(pointer);
                for _ in 0..PADDING_LENGTH {
                    value = builder.math(busy, value, None, false);
                    value = builder.binary(BinaryOperator::Multiply, value, start);
                }
                builder.store(pointer, value);
            });
        });
        let end = self.builder.load(pointer);
        self.chain.absorb(&mut self.builder, ty, end)
    }
}

/// Repeats `body` until one component of the vector at `pointer` is the greater of it and the last.
fn repeat(builder: &mut Builder, pointer: Value, component: u32, body: impl FnOnce(&mut Builder)) {
    let (body, ()) = builder.block(body);
    let (continuing, is_done) = builder.block(|builder| {
        let vector = builder.load(pointer);
        let [own, last] = [component, 3].map(|index| builder.part(vector, index));
        builder.binary(BinaryOperator::Greater, own, last)
    });
    builder.push(Statement::Loop { body, continuing, break_if: Some(is_done) });
}

/// Whether the value that the function returns at its end may be in half precision.
fn returns_half(program: &NagaFunction) -> bool {
    let function = &program.module.functions[program.function];
    matches!(function.body.last(), Some(&Statement::Return { value: Some(value) })
        if program.is_half(function.expressions.get_span(value)))
}
