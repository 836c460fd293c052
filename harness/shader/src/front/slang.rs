//! Reads Slang, through its own compiler if that is installed.
//!
//! Asked for a precompiled module, `slangc` embeds SPIR-V for every function that is not generic, with no need of
//! an entry point. Each is matched with its definition by its name and its lines.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use lightlab_common::error::Result;
use lightlab_common::files::{self, Destination};
use lightlab_ir::Unmodelled;

use super::compiled::{Compiled, Module, Passing};
use super::conditions::cover::Form;
use super::conditions::sets::shipped;
use super::conditions::{Defines, around, assumed, directive_branches};
use super::fingerprint::hash;
use super::function::{Cause, Found, Function, Skip};
use super::library::{Cache, Library};
use super::source::{Location, SourceFile};
use super::spv;
use super::tokens::{Token, blank, closing, text_at, tokenize};
use super::worker::TIME_LIMIT;
use crate::spirv::{Binary, FunctionInfo};

const NOT_INSTALLED: &str = "Slang is read with its compiler `slangc`, which was not found; it comes with the Vulkan SDK, \
    and with the releases of shader-slang/slang on GitHub. Put it on the PATH, or name it in SLANGC";
const NOT_EMITTED: &str = "`slangc` gives no code for it alone, as it is generic, takes a texture, a buffer or an \
    interface, or is switched off; it is examined only within its callers";

/// Keeps a function that is called out of the module. `slangc` crashes on one that takes a resource.
const INLINED: &str = "[__unsafeForceInlineEarly] ";

/// A function with a body, by indices of tokens.
struct Definition {
    start: usize,
    name: usize,
    parameters: Range<usize>,
    end: usize,
}

fn definitions(tokens: &[Token]) -> Vec<Definition> {
    let (mut found, mut start, mut at) = (Vec::new(), 0, 0);
    let mut list = None;
    while let Some(token) = tokens.get(at) {
        match token.text {
            "(" | "[" => {
                list = list.or(Some(at).filter(|_| token.text == "("));
                at = closing(tokens, at);
            }
            "{" if let Some(open) = list.take() => {
                let head = &tokens[start..open];
                let generic = head
                    .iter()
                    .rposition(|token| token.text == "<")
                    .filter(|_| text_at(tokens, open - 1) == ">");
                let name = head[..generic.unwrap_or(head.len())].iter().rposition(Token::is_word);
                let end = closing(tokens, at);
                let is_function =
                    head.iter().all(|token| !["cbuffer", "struct"].contains(&token.text));
                let parameters = open + 1..closing(tokens, open);
                found.extend(name.filter(|_| is_function).map(|name| Definition {
                    start,
                    name: start + name,
                    parameters,
                    end,
                }));
                (start, at) = (end + 1, end);
            }
            "{" if at > 0 && ["get", "set"].contains(&tokens[at - 1].text) => {
                found.push(Definition {
                    start,
                    name: at - 1,
                    parameters: at..at,
                    end: closing(tokens, at),
                });
                at = closing(tokens, at);
                start = at + 1;
            }
            ";" | "{" | "}" => (start, list) = (at + 1, None),
            _ if token.directive().is_some() && start == at => start += 1,
            _ => {}
        }
        at += 1;
    }
    found
}

pub fn read(library: &Library, path: &Path) -> Result<Vec<Function>> {
    let file = &library.read(path)?.0;
    let tokens = tokenize(&file.text, false);
    let all = definitions(&tokens);
    let wanted: Vec<_> =
        all.iter().filter(|own| library.settings.wants(tokens[own.name].text)).collect();
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let mut text = file.text.clone();
    let is_resource = |token: &Token| {
        let is_interface =
            token.text.starts_with('I') && token.text[1..].starts_with(char::is_uppercase);
        is_interface
            || ["Texture", "Buffer", "Sampler"].iter().any(|kind| token.text.contains(kind))
    };
    let takes_resource = |own: &&Definition| {
        let types = own
            .parameters
            .clone()
            .filter(|&at| tokens[at + 1].is_word() || tokens[at + 1].text == "<");
        types.map(|at| &tokens[at]).any(is_resource)
    };
    for own in all.iter().rev().filter(takes_resource) {
        let bytes = tokens[own.start].start..tokens[own.end].range().end;
        match tokens.iter().filter(|token| token.text == tokens[own.name].text).count() {
            1 => text.replace_range(bytes.clone(), &blank(&file.text[bytes])),
            _ => text.insert_str(bytes.start, INLINED),
        }
    }
    let (modules, files) = (Cache::default(), with_imports(library, file));
    let branches = directive_branches(&tokens);
    let function = |own: &&Definition| {
        let (name, sets) = (tokens[own.name], &library.settings.sets);
        let found = Found {
            name: name.text.into(),
            location: Location::new(file, name.range()),
            ordinal: 0,
        };
        let compiled = |form: &mut Form| {
            let defines = &form.defines;
            let module = modules.get(defines.clone(), || {
                Ok(located(library, file, compile(library, file, &text, defines)?))
            });
            let is_off = || {
                !sets.is_empty()
                    && around(&branches, name.start).any(|branch| !branch.is_taken(defines))
            };
            let missing =
                || if is_off() { Skip::switched_off() } else { Skip::new(NOT_EMITTED, None) };
            let mut compiled = program(&module?, file, &tokens, own).ok_or_else(missing)?;
            compiled
                .unmodelled
                .extend(files.iter().find_map(first_switch).filter(|_| sets.is_empty()));
            form.text = if sets.is_empty() {
                0
            } else {
                hash((defines, files.iter().map(|file| &file.text).collect_vec()))
            };
            Ok(Compiled {
                files: files.clone(),
                assumed: assumed(defines, &library.defines),
                ..compiled
            })
        };
        let mut function = match sets.is_empty() {
            true => found.with(
                compiled(&mut Form { defines: library.defines.clone(), ..Form::default() }),
                0,
            ),
            false => shipped(&found, sets, &library.defines, compiled)?,
        };
        function.fingerprint = library
            .settings
            .fingerprints
            .then(|| hash(files.iter().map(|file| &file.text).collect_vec()));
        Some(function)
    };
    Ok(wanted.iter().filter_map(function).collect())
}

