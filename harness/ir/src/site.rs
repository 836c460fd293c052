//! The way back from a program to its source: expressions, calls and variables.

use std::fmt;
use std::sync::Arc;

use crate::format::Format;
use crate::node::NodeId;
use crate::source::Location;

/// A function of the source: the one that was lowered, or one that it calls.
#[derive(Clone, Debug, Hash)]
pub struct Definition {
    pub name: String,
    pub location: Option<Location>,
}

/// What an expression does, as a programmer would call it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// By a noun, such as `division`.
    Operator(&'static str),
    /// A built-in function, such as `normalize`.
    BuiltIn(&'static str),
    /// A read of this variable, which may not have been set.
    Read(Arc<str>),
    /// The end of the function, at which this result may not have been set.
    LeftUnset(Arc<str>),
    /// The end of a function that has returned no value.
    NoReturn,
}

impl Operation {
    /// As the JSON and `lightlab.toml` spell it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Operator(name) | Self::BuiltIn(name) => name,
            Self::Read(_) => "read",
            Self::LeftUnset(_) | Self::NoReturn => "return",
        }
    }
}

/// As the subject of a sentence.
impl fmt::Display for Operation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Operator(noun) => out.write_str(noun),
            Self::BuiltIn(name) => write!(out, "`{name}`"),
            Self::Read(name) | Self::LeftUnset(name) => write!(out, "`{name}`"),
            Self::NoReturn => out.write_str("the result"),
        }
    }
}

/// The expression of the source that a node came from.
#[derive(Clone, Debug, Hash)]
pub struct Site {
    pub function: Arc<Definition>,
    /// Where it stands in the user's files, or else where its function does.
    pub location: Option<Location>,
    pub operation: Operation,
}

/// One call that was inlined. A call in a loop is listed for each iteration.
#[derive(Clone, Debug, Hash)]
pub struct Call {
    pub callee: Arc<Definition>,
    /// Where the call stands, as an index into [`Program::sites`](crate::Program::sites).
    pub site: u32,
    /// Each scalar or vector parameter, with what it is given. A component that bears on no effect of
    /// the program has no node.
    pub arguments: Vec<(Arc<str>, Vec<Option<NodeId>>)>,
}

/// A variable or a parameter that holds numbers, with the precision that it is declared in.
#[derive(Clone, Debug, Hash)]
pub struct Variable {
    pub name: String,
    /// `None` for a global.
    pub function: Option<Arc<Definition>>,
    pub format: Format,
}
