//! Rewrites one function of a SPIR-V module, and what it calls, into the subset that naga reads.
//!
//! Nothing here binds a resource, and whatever comes from outside is an input. So every global
//! becomes a private variable, with no layout, and every texture a plain 2D one. A buffer of
//! unknown length gets [`BUFFER_LENGTH`] elements.

use std::collections::{HashMap, HashSet};

use spirv::{Op, StorageClass};

use super::half::Half;
use crate::front::Compiled;
use crate::front::worker::reader::read;
use crate::front::worker::{self, Request};
use crate::lower::Globals;
use crate::spirv::{Binary, FunctionInfo, Instruction};

const BUFFER_LENGTH: u32 = 16;
const PRIVATE: u32 = StorageClass::Private as u32;
const HANDLE: u32 = StorageClass::UniformConstant as u32;

/// The function's module, the function itself, and what is relaxed in it.
pub(super) fn module(
    compiled: &Compiled,
    globals: Globals,
) -> Result<(naga::Module, naga::Handle<naga::Function>, Half), String> {
    let binary = &compiled.module.binary;
    let mut rewriter = Rewriter::new(
        binary,
        &binary.with_callees(&compiled.root),
        initial_values(compiled, globals),
    );
    rewriter.initialise(globals)?;
    if rewriter.code.iter().any(|instruction| format!("{:?}", instruction.op).starts_with("Atomic"))
    {
        return Err("it uses an atomic operation, which is compiled only from WGSL".into());
    }
    let (words, half) = rewriter.assemble();
    // naga trusts SPIR-V to be valid, and may crash on what is not.
    worker::run::<Result<(), String>>(&Request::TrySpirv(words.clone()))
        .map_err(|skip| skip.message)??;
    let module = read(&words)?;
    // Functions are put in order of use, so the one that calls the rest is last.
    let (function, _) = module.functions.iter().next_back().ok_or("it has no function")?;
    Ok((module, function, half))
}

/// What glslang stores in each global that is to keep its initial value.
fn initial_values(compiled: &Compiled, globals: Globals) -> HashMap<u32, u32> {
    let body =
        compiled.initialiser.iter().flat_map(|function| compiled.module.binary.body(function));
    let stores = body.filter(|instruction| instruction.op == Op::Store);
    let is_kept = |store: &&Instruction| {
        globals == Globals::Initial || !compiled.supplied.contains_key(&store.word(0))
    };
    stores.filter(is_kept).map(|store| (store.word(0), store.word(1))).collect()
}

struct Rewriter<'a> {
    binary: &'a Binary,
    globals: Vec<Instruction>,
    code: Vec<Instruction>,
    bound: u32,
    /// The type of each value, and the declaration of each type.
    type_of: HashMap<u32, u32>,
    types: HashMap<u32, Instruction>,
    /// The types of textures and samplers, and of pointers to them.
    opaque: HashSet<u32>,
    /// What was declared here, by its opcode and its other operands.
    declared: HashMap<(Op, Vec<u32>), u32>,
    /// The initial value of each variable that keeps one.
    initial: HashMap<u32, u32>,
}

impl<'a> Rewriter<'a> {
    fn new(binary: &'a Binary, functions: &[&FunctionInfo], initial: HashMap<u32, u32>) -> Self {
        let (globals, code, type_of, types, opaque, declared) = Default::default();
        let bound = binary.bound + 1;
        let mut rewriter =
            Self { binary, globals, code, bound, type_of, types, opaque, declared, initial };
        let code = || functions.iter().flat_map(|function| binary.body(function));
        // A literal that looks like an id only keeps a declaration that is not needed.
        let mut used: HashSet<u32> =
            code().flat_map(|instruction| instruction.operands.clone()).collect();
        let values: Vec<_> =
            used.iter().filter_map(|id| rewriter.initial.get(id)).copied().collect();
        used.extend(values);
        let is_used = |global: &&Instruction| {
            let id = global.word(usize::from(!global.op.is_type()));
            used.contains(&id).then(|| used.extend(&global.operands)).is_some()
        };
        let needed: Vec<_> = binary.globals().iter().rev().filter(is_used).collect();
        needed.into_iter().rev().for_each(|global| rewriter.global(global.clone()));
        code().for_each(|instruction| rewriter.instruction(instruction.clone()));
        rewriter
    }

    /// Gives variables their initial values, and puts them after the constants that those are.
    fn initialise(&mut self, globals: Globals) -> Result<(), String> {
        let mut variables: Vec<_> =
            self.globals.extract_if(.., |global| global.op == Op::Variable).collect();
        for variable in variables.iter_mut().filter(|variable| variable.words_from(2) == [PRIVATE])
        {
            let (id, original) = (variable.word(1), self.binary.definition(variable.word(1)));
            let is_own = original.is_some_and(|original| original.word(2) == PRIVATE);
            match self.initial.get(&id).map(|&value| (value, self.binary.definition(value))) {
                Some((value, Some(_))) => variable.operands.push(value),
                _ if globals == Globals::Free || !is_own => {}
                Some(_) => {
                    return Err(format!(
                        "the initial value of `{}` is not a constant",
                        self.binary.name((id, None))
                    ));
                }
                None => variable
                    .operands
                    .push(self.declare(Op::ConstantNull, &[self.binary.pointee(variable.word(0))])),
            }
        }
        self.globals.extend(variables);
        Ok(())
    }

