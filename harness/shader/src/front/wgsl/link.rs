//! Writes one function, and every declaration that it uses from any file, as one WGSL text.
//!
//! Each module-scope name gets a suffix, so that two files' names cannot clash. A source map leads
//! back from the text to the files.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::files::{Files, Opened};
use super::module::is_host_declaration;
use crate::front::assigned::is_assigned;
use crate::front::compiled::Supply;
use crate::front::conditions::Defines;
use crate::front::function::Skip;
use crate::front::library::Unit;
use crate::front::reads::Read;
use crate::front::source::{Language, Location, Piece, SourceMap};
use crate::front::tokens::{Token, past_limits, text_at};

/// Stands between a name and the number that makes it unique.
pub const SUFFIX: &str = "_lightlab";

/// Of declarations in one function's text.
const MOST_ITEMS: usize = 5000;

pub struct Linker<'f, 'a> {
    pub files: &'f Files<'a>,
    pub defines: Defines,
    /// The declarations to write, each as its file and its index there. The function is the first.
    pub queue: Vec<(Opened<'a>, usize)>,
    numbers: HashMap<(usize, usize), usize>,
    pub text: String,
    pub map: SourceMap,
    pub borrowed: BTreeSet<PathBuf>,
    /// The variables that were taken from neighbours, and those that may not be.
    pub lent_variables: Vec<String>,
    pub refused: Vec<String>,
    /// The names that no file declares, WGSL's own among them.
    pub unresolved: HashSet<String>,
    /// Files in which a name was looked for.
    pub searched: Vec<Opened<'a>>,
    /// The globals that are inputs by their declarations, by their names in the text.
    pub supplied: HashMap<String, Supply>,
    /// For the name of each `override` in the text, that of the variable which functions read instead.
    overrides: HashMap<String, String>,
    /// Each global whose initial value is computed from an `override`, with that one's variable.
    pub derived: Vec<(String, String)>,
    /// The `@id` of each `override` that has one, by its name in the source.
    pub ids: HashMap<String, String>,
}

impl<'f, 'a> Linker<'f, 'a> {
    pub fn new(files: &'f Files<'a>, defines: Defines) -> Self {
        let (queue, numbers, text, map, borrowed, searched, supplied, overrides) =
            Default::default();
        let (derived, ids) = Default::default();
        Self {
            files,
            defines,
            queue,
            numbers,
            text,
            map,
            borrowed,
            lent_variables: Vec::new(),
            refused: Vec::new(),
            unresolved: HashSet::new(),
            searched,
            supplied,
            overrides,
            derived,
            ids,
        }
    }

    pub fn link(&mut self, file: &Opened<'a>, item: usize) -> Result<(), Skip> {
        self.require(file, item);
        let mut done = 0;
        while let Some((file, item)) = self.queue.get(done).cloned() {
            if done == MOST_ITEMS {
                return Err(Skip::new(
                    format!("it uses more than the limit of {MOST_ITEMS} declarations"),
                    None,
                ));
            }
            self.write_item(&file, item)?;
            done += 1;
        }
        self.supplied
            .extend(self.derived.iter().map(|(global, _)| (global.clone(), Supply::Derived)));
        let is_required =
            |supplied: &HashMap<_, _>, name| supplied.get(name) == Some(&Supply::Required);
        while let Some((global, _)) = self.derived.iter().find(|(global, source)| {
            is_required(&self.supplied, source) && !is_required(&self.supplied, global)
        }) {
            self.supplied.insert(global.clone(), Supply::Required);
        }
        // Directives come first in WGSL, and are known last.
        let extensions: BTreeSet<_> =
            self.searched.iter().flat_map(|file| &file.module.extensions).collect();
        let mut header: String = extensions.iter().map(|name| format!("enable {name};")).collect();
        // Engines written before these directives existed leave them out.
        for (word, name) in [("binding_array", "wgpu_binding_array"), ("f16", "f16")] {
            if self.text.contains(word) {
                header += &format!("enable {name};");
            }
        }
        self.map.0.iter_mut().for_each(|piece| piece.start += header.len());
        self.text.insert_str(0, &header);
        Ok(())
    }

    fn search(&mut self, file: &Opened<'a>) {
        if !self.searched.iter().any(|seen| seen.unit().id() == file.unit().id()) {
            self.searched.push(file.clone());
        }
    }

