//! Two functions as one program on shared inputs. What both compute alike is one node, so a function
//! that has not changed is seen not to have, with no search.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use lightlab_ir::{
    Access, DotProduct, Effect, FALSE, Format, Graph, Input, Node, NodeId, Op, Origin, Program,
    Read, Role,
};

use super::angles::Angle;
use super::contract;
use super::matching::{Matching, Resource, resource};
use super::neighbors::{self, Shown};
use super::outcomes::{self, Aspect, Pair};
use super::renaming::Renaming;
use super::side::{NEW, OLD};
use crate::domain::defaults::implied;
use crate::domain::spelling::has_word;
use crate::lowered::Lowered;

#[derive(Clone)]
pub struct Joint {
    /// Its outputs are the new function's, and then as many of the old one's. Its sites begin with the
    /// new function's, and so do its reads.
    pub program: Program,
    /// What each pair of outputs stands for.
    pub aspects: Vec<Aspect>,
    /// For each input, its names in the old function and in the new.
    pub names: Vec<[Option<String>; 2]>,
    /// For each read, the first that asks the same thing of the same resource, if with other operands.
    pub kinds: Vec<usize>,
    /// Whether the new function has `f16` in it, and the old one none.
    pub lowers_precision: bool,
    /// An input outside one of these is not compared.
    pub angles: Vec<Angle>,
    /// What the two may show their neighbours differently.
    neighbors: Vec<Pair>,
}

/// All that decides what an input holds, but the values of its operands.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Question<'a> {
    /// With the side whose name it is.
    resource: (usize, Resource<'a>),
    access: Access,
    sampler: Option<&'a str>,
    roles: Vec<Role>,
    width: usize,
}

struct Builder<'a> {
    graph: Graph,
    matching: Matching<'a>,
    renaming: Renaming<'a>,
    inputs: Vec<Input>,
    names: Vec<[Option<String>; 2]>,
    reads: Vec<Read>,
    kinds: Vec<usize>,
    /// For each question, its first read.
    asked: HashMap<Question<'a>, usize>,
    /// For each question and its operands, the input that answers it.
    answers: HashMap<(Question<'a>, Vec<NodeId>), usize>,
    /// The samplers of the new function.
    samplers: Vec<&'a str>,
    /// For each side, the first sampler of each texture.
    first_samplers: [HashMap<&'a str, &'a str>; 2],
    dot_products: Vec<DotProduct>,
    /// For each side, the inputs that it reads with derivatives, and where it does.
    shown: [Vec<(usize, NodeId)>; 2],
}

/// Whether two samplers' names spell different states. Unity makes a sampler from its name.
fn contradict(old: &str, new: &str) -> bool {
    let states = ["point", "linear", "trilinear", "clamp", "repeat", "mirror", "compare"];
    let [old, new] = [old, new].map(|name| states.map(|state| has_word(name, state)));
    old.contains(&true) && new.contains(&true) && old != new
}

