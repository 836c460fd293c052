//! A SPIR-V module as instructions, with its names, lines and decorations gathered.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{BuiltIn, Decoration, ExecutionMode, Op, SourceLanguage};

/// A name of the user's ends here. glslang adds the parameters' types, and the front ends a suffix.
const ENDS_OF_NAMES: [&str; 2] = ["(", "_lightlab"];

/// Ends the symbol of a variable that a front end has added, to stand for a value that was never set.
pub const NEVER_SET: &str = "_never_set";

const LOOSE_UNIFORMS: [&str; 2] = ["gl_DefaultUniformBlock", "$Global"];

/// An id, and for a member of a struct its index too.
pub type Declared = (u32, Option<u32>);

/// What `OpLine` says of an instruction. All is 0 where there is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    /// The id of the file's name.
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub operands: Vec<u32>,
    pub line: Line,
}

impl Instruction {
    pub fn new(op: Op, operands: Vec<u32>) -> Self {
        Self { op, operands, line: Line::default() }
    }

    /// An operand, or 0, which is no id, if the instruction is too short.
    pub fn word(&self, index: usize) -> u32 {
        self.operands.get(index).copied().unwrap_or(0)
    }

    pub fn words_from(&self, index: usize) -> &[u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    fn string_from(&self, index: usize) -> String {
        let bytes = self.words_from(index).iter().flat_map(|word| word.to_le_bytes());
        String::from_utf8_lossy(&bytes.take_while(|&byte| byte != 0).collect::<Vec<_>>()).into()
    }
}

#[derive(Clone, Debug)]
pub struct FunctionInfo {
    pub id: u32,
    /// Indices of instructions.
    pub body: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Binary {
    /// Types, constants, globals and functions.
    pub instructions: Vec<Instruction>,
    pub functions: Vec<FunctionInfo>,
    /// One more than the largest id.
    #[cfg_attr(not(feature = "glslang"), expect(dead_code, reason = "only the export adds ids"))]
    pub bound: u32,
    /// As the compiler wrote them. [`Binary::name`] gives the user's.
    pub symbols: FxHashMap<Declared, String>,
    pub relaxed: FxHashSet<Declared>,
    /// Those of `relaxed` that are `lowp`, which SPIR-V has no word for.
    pub low: FxHashSet<Declared>,
    /// What ties a stage's input or output to the pipeline, and an entry point's modes.
    pub bindings: FxHashMap<Declared, BTreeSet<String>>,
    /// Where the host is to put a resource or a member, and how far apart an array's elements are.
    pub layouts: FxHashMap<Declared, BTreeSet<String>>,
    pub entry_points: Vec<u32>,
    /// Whether its matrices are HLSL's, whose rows SPIR-V holds as columns.
    pub is_from_hlsl: bool,
    /// Each file's name, and its text if the module holds it.
    pub files: FxHashMap<u32, (String, String)>,
    /// The types and the values that are of 64 bits, or integers of fewer than 32.
    pub other_numbers: FxHashSet<u32>,
    /// The id of the instruction set GLSL.std.450.
    pub standard_set: u32,
    /// The index of each type, constant, global and function.
    definitions: FxHashMap<u32, usize>,
    /// The file that each `DebugSource` names.
    debug_sources: FxHashMap<u32, u32>,
    /// The sets of debug instructions, which have no effect.
    debug_sets: FxHashSet<u32>,
    last_file: u32,
}

impl Binary {
    /// An error says why the words are not SPIR-V.
    pub fn new(mut words: Vec<u32>) -> Result<Self, &'static str> {
        const CUT_SHORT: &str = "it is not valid SPIR-V: it is cut short";
        if words.first() == Some(&spirv::MAGIC_NUMBER.swap_bytes()) {
            words.iter_mut().for_each(|word| *word = word.swap_bytes());
        }
        // The specification limits the bound to 4,194,303.
        let [spirv::MAGIC_NUMBER, _, _, bound @ ..0x40_0000, _, ref rest @ ..] = words[..] else {
            return Err("it is not valid SPIR-V: its header is wrong");
        };
        let (mut binary, mut rest) = (Self { bound, ..Self::default() }, rest);
        let mut line = Line::default();
        while let Some(&first) = rest.first() {
            let operands = rest.get(1..(first >> 16) as usize).ok_or(CUT_SHORT)?;
            let op = Op::from_u32(first & 0xffff);
            let op = op.ok_or("it is not valid SPIR-V: an instruction is unknown")?;
            rest = &rest[1 + operands.len()..];
            let instruction = Instruction { op, operands: operands.to_vec(), line };
            match op {
                Op::Line => {
                    let [file, number, column] = [0, 1, 2].map(|index| instruction.word(index));
                    line = Line { file, line: number, column };
                }
                Op::ExtInst if binary.debug_sets.contains(&instruction.word(2)) => {
                    line = binary.debug_line(&instruction).unwrap_or(line);
                }
                Op::FunctionEnd => {
                    binary.add(instruction);
                    line = Line::default();
                }
                _ => binary.add(instruction),
            }
        }
        binary.other_numbers = binary.find_other_numbers();
        let is_whole = |function: &FunctionInfo| {
            binary.body(function).last().is_some_and(|last| last.op == Op::FunctionEnd)
        };
        if binary.functions.iter().all(is_whole) { Ok(binary) } else { Err(CUT_SHORT) }
    }

