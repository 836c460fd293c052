//! A SPIR-V module as instructions, with its names, lines and precisions gathered.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use spirv::{Decoration, Op, StorageClass};

use crate::front::function::Skip;

/// A name of the user's ends here. glslang adds the parameters' types, and a keyword gets a suffix.
const ENDS_OF_NAMES: [&str; 2] = ["(", "_lightlab"];

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    pub operands: Vec<u32>,
    /// The id of the file's name, and the line. Both are 0 where there is none.
    pub line: (u32, u32),
}

impl Instruction {
    /// An operand, or 0, which is no id, if the instruction is too short.
    pub fn word(&self, index: usize) -> u32 {
        self.operands.get(index).copied().unwrap_or(0)
    }

    pub fn words_from(&self, index: usize) -> &[u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    pub fn string_from(&self, index: usize) -> String {
        let bytes = self.words_from(index).iter().flat_map(|word| word.to_le_bytes());
        String::from_utf8_lossy(&bytes.take_while(|&byte| byte != 0).collect::<Vec<_>>())
            .into_owned()
    }

    fn name_from(&self, index: usize) -> String {
        let name = self.string_from(index);
        let end = ENDS_OF_NAMES.iter().filter_map(|end| name.find(end)).min();
        name[..end.unwrap_or(name.len())].trim_start_matches('@').into()
    }
}

pub struct FunctionInfo {
    pub id: u32,
    pub name: String,
    /// Indices of instructions.
    pub body: Range<usize>,
}

#[derive(Default)]
pub struct Binary {
    /// Types, constants, globals and functions.
    pub instructions: Vec<Instruction>,
    pub functions: Vec<FunctionInfo>,
    /// One more than the largest id.
    pub bound: u32,
    pub names: HashMap<u32, String>,
    pub member_names: HashMap<(u32, u32), String>,
    pub relaxed: HashSet<u32>,
    pub relaxed_members: HashSet<(u32, u32)>,
    /// Each file's name, and its text if the module holds it.
    pub files: HashMap<u32, (String, String)>,
    /// The id of the instruction set GLSL.std.450.
    pub standard_set: u32,
    /// The file that each `DebugSource` names.
    debug_sources: HashMap<u32, u32>,
    /// The sets of debug instructions, which have no effect.
    debug_sets: HashSet<u32>,
    last_file: u32,
}

impl Binary {
    pub fn new(mut words: Vec<u32>) -> Result<Self, Skip> {
        let fault = |message: &str| Skip::new(format!("it is not valid SPIR-V: {message}"), None);
        if words.first() == Some(&spirv::MAGIC_NUMBER.swap_bytes()) {
            words.iter_mut().for_each(|word| *word = word.swap_bytes());
        }
        // The specification limits the bound to 4,194,303.
        let [spirv::MAGIC_NUMBER, _, _, bound @ ..0x40_0000, _, ref rest @ ..] = words[..] else {
            return Err(fault("its header is wrong"));
        };
        let (mut binary, mut rest, mut line) = (Self { bound, ..Self::default() }, rest, (0, 0));
        while let Some(&first) = rest.first() {
            let operands =
                rest.get(1..(first >> 16) as usize).ok_or_else(|| fault("it is cut short"))?;
            let op =
                Op::from_u32(first & 0xffff).ok_or_else(|| fault("an instruction is unknown"))?;
            rest = &rest[1 + operands.len()..];
            let instruction = Instruction { op, operands: operands.to_vec(), line };
            match op {
                Op::Line => line = (instruction.word(0), instruction.word(1)),
                Op::ExtInst if binary.debug_sets.contains(&instruction.word(2)) => {
                    line = binary.debug_line(&instruction).unwrap_or(line)
                }
                _ => binary.add(instruction),
            }
        }
        let is_whole = |function: &FunctionInfo| {
            binary.body(function).last().is_some_and(|last| last.op == Op::FunctionEnd)
        };
        if binary.functions.iter().all(is_whole) {
            Ok(binary)
        } else {
            Err(fault("it is cut short"))
        }
    }

    /// Reads NonSemantic.Shader.DebugInfo.100, which some compilers write in place of `OpLine`.
    fn debug_line(&mut self, instruction: &Instruction) -> Option<(u32, u32)> {
        const DEBUG_SOURCE: u32 = 35;
        const DEBUG_LINE: u32 = 103;
        let [number, first, second] = [3, 4, 5].map(|index| instruction.word(index));
        if number == DEBUG_SOURCE {
            self.debug_sources.insert(instruction.word(1), first);
            let text = self.files.get(&second)?.0.clone();
            self.files.get_mut(&first)?.1 = text;
        }
        let file = *self.debug_sources.get(&first).filter(|_| number == DEBUG_LINE)?;
        let line =
            self.globals().iter().find(|it| it.op == Op::Constant && it.word(1) == second)?;
        Some((file, line.word(2)))
    }

