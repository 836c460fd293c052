//! What loading gives for each function of the user's: its compiled form, or why it has none.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lightlab_ir::Unmodelled;

use super::compiled::Compiled;
pub use super::skip::{Cause, Skip};
use super::source::{Location, SourceFile};
use super::tokens::tokenize;

/// A function that was found in the user's files; or a file, a folder or a stretch of text that
/// could not be read, which may hold some.
#[derive(Debug)]
pub struct Function {
    /// As the source spells it. Overloads share a name. What could not be read has its file's name.
    pub name: String,
    /// Of its name, where it is defined.
    pub location: Location,
    pub program: Result<Compiled, Skip>,
    /// The same function under further sets of defines, which reach code that is off in `program`.
    pub switched: Vec<Arc<Function>>,
    /// What could change the function, and is in none of its compiled forms.
    pub left_out: Vec<Unmodelled>,
    /// A hash of the tokens that the compiler was given: the function's, and those of all that it
    /// uses. It is 0 if there were none.
    pub text: u64,
    /// With [`Settings::fingerprints`](super::Settings), a hash of all the text that it could use
    /// under any defines, if that could be read.
    pub fingerprint: Option<u64>,
    ordinal: usize,
}

/// A function that is still to be compiled.
pub(crate) struct Found {
    pub name: String,
    /// Of its name, or of the line on which a macro writes it.
    pub location: Location,
    /// How many functions of this name come before it on its line.
    pub ordinal: usize,
}

impl Found {
    pub fn after(earlier: &[Self], name: &str, location: Location) -> Self {
        let on_line = earlier.iter().rev().take_while(|other| other.location.line == location.line);
        let ordinal = on_line.filter(|other| other.name == name).count();
        Self { name: name.into(), location, ordinal }
    }

    pub fn with(&self, program: Result<Compiled, Skip>, text: u64) -> Function {
        let function = Function::new(&self.name, self.location.clone(), program);
        Function { text, ordinal: self.ordinal, ..function }
    }
}

impl Function {
    pub(crate) fn new(name: &str, location: Location, program: Result<Compiled, Skip>) -> Self {
        let (switched, left_out, text, fingerprint, ordinal) = Default::default();
        Self {
            name: name.into(),
            location,
            program,
            switched,
            left_out,
            text,
            fingerprint,
            ordinal,
        }
    }

    pub(crate) fn found(&self) -> Found {
        Found { name: self.name.clone(), location: self.location.clone(), ordinal: self.ordinal }
    }

    /// The entry for text that could not be read.
    pub(crate) fn unread(location: Location, message: impl fmt::Display) -> Self {
        let name = location.file.path.file_name().unwrap_or_default().to_string_lossy();
        Self::new(&name, location.clone(), Err(Skip::because(Cause::Unread, message, None)))
    }

    /// The entry for a whole file or folder that could not be read.
    pub(crate) fn unread_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::unread(Location::whole_line(&SourceFile::new(path, ""), 0), message)
    }

    /// What had to be defined to compile it, beyond the settings, as `NAME` or `NAME=VALUE`.
    pub fn assumed(&self) -> &[String] {
        self.program.as_ref().map_or(&[], |program| &program.assumed)
    }

    /// The tokens between its name and its body, which tell overloads apart.
    pub fn signature(&self) -> Vec<&str> {
        let rest = self.location.file.text.get(self.location.range.end..).unwrap_or("");
        let head = rest.split('{').next().unwrap_or("");
        tokenize(head, false).iter().map(|token| token.text).collect()
    }

    /// Why it was not compiled, if it was not.
    pub fn cause(&self) -> Option<Cause> {
        self.program.as_ref().err().map(|skip| skip.cause)
    }
}
