//! A parsed TOML file as a tree. Each node knows its line, for error messages, and `--set` edits
//! the tree before the scene is read from it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;

use glam::DVec3;
use lightlab_common::error::{Error, Result};
use toml::de::{DeTable, DeValue};

use super::key::{MATERIALS, MODEL_MATERIALS};
use super::lenient;

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    Date,
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    /// `None` if it came from the command line.
    pub line: Option<usize>,
}

impl Value {
    pub fn vector(vector: DVec3) -> Self {
        let node = |part| Node { value: Self::Number(part), line: None };
        Self::List(vector.to_array().map(node).into())
    }

    /// Describes the value for an error message.
    pub fn describe(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => format!("the text {text:?}"),
            Self::Flag(flag) => flag.to_string(),
            Self::Date => "a date".into(),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".into(),
        }
    }

    fn convert(value: &DeValue, line_at: &dyn Fn(usize) -> Option<usize>) -> Self {
        let node = |value, at| Node { value: Self::convert(value, line_at), line: line_at(at) };
        match value {
            DeValue::String(text) => Self::Text(text.to_string()),
            DeValue::Integer(integer) => Self::Number(
                i128::from_str_radix(integer.as_str(), integer.radix())
                    .map_or(f64::INFINITY, |integer| integer as f64),
            ),
            DeValue::Float(number) => Self::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Self::Flag(*flag),
            DeValue::Datetime(_) => Self::Date,
            DeValue::Array(items) => Self::List(
                items.iter().map(|item| node(item.get_ref(), item.span().start)).collect(),
            ),
            DeValue::Table(table) => Self::Table(
                table
                    .iter()
                    .map(|(key, item)| {
                        (key.get_ref().to_string(), node(item.get_ref(), key.span().start))
                    })
                    .collect(),
            ),
        }
    }

    /// Parses a value from the command line, where quotes and brackets may be left out.
    pub fn typed(text: &str) -> Self {
        DeValue::parse(text)
            .ok()
            .map(|value| Self::convert(value.get_ref(), &|_| None))
            .or_else(|| text.parse().ok().map(Self::Number))
            .or_else(|| {
                let number = |word: &str| {
                    Some(Node { value: Self::Number(word.trim().parse().ok()?), line: None })
                };
                text.trim_matches(['[', ']'])
                    .split(',')
                    .map(number)
                    .collect::<Option<_>>()
                    .map(Self::List)
            })
            .unwrap_or_else(|| Self::Text(text.into()))
    }
}

impl Node {
    fn empty_table() -> Self {
        Self { value: Value::Table(Vec::new()), line: None }
    }

    pub fn child(&self, key: &str) -> Option<&Self> {
        match &self.value {
            Value::Table(entries) => {
                entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
            }
            Value::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// The node at a dotted key.
    pub fn at(&self, key: &str) -> Option<&Self> {
        key.split('.').try_fold(self, Self::child)
    }

    /// Expands a shorthand, such as a map's plain path, to its table, so that an option can be
    /// added.
    fn expand_shorthand(&mut self, key: &str) {
        match self.value {
            Value::Text(_) if key.ends_with("_map") || key == "projector" => {
                self.value = Value::Table(vec![("file".into(), self.clone())]);
            }
            Value::Flag(_) if key == "wood" => self.value = Value::Table(Vec::new()),
            _ => {}
        }
    }

    /// The child, made if it is missing. A list grows only by its next index.
    fn child_mut(&mut self, key: &str, is_name: bool) -> Result<&mut Self, String> {
        if key == "0"
            && !is_name
            && matches!(&self.value, Value::Table(entries) if entries.is_empty())
        {
            self.value = Value::List(Vec::new());
        }
        match &mut self.value {
            Value::Table(entries) => {
                let at = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
                    entries.push((key.into(), Self::empty_table()));
                    entries.len() - 1
                });
                Ok(&mut entries[at].1)
            }
            Value::List(items) => {
                let count = items.len();
                let index = key.parse::<usize>().ok().filter(|&index| index <= count);
                let index = index
                    .ok_or(format!("`{key}` must be an index from 0 into a list of {count}"))?;
                items.resize_with(count.max(index + 1), Self::empty_table);
                Ok(&mut items[index])
            }
            other => Err(format!("{} has no key `{key}`", other.describe())),
        }
    }
}

pub struct Document {
    name: String,
    pub root: Node,
    /// How accurate the value of each key is, as its reader has declared. See `Section::rank`.
    pub accuracy: RefCell<HashMap<String, f64>>,
}

impl Document {
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let root = Self::tree(text).or_else(|_| Self::tree(&lenient::normalize(text)));
        let root = root.map_err(|(line, cause)| {
            let shown: String =
                text.lines().nth(line - 1).unwrap_or("").trim().chars().take(120).collect();
            Error::new(format_args!("{name}: line {line}: not valid TOML: {cause}, in `{shown}`"))
        })?;
        Ok(Self { name: name.into(), root, accuracy: RefCell::default() })
    }

    /// An error is a line and a cause.
    fn tree(text: &str) -> Result<Node, (usize, String)> {
        let newlines: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line_at = |at| newlines.partition_point(|&newline| newline < at) + 1;
        let table = DeTable::parse(text).map_err(|error| {
            (error.span().map_or(1, |span| line_at(span.start)), error.message().to_owned())
        })?;
        let value = Value::convert(&DeValue::Table(table.into_inner()), &|at| Some(line_at(at)));
        Ok(Node { value, line: None })
    }

    /// Sets the value at a path of keys and indices, making the tables that are missing.
    pub fn put(&mut self, parts: &[&str], value: Value) -> Result<(), String> {
        const DEEPEST_KEY: usize = 8;
        if !(1..=DEEPEST_KEY).contains(&parts.len()) {
            return Err(format!("`{}` is not a key of a scene", parts.join(".")));
        }
        let (mut node, mut parent) = (&mut self.root, "");
        for (depth, &part) in parts.iter().enumerate() {
            node.expand_shorthand(parent);
            // An unnamed glTF material is called by its number, which is no index into a list.
            let is_name = depth == 1 && [MATERIALS, MODEL_MATERIALS].contains(&parent);
            (node, parent) = (node.child_mut(part, is_name)?, part);
        }
        *node = Node { value, line: None };
        Ok(())
    }

    /// An error about a dotted key, with the line of that key or of the nearest table that exists.
    pub fn fault(&self, key: &str, message: impl Display) -> Error {
        let nodes = key.split('.').scan(&self.root, |node, part| {
            *node = node.child(part)?;
            Some(node.line)
        });
        let location = match nodes.last() {
            Some(Some(line)) => format!("line {line}: "),
            Some(None) => "on the command line: ".into(),
            None => String::new(),
        };
        Error::new(format_args!("{}: {location}{message}", self.name))
    }
}