    /// The words of the module, and what is relaxed in it.
    fn assemble(&self) -> (Vec<u32>, Half) {
        let (binary, mut half) = (self.binary, Half::default());
        let (mut words, mut uncounted) = (vec![spirv::MAGIC_NUMBER, 0x1_0300, 0, self.bound, 0], 0);
        for instruction in self.header().iter().chain(&self.globals).chain(&self.code) {
            let id = (instruction.word(1), None);
            if binary.relaxed.contains(&id) && instruction.op != Op::Store {
                half.offsets.insert(4 * (words.len() - uncounted));
                let is_global = instruction.op == Op::Variable && instruction.word(2) == PRIVATE;
                half.globals.extend(is_global.then(|| binary.name(id).into()));
            }
            // naga's offsets leave out the parameters of function types.
            if instruction.op == Op::TypeFunction {
                uncounted += instruction.words_from(2).len();
            }
            words.push((instruction.operands.len() as u32 + 1) << 16 | instruction.op as u32);
            words.extend(&instruction.operands);
        }
        let members = binary.relaxed.iter().filter(|(_, member)| member.is_some());
        half.members = members
            .map(|&member| (binary.name((member.0, None)).into(), binary.name(member).into()))
            .collect();
        (words, half)
    }

    fn global(&mut self, global: Instruction) {
        let [id, second, third] = [0, 1, 2].map(|index| global.word(index));
        let class = |is_opaque| if is_opaque { HANDLE } else { PRIVATE };
        let (op, operands) = match global.op {
            Op::TypeImage => {
                (Op::TypeImage, vec![id, second, spirv::Dim::Dim2D as u32, 0, 0, 0, 1, 0])
            }
            // An array of textures is one texture, since each read is an input anyway.
            Op::TypeSampledImage | Op::TypeArray | Op::TypeRuntimeArray
                if self.opaque.contains(&second) =>
            {
                let element = &self.types[&second];
                (element.op, [&[id], element.words_from(1)].concat())
            }
            Op::TypeRuntimeArray => (Op::TypeArray, vec![id, second, self.integer(BUFFER_LENGTH)]),
            Op::TypePointer if self.opaque.contains(&third) => {
                self.opaque.insert(id);
                (Op::TypePointer, vec![id, HANDLE, third])
            }
            Op::TypePointer if second != StorageClass::Function as u32 => {
                (Op::TypePointer, vec![id, PRIVATE, third])
            }
            Op::Variable => (
                Op::Variable,
                [&[id, second, class(self.opaque.contains(&id))], global.words_from(3)].concat(),
            ),
            op => (op, global.operands),
        };
        let global = Instruction::new(op, operands);
        if matches!(op, Op::TypeImage | Op::TypeSampler) {
            self.opaque.insert(id);
        }
        if op.is_type() {
            self.types.insert(id, global.clone());
        } else {
            self.type_of.insert(second, id);
        }
        self.globals.push(global);
    }

    /// Declares a type, a constant or a variable, once. `operands` are all but its id.
    fn declare(&mut self, op: Op, operands: &[u32]) -> u32 {
        *self.declared.entry((op, operands.to_vec())).or_insert_with(|| {
            let mut operands = operands.to_vec();
            operands.insert(usize::from(!op.is_type()), self.bound);
            self.globals.push(Instruction::new(op, operands));
            self.bound += 1;
            self.bound - 1
        })
    }

    fn integer(&mut self, value: u32) -> u32 {
        let uint = self.declare(Op::TypeInt, &[32, 0]);
        self.declare(Op::Constant, &[uint, value])
    }

    fn zero_vector(&mut self, scalar: u32) -> u32 {
        let vector = self.declare(Op::TypeVector, &[scalar, 2]);
        self.declare(Op::ConstantNull, &[vector])
    }

    fn emit(&mut self, op: Op, operands: &[u32]) {
        self.code.push(Instruction::new(op, operands.to_vec()));
    }

    /// Emits an instruction that has a result, and returns the result's id.
    fn compute(&mut self, op: Op, ty: u32, operands: &[u32]) -> u32 {
        self.bound += 1;
        self.emit(op, &[&[ty, self.bound - 1], operands].concat());
        self.bound - 1
    }

    /// The type of a vector's components, and their number. A scalar has one.
    fn shape(&self, ty: u32) -> (u32, u32) {
        let vector = self.types.get(&ty).filter(|declaration| declaration.op == Op::TypeVector);
        vector.map_or((ty, 1), |vector| (vector.word(1), vector.word(2)))
    }

    fn is_float(&self, scalar: u32) -> bool {
        self.types.get(&scalar).is_some_and(|declaration| declaration.op == Op::TypeFloat)
    }