impl<'a> Builder<'a> {
    /// The name that the new function has for a sampler. GLSL has none, so in a port the first that a
    /// texture is read with is its own.
    fn sampler(&mut self, side: usize, texture: &'a str, name: &'a str) -> Option<&'a str> {
        if self.renaming.is_port() {
            let first = self.first_samplers[side].entry(texture).or_insert(name);
            return (*first != name).then_some(name);
        }
        let is_renamed = |new: &&str| {
            self.renaming.allows((name, false), (new, false)) && !contradict(name, new)
        };
        let is_kept =
            side == NEW || self.samplers.contains(&name) || name.starts_with("parameter ");
        let renamed = || self.samplers.iter().copied().find(is_renamed);
        Some(if is_kept { name } else { renamed().unwrap_or(name) })
    }

    /// The joint input that stands for one function's. `ids` has the new numbers of its read's operands.
    fn input(
        &mut self,
        side: usize,
        input: &'a Input,
        read: Option<&'a Read>,
        ids: &[NodeId],
    ) -> usize {
        let renumbered =
            read.map(|read| Read { reached: FALSE, ..read.renumbered(|id| ids[id as usize]) });
        let (roles, operands): (Vec<_>, Vec<_>) =
            renumbered.iter().flat_map(|read| read.operands.clone()).unzip();
        let sampler =
            read.and_then(|read| self.sampler(side, &input.resource, read.sampler.as_deref()?));
        let partner = self.matching.partners.get(&resource(input)).filter(|_| side == OLD);
        let question = Question {
            resource: partner.map_or((side, resource(input)), |&partner| (NEW, partner)),
            access: read.map_or(Access::Element, |read| read.access),
            sampler,
            roles,
            width: input.slots.len(),
        };
        let at = *self.answers.entry((question.clone(), operands)).or_insert(self.inputs.len());
        if at == self.inputs.len() {
            let end = self.inputs.last().map_or(0, |last| last.slots.end);
            self.inputs.push(Input { slots: end..end + input.slots.len(), ..input.clone() });
            self.names.push([None, None]);
            if let Some(read) = renumbered {
                self.kinds.push(*self.asked.entry(question).or_insert(self.reads.len()));
                self.reads.push(Read { input: at, ..read });
            }
        }
        // The name gives the range, and values come in the finer of the two formats.
        let joint = &mut self.inputs[at];
        if !implied(input).is_guess || implied(joint).is_guess {
            joint.name.clone_from(&input.name);
        }
        if input.limits.high > joint.limits.high && input.format.is_float()
            || input.format == joint.format
        {
            (joint.format, joint.limits) = (input.format, input.limits.hull(joint.limits));
        }
        self.names[at][side] = Some(input.name.clone());
        at
    }

    /// Copies a function, and gives its effects and whether it is unfinished.
    fn copy(
        &mut self,
        side: usize,
        program: &'a Program,
        first_site: usize,
    ) -> (Vec<Effect>, NodeId) {
        let reads: HashMap<_, _> = program.reads.iter().map(|read| (read.input, read)).collect();
        let (mut ids, mut joined) =
            (vec![FALSE; program.nodes.len()], vec![None; program.inputs.len()]);
        for (at, (input, is_read)) in program.inputs.iter().zip(program.inputs_read()).enumerate() {
            if !reads.contains_key(&at)
                && (is_read || input.origin == Origin::Parameter && input.name == input.resource)
            {
                joined[at] = Some(self.input(side, input, None, &ids));
            }
        }
        for (id, &Node { op, format, operands, site, value }) in program.nodes.iter().enumerate() {
            self.graph.site = site + first_site as u32;
            ids[id] = match op {
                Op::Constant => self.graph.leaf(op, format, value),
                Op::Unset => self.graph.leaf(op, format, 0.0),
                Op::Input => {
                    let own =
                        program.inputs.partition_point(|input| input.slots.end <= value as usize);
                    let (input, read) = (&program.inputs[own], reads.get(&own).copied());
                    let at =
                        *joined[own].get_or_insert_with(|| self.input(side, input, read, &ids));
                    let slot = self.inputs[at].slots.start + value as usize - input.slots.start;
                    self.graph.leaf(op, format, slot as f64)
                }
                _ => self.graph.node(op, format, &operands.map(|id| ids[id as usize])),
            };
        }
        let new = |id: NodeId| ids[id as usize];
        let shown = program.reads.iter().filter(|read| read.takes_derivatives());
        self.shown[side] =
            shown.filter_map(|read| Some((joined[read.input]?, new(read.reached)))).collect();
        self.dot_products.extend(program.dot_products.iter().map(|dot| dot.renumbered(new)));
        (
            program.effects.iter().map(|effect| effect.renumbered(new)).collect(),
            new(program.unfinished),
        )
    }

    /// An old input that shares its name with another of the new function's is marked as the old one's.
    fn tell_names_apart(&mut self) {
        let news: HashSet<_> = self.names.iter().filter_map(|names| names[NEW].as_ref()).collect();
        for (input, _) in
            self.inputs.iter_mut().zip(&self.names).filter(|(_, names)| names[NEW].is_none())
        {
            if news.contains(&input.name) {
                input.name += "#old";
            }
        }
    }
}

impl Joint {
    /// An error is the reason why they cannot be compared.
    pub fn new(before: &Lowered, after: &Lowered) -> Result<Self, String> {
        let (old, new, renaming) =
            (&before.program, &after.program, Renaming([before.source, after.source]));
        let matching = Matching::new(old, new, renaming);
        matching.mismatch(renaming).map_or(Ok(()), Err)?;
        let mut builder = Builder {
            graph: Graph::default(),
            matching,
            renaming,
            inputs: Vec::new(),
            names: Vec::new(),
            reads: Vec::new(),
            kinds: Vec::new(),
            asked: HashMap::new(),
            answers: HashMap::new(),
            samplers: new.reads.iter().filter_map(|read| read.sampler.as_deref()).collect(),
            first_samplers: Default::default(),
            dot_products: Vec::new(),
            shown: Default::default(),
        };
        builder.graph.shares_faults = true;
        let (new_effects, new_runs_on) = builder.copy(NEW, new, 0);
        let (old_effects, old_runs_on) = builder.copy(OLD, old, new.sites.len());
        builder.tell_names_apart();
        let Builder { mut graph, inputs, names, reads, kinds, dot_products, shown, .. } = builder;
        graph.site = 0;
        let pairs = outcomes::pairs(&mut graph, [&old_effects, &new_effects], &names, renaming)?;
        let shown = shown.map(|own| {
            let shown = |(input, reached): (usize, NodeId)| {
                let kind = kinds[reads.partition_point(|read| read.input < input)];
                Shown { kind, input: &inputs[input], reached }
            };
            own.into_iter().map(shown).collect()
        });
        let neighbors = neighbors::pairs(&mut graph, shown);
        let left_out = before.left_out().chain(after.left_out()).cloned();
        let changes = contract::changes([old, new], &inputs, &names, renaming);
        let program = Program {
            results: new.results,
            unfinished: graph.or(new_runs_on, old_runs_on),
            nodes: graph.nodes,
            inputs: inputs.into(),
            reads,
            unmodelled: left_out.chain(changes).collect(),
            bindings: old.bindings.clone().into_iter().chain(new.bindings.clone()).collect(),
            sites: new.sites.iter().chain(old.sites.iter()).cloned().collect(),
            dot_products,
            ..Program::default()
        };
        let lowers_precision = new.has_half() && !old.has_half();
        let (aspects, angles) = Default::default();
        let joint = Self { program, aspects, names, kinds, lowers_precision, angles, neighbors };
        Ok(joint.comparing(pairs))
    }