    /// Queues the declaration, and returns its name in the text.
    fn require(&mut self, file: &Opened<'a>, item: usize) -> String {
        self.search(file);
        let number = *self.numbers.entry((file.unit().id(), item)).or_insert_with(|| {
            self.queue.push((file.clone(), item));
            self.queue.len() - 1
        });
        let (tokens, at) = (&file.module.tokens, file.module.items[item].name);
        let name = format!("{}{SUFFIX}{number}", tokens[at].text);
        if tokens[at - 1].text == "override" {
            self.overrides.insert(name.clone(), format!("{}{SUFFIX}0{number}", tokens[at].text));
        }
        name
    }

    /// Whether some function may assign to the global of this name.
    pub fn assigns(&self, name: &str) -> Option<Supply> {
        self.files.reads.note(Read::Uses(name.into()));
        let others =
            self.files.library.mentioning(name).filter(|unit| unit.language == Language::Wgsl);
        let others: Vec<_> = others.map(|unit| self.files.outline(unit)).collect();
        let own: Vec<_> = self.searched.iter().map(|file| &file.outline.tokens[..]).collect();
        let others: Vec<_> = others.iter().map(|outline| &outline.tokens[..]).collect();
        is_assigned(name, &own, &others).then_some(Supply::Assigned)
    }

    fn write_item(&mut self, file: &Opened<'a>, index: usize) -> Result<(), Skip> {
        let item = &file.module.items[index];
        let tokens = &file.module.tokens[item.tokens.clone()];
        let source = &file.unit().file;
        if let Some((at, message)) = past_limits(tokens) {
            return Err(Skip::new(message, Some(Location::new(source, tokens[at].range()))));
        }
        let is_global = super::scopes::global_names(tokens);
        let (name, own) = (item.name - item.tokens.start, self.require(file, index));
        let (keyword, has_value) =
            (tokens[name - 1].text, tokens.iter().any(|token| token.text == "="));
        let is_from_host = is_host_declaration(tokens, name - 1);
        if is_from_host {
            self.supplied.insert(own.clone(), Supply::Required);
        } else if keyword == ">" && !has_value {
            self.supplied.insert(own.clone(), Supply::Assigned);
        }
        if let ("override", [_, id, _, number, ..]) = (keyword, &tokens[..name]) {
            self.ids.insert(tokens[name].text.into(), format!("{} {}", id.text, number.text));
        }
        // An override is written as a constant, for the types that need one, and a variable set from it.
        let mut at = if keyword == "override" || is_from_host { name - 1 } else { 0 };
        while at < tokens.len() {
            let mut last = at;
            let replacement = if keyword == "override" && at == name - 1 {
                Some("const".into())
            } else if keyword == "override" && tokens[at].text == ";" {
                let (variable, is_bool) = (&self.overrides[&own], tokens[at - 1].text == "bool");
                self.supplied.insert(
                    variable.clone(),
                    if has_value { Supply::Host } else { Supply::Required },
                );
                let value = if has_value {
                    ""
                } else if is_bool {
                    "= true"
                } else {
                    "= 1"
                };
                Some(format!("{value}; var<private> {variable} = {own};"))
            } else if is_from_host && at == name - 1 {
                Some("var<private>".into())
            } else if is_global[at]
                && text_at(tokens, at + 1) == "."
                && gathers_uniforms(file, tokens[at].text)
            {
                last = (at + 2).min(tokens.len() - 1);
                let name = tokens[last].text;
                Some(self.resolve(file, &[name]).ok().flatten().unwrap_or_else(|| name.into()))
            } else if at == name {
                Some(own.clone())
            } else if at == 0 && tokens[0].text == "let" {
                // WGSL's first name for a module-scope constant.
                Some("const".into())
            } else if tokens[at].text == "#" {
                // naga_oil's `#{NAME}` and `#NAME`.
                let is_braced = text_at(tokens, at + 1) == "{";
                last = (at + if is_braced { 3 } else { 1 }).min(tokens.len() - 1);
                Some(self.constant(text_at(tokens, at + 1 + usize::from(is_braced))))
            } else if is_global[at] {
                while text_at(tokens, last + 1) == "::" && last + 2 < tokens.len() {
                    last += 2;
                }
                let path: Vec<_> = tokens[at..=last].iter().step_by(2).map(|t| t.text).collect();
                let place = Location::new(source, tokens[at].start..tokens[last].range().end);
                let found =
                    self.resolve(file, &path).map_err(|message| Skip::new(message, Some(place)))?;
                match found.as_ref().and_then(|found| self.overrides.get(found)) {
                    Some(variable) if keyword == "fn" && at > name => Some(variable.clone()),
                    Some(source) if [">", "override"].contains(&keyword) => {
                        let global = self.overrides.get(&own).unwrap_or(&own);
                        self.derived.push((global.clone(), source.clone()));
                        found
                    }
                    _ => found,
                }
            } else {
                None
            };
            self.write(file.unit(), &tokens[at..=last], replacement);
            at = last + 1;
        }
        self.text.push('\n');
        Ok(())
    }