    /// Reads NonSemantic.Shader.DebugInfo.100, which some compilers write in place of `OpLine`.
    fn debug_line(&mut self, instruction: &Instruction) -> Option<Line> {
        const DEBUG_SOURCE: u32 = 35;
        const DEBUG_LINE: u32 = 103;
        let [number, first, second] = [3, 4, 5].map(|index| instruction.word(index));
        if number == DEBUG_SOURCE {
            self.debug_sources.insert(instruction.word(1), first);
            let text = self.files.get(&second)?.0.clone();
            self.files.get_mut(&first)?.1 = text;
        }
        let file = *self.debug_sources.get(&first).filter(|_| number == DEBUG_LINE)?;
        Some(Line { file, line: self.definition(second)?.word(2), column: 0 })
    }

    fn add(&mut self, instruction: Instruction) {
        let [first, second, third] = [0, 1, 2].map(|index| instruction.word(index));
        match instruction.op {
            Op::Name => drop(self.symbols.insert((first, None), instruction.string_from(1))),
            Op::MemberName => {
                self.symbols.insert((first, Some(second)), instruction.string_from(2));
            }
            Op::EntryPoint => {
                self.symbols.insert((second, None), instruction.string_from(2));
                self.entry_points.push(second);
            }
            Op::ExecutionMode | Op::ExecutionModeId => {
                let mode = ExecutionMode::from_u32(second).map(|mode| format!("{mode:?}"));
                let text = format!("{} {:?}", mode.unwrap_or_default(), instruction.words_from(2));
                self.bindings.entry((first, None)).or_default().insert(text.replace(" []", ""));
            }
            Op::Decorate => self.decorate((first, None), second, third),
            Op::MemberDecorate => self.decorate((first, Some(second)), third, instruction.word(3)),
            Op::String => {
                self.files.insert(first, (instruction.string_from(1), String::new()));
            }
            Op::Source | Op::SourceContinued => {
                let is_first = instruction.op == Op::Source;
                let like_hlsl = [SourceLanguage::HLSL as u32, SourceLanguage::Slang as u32];
                self.is_from_hlsl |= is_first && like_hlsl.contains(&first);
                self.last_file = if is_first { third } else { self.last_file };
                if let Some((_, text)) = self.files.get_mut(&self.last_file) {
                    *text += &instruction.string_from(if is_first { 3 } else { 0 });
                }
            }
            Op::ExtInstImport => match &instruction.string_from(1)[..] {
                "GLSL.std.450" => self.standard_set = first,
                name if name.starts_with("NonSemantic.") || name.contains("DebugInfo") => {
                    self.debug_sets.insert(first);
                }
                _ => {}
            },
            // None of these bears on what a function computes.
            Op::Capability
            | Op::Extension
            | Op::MemoryModel
            | Op::SourceExtension
            | Op::ModuleProcessed
            | Op::NoLine
            | Op::Nop
            | Op::DecorateId
            | Op::DecorateString
            | Op::MemberDecorateString => {}
            op => {
                let index = self.instructions.len();
                if op == Op::Function {
                    self.symbols.entry((second, None)).or_insert(format!("function_{second}"));
                    self.functions.push(FunctionInfo { id: second, body: index..index });
                }
                if self.functions.is_empty() || op == Op::Function {
                    let id = if self.definitions.contains_key(&first) { second } else { first };
                    self.definitions.entry(id).or_insert(index);
                }
                if let Some(function) = self.functions.last_mut() {
                    function.body.end = index + 1;
                }
                self.instructions.push(instruction);
            }
        }
    }

