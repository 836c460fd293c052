//! What the front ends hand over: each of the user's functions as SPIR-V, with what its source says
//! and SPIR-V does not.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use lightlab_ir::{Bounds, Definition, Unmodelled};
use rustc_hash::FxHashMap;
use spirv::Op;

use super::source::{Language, Location, SourceFile};
use super::tokens::words;
use super::unknowns::Declared;
use crate::spirv::{Binary, FunctionInfo, Instruction, Precision};

/// Which way a value passes through a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// An input. If it is a pointer, what is left behind it is no result.
    In,
    /// A pointer to a result, which starts unset.
    Out,
    /// A pointer to an input, which is a result afterwards.
    InOut,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub passing: Passing,
    /// Declared `mediump`, `lowp` or `half`.
    pub is_half: bool,
}

/// Why a global need not hold its initial value when a function starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supply {
    /// Some function assigns to it.
    Assigned,
    /// The host may set it. It is a uniform or an `override` with a default.
    Host,
    /// Its initial value is computed from an `override` with a default.
    Derived,
    /// The host must set it. It is an `override` with none, or is computed from one.
    Required,
}

/// SPIR-V, with the way back to its source.
#[derive(Debug)]
pub(crate) struct Module {
    pub binary: Binary,
    /// Where each instruction stands in the user's files.
    pub places: Vec<Option<Location>>,
    definitions: FxHashMap<u32, Arc<Definition>>,
}

impl Module {
    /// `locate` is asked of each instruction in turn. It gives no place to a function that the compiler
    /// wrote itself.
    pub fn new(
        binary: Binary,
        mut locate: impl FnMut(&Binary, &Instruction) -> Option<Location>,
    ) -> Arc<Self> {
        let places: Vec<_> =
            binary.instructions.iter().map(|instruction| locate(&binary, instruction)).collect();
        let definition = |function: &FunctionInfo| {
            let (name, location) =
                (binary.name((function.id, None)).into(), places[function.body.start].clone());
            (function.id, Arc::new(Definition { name, location }))
        };
        let definitions = binary.functions.iter().map(definition).collect();
        Arc::new(Self { binary, places, definitions })
    }

    pub fn definition(&self, function: &FunctionInfo) -> Arc<Definition> {
        self.definitions[&function.id].clone()
    }
}

/// One function with all that it uses. [`Compiled::lower`] makes a program of it.
#[derive(Debug)]
pub struct Compiled {
    pub language: Language,
    /// Such as `naga` or `glslang`.
    pub compiler: &'static str,
    pub parameters: Vec<Parameter>,
    /// What had to be defined to compile it, beyond the settings, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// The inputs that no file declares, each as its type and its name.
    pub unknowns: Vec<String>,
    /// Whether the length of one of its arrays is among those.
    pub(crate) has_guessed_length: bool,
    /// Whether a macro or a function is among them, which may set a variable that seems unset.
    pub has_unknown_call: bool,
    /// The files from which it took symbols that its own file neither declares nor includes.
    pub borrowed: Vec<PathBuf>,
    /// Its own file, and each that it includes, imports or borrows from.
    pub(crate) files: Vec<Arc<SourceFile>>,
    pub(crate) module: Arc<Module>,
    pub(crate) root: FunctionInfo,
    /// Whether nothing of the shader runs before it or after it.
    pub(crate) is_entry_point: bool,
    /// The function in which glslang gives the globals their initial values.
    pub(crate) initialiser: Option<FunctionInfo>,
    /// By the id of each such global.
    pub(crate) supplied: FxHashMap<u32, Supply>,
    /// What ties a parameter or a member to the pipeline, by its function or struct and its own name. A
    /// function's result is `return`, and its attributes have no name.
    pub(crate) bindings: HashMap<(String, String), String>,
    /// What the source alone says of how the host supplies a global, by its name.
    pub(crate) layouts: HashMap<String, String>,
    /// The range that a material declares for a uniform, by its name.
    pub(crate) ranges: Arc<HashMap<String, Bounds>>,
    /// The default values of its parameters, as text. A caller of it is compiled with them, and it is not.
    pub(crate) defaults: Option<String>,
    /// What the compiler is known to have dropped.
    pub(crate) unmodelled: Vec<Unmodelled>,
    /// For WGSL, the text that was compiled.
    pub(crate) wgsl: Option<String>,
}

