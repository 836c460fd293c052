//! Prints one variant of a shader. A function declares only the variables that it uses, and a shader
//! only the resources; a token that a mutant could take counts as used, so a mutant differs in one token.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use itertools::Itertools;

use crate::grammar::{Language, Slot, entries, grammar, is_in_word};
use crate::tree::{Node, Operand, Shader};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Base,
    Mutant,
    Faulty,
    Reworded,
    /// Every float is multiplied by a 1 from the host, so that no compiler can fold it.
    Unfolded,
}

/// Who reads the text. Only HLSL's witness is given other words than lightlab.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    Lightlab,
    Witness,
}

/// Stands on both sides of the tokens that were not chosen, until the declarations are made.
const UNCHOSEN: char = '`';

pub fn print(shader: &Shader, variant: Variant, reader: Reader) -> String {
    let is_for_slang = shader.language == Language::Hlsl && reader == Reader::Witness;
    let mut printer =
        Printer { language: shader.language, variant, is_for_slang, definitions: BTreeMap::new() };
    let main = printer.node(&shader.root);
    let functions = printer.definitions.values().chain([&main]);
    let text = functions.map(|function| printer.with_locals(function)).join(" ");
    let text = words(&text).map(|word| printer.spell(word)).collect::<String>();
    let used: HashSet<_> = words(&text).collect();
    let globals = grammar(shader.language).iter().filter_map(|(sort, rules)| {
        let name = sort.strip_prefix("global:").filter(|name| used.contains(name))?;
        Some((name != "main", rules.iter().map(|rule| &rule.text).join("\n")))
    });
    let globals = globals.sorted().map(|(_, declaration)| declaration).join("\n");
    format!("{globals}\n{}", laid_out(&text.split(UNCHOSEN).step_by(2).collect::<String>()))
}

/// The words of `text` and what is between them.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let runs = text.as_bytes().chunk_by(|&a, &b| is_in_word(a.into()) == is_in_word(b.into()));
    runs.map(|run| str::from_utf8(run).unwrap())
}

struct Printer {
    language: Language,
    variant: Variant,
    is_for_slang: bool,
    /// By the id of their node. A part has a lower id than the whole, so it is defined first.
    definitions: BTreeMap<(bool, usize), String>,
}

impl Printer {
    fn node(&mut self, node: &Node) -> String {
        let text = self.fill(node, None);
        match &node.fault {
            Some(fault) if self.variant == Variant::Faulty => self.fill(fault, Some(&text)),
            _ if self.variant == Variant::Unfolded
                && node.rule.sort_as_type().starts_with("float") =>
            {
                format!("({text} * as_float1(steps.z + 1))")
            }
            _ => text,
        }
    }

    /// `sound` is the expression that a fault takes the place of.
    fn fill(&mut self, node: &Node, sound: Option<&str>) -> String {
        let mut operands = Vec::new();
        for pair in node.operands.iter().zip(&node.rule.slots) {
            operands.push(match pair {
                (_, Slot::Sort(sort))
                    if let Some(sound) = sound
                        && node.rule.sort.ends_with(sort) =>
                {
                    sound.into()
                }
                (Operand::Node(child), _) => self.node(child),
                (&Operand::Token { base, mutant }, Slot::Tokens(tokens)) => {
                    tokens[if self.variant == Variant::Mutant { mutant } else { base }].clone()
                }
                (Operand::Token { .. }, Slot::Sort(_)) => unreachable!(),
            });
        }
        let mut text = match &node.rule.rewording {
            Some(other) if node.is_reworded && self.variant == Variant::Reworded => other,
            Some(other) if node.rule.is_reworded_for_slang && self.is_for_slang => other,
            _ => &node.rule.text,
        }
        .replace('#', &node.id.to_string());
        for (index, operand) in operands.iter().enumerate().rev() {
            text = text.replace(&format!("${}", index + 1), operand);
        }
        let unchosen = node.rule.slots.iter().flat_map(|slot| match slot {
            Slot::Tokens(tokens) => &tokens[..],
            Slot::Sort(_) => &[],
        });
        let unchosen = format!("{UNCHOSEN}{}{UNCHOSEN}", unchosen.format(" "));
        let Some((text, definition)) = text.split_once(" ;; ") else { return text + &unchosen };
        // A fault is generated last, and calls nothing else.
        self.definitions.insert((!node.rule.sort.starts_with("bad_"), node.id), definition.into());
        format!("{text}{unchosen}")
    }

