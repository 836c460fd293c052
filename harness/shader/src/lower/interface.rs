//! The two ends of a lowering: what the function is given, and what it leaves behind.

use std::rc::Rc;

use itertools::Itertools;
use lightlab_ir::{
    Bounds, Effect, FALSE, NodeId, Operation, Origin, Program, TRUE, Target, Variable,
};
use spirv::{Op, StorageClass};

use super::context::Context;
use super::limits::Lowered;
use super::options::Globals;
use super::value::{External, Root, Value};
use crate::front::{Language, Passing, Supply};
use crate::spirv::{Instruction, Type};

const OF_THE_HOST: [StorageClass; 4] = [
    StorageClass::Uniform,
    StorageClass::UniformConstant,
    StorageClass::StorageBuffer,
    StorageClass::PushConstant,
];

/// A variable that outlives the call.
struct Visible {
    target: Target,
    name: String,
    ty: u32,
    /// Its place among the variables.
    index: usize,
    /// Whether it is a result even if the function does not touch it.
    is_owed: bool,
}

impl Context<'_> {
    /// Runs the function. Gives the program's outputs, and how many of them are its results.
    pub fn run_function(&mut self) -> Lowered<(Vec<NodeId>, usize)> {
        let (mut variables, mut visible) = (Vec::new(), Vec::new());
        let arguments = self.arguments(&mut variables, &mut visible)?;
        let variables = self.globals(variables, &mut visible)?;
        let (root, before) = (&self.compiled.root, variables.clone());
        self.start.clone_from(&before);
        let others = match self.call(root, arguments, variables)? {
            Some(mut after) => {
                let others = std::mem::take(&mut self.effects);
                let result = after.pop().unwrap_or(Value::Void);
                let ty = self.binary.body(root)[0].word(0);
                let binding = self.compiled.binding(self.binary.name((root.id, None)), "return");
                self.bindings.extend(binding.map(|binding| ("return".into(), binding)));
                self.leave_behind(Target::Result, "return", ty, [&Value::Void, &result], true)?;
                for Visible { target, name, ty, index, is_owed } in &visible {
                    self.leave_behind(
                        *target,
                        name,
                        *ty,
                        [&before[*index], &after[*index]],
                        *is_owed,
                    )?;
                }
                others
            }
            None => std::mem::take(&mut self.effects),
        };
        self.effects.extend(others);
        if self.discarded != FALSE {
            self.record(Target::Discard, "discard", TRUE, Vec::new(), vec![self.discarded]);
        }
        Ok(self.outputs())
    }

    fn arguments(
        &mut self,
        variables: &mut Vec<Value>,
        visible: &mut Vec<Visible>,
    ) -> Lowered<Vec<Value>> {
        let (binary, compiled) = (self.binary, self.compiled);
        let function = binary.name((compiled.root.id, None));
        let declared = binary.parameters(&compiled.root).zip(&compiled.parameters);
        let mut arguments = Vec::new();
        for (position, (declaration, parameter)) in declared.enumerate() {
            let (id, name) = (declaration.word(1), &parameter.name);
            let (ty, precision) =
                (binary.pointee(declaration.word(0)), binary.precision((id, None)));
            let external = External {
                parameter: Some(position),
                binding: compiled.binding(function, name),
                ..External::new(name, ty, Origin::Parameter, precision)
            };
            self.bindings.extend(external.binding.clone().map(|binding| (name.clone(), binding)));
            arguments.push(match binary.ty(declaration.word(0)) {
                Type::Pointer { class: StorageClass::Function | StorageClass::Private, .. } => {
                    let (index, is_owed) = (variables.len(), parameter.passing == Passing::Out);
                    variables.push(match is_owed {
                        true => self.blank(ty, precision, Some(name))?,
                        false => self.settle(external)?,
                    });
                    if parameter.passing != Passing::In {
                        let (target, name) = (Target::Parameter, name.clone());
                        visible.push(Visible { target, name, ty, index, is_owed });
                    }
                    Value::pointer(Root::Variable(index, id), ty, precision)
                }
                Type::Pointer { class, .. } => {
                    let external =
                        External { is_shared: class == StorageClass::Workgroup, ..external };
                    Value::pointer(Root::Memory(Rc::new(external)), ty, precision)
                }
                _ => self.settle(external)?,
            });
        }
        Ok(arguments)
    }

    /// Gives every global a place, and the shader's own the values that they have as the function starts.
    fn globals(
        &mut self,
        mut variables: Vec<Value>,
        visible: &mut Vec<Visible>,
    ) -> Lowered<Vec<Value>> {
        let (binary, compiled) = (self.binary, self.compiled);
        let (mut own, mut names) = (Vec::new(), Vec::new());
        for global in binary.globals().iter().filter(|global| global.op == Op::Variable) {
            let (id, class) = (global.word(1), StorageClass::from_u32(global.word(2)));
            let (ty, precision) = (binary.pointee(global.word(0)), binary.precision((id, None)));
            let name = self.global_name(id, ty, &mut names);
            let mut external = External {
                binding: self.binding((id, None)),
                is_shared: class == Some(StorageClass::Workgroup),
                ..External::new(&name, ty, Origin::Global, precision)
            };
            self.bindings.extend(external.binding.clone().map(|binding| (name.clone(), binding)));
            let stated = compiled.layouts.get(&name).map(String::as_str);
            if stated.is_some() || class.is_some_and(|class| OF_THE_HOST.contains(&class)) {
                self.lay_out(&mut external, stated.unwrap_or(""), (id, None));
            }
            // The members of a stage's block take its locations in their order.
            if let (Some(_), Type::Struct(members)) = (&external.binding, binary.ty(ty)) {
                let mut names = (0..members.len() as u32).map(|at| binary.name((ty, Some(at))));
                self.layouts.insert(name.clone(), format!("{{ {} }}", names.join(" ")));
            }
            let root = if let Some(StorageClass::Private | StorageClass::Output) = class {
                let is_zero = matches!(compiled.language, Language::Wgsl | Language::Hlsl)
                    || self.options.globals == Globals::Initial;
                variables.push(match global.words_from(3) {
                    [initialiser] => self.value(*initialiser)?,
                    _ => self.blank(ty, precision, Some(&name[..]).filter(|_| !is_zero))?,
                });
                own.push((global, variables.len() - 1, external));
                Root::Variable(variables.len() - 1, id)
            } else {
                Root::Memory(Rc::new(external))
            };
            self.values.insert(id, Value::pointer(root, ty, precision));
        }
        let blanks = variables.clone();
        if let Some(initialiser) = &compiled.initialiser {
            let is_hosted = |id| compiled.supplied.get(&id) == Some(&Supply::Host);
            let hosted = own.iter().filter(|(global, ..)| {
                is_hosted(global.word(1)) && self.options.globals == Globals::Free
            });
            self.hosted = hosted.map(|(_, index, external)| (*index, external.clone())).collect();
            variables = self.call(initialiser, Vec::new(), variables)?.unwrap_or(blanks.clone());
            self.hosted.clear();
            variables.truncate(blanks.len());
        }
        for (global, index, mut external) in own {
            let is_output = global.word(2) == StorageClass::Output as u32;
            let has_initialiser = global.operands.len() > 3 || !variables[index].is(&blanks[index]);
            // Nothing reads a private variable once an entry point has returned.
            if is_output || !compiled.is_entry_point {
                let (name, ty) = (external.name.clone(), external.ty);
                visible.push(Visible { target: Target::Variable, name, ty, index, is_owed: false });
            }
            if is_output {
                self.stage_outputs.push((index, external.name.clone(), external.ty));
            }
            if self.is_input(global, is_output, has_initialiser) {
                let has_default = compiled.supplied.get(&global.word(1)) != Some(&Supply::Required);
                if has_initialiser && has_default {
                    external.initial = self.declare_initial(&external.name, &variables[index]);
                }
                variables[index] = self.settle(external)?;
            }
        }
        self.bindings.extend(compiled.modes().map(|modes| (Program::ENTRY_POINT.into(), modes)));
        self.bindings.extend(
            compiled.defaults.clone().map(|text| (Program::DEFAULT_ARGUMENTS.into(), text)),
        );
        Ok(variables)
    }

    fn is_input(&self, global: &Instruction, is_output: bool, has_initialiser: bool) -> bool {
        let is_entry_point = self.compiled.is_entry_point;
        match (self.compiled.supplied.get(&global.word(1)), self.options.globals) {
            _ if is_output => !is_entry_point,
            (Some(Supply::Required), _) | (Some(Supply::Host | Supply::Derived), Globals::Free) => {
                true
            }
            (_, Globals::Initial) => false,
            (Some(Supply::Assigned), Globals::Free) => !is_entry_point,
            (None, Globals::Free) => !is_entry_point && !has_initialiser,
        }
    }

    /// Records the value that an input is declared with, and gives its bounds where they are known.
    pub fn declare_initial(&mut self, name: &str, value: &Value) -> Option<Bounds> {
        let mut scalars = Vec::new();
        value.flatten(&mut scalars);
        self.record(Target::Initial, name, TRUE, Vec::new(), scalars);
        self.builder.bounds_of(value)
    }

    /// A name that no other global has. It is empty for a block whose members are globals themselves.
    fn global_name(&self, id: u32, ty: u32, taken: &mut Vec<String>) -> String {
        let name = match self.binary.name((id, None)) {
            "" if !self.binary.name((ty, Some(0))).is_empty() => return String::new(),
            "" => format!("global{}", taken.len()),
            "FragColor" | "FragData"
                if self.compiled.language == Language::Glsl && self.is_renamed(id) =>
            {
                format!("gl_{}", self.binary.name((id, None)))
            }
            name => name.into(),
        };
        taken.push(name.clone());
        match taken.iter().filter(|&other| *other == name).count() {
            1 => name,
            number => format!("{name}#{number}"),
        }
    }

    fn is_renamed(&self, id: u32) -> bool {
        self.binary
            .symbols
            .get(&(id, None))
            .is_some_and(|symbol| symbol != self.binary.name((id, None)))
    }

    /// Records an effect for each scalar, vector or matrix in a result, or in a variable that has changed.
    pub fn leave_behind(
        &mut self,
        target: Target,
        name: &str,
        ty: u32,
        [before, after]: [&Value; 2],
        is_owed: bool,
    ) -> Lowered<()> {
        if matches!(after, Value::Void) || !is_owed && after.is(before) {
            return Ok(());
        }
        match (self.binary.ty(ty), after) {
            (Type::Struct(_) | Type::Array { .. }, _) => self.nested(|this| {
                let olds =
                    if matches!(before, Value::Void) { Vec::new() } else { this.parts(before)? };
                for (index, new) in this.parts(after)?.iter().enumerate() {
                    let (name, part) = this.part_of(name, ty, index)?;
                    let binding = this.member_binding(ty, index);
                    this.bindings.extend(binding.map(|binding| (name.clone(), binding)));
                    let old = olds.get(index).unwrap_or(&Value::Void);
                    this.leave_behind(target, &name, part, [old, new], is_owed)?;
                }
                Ok(())
            }),
            (_, Value::External(texture)) => {
                let name = format!("{name} = {}", texture.resource);
                self.record(target, &name, TRUE, Vec::new(), texture.indices.clone());
                Ok(())
            }
            _ => {
                let (olds, news) = (self.by_column(before, ty)?, self.by_column(after, ty)?);
                if is_owed || olds != news {
                    self.record(target, name, TRUE, Vec::new(), news).before = olds;
                }
                Ok(())
            }
        }
    }

    /// The program's outputs, from its effects. Nothing is left behind by a pixel that is discarded.
    fn outputs(&mut self) -> (Vec<NodeId>, usize) {
        // A function that says whether it succeeded need not set its `out` parameters when it has not.
        let returns = self.binary.body(&self.compiled.root)[0].word(0);
        let may_fail = matches!(self.binary.ty(returns), Type::Scalar(lightlab_ir::Format::Bool));
        let (mut outputs, mut counts) = (Vec::new(), [0, 0]);
        let (mut effects, is_kept) =
            (std::mem::take(&mut self.effects), self.builder.not(self.discarded));
        for effect in &mut effects {
            let Effect { target, reached, .. } = *effect;
            match target {
                Target::Result | Target::Parameter | Target::Variable => {
                    counts[usize::from(target != Target::Result)] += effect.values.len();
                    let name = effect.name.strip_prefix("return.").unwrap_or(&effect.name);
                    self.enter(Operation::LeftUnset(name.into()));
                    for value in &mut effect.values {
                        let is_excused = may_fail && target == Target::Parameter;
                        let unset =
                            if is_excused { self.builder.unset_when(*value) } else { FALSE };
                        let (blamed, is_set) = (self.builder.read(*value), self.builder.not(unset));
                        *value = self.builder.masked(is_kept, blamed);
                        outputs.push(self.builder.masked(is_set, *value));
                    }
                    effect
                        .before
                        .iter_mut()
                        .for_each(|old| *old = self.builder.masked(is_kept, *old));
                }
                Target::Memory | Target::Event | Target::Discard => {
                    let operands = effect.indices.iter().chain(&effect.values);
                    outputs.extend(operands.map(|&id| self.builder.masked(reached, id)));
                    outputs.extend((reached != TRUE).then_some(reached));
                }
                Target::Initial => {}
            }
        }
        self.effects = effects;
        (outputs, if counts[0] > 0 { counts[0] } else { counts[1] })
    }

    /// The user's variables and parameters that hold numbers, in the function and all that it calls.
    pub fn declared_variables(&self) -> Vec<Variable> {
        let (binary, mut variables) = (self.binary, Vec::new());
        let functions = binary.with_callees(&self.compiled.root).into_iter();
        let scopes =
            functions.map(|own| (Some(self.compiled.module.definition(own)), binary.body(own)));
        for (function, instructions) in [(None, binary.globals())].into_iter().chain(scopes) {
            for declaration in instructions {
                let id = declaration.word(1);
                if matches!(declaration.op, Op::Variable | Op::FunctionParameter)
                    && let Some(name) = self.variable_name(id)
                    && let Some(declared) = binary.scalar(binary.pointee(declaration.word(0)))
                {
                    let format = self.format(declared, binary.precision((id, None)));
                    variables.push(Variable {
                        name: name.into(),
                        function: function.clone(),
                        format,
                    });
                }
            }
        }
        variables
    }
}