    fn decorate(&mut self, target: Declared, decoration: u32, value: u32) {
        use Decoration::*;
        let text = match Decoration::from_u32(decoration) {
            Some(RelaxedPrecision) => return self.relaxed.extend([target]),
            Some(BuiltIn) => self::BuiltIn::from_u32(value).map(|name| format!("{name:?}")),
            Some(word @ (Location | Component | Index)) => Some(format!("{word:?} {value}")),
            Some(word @ (Flat | NoPerspective | Centroid | Sample)) => Some(format!("{word:?}")),
            // The compiler gathers loose uniforms in a block, and only those that the function uses.
            Some(Offset) if LOOSE_UNIFORMS.contains(&self.name((target.0, None))) => None,
            Some(
                word @ (Binding | DescriptorSet | InputAttachmentIndex | SpecId | Offset
                | ArrayStride),
            ) if value > 0 => {
                return self
                    .layouts
                    .entry(target)
                    .or_default()
                    .extend([format!("{word:?} {value}")]);
            }
            // SPIR-V's columns are HLSL's rows.
            Some(word @ (RowMajor | ColMajor)) if (word == ColMajor) == self.is_from_hlsl => {
                return self.layouts.entry(target).or_default().extend(["RowMajor".into()]);
            }
            _ => None,
        };
        if let Some(text) = text {
            self.bindings.entry(target).or_default().insert(text);
        }
    }

    /// The user's name for something. Empty if it has none.
    pub fn name(&self, declared: Declared) -> &str {
        let symbol = self.symbols.get(&declared).map_or("", String::as_str);
        let end = ENDS_OF_NAMES.iter().filter_map(|end| symbol.find(end)).min();
        symbol[..end.unwrap_or(symbol.len())].trim_start_matches('@')
    }

    /// The instruction that declares a type, a constant, a global or a function.
    pub fn definition(&self, id: u32) -> Option<&Instruction> {
        Some(&self.instructions[*self.definitions.get(&id)?])
    }

    /// Where an id is declared. One that is not comes after all others.
    pub(super) fn position(&self, id: u32) -> usize {
        self.definitions.get(&id).copied().unwrap_or(usize::MAX)
    }

    pub fn function(&self, id: u32) -> Option<&FunctionInfo> {
        let start = *self.definitions.get(&id)?;
        let index = self.functions.binary_search_by_key(&start, |function| function.body.start);
        Some(&self.functions[index.ok()?])
    }

    /// The id that an instruction defines. Only one that has a result starts with a type.
    pub fn result(&self, instruction: &Instruction) -> Option<u32> {
        let is_typed = self.definition(instruction.word(0)).is_some_and(|ty| ty.op.is_type());
        (is_typed && !instruction.op.is_type()).then(|| instruction.word(1))
    }

    /// The types, constants and global variables.
    pub fn globals(&self) -> &[Instruction] {
        let end = self.functions.first().map_or(self.instructions.len(), |first| first.body.start);
        &self.instructions[..end]
    }

    pub fn body(&self, function: &FunctionInfo) -> &[Instruction] {
        &self.instructions[function.body.clone()]
    }

    pub fn parameters(
        &self,
        function: &FunctionInfo,
    ) -> impl Iterator<Item = &Instruction> + use<'_> {
        self.body(function)[1..].iter().take_while(|next| next.op == Op::FunctionParameter)
    }

    /// The function, and all that it calls.
    pub fn with_callees<'a>(&'a self, function: &'a FunctionInfo) -> Vec<&'a FunctionInfo> {
        let (mut found, mut seen) = (vec![function], FxHashSet::from_iter([function.id]));
        let mut done = 0;
        while let Some(&caller) = found.get(done) {
            for call in self.body(caller).iter().filter(|call| call.op == Op::FunctionCall) {
                found.extend(self.function(call.word(2)).filter(|callee| seen.insert(callee.id)));
            }
            done += 1;
        }
        found
    }
}
