//! Why a function has no compiled form.

use std::fmt;

use super::source::Location;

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
    /// The name that no file declares, if that is the cause.
    pub(crate) undeclared: Option<String>,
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
        Self { cause, message: message.to_string(), location, undeclared: None }
    }

    pub(crate) fn undeclared(name: &str, location: Option<Location>) -> Self {
        let advice =
            "give its folder with -I, its value with -D, or its declaration with --prelude";
        let message = format!("`{name}` is not declared in any file on the search path; {advice}");
        Self { undeclared: Some(name.into()), ..Self::new(message, location) }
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
