//! A shader as a tree of rules. Its mutation, its planted fault and its rewordings are marks on that
//! one tree, so a part can be cut from all four variants at once.

use fastrand::Rng;

use crate::grammar::{Language, Rule, Slot, grammar};

const STATEMENT_DEPTH: u32 = 2;
const EXPRESSION_DEPTH: u32 = 2;

#[derive(Clone)]
pub enum Operand {
    Node(Node),
    /// The index of the token in the base, and in the mutant.
    Token {
        base: usize,
        mutant: usize,
    },
}

#[derive(Clone)]
pub struct Node {
    pub rule: &'static Rule,
    pub id: usize,
    pub operands: Vec<Operand>,
    pub is_reworded: bool,
    /// What stands here in the faulty variant. This node is one of its operands.
    pub fault: Option<Box<Node>>,
}

impl Node {
    /// Calls `visit` on each node, children first. It does not enter a fault.
    pub fn walk(&mut self, visit: &mut dyn FnMut(&mut Node)) {
        for operand in &mut self.operands {
            if let Operand::Node(child) = operand {
                child.walk(visit);
            }
        }
        visit(self);
    }

    /// The ids of the nodes that pass `test`, parents first.
    pub fn ids(&mut self, test: impl Fn(&Node) -> bool) -> Vec<usize> {
        let mut ids = Vec::new();
        self.walk(&mut |node| ids.extend(test(node).then_some(node.id)));
        ids.reverse();
        ids
    }
}

#[derive(Clone)]
pub struct Shader {
    pub language: Language,
    pub seed: u64,
    pub root: Node,
    generator: Generator,
}

impl Shader {
    pub fn new(language: Language, seed: u64) -> Self {
        let rng = Rng::with_seed(seed.wrapping_mul(3) + language as u64);
        let mut generator = Generator { language, rng, nodes: 0 };
        let root = generator.expand("Shader", STATEMENT_DEPTH, false);
        Self { language, seed, root, generator }
    }

    /// Chooses the one token that the mutant changes, in place of any earlier choice.
    pub fn mutate(&mut self) {
        let mut count = 0;
        self.for_each_token(|base, mutant, _| (*mutant, count) = (base, count + 1));
        let mut rng = self.generator.rng.fork();
        let (chosen, mut index) = (rng.usize(..count), 0);
        self.for_each_token(|base, mutant, choices| {
            if index == chosen {
                *mutant = (base + rng.usize(1..choices)) % choices;
            }
            index += 1;
        });
    }

    fn for_each_token(&mut self, mut visit: impl FnMut(usize, &mut usize, usize)) {
        self.root.walk(&mut |node| {
            for pair in node.operands.iter_mut().zip(&node.rule.slots) {
                if let (Operand::Token { base, mutant }, Slot::Tokens(tokens)) = pair {
                    visit(*base, mutant, tokens.len());
                }
            }
        });
    }

    /// Plants a fault at any scalar or vector operand, in place of any earlier one.
    pub fn plant(&mut self) {
        let planted = |node: &Node| format!("planted_{}", node.rule.sort_as_type());
        let generator = &mut self.generator;
        let places = self.root.ids(|node| grammar(self.language).contains_key(&planted(node)));
        let place = generator.rng.choice(places);
        self.root.walk(&mut |node| {
            let is_here = Some(node.id) == place;
            node.fault = is_here.then(|| generator.expand(&planted(node), 0, false).into());
        });
    }

    /// The same shader with one node made simpler: an empty statement, one of its own parts, or a leaf.
    pub fn simplified(&self, id: usize) -> Vec<Self> {
        let (mut root, mut generator) = (self.root.clone(), self.generator.clone());
        let mut simpler = Vec::new();
        root.walk(&mut |node| {
            let sort = &node.rule.sort;
            if node.id != id || node.rule.slots.is_empty() {
                return;
            }
            let is_statement = ["First", "Top", "Statement"].contains(&&**sort);
            if is_statement {
                simpler.push(generator.expand("Nothing", 0, false));
            }
            node.walk(&mut |part| {
                let fits = part.rule.sort == *sort || is_statement && part.rule.sort == "Statement";
                simpler.extend((fits && part.id != id).then(|| part.clone()));
            });
            if !is_statement && !node.rule.is_leaf && generator.has_leaves(sort) {
                simpler.push(generator.expand(sort, 0, false));
            }
        });
        let with = |replacement: Node| {
            let mut shader = Self { generator: generator.clone(), ..self.clone() };
            shader.root.walk(&mut |node| {
                if node.id == id {
                    *node = replacement.clone();
                }
            });
            shader
        };
        simpler.into_iter().map(with).collect()
    }
}

#[derive(Clone)]
struct Generator {
    language: Language,
    rng: Rng,
    nodes: usize,
}

fn is_statement(sort: &str) -> bool {
    sort.starts_with(char::is_uppercase)
}

impl Generator {
    fn has_leaves(&self, sort: &str) -> bool {
        let rules = grammar(self.language).get(sort);
        rules.unwrap_or_else(|| panic!("no rule gives `{sort}`")).iter().any(|rule| rule.is_leaf)
    }

    /// Only a sort that has leaves spends `depth`. Under `is_constant` the leaves are literals.
    fn expand(&mut self, sort: &str, mut depth: u32, mut is_constant: bool) -> Node {
        let has_leaves = self.has_leaves(sort);
        let mut rules: Vec<_> = grammar(self.language)[sort].iter().collect();
        if has_leaves {
            let leaf_odds = match (is_statement(sort), depth) {
                (_, 0) => 1.0,
                (true, STATEMENT_DEPTH) => 0.5,
                (true, _) => 0.8,
                (false, EXPRESSION_DEPTH) => 0.1,
                (false, _) => 0.45,
            };
            let is_leaf = self.rng.f32() < leaf_odds;
            rules.retain(|rule| rule.is_leaf == is_leaf);
            is_constant |= !is_statement(sort) && self.rng.f32() < 0.06;
            if is_constant && rules.iter().any(|rule| rule.is_constant) {
                rules.retain(|rule| rule.is_constant);
            }
            depth = depth.saturating_sub(1);
        }
        let mut left = self.rng.f32() * rules.iter().map(|rule| rule.weight).sum::<f32>();
        let drawn = rules.iter().position(|rule| {
            left -= rule.weight;
            left < 0.0
        });
        let rule = rules[drawn.unwrap_or(0)];
        let operands = rule.slots.iter().map(|slot| match slot {
            Slot::Tokens(tokens) => {
                let base = self.rng.usize(..tokens.len());
                Operand::Token { base, mutant: base }
            }
            Slot::Sort(part) if is_statement(sort) && !is_statement(part) => {
                let depth = if rule.is_leaf || sort == "First" { EXPRESSION_DEPTH } else { 1 };
                Operand::Node(self.expand(part, depth, false))
            }
            Slot::Sort(part) => Operand::Node(self.expand(part, depth, is_constant)),
        });
        let operands = operands.collect();
        self.nodes += 1;
        let is_reworded = rule.rewording.is_some() && self.rng.u8(..3) > 0;
        Node { rule, id: self.nodes, operands, is_reworded, fault: None }
    }
}