    fn with_locals(&self, function: &str) -> String {
        let used: HashSet<_> = words(function).collect();
        let mut parts = [vec![], vec!["as_float4(0.0)"], vec!["as_uint4(0u)"]];
        for (sort, rules) in grammar(self.language) {
            if sort.strip_prefix("local:").is_some_and(|name| used.contains(name)) {
                for (list, part) in parts.iter_mut().zip(rules[0].text.split(";;")) {
                    list.extend(Some(part.trim()).filter(|part| !part.is_empty()));
                }
            }
        }
        let [colour, bits] = [&parts[1], &parts[2]].map(|terms| format!("({})", terms.join(" + ")));
        function
            .replace("LOCALS", &parts[0].join(" "))
            .replace("COLOUR", &colour)
            .replace("BITS", &bits)
    }

    fn spell(&self, word: &str) -> String {
        static WORDS: LazyLock<HashMap<String, Vec<String>>> = LazyLock::new(|| {
            let columns =
                |entry: &String| entry.split('|').map(|cell| cell.trim().into()).collect();
            let rows = entries("words").iter().map(columns).collect::<Vec<Vec<String>>>();
            rows.into_iter().map(|mut row| (row.remove(0), row)).collect()
        });
        let language = self.language;
        if let Some(row) = WORDS.get(word) {
            let spelling = &row[if self.is_for_slang { row.len() - 1 } else { language as usize }];
            return if spelling == "=" { word } else { spelling }.into();
        }
        if self.variant == Variant::Reworded
            && grammar(language).contains_key(&format!("local:{word}"))
        {
            return format!("my_{word}");
        }
        match (word.split_once('_'), language) {
            (Some((keyword @ ("var" | "let"), _)), Language::Wgsl) => keyword.into(),
            (Some(("as", name)), Language::Hlsl) => format!("({})", self.spell(name)),
            (Some(("var" | "let" | "as", name)), _) => self.spell(name),
            _ => type_name(word, language).unwrap_or_else(|| word.into()),
        }
    }
}

/// What a language calls `float1`, `int3` or `float3x2`.
fn type_name(word: &str, language: Language) -> Option<String> {
    let scalar = word.trim_end_matches(['1', '2', '3', '4', 'x']);
    let (wgsl, prefix) = match scalar {
        "float" => ("f32", ""),
        "int" => ("i32", "i"),
        "uint" => ("u32", "u"),
        "bool" => ("bool", "b"),
        _ => return None,
    };
    let size = &word[scalar.len()..];
    Some(match (language, size, size.split_once('x')) {
        (Language::Wgsl, "" | "1", _) => wgsl.into(),
        (_, "" | "1", _) => scalar.into(),
        (Language::Hlsl, ..) => word.into(),
        (Language::Wgsl, _, Some((rows, columns))) => format!("mat{columns}x{rows}f"),
        (Language::Glsl, _, Some((rows, columns))) => format!("mat{columns}x{rows}"),
        (Language::Wgsl, _, None) => format!("vec{size}<{wgsl}>"),
        (Language::Glsl, _, None) => format!("{prefix}vec{size}"),
    })
}

/// One statement a line, indented.
fn laid_out(text: &str) -> String {
    let (mut lines, mut line) = (String::new(), Vec::new());
    let (mut braces, mut brackets) = (0, 0);
    for piece in text.split_whitespace() {
        braces -= usize::from(piece.starts_with('}'));
        brackets = brackets + piece.matches('(').count() - piece.matches(')').count();
        line.push(piece);
        if brackets == 0 && piece.ends_with([';', '{', '}']) {
            lines += &format!("{}{}\n", "    ".repeat(braces), line.drain(..).join(" "));
        }
        braces += usize::from(piece.ends_with('{'));
    }
    lines
}
