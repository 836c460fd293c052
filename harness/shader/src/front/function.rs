//! What loading gives for each function of the user's: its compiled form, or why it has none.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lightlab_ir::Unmodelled;

use super::compiled::Compiled;
use super::source::{Location, SourceFile};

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
}

impl Function {
    pub(crate) fn new(name: &str, location: Location, program: Result<Compiled, Skip>) -> Self {
        Self { name: name.into(), location, program, switched: Vec::new(), left_out: Vec::new() }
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

    /// Why it was not compiled, if it was not.
    pub fn cause(&self) -> Option<Cause> {
        self.program.as_ref().err().map(|skip| skip.cause)
    }
}

/// The kinds of reason for which there is no compiled form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The function is not valid, uses what is not supported, or is past a limit.
    DoesNotCompile,
    /// The conditions around the function do not hold.
    SwitchedOff,
    /// The compiler crashed, or ran out of time.
    CompilerStopped,
    /// It is no function, but a file, a folder or a stretch of text that could not be read.
    Unread,
}

/// Why a function could not be compiled.
#[derive(Clone, Debug)]
pub struct Skip {
    pub cause: Cause,
    pub message: String,
    pub location: Option<Location>,
}

impl Skip {
    pub(crate) fn new(message: impl fmt::Display, location: Option<Location>) -> Self {
        Self::because(Cause::DoesNotCompile, message, location)
    }

    pub(crate) fn because(
        cause: Cause,
        message: impl fmt::Display,
        location: Option<Location>,
    ) -> Self {
        Self { cause, message: message.to_string(), location }
    }

    pub(crate) fn undeclared(name: &str, location: Option<Location>) -> Self {
        let advice =
            "give its folder with -I, its value with -D, or its declaration with --prelude";
        let message = format!("`{name}` is not declared in any file on the search path; {advice}");
        Self::new(message, location)
    }

    pub(crate) fn switched_off() -> Self {
        let message = "the conditions around it do not hold; choose its branch with -D";
        Self::because(Cause::SwitchedOff, message, None)
    }
}

impl fmt::Display for Skip {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.location {
            Some(location) => write!(out, "{location}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}
