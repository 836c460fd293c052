//! Adds nodes as a language means them: in the current precision, under its rules, and with each
//! variable that may be unset blamed where it is read.

use std::ops::{Deref, DerefMut};

use lightlab_ir::{Bounds, DotProduct, FALSE, Format, Graph, NodeId, Op, Rule, TRUE};
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::front::Language;

pub struct Builder {
    pub graph: Graph,
    pub language: Language,
    pub dot_products: Vec<DotProduct>,
    /// The format of the floating-point operations that are added next.
    pub float: Format,
    /// For the value of a variable that may not have been set, the condition under which it is not.
    unset_when: FxHashMap<NodeId, NodeId>,
}

impl Deref for Builder {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }
}

impl Builder {
    pub fn new(language: Language) -> Self {
        let (graph, dot_products, unset_when) = Default::default();
        Self { graph, language, dot_products, float: Format::F32, unset_when }
    }

    /// Whether the language leaves undefined what SPIR-V does. WGSL and Direct3D define far more.
    pub fn has_spirv_rules(&self) -> bool {
        matches!(self.language, Language::Glsl | Language::SpirV)
    }

    /// A constant in the current floating-point format.
    pub fn number(&mut self, value: f64) -> NodeId {
        self.graph.constant(self.float, value)
    }

    /// The least and the greatest of its numbers that no input bears on.
    pub fn bounds_of(&self, value: &Value) -> Option<Bounds> {
        let mut scalars = Vec::new();
        value.flatten(&mut scalars);
        scalars.iter().filter_map(|&id| self.known(id)).map(Bounds::point).reduce(Bounds::hull)
    }

    /// The value of a variable that was never set. The current site names it.
    pub fn unset(&mut self, format: Format) -> NodeId {
        let id = self.graph.leaf(Op::Unset, format, self.graph.site.into());
        self.unset_when.insert(id, TRUE);
        id
    }

    /// True for the inputs on which the node holds a variable that was never set, nor read since.
    pub fn unset_when(&self, id: NodeId) -> NodeId {
        self.unset_when.get(&id).copied().unwrap_or(FALSE)
    }

    /// A variable's value as read at the current site, which takes the blame if it was never set.
    pub fn read(&mut self, id: NodeId) -> NodeId {
        let (when, format) = (self.unset_when(id), self.format(id));
        if when == FALSE {
            return id;
        }
        let here = self.graph.leaf(Op::Unset, format, self.graph.site.into());
        self.graph.select(when, here, id)
    }

    pub fn select(&mut self, condition: NodeId, accept: NodeId, reject: NodeId) -> NodeId {
        let [a, b] = [accept, reject].map(|id| self.unset_when(id));
        let id = self.graph.select(condition, accept, reject);
        if (a, b) != (FALSE, FALSE) && self.nodes[id as usize].op == Op::Select {
            let when = self.graph.select(condition, a, b);
            self.unset_when.insert(id, when);
        }
        id
    }

    pub fn convert(&mut self, id: NodeId, format: Format) -> NodeId {
        if self.format(id) == format { id } else { self.node(Op::Convert, format, &[id]) }
    }

    /// A float, converted if `format` holds less than its own does.
    pub fn narrow(&mut self, id: NodeId, format: Format) -> NodeId {
        let own = self.format(id);
        let is_narrower = own.is_float() && format.limits().1 < own.limits().1;
        if is_narrower { self.convert(id, format) } else { id }
    }

    /// Adds an operation in the current floating-point format, or in its operands' integer one.
    pub fn apply(&mut self, op: Op, given: &[NodeId]) -> NodeId {
        let (format, float) = (self.format(given[0]), self.float);
        if !format.is_float() {
            return self.node(op, format, given);
        }
        let mut operands = [FALSE; 3];
        for (operand, &id) in operands.iter_mut().zip(given) {
            *operand = self.narrow(id, float);
        }
        self.node(op, float, &operands[..given.len()])
    }

    /// `value`, at fault unless `lower` and `upper` are in the order that the rule asks for.
    pub fn require(&mut self, rule: Rule, value: NodeId, [lower, upper]: [NodeId; 2]) -> NodeId {
        match self.known(lower).zip(self.known(upper)) {
            Some((lower, upper)) if rule.holds(lower, upper) => value,
            _ => {
                self.graph.node(Op::Require(rule), self.graph.format(value), &[value, lower, upper])
            }
        }
    }

    /// `value`, at fault unless it lies from `low` to `high`.
    pub fn require_within(&mut self, rule: Rule, value: NodeId, low: f64, high: f64) -> NodeId {
        let format = self.format(value);
        let (least, most) = format.limits();
        let [lower, upper] = [low, high].map(|end| self.constant(format, end));
        let checked = if low > least { self.require(rule, value, [lower, value]) } else { value };
        if high < most { self.require(rule, checked, [value, upper]) } else { checked }
    }

    /// Does `work`, whose operations are the same nodes wherever else the source has them.
    pub fn shared<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.shares_faults, true);
        let result = work(self);
        self.shares_faults = before;
        result
    }
}