impl Compiled {
    /// `passing` is asked of each parameter, by its position and its declaration.
    pub(crate) fn new(
        language: Language,
        module: &Arc<Module>,
        root: &FunctionInfo,
        passing: impl Fn(usize, &Instruction) -> Passing,
    ) -> Self {
        let binary = &module.binary;
        let parameter = |(position, declaration): (usize, &Instruction)| {
            let id = (declaration.word(1), None);
            let name = Some(binary.name(id)).filter(|name| !name.is_empty());
            Parameter {
                name: name.map_or_else(|| format!("parameter_{}", position + 1), String::from),
                passing: passing(position, declaration),
                is_half: binary.precision(id) != Precision::High,
            }
        };
        Self {
            language,
            compiler: if language == Language::Wgsl { "naga" } else { "glslang" },
            parameters: binary.parameters(root).enumerate().map(parameter).collect(),
            assumed: Vec::new(),
            unknowns: Vec::new(),
            has_guessed_length: false,
            has_unknown_call: false,
            borrowed: Vec::new(),
            files: Vec::new(),
            module: module.clone(),
            root: root.clone(),
            is_entry_point: false,
            initialiser: None,
            supplied: FxHashMap::default(),
            bindings: HashMap::new(),
            layouts: HashMap::new(),
            ranges: Arc::default(),
            defaults: None,
            unmodelled: Vec::new(),
            wgsl: None,
        }
    }

    pub(crate) fn with_unknowns(mut self, declared: Declared) -> Self {
        let is_input = |symbol: &str| declared.inputs.iter().any(|own| own == symbol);
        self.supply(|symbol, _| is_input(symbol).then_some(Supply::Required));
        self.unmodelled.extend(declared.unmodelled);
        Self {
            unknowns: declared.assumed,
            has_guessed_length: declared.has_length,
            has_unknown_call: declared.may_set_locals,
            ..self
        }
    }

    /// Asks of each global, by its symbol and its name, what may have changed it.
    pub(crate) fn supply(&mut self, supply: impl Fn(&str, &str) -> Option<Supply>) {
        let binary = &self.module.binary;
        let is_private = |global: &&Instruction| {
            global.op == Op::Variable && global.word(2) == spirv::StorageClass::Private as u32
        };
        for id in binary.globals().iter().filter(is_private).map(|global| global.word(1)) {
            let symbol = binary.symbols.get(&(id, None)).map_or("", String::as_str);
            self.supplied
                .extend(supply(symbol, binary.name((id, None))).map(|supply| (id, supply)));
        }
    }

    pub(crate) fn binding(&self, owner: &str, name: &str) -> Option<String> {
        self.bindings.get(&(owner.into(), name.into())).cloned()
    }

    /// How an entry point is to be run: the size of its workgroup, say.
    pub(crate) fn modes(&self) -> Option<String> {
        let binary = &self.module.binary;
        let holder = self.initialiser.as_ref().unwrap_or(&self.root);
        let compiled = binary.bindings.get(&(holder.id, None)).into_iter().flatten().cloned();
        let modes = compiled.chain(self.binding(binary.name((self.root.id, None)), ""));
        self.is_entry_point.then(|| modes.collect::<Vec<_>>().join(", "))
    }

    /// Whether a word stands anywhere in the files that the function was read with. SPIR-V has no files,
    /// so its names are asked.
    pub fn mentions(&self, word: &str) -> bool {
        let binary = &self.module.binary;
        let is_in = |file: &Arc<SourceFile>| {
            let mut lines = file.text.lines().filter(|line| line.contains(word));
            lines
                .any(|line| words(line.trim_start_matches([' ', '\t', '#'])).any(|own| own == word))
        };
        self.files.iter().any(is_in) || binary.symbols.keys().any(|&id| binary.name(id) == word)
    }
}