    /// A value that the engine fills in. One that the user has not given is taken to be 1.
    fn constant(&mut self, name: &str) -> String {
        self.defines.entry(name.into()).or_insert_with(|| "1".into()).clone()
    }

    /// What to write for a path, or nothing for a name that may be WGSL's own.
    fn resolve(&mut self, file: &Opened<'a>, path: &[&'a str]) -> Result<Option<String>, String> {
        if let ([_], Some(&item)) = (path, file.module.by_name.get(path[0])) {
            return Ok(Some(self.require(file, item)));
        }
        let imported = file.module.imports.get(path[0]).map_or(&path[..1], Vec::as_slice);
        let full = [imported, &path[1..]].concat();
        let (name, module) = full.split_last().map_or(("", &[][..]), |(name, rest)| (*name, rest));
        match module {
            [] => return Ok(self.borrow(file, name)),
            ["constants"] => return Ok(Some(self.constant(name))),
            _ => {}
        }
        let Some(target) = self.files.import(file.unit(), module, &self.defines) else {
            return Err(format!(
                "the module `{}` was not found; give its folder with -I",
                module.join("::")
            ));
        };
        self.search(&target);
        match target.module.by_name.get(name) {
            Some(&item) => Ok(Some(self.require(&target, item))),
            None => Err(format!("there is no `{name}` in {}", target.unit().file.path.display())),
        }
    }

    /// A name that is neither declared nor imported: a define, or a neighbour's declaration.
    fn borrow(&mut self, file: &Opened<'a>, name: &str) -> Option<String> {
        let is_refused = self.refused.iter().any(|own| own == name);
        let Some(lender) = self.files.lender(file, name, &self.defines).filter(|_| !is_refused)
        else {
            let value =
                self.defines.get(name).filter(|_| self.files.library.is_given(name)).cloned();
            self.unresolved.extend(value.is_none().then(|| name.into()));
            return value;
        };
        self.search(&lender);
        let item = *lender.module.by_name.get(name)?;
        let keyword = lender.module.tokens[lender.module.items[item].name - 1].text;
        self.lent_variables
            .extend((!["fn", "struct", "alias"].contains(&keyword)).then(|| name.into()));
        self.borrowed.insert(lender.unit().file.path.clone());
        Some(self.require(&lender, item))
    }

    /// Writes the tokens, or what replaces them. Copies keep their spacing, to share one piece.
    fn write(&mut self, unit: &Arc<Unit>, tokens: &[Token], replacement: Option<String>) {
        let range = tokens[0].start..tokens[tokens.len() - 1].range().end;
        let is_copy = replacement.is_none();
        let previous = self.map.0.last_mut().filter(|piece| {
            Arc::ptr_eq(&piece.from.file, &unit.file) && piece.from.range.end <= range.start
        });
        let gap = previous.as_ref().map_or(1, |piece| range.start - piece.from.range.end);
        let continued = previous.filter(|piece| {
            let is_last = piece.start + piece.from.range.len() == self.text.len();
            is_copy && piece.is_copy && gap < 200 && is_last
        });
        self.text.extend(std::iter::repeat_n(' ', gap.min(200)));
        match continued {
            Some(piece) => piece.from.range.end = range.end,
            None => {
                let from = Location::new(&unit.file, range.clone());
                self.map.0.push(Piece { start: self.text.len(), from, is_copy });
            }
        }
        self.text += replacement.as_deref().unwrap_or(&unit.code[range]);
    }
}

/// Whether the name is that of the struct in which an engine gathers what its `uniform` lines declare.
fn gathers_uniforms(file: &Opened, name: &str) -> bool {
    let has_such_line =
        || (0..file.module.tokens.len()).any(|at| is_host_declaration(&file.module.tokens, at));
    name == "uniform"
        || name == "uniforms" && !file.module.by_name.contains_key(name) && has_such_line()
}