    /// Gives each of the shader's own variables the value that it has when a shader starts, so that it
    /// is no input. glslang sets them in `main`, which must hold nothing else.
    pub fn initialize_variables(&mut self) {
        let count = self.globals().len();
        let (mut variables, mut globals): (Vec<_>, Vec<_>) =
            self.globals().iter().cloned().partition(|it| it.op == Op::Variable);
        let main = self.functions.iter().find(|function| function.name == "main");
        let stores =
            main.map_or(&[][..], |main| self.body(main)).iter().filter(|it| it.op == Op::Store);
        let values: HashMap<_, _> = stores.map(|store| (store.word(0), store.word(1))).collect();
        for variable in
            variables.iter_mut().filter(|it| it.words_from(2) == [StorageClass::Private as u32])
        {
            let pointer = globals
                .iter()
                .find(|it| it.op == Op::TypePointer && it.word(0) == variable.word(0));
            match (values.get(&variable.word(1)), pointer.map(|pointer| pointer.word(2))) {
                (Some(&value), _)
                    if globals.iter().any(|it| !it.op.is_type() && it.word(1) == value) =>
                {
                    variable.operands.push(value)
                }
                (None, Some(ty)) => {
                    globals.push(Instruction {
                        op: Op::ConstantNull,
                        operands: vec![ty, self.bound],
                        line: (0, 0),
                    });
                    variable.operands.push(self.bound);
                    self.bound += 1;
                }
                _ => {}
            }
        }
        globals.append(&mut variables);
        let added = globals.len() - count;
        self.functions
            .iter_mut()
            .for_each(|it| it.body = it.body.start + added..it.body.end + added);
        self.instructions.splice(..count, globals);
    }

    fn add(&mut self, instruction: Instruction) {
        let [first, second, third] = [0, 1, 2].map(|index| instruction.word(index));
        let relaxed = Decoration::RelaxedPrecision as u32;
        match instruction.op {
            Op::Name => drop(self.names.insert(first, instruction.name_from(1))),
            Op::EntryPoint => drop(self.names.insert(second, instruction.name_from(2))),
            Op::MemberName => {
                drop(self.member_names.insert((first, second), instruction.name_from(2)))
            }
            Op::Decorate if second == relaxed => _ = self.relaxed.insert(first),
            Op::MemberDecorate if third == relaxed => {
                _ = self.relaxed_members.insert((first, second))
            }
            Op::String => {
                drop(self.files.insert(first, (instruction.string_from(1), String::new())))
            }
            Op::Source | Op::SourceContinued => {
                let is_first = instruction.op == Op::Source;
                self.last_file = if is_first { third } else { self.last_file };
                if let Some((_, text)) = self.files.get_mut(&self.last_file) {
                    *text += &instruction.string_from(if is_first { 3 } else { 0 });
                }
            }
            Op::ExtInstImport => match &instruction.string_from(1)[..] {
                "GLSL.std.450" => self.standard_set = first,
                name if name.starts_with("NonSemantic.") || name.contains("DebugInfo") => {
                    _ = self.debug_sets.insert(first)
                }
                _ => {}
            },

            Op::Capability
            | Op::Extension
            | Op::MemoryModel
            | Op::ExecutionMode
            | Op::ExecutionModeId
            | Op::SourceExtension
            | Op::ModuleProcessed
            | Op::NoLine
            | Op::Nop
            | Op::Decorate
            | Op::MemberDecorate
            | Op::DecorateId
            | Op::DecorateString
            | Op::MemberDecorateString => {}
            op => {
                let index = self.instructions.len();
                if op == Op::Function {
                    let name =
                        self.names.entry(second).or_insert_with(|| format!("function_{second}"));
                    self.functions.push(FunctionInfo {
                        id: second,
                        name: name.clone(),
                        body: index..index,
                    });
                }
                self.functions
                    .last_mut()
                    .into_iter()
                    .for_each(|function| function.body.end = index + 1);
                self.instructions.push(instruction);
            }
        }
    }

    /// The types, constants and global variables.
    pub fn globals(&self) -> &[Instruction] {
        let end = self.functions.first().map_or(self.instructions.len(), |first| first.body.start);
        &self.instructions[..end]
    }

    pub fn body(&self, function: &FunctionInfo) -> &[Instruction] {
        &self.instructions[function.body.clone()]
    }

    /// The function, and all that it calls.
    pub fn with_callees<'a>(&'a self, function: &'a FunctionInfo) -> Vec<&'a FunctionInfo> {
        let (mut found, mut done) = (vec![function], 0);
        while let Some(&caller) = found.get(done) {
            for call in self.body(caller).iter().filter(|call| call.op == Op::FunctionCall) {
                if found.iter().all(|known| known.id != call.word(2)) {
                    found.extend(self.functions.iter().find(|callee| callee.id == call.word(2)));
                }
            }
            done += 1;
        }
        found
    }
}