    fn comparing(mut self, pairs: Vec<Pair>) -> Self {
        let of = |side: usize| pairs.iter().map(move |pair| pair.nodes[side]);
        self.program.outputs = of(NEW).chain(of(OLD)).collect();
        self.program.results = self.program.results.min(pairs.len());
        Self { aspects: pairs.into_iter().map(|pair| pair.aspect).collect(), ..self }
    }

    /// The same two, compared by what they show their neighbours. `None` if that is known to be equal.
    pub fn for_neighbors(&self) -> Option<Self> {
        (!self.neighbors.is_empty()).then(|| self.clone().comparing(self.neighbors.clone()))
    }

    /// The old function's outputs, and the new one's.
    pub fn sides(&self) -> [&[NodeId]; 2] {
        let (new, old) = self.program.outputs.split_at(self.program.outputs.len() / 2);
        [old, new]
    }

    /// Each output of the old function, with the new one's.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> + Clone {
        let [old, new] = self.sides();
        old.iter().copied().zip(new.iter().copied())
    }

    /// The input that a slot belongs to.
    pub fn input_at(&self, slot: usize) -> usize {
        self.program.inputs.partition_point(|input| input.slots.end <= slot)
    }

    /// The names that each input has in the two. Reads that the other also makes, if elsewhere, go together.
    pub fn parameters(&self) -> Vec<(Option<String>, Option<String>)> {
        let (mut names, mut is_shown) = (self.names.clone(), self.program.inputs_read());
        for (read, &kind) in self.program.reads.iter().zip(&self.kinds) {
            let first = self.program.reads[kind].input;
            if first != read.input {
                is_shown[read.input] = false;
                names[first][OLD] =
                    names[first][OLD].take().or(self.names[read.input][OLD].clone());
            }
        }
        let name = |name: Option<String>| {
            name.map(|name| name.split('#').next().unwrap_or_default().into())
        };
        let shown = names.into_iter().zip(is_shown).filter(|(_, is_shown)| *is_shown);
        let pairs = shown.map(|([old, new], _)| (name(old), name(new))).collect_vec();
        let (olds, news): (HashSet<_>, HashSet<_>) = pairs.iter().cloned().unzip();
        let joined = pairs.into_iter().map(|pair| match pair {
            (name, None) | (None, name) if olds.contains(&name) && news.contains(&name) => {
                (name.clone(), name)
            }
            pair => pair,
        });
        joined.unique().collect()
    }

    pub fn admits(&self, point: &[f64]) -> bool {
        self.angles.iter().all(|angle| angle.holds(point))
    }

    pub fn is_identical(&self) -> bool {
        self.sides()[OLD] == self.sides()[NEW]
    }

    /// Whether the two ask different things of an operation that is not modelled.
    pub fn disagree_on_the_unknown(&self) -> bool {
        let mut inputs = self.program.inputs.iter().zip(&self.names);
        inputs.any(|(input, names)| input.origin == Origin::Unknown && names.contains(&None))
    }

    /// The new function, giving 0 wherever the old one is at fault. Its faults are the new one's alone.
    pub fn new_where_old_is_sound(&self) -> Program {
        let (mut program, [old, new]) = (self.program.clone(), self.sides());
        let mut add = |op, format, operands| {
            program.nodes.push(Node { op, format, operands, site: 0, value: 0.0 });
            program.nodes.len() as NodeId - 1
        };
        let is_faulty = old.iter().fold(FALSE, |any, &id| {
            let this = add(Op::IsFaulty, Format::Bool, [id, FALSE, FALSE]);
            add(Op::Or, Format::Bool, [any, this, FALSE])
        });
        let outputs = new.iter().map(|&id| {
            let format = self.program.node(id).format;
            let zero = add(Op::Constant, format, [FALSE; 3]);
            add(Op::Select, format, [is_faulty, zero, id])
        });
        program.outputs = outputs.collect();
        program
    }
}
