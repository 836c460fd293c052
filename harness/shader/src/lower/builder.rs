//! Collects a program's nodes, sharing equal ones and folding what is known beforehand.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value::Site;
use lightlab_ir::Format;
use lightlab_ir::Op;
use lightlab_ir::{DotProduct, FALSE, Node, NodeId};

pub const TRUE: NodeId = 1;

pub struct Builder {
    pub nodes: Vec<Node>,
    pub sites: Vec<Site>,
    pub dot_products: Vec<DotProduct>,
    /// The site of the nodes that are added next.
    pub site: u32,
    /// The format of the floating-point operations that are added next.
    pub float: Format,
    /// Each node's rounded value, where no input bears on it.
    known: Vec<Option<f64>>,
    shared: FxHashMap<(Op, Format, [NodeId; 3], u64), NodeId>,
    site_ids: FxHashMap<Site, u32>,
    /// For the value of a variable that may not have been set, the condition under which it is not.
    unset_when: FxHashMap<NodeId, NodeId>,
}

impl Builder {
    pub fn new(site: Site) -> Self {
        let mut builder = Self {
            nodes: Vec::new(),
            sites: vec![site],
            dot_products: Vec::new(),
            site: 0,
            float: Format::F32,
            known: Vec::new(),
            shared: FxHashMap::default(),
            site_ids: FxHashMap::default(),
            unset_when: FxHashMap::default(),
        };
        builder.constant(Format::Bool, 0.0);
        builder.constant(Format::Bool, 1.0);
        builder
    }

    pub fn enter_site(&mut self, site: Site) {
        self.site = *self.site_ids.entry(site).or_insert_with_key(|site| {
            self.sites.push(site.clone());
            self.sites.len() as u32 - 1
        });
    }

    pub fn format(&self, id: NodeId) -> Format {
        self.nodes[id as usize].format
    }

    pub fn known(&self, id: NodeId) -> Option<f64> {
        self.known[id as usize]
    }

    fn add(&mut self, node: Node, tag: u64, known: Option<f64>) -> NodeId {
        *self.shared.entry((node.op, node.format, node.operands, tag)).or_insert_with(|| {
            self.nodes.push(node);
            self.known.push(known);
            self.nodes.len() as NodeId - 1
        })
    }

    fn leaf(&mut self, op: Op, format: Format, value: f64) -> NodeId {
        let node = Node { op, format, operands: [FALSE; 3], site: self.site, value };
        // A round number's low bits are all 0, and this hash needs them to differ.
        let bits = value.to_bits();
        self.add(node, bits ^ (bits >> 20) ^ (bits >> 40), (op == Op::Constant).then_some(value))
    }

    /// An infinite constant is a deliberate sentinel, and becomes the largest finite value.
    pub fn constant(&mut self, format: Format, value: f64) -> NodeId {
        let (least, most) = format.limits();
        let value = if value.is_nan() { 0.0 } else { format.round(value.clamp(least, most)) };
        self.leaf(Op::Constant, format, value)
    }

    /// A constant in the current floating-point format.
    pub fn number(&mut self, value: f64) -> NodeId {
        self.constant(self.float, value)
    }

    pub fn input(&mut self, format: Format, slot: usize) -> NodeId {
        self.leaf(Op::Input, format, slot as f64)
    }

    /// The value of a variable that was never set, with a site of its own.
    pub fn unset(&mut self, format: Format, variable: &str) -> NodeId {
        let function = self.sites[self.site as usize].function;
        self.enter_site(Site { function, expression: None, operation: Arc::from(variable) });
        let id = self.leaf(Op::Unset, format, self.site.into());
        self.unset_when.insert(id, TRUE);
        id
    }

    /// A variable's value as read at the current site, which takes the blame if it was never set.
    pub fn read(&mut self, id: NodeId) -> NodeId {
        let Some(&when) = self.unset_when.get(&id) else { return id };
        let format = self.format(id);
        let here = self.leaf(Op::Unset, format, self.site.into());
        if when == TRUE { here } else { self.node(Op::Select, format, &[when, here, id]) }
    }

    /// Adds an operation whose operands already have the right formats.
    pub fn node(&mut self, op: Op, format: Format, given: &[NodeId]) -> NodeId {
        let mut operands = [FALSE; 3];
        operands[..given.len()].copy_from_slice(given);
        let mut known = None;
        if let [Some(a), Some(b), Some(c)] = operands.map(|id| self.known(id)) {
            let exact = op.apply(format, [a, b, c]);
            known = Some(format.round(exact)).filter(|value| value.is_finite());
            // A result that was rounded stays an operation, so that its error is still counted.
            let is_exact = known == Some(exact)
                && given.iter().all(|&id| self.nodes[id as usize].op == Op::Constant);
            if let Some(value) = known.filter(|_| is_exact || !format.is_float()) {
                return self.constant(format, value);
            }
        }
        // An operation that can be undefined is not shared between lines: one may be guarded. A
        // length is shared, so that a test of it guards a later `normalize`.
        let is_length = op == Op::Sqrt && *self.sites[self.site as usize].operation != *"sqrt";
        let tag = if op.is_partial() && !is_length { self.site.into() } else { 0 };
        self.add(Node { op, format, operands, site: self.site, value: 0.0 }, tag, known)
    }

    pub fn convert(&mut self, id: NodeId, format: Format) -> NodeId {
        if self.format(id) == format { id } else { self.node(Op::Convert, format, &[id]) }
    }

    /// Adds an operation in the current floating-point format, or in its operands' integer one.
    pub fn apply(&mut self, op: Op, given: &[NodeId]) -> NodeId {
        let format = self.format(given[0]);
        if !format.is_float() {
            return self.node(op, format, given);
        }
        let mut operands = [FALSE; 3];
        for (operand, &id) in operands.iter_mut().zip(given) {
            *operand = if self.float == Format::F16 { self.convert(id, Format::F16) } else { id };
        }
        self.node(op, self.float, &operands[..given.len()])
    }

    pub fn compare(&mut self, op: Op, a: NodeId, b: NodeId) -> NodeId {
        self.node(op, Format::Bool, &[a, b])
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        match self.nodes[a as usize] {
            Node { op: Op::Not, operands: [inner, ..], .. } => inner,
            _ => self.node(Op::Not, Format::Bool, &[a]),
        }
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ => self.node(Op::And, Format::Bool, &[a, b]),
        }
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ => self.node(Op::Or, Format::Bool, &[a, b]),
        }
    }

    pub fn select(&mut self, condition: NodeId, accept: NodeId, reject: NodeId) -> NodeId {
        match (condition, accept, reject) {
            (FALSE, ..) => reject,
            _ if condition == TRUE || accept == reject => accept,
            (_, _, FALSE) => self.and(condition, accept),
            (_, TRUE, _) => self.or(condition, reject),
            _ => {
                let is_half = self.format(accept) == Format::F16;
                let format = self.format(if is_half { reject } else { accept });
                let id = self.node(Op::Select, format, &[condition, accept, reject]);
                let [a, b] = [accept, reject].map(|of| *self.unset_when.get(&of).unwrap_or(&FALSE));
                if (a, b) != (FALSE, FALSE) {
                    let when = self.select(condition, a, b);
                    self.unset_when.insert(id, when);
                }
                id
            }
        }
    }

    /// `value`, made faulty by a fault in `cause`.
    pub fn after(&mut self, value: NodeId, cause: NodeId) -> NodeId {
        match self.known(cause) {
            Some(_) => value,
            None => self.node(Op::After, self.format(value), &[value, cause]),
        }
    }
}