    fn instruction(&mut self, instruction: Instruction) {
        let [ty, id, operand] = [0, 1, 2].map(|index| instruction.word(index));
        // No instruction in a function starts with a type, unless that is its result's.
        if self.types.contains_key(&ty) {
            self.type_of.insert(id, ty);
        }
        match instruction.op {
            Op::AccessChain | Op::InBoundsAccessChain | Op::SampledImage | Op::Image
                if self.opaque.contains(&ty) =>
            {
                self.emit(Op::CopyObject, &[ty, id, operand]);
            }
            Op::ImageSampleImplicitLod
            | Op::ImageSampleExplicitLod
            | Op::ImageSampleDrefImplicitLod
            | Op::ImageSampleDrefExplicitLod
            | Op::ImageSampleProjImplicitLod
            | Op::ImageSampleProjExplicitLod
            | Op::ImageSampleProjDrefImplicitLod
            | Op::ImageSampleProjDrefExplicitLod
            | Op::ImageFetch
            | Op::ImageGather
            | Op::ImageDrefGather
            | Op::ImageRead => self.read_texture(&instruction),
            Op::ImageQuerySize | Op::ImageQuerySizeLod => {
                let (scalar, _) = self.shape(ty);
                let pair = self.declare(Op::TypeVector, &[scalar, 2]);
                let size = self.compute(Op::ImageQuerySize, pair, &[operand]);
                self.take_components(ty, id, size, [0, 1, 1, 1]);
            }
            // What is written to an image is a result, like what is written to any global.
            Op::ImageWrite => {
                let texel = self.type_of.get(&operand).copied().unwrap_or(0);
                let pointer = self.declare(Op::TypePointer, &[PRIVATE, texel]);
                let variable = self.declare(Op::Variable, &[pointer, PRIVATE]);
                self.emit(Op::Store, &[variable, operand]);
            }
            Op::ArrayLength => {
                let length = self.integer(BUFFER_LENGTH);
                self.emit(Op::CopyObject, &[ty, id, length]);
            }
            Op::TerminateInvocation => self.emit(Op::Kill, &[]),
            Op::ControlBarrier | Op::MemoryBarrier | Op::EmitVertex | Op::EndPrimitive => {}
            _ => self.code.push(instruction),
        }
    }

    /// A read keeps its coordinates where it can, so that an undefined one still reaches the result.
    fn read_texture(&mut self, read: &Instruction) {
        let [ty, id, image, coordinate] = [0, 1, 2, 3].map(|index| read.word(index));
        let (scalar, _) = self.shape(ty);
        let texel_type = self.declare(Op::TypeVector, &[scalar, 4]);
        let (axis, axes) = self.shape(self.type_of.get(&coordinate).copied().unwrap_or(0));
        let texel = if self.is_float(scalar) && self.is_float(axis) && axes > 1 {
            let sampler_type = self.declare(Op::TypeSampler, &[]);
            let pointer = self.declare(Op::TypePointer, &[HANDLE, sampler_type]);
            let sampler = self.declare(Op::Variable, &[pointer, HANDLE]);
            let both = self.compute(Op::SampledImage, sampler_type, &[image, sampler]);
            let level = self.declare(Op::Constant, &[axis, 0]);
            let operands = [both, coordinate, spirv::ImageOperands::LOD.bits(), level];
            self.compute(Op::ImageSampleExplicitLod, texel_type, &operands)
        } else {
            let uint = self.declare(Op::TypeInt, &[32, 0]);
            let operands =
                [image, self.zero_vector(uint), spirv::ImageOperands::LOD.bits(), self.integer(0)];
            self.compute(Op::ImageFetch, texel_type, &operands)
        };
        self.take_components(ty, id, texel, [0, 1, 2, 3]);
    }

    /// Defines `id` as the first of these components of a vector: as many as its type has.
    fn take_components(&mut self, ty: u32, id: u32, vector: u32, components: [u32; 4]) {
        match self.shape(ty).1 as usize {
            1 => self.emit(Op::CompositeExtract, &[ty, id, vector, components[0]]),
            count => self.emit(
                Op::VectorShuffle,
                &[&[ty, id, vector, vector], &components[..count.min(4)]].concat(),
            ),
        }
    }

    /// What comes before the globals: the least that naga asks for, and the names.
    fn header(&self) -> Vec<Instruction> {
        let instruction = |op, ids: &[u32], text: Option<&str>| {
            let bytes = text.map(|text| [text.as_bytes(), &[0; 4]].concat()).unwrap_or_default();
            let text = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
            Instruction::new(op, ids.iter().copied().chain(text).collect())
        };
        let mut header = vec![
            instruction(Op::Capability, &[spirv::Capability::Shader as u32], None),
            instruction(Op::ExtInstImport, &[self.binary.standard_set], Some("GLSL.std.450")),
            instruction(Op::MemoryModel, &[0, spirv::MemoryModel::GLSL450 as u32], None),
        ];
        for &declared in self.binary.symbols.keys() {
            let name = Some(self.binary.name(declared)).filter(|name| !name.is_empty());
            header.extend(name.map(|_| match declared {
                (id, None) => instruction(Op::Name, &[id], name),
                (id, Some(index)) => instruction(Op::MemberName, &[id, index], name),
            }));
        }
        header
    }
}
