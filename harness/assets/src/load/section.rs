//! Typed access to one table of a [`Document`]. It records the keys that are read, so that any
//! other key can be reported as unknown.

use std::fmt::Display;

use glam::DVec3;
use lighting_core::technique::Choice;
use lightlab_common::error::{Error, Result, suggestion};

use super::document::{Document, Node, Value};

/// Overwrites each field of `$target` for which the section has a key of the same name.
macro_rules! read_keys {
    ($section:ident, $target:ident: $($field:ident)*) => {
        $($section.read(stringify!($field), &mut $target.$field)?;)*
    };
}

/// A type that a key can have.
pub trait FromValue: Sized {
    /// The value, or the rest of a sentence that begins with the key.
    fn from_value(value: &Value) -> Result<Self, String>;
}

fn expected<T>(what: &str, value: &Value) -> Result<T, String> {
    Err(format!("must be {what}, not {}", value.describe()))
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Result<Self, String> {
        match *value {
            Value::Number(number) if number.is_finite() => Ok(number),
            _ => expected("a finite number", value),
        }
    }
}

impl FromValue for u32 {
    fn from_value(value: &Value) -> Result<Self, String> {
        match *value {
            Value::Number(number) if f64::from(number as u32) == number => Ok(number as u32),
            Value::Number(number) if number > f64::from(u32::MAX) => {
                Err(format!("is {number}, far past its limit"))
            }
            _ => expected("an integer that is not negative", value),
        }
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Result<Self, String> {
        match *value {
            Value::Flag(flag) => Ok(flag),
            _ => expected("true or false", value),
        }
    }
}

impl FromValue for String {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::Text(text) => Ok(text.clone()),
            _ => expected("text in quotes", value),
        }
    }
}

/// `false` reads as `None`, so that `--set` can remove a value.
impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::Flag(false) => Ok(None),
            _ => T::from_value(value).map(Some),
        }
    }
}

/// A single value is a list of one.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::List(items) => items.iter().map(|item| T::from_value(&item.value)).collect(),
            _ => T::from_value(value).map(|item| vec![item]),
        }
    }
}

impl<T: FromValue> FromValue for [T; 2] {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::List(items) if items.len() == 2 => {
                Ok([T::from_value(&items[0].value)?, T::from_value(&items[1].value)?])
            }
            _ => expected("a list of 2", value),
        }
    }
}

/// One value for both axes, or two.
pub struct Pair<T>(pub [T; 2]);

impl<T: FromValue> FromValue for Pair<T> {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::List(_) => FromValue::from_value(value).map(Self),
            _ => Ok(Self([T::from_value(value)?, T::from_value(value)?])),
        }
    }
}

/// A choice, by its name.
pub struct Named<T>(pub T);

impl<T: Choice> FromValue for Named<T> {
    fn from_value(value: &Value) -> Result<Self, String> {
        let name = String::from_value(value)?;
        let unknown = || format!("cannot be {name:?}; {}", suggestion(&name, T::names()));
        T::named(&name).map(Self).ok_or_else(unknown)
    }
}

impl FromValue for DVec3 {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::List(items) if items.len() == 3 => {
                let part = |index: usize| f64::from_value(&items[index].value);
                Ok(Self::new(part(0)?, part(1)?, part(2)?))
            }
            _ => expected("a list of 3 numbers", value),
        }
    }
}

/// One number for all three axes, or three.
pub struct Scale(pub DVec3);

impl FromValue for Scale {
    fn from_value(value: &Value) -> Result<Self, String> {
        match value {
            Value::List(_) => DVec3::from_value(value).map(Self),
            _ => f64::from_value(value).map(DVec3::splat).map(Self),
        }
    }
}

pub struct Section<'a> {
    document: &'a Document,
    /// The dotted key of this table with a dot after it, or nothing for the root.
    prefix: String,
    entries: &'a [(String, Node)],
    known: Vec<&'a str>,
    /// Whether the table exists only because of `--set`.
    pub from_command_line: bool,
}

impl<'a> Section<'a> {
    pub fn root(document: &'a Document) -> Result<Self> {
        Self::new(document, "", &document.root)
    }

    fn new(document: &'a Document, key: &str, node: &'a Node) -> Result<Self> {
        let Value::Table(entries) = &node.value else {
            return Err(document.fault(
                key,
                format_args!("`{key}` must be a table, not {}", node.value.describe()),
            ));
        };
        let prefix = if key.is_empty() { String::new() } else { format!("{key}.") };
        Ok(Self {
            document,
            prefix,
            entries,
            known: Vec::new(),
            from_command_line: node.line.is_none(),
        })
    }

    /// An error whose message is the key and then `cause`.
    pub fn fault(&self, key: &str, cause: impl Display) -> Error {
        let key = format!("{}{key}", self.prefix);
        self.document.fault(&key, format_args!("`{key}` {cause}"))
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(name, _)| name == key)
    }

    fn node(&mut self, key: &'a str) -> Option<&'a Node> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    /// The value as it is, for a key that may have several types.
    pub fn value(&mut self, key: &'a str) -> Option<&'a Value> {
        self.node(key).map(|node| &node.value)
    }

    pub fn get<T: FromValue>(&mut self, key: &'a str) -> Result<Option<T>> {
        let value = self.node(key).map(|node| T::from_value(&node.value));
        value.transpose().map_err(|cause| self.fault(key, cause))
    }

    /// Overwrites `field` if the key is there.
    pub fn read<T: FromValue>(&mut self, key: &'a str, field: &mut T) -> Result<()> {
        self.get(key).map(|value| value.into_iter().for_each(|value| *field = value))
    }

    pub fn get_choice<T: Choice>(&mut self, key: &'a str) -> Result<Option<T>> {
        Ok(self.get(key)?.map(|Named(choice)| choice))
    }

    pub fn choose<T: Choice>(&mut self, key: &'a str, field: &mut T) -> Result<()> {
        *field = self.get_choice(key)?.unwrap_or(*field);
        Ok(())
    }

    pub fn table(&mut self, key: &'a str) -> Result<Option<Self>> {
        self.node(key)
            .map(|node| Self::new(self.document, &format!("{}{key}", self.prefix), node))
            .transpose()
    }

    /// The tables of `[[key]]`.
    pub fn list(&mut self, key: &'a str) -> Result<Vec<Self>> {
        match self.node(key).map(|node| &node.value) {
            None => Ok(Vec::new()),
            Some(Value::List(items)) => {
                let section = |(index, item)| {
                    Self::new(self.document, &format!("{}{key}.{index}", self.prefix), item)
                };
                items.iter().enumerate().map(section).collect()
            }
            Some(_) => Err(self.fault(
                key,
                format_args!(
                    "must be a list of tables: write [[{key}]], or `{key}.0.KEY` in --set"
                ),
            )),
        }
    }

    /// The tables in this one, whose names the user chose.
    pub fn named_tables(self) -> Result<Vec<(&'a str, Self)>> {
        let named = |(name, node): &'a (String, Node)| {
            Ok((name.as_str(), Self::new(self.document, &format!("{}{name}", self.prefix), node)?))
        };
        self.entries.iter().map(named).collect()
    }

    /// Fails on the first key that was never asked for.
    pub fn finish(&self) -> Result<()> {
        match self.entries.iter().find(|(name, _)| !self.known.contains(&name.as_str())) {
            Some((name, _)) => Err(self
                .fault(name, format_args!("is an unknown key; {}", suggestion(name, &self.known)))),
            None => Ok(()),
        }
    }
}