/// The folders from which a file's modules are imported.
fn roots(library: &Library, path: &Path) -> Vec<PathBuf> {
    let above = files::real(path).ancestors().skip(1).map(PathBuf::from).collect_vec();
    [above, library.settings.include_dirs.clone()].concat()
}

/// The file, and all that it imports or includes under any condition.
fn with_imports(library: &Library, file: &Arc<SourceFile>) -> Vec<Arc<SourceFile>> {
    let (mut all, mut done) = (vec![file.clone()], 0);
    while let Some(user) = all.get(done).cloned() {
        let (tokens, roots) = (
            tokenize(&user.text, false),
            [roots(library, &user.path), roots(library, &file.path)].concat(),
        );
        for (at, token) in tokens.iter().enumerate() {
            let name = match (token.directive(), token.text) {
                (Some(("include", name)), _) => name.into(),
                (None, "import" | "__include") => tokens[at + 1..]
                    .iter()
                    .map(|own| own.text)
                    .take_while(|&own| own != ";")
                    .join(""),
                _ => continue,
            };
            let (quoted, module) =
                (name.trim_matches(['"', '<', '>']), name.replace('.', "/") + ".slang");
            let names =
                [quoted.into(), format!("{quoted}.slang"), module.replace('_', "-"), module];
            let found = roots
                .iter()
                .cartesian_product(&names)
                .map(|(root, name)| root.join(name))
                .find(|path| path.is_file());
            let found =
                found.and_then(|path| Some(library.read(&files::shown(&path)).ok()?.0.clone()));
            if let Some(found) =
                found.filter(|found| !all.iter().any(|known| Arc::ptr_eq(known, found)))
            {
                all.push(found);
            }
        }
        done += 1;
    }
    all
}

fn first_switch(file: &Arc<SourceFile>) -> Option<Unmodelled> {
    let first = directive_branches(&tokenize(&file.text, false))
        .into_iter()
        .find(|branch| !branch.is_guard)?;
    let what = "the branches of `#if` that are off, which in Slang only `[sets]` reach".into();
    Some(Unmodelled {
        what,
        location: Some(Location::whole_line(file, file.line_of(first.opener))),
    })
}

fn located(library: &Library, file: &Arc<SourceFile>, binary: Binary) -> Arc<Module> {
    let source = |name: &str| match Path::new(name).file_name() == file.path.file_name() {
        true => Some(file.clone()),
        false => Some(library.read(&files::shown(Path::new(name))).ok()?.0.clone()),
    };
    let sources: Vec<_> =
        binary.files.iter().filter_map(|(&id, (name, _))| Some((id, source(name)?))).collect();
    Module::new(binary, |_, instruction| {
        let (_, file) = sources.iter().find(|(id, _)| *id == instruction.line.file)?;
        Some(Location::whole_line(file, instruction.line.line as usize))
    })
}

fn program(
    module: &Arc<Module>,
    file: &Arc<SourceFile>,
    tokens: &[Token],
    own: &Definition,
) -> Option<Compiled> {
    let (binary, name) = (&module.binary, tokens[own.name].text);
    let lines = file.line_of(tokens[own.start].start)..=file.line_of(tokens[own.end].start);
    let is_it = |function: &&FunctionInfo| {
        let symbol = binary.name((function.id, None)).replace('$', "__");
        let is_inside =
            |place: &Location| Arc::ptr_eq(&place.file, file) && lines.contains(&place.line);
        symbol.rsplit('.').next() == Some(name)
            && module.places[function.body.clone()].iter().flatten().any(is_inside)
    };
    let root = binary.functions.iter().find(is_it)?;
    let mut compiled = spv::compiled(module, root, &spv::written_globals(binary));
    for parameter in
        compiled.parameters.iter_mut().filter(|parameter| parameter.passing == Passing::Out)
    {
        let mut declarations = tokens[own.parameters.clone()].split(|token| token.text == ",");
        let has = |words: &[Token], word: &str| words.iter().any(|token| token.text == word);
        if !declarations.any(|words| has(words, "out") && has(words, &parameter.name)) {
            parameter.passing = Passing::InOut;
        }
    }
    Some(Compiled { compiler: "slangc", ..compiled })
}

