//! Reads the rules in `grammar/`, from which every shader is generated.
//!
//! A rule is one line, with any indented lines after it: `SORT LANGUAGES TEXT`. `LANGUAGES` has `w`, `g`
//! and `h` for WGSL, GLSL and HLSL; then `*` if the rule is a leaf, or `=` if it is a constant one; `!` if
//! Slang must be given its rewording; then its weight, if that is not 1. The sorts of statements begin
//! with a capital. In the text:
//!
//! | Mark | Meaning |
//! | --- | --- |
//! | `$sort` | An operand of that sort |
//! | `@(a b)` | An operand that is one of these tokens. A mutant takes another |
//! | `%N` | Each width from 1 to 4. `%V`, `%R` and `%C` run from 2 |
//! | `#` | A number that makes a name unique |
//! | `;;` | What follows is a definition, which goes before the function |
//! | `<=>` | What follows means the same, with `$1` for the first operand |

use std::collections::BTreeMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Wgsl,
    Glsl,
    Hlsl,
}

impl Language {
    pub const ALL: [Self; 3] = [Self::Wgsl, Self::Glsl, Self::Hlsl];

    pub fn extension(self) -> &'static str {
        ["wgsl", "glsl", "hlsl"][self as usize]
    }
}

pub enum Slot {
    Sort(String),
    Tokens(Vec<String>),
}

pub struct Rule {
    pub sort: String,
    /// As the file has it, and so the same for every width.
    pub line: &'static str,
    pub weight: f32,
    pub is_leaf: bool,
    pub is_constant: bool,
    pub is_reworded_for_slang: bool,
    /// With `$1`, `$2` and so on for the slots.
    pub text: String,
    pub rewording: Option<String>,
    pub slots: Vec<Slot>,
}

impl Rule {
    /// Its sort, without the bounds that some sorts of floats promise.
    pub fn sort_as_type(&self) -> String {
        self.sort.replace("unit", "float").replace("signed", "float")
    }
}

/// The rules of one language, by sort.
pub type Grammar = BTreeMap<String, Vec<Rule>>;

pub fn grammar(language: Language) -> &'static Grammar {
    static GRAMMARS: LazyLock<[Grammar; 3]> = LazyLock::new(|| Language::ALL.map(read_grammar));
    &GRAMMARS[language as usize]
}

/// The entries of one file, without its comments.
pub fn entries(file: &str) -> Vec<String> {
    let path = format!("{}/tests/oracle/grammar/{file}.txt", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap().replace("\n    ", " ");
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with("//"));
    lines.map(String::from).collect()
}

fn read_grammar(language: Language) -> Grammar {
    let mut grammar = Grammar::new();
    let files = ["declarations", "statements", "floats", "integers", "textures", "faults"];
    for line in files.into_iter().flat_map(entries) {
        let line: &str = line.leak();
        let flags = line.split(' ').nth(1).unwrap();
        if !flags.contains(&language.extension()[..1]) {
            continue;
        }
        let weight =
            flags.trim_start_matches(['w', 'g', 'h', '*', '=', '!']).parse().unwrap_or(1.0);
        let rules = at_every_width(line);
        let sort_of = |rule: &String| rule.split(' ').next().unwrap().to_owned();
        for rule in &rules {
            let sort = sort_of(rule);
            let rivals = rules.iter().filter(|other| sort_of(other) == sort).count();
            let body = rule.splitn(3, ' ').nth(2).unwrap();
            let mut forms = body.split(" <=> ");
            let (text, slots) = numbered(forms.next().unwrap());
            grammar.entry(sort.clone()).or_default().push(Rule {
                sort,
                line,
                weight: weight / rivals as f32,
                is_leaf: flags.contains(['*', '=']),
                is_constant: flags.contains('='),
                is_reworded_for_slang: flags.contains('!'),
                text,
                rewording: forms.next().map(String::from),
                slots,
            });
        }
    }
    grammar
}

fn at_every_width(line: &str) -> Vec<String> {
    let mut rules = vec![line.to_owned()];
    for (mark, least) in [("%N", 1), ("%V", 2), ("%R", 2), ("%C", 2)] {
        if line.contains(mark) {
            let pairs = itertools::iproduct!(&rules, least..=4);
            rules = pairs.map(|(rule, width)| rule.replace(mark, &width.to_string())).collect();
        }
    }
    rules
}

pub fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Replaces each operand by its number.
fn numbered(mut rest: &str) -> (String, Vec<Slot>) {
    let (mut text, mut slots) = (String::new(), Vec::new());
    while let Some(at) = [rest.find('$'), rest.find("@(")].into_iter().flatten().min() {
        text += &rest[..at];
        if let Some(list) = rest[at..].strip_prefix("@(") {
            let (tokens, after) = list.split_once(')').unwrap();
            slots.push(Slot::Tokens(tokens.split(' ').map(String::from).collect()));
            rest = after;
        } else {
            let name = &rest[at + 1..];
            rest = name.trim_start_matches(is_in_word);
            slots.push(Slot::Sort(name[..name.len() - rest.len()].into()));
        }
        text += &format!("${}", slots.len());
    }
    (text + rest, slots)
}