/// `text` is compiled in the place of the file's own.
fn compile(
    library: &Library,
    file: &Arc<SourceFile>,
    text: &str,
    defines: &Defines,
) -> Result<Binary, Skip> {
    let (is_done, log, bytes) =
        run(library, &file.path, text, defines).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Skip::new(NOT_INSTALLED, None),
            _ => Skip::because(
                Cause::CompilerStopped,
                format_args!("`slangc` could not be run: {error}"),
                None,
            ),
        })?;
    if !is_done {
        return Err(first_error(&log, file));
    }
    let start = bytes.windows(4).position(|four| four == spirv::MAGIC_NUMBER.to_le_bytes());
    let words = bytes[start.ok_or_else(|| Skip::new(NOT_EMITTED, None))?..].as_chunks().0;
    let mut words: Vec<_> = words.iter().map(|&word| u32::from_le_bytes(word)).collect();
    // Nothing marks where the SPIR-V ends, but that no function follows the last.
    let next = |&at: &usize| Some(at + (words.get(at)? >> 16) as usize).filter(|&next| next > at);
    let is_op =
        |at: usize, op: spirv::Op| words.get(at).is_some_and(|word| word & 0xffff == op as u32);
    let mut starts = std::iter::successors(Some(5), next);
    let last =
        starts.find(|&at| is_op(at, spirv::Op::FunctionEnd) && !is_op(at + 1, spirv::Op::Function));
    words.truncate(last.ok_or_else(|| Skip::new(NOT_EMITTED, None))? + 1);
    Binary::new(words).map_err(|cause| Skip::new(cause, None))
}

/// Whether it succeeded, what it printed, and the module.
fn run(
    library: &Library,
    path: &Path,
    text: &str,
    defines: &Defines,
) -> io::Result<(bool, String, Vec<u8>)> {
    let folder = tempfile::tempdir()?;
    let [source, module] = [path.file_name().unwrap_or_default(), "out.slang-module".as_ref()]
        .map(|name| folder.path().join(name));
    Destination::named(&source).write(text.as_bytes()).map_err(io::Error::other)?;
    let mut command =
        Command::new(std::env::var_os("SLANGC").map_or("slangc".into(), PathBuf::from));
    command
        .args("-lang slang -target spirv -O0 -g1 -embed-downstream-ir -o".split(' '))
        .arg(&module)
        .arg(&source);
    for root in roots(library, path) {
        command.arg("-I").arg(root);
    }
    command.args(defines.iter().map(|(name, value)| format!("-D{name}={value}")));
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let log = child.stderr.take().map(|pipe| std::thread::spawn(|| io::read_to_string(pipe)));
    let start = Instant::now();
    while child.try_wait()?.is_none() && start.elapsed() < TIME_LIMIT {
        std::thread::sleep(Duration::from_millis(5));
    }
    _ = child.kill();
    let is_done = child.wait()?.success();
    let log = log.and_then(|reader| reader.join().ok()?.ok()).unwrap_or_default();
    Ok((is_done, log, std::fs::read(module).unwrap_or_default()))
}

/// Reads `error[E…]: MESSAGE`, and the line `--> FILE:LINE:COLUMN` after it.
fn first_error(log: &str, file: &Arc<SourceFile>) -> Skip {
    let mut lines = log.lines().skip_while(|line| !line.contains("error"));
    let message = lines.next().and_then(|line| line.split_once(": ")).map(|(_, message)| message);
    let Some(message) = message.filter(|message| !message.contains("compilation aborted")) else {
        return Skip::because(
            Cause::CompilerStopped,
            "`slangc` crashed on its file, or took too long",
            None,
        );
    };
    let place = lines
        .next()
        .and_then(|line| line.trim().strip_prefix("--> ")?.rsplit_once(':')?.0.rsplit_once(':'));
    match place.and_then(|(name, line)| Some((Path::new(name), line.parse().ok()?))) {
        Some((name, line)) if name.file_name() == file.path.file_name() => Skip::new(
            format_args!("its file does not compile: {message}"),
            Some(Location::whole_line(file, line)),
        ),
        Some((name, line)) => Skip::new(
            format_args!("{}:{line} does not compile: {message}", files::shown(name).display()),
            None,
        ),
        None => Skip::new(format_args!("its file does not compile: {message}"), None),
    }
}
