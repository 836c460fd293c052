//! Collects a program's nodes, sharing equal ones and folding what is known beforehand.

use rustc_hash::FxHashMap;

use crate::format::Format;
use crate::node::{FALSE, Node, NodeId, TRUE};
use crate::op::Op;

pub struct Graph {
    pub nodes: Vec<Node>,
    /// The site of the nodes that are added next.
    pub site: u32,
    /// Whether an operation that can be undefined is shared between sites. It is mostly not, since
    /// one of them may be guarded and the other is then to blame.
    pub shares_faults: bool,
    /// Each node's rounded value, where no input bears on it.
    known: Vec<Option<f64>>,
    shared: FxHashMap<(Op, Format, [NodeId; 3], u64), NodeId>,
}

impl Default for Graph {
    fn default() -> Self {
        let (nodes, known, shared) = Default::default();
        let mut graph = Self { nodes, site: 0, shares_faults: false, known, shared };
        graph.constant(Format::Bool, 0.0);
        graph.constant(Format::Bool, 1.0);
        graph
    }
}

impl Graph {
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

    /// A node with no operands: a constant, an input or a variable that was never set.
    pub fn leaf(&mut self, op: Op, format: Format, value: f64) -> NodeId {
        let node = Node { op, format, operands: [FALSE; 3], site: self.site, value };
        // A round number's low bits are all 0, and this hash needs them to differ.
        let bits = value.to_bits();
        self.add(node, bits ^ (bits >> 20) ^ (bits >> 40), (op == Op::Constant).then_some(value))
    }

    /// The nearest finite value of the format.
    pub fn constant(&mut self, format: Format, value: f64) -> NodeId {
        let (least, most) = format.limits();
        self.leaf(Op::Constant, format, format.round(value.clamp(least, most)))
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
        let tag = if op.is_partial() && !self.shares_faults { self.site.into() } else { 0 };
        self.add(Node { op, format, operands, site: self.site, value: 0.0 }, tag, known)
    }

    pub fn compare(&mut self, op: Op, a: NodeId, b: NodeId) -> NodeId {
        self.node(op, Format::Bool, &[a, b])
    }

    /// Whether two lists of indices lead to one place.
    pub fn all_equal(&mut self, a: &[NodeId], b: &[NodeId]) -> NodeId {
        let mut all = NodeId::from(a.len() == b.len());
        for (&a, &b) in a.iter().zip(b).filter(|(a, b)| a != b) {
            let equal = self.compare(Op::Equal, a.min(b), a.max(b));
            all = self.and(all, equal);
        }
        all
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
            _ if a == b => a,
            _ => self.node(Op::And, Format::Bool, &[a, b]),
        }
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ if a == b => a,
            _ => self.node(Op::Or, Format::Bool, &[a, b]),
        }
    }

    /// The result has the wider of the two formats.
    pub fn select(&mut self, condition: NodeId, accept: NodeId, reject: NodeId) -> NodeId {
        let formats = [accept, reject].map(|id| self.format(id));
        match (condition, accept, reject) {
            (FALSE, ..) => reject,
            _ if condition == TRUE || accept == reject => accept,
            (_, _, FALSE) if formats[0] == Format::Bool => self.and(condition, accept),
            (_, TRUE, _) if formats[1] == Format::Bool => self.or(condition, reject),
            _ => {
                let wider = formats[usize::from(formats[1].limits().1 > formats[0].limits().1)];
                self.node(Op::Select, wider, &[condition, accept, reject])
            }
        }
    }

    /// `value` where `condition` holds, and else 0.
    pub fn masked(&mut self, condition: NodeId, value: NodeId) -> NodeId {
        let zero = self.constant(self.format(value), 0.0);
        self.select(condition, value, zero)
    }

    /// `value`, made faulty by a fault in `cause`.
    pub fn after(&mut self, value: NodeId, cause: NodeId) -> NodeId {
        match self.known(cause) {
            Some(_) => value,
            None => self.node(Op::After, self.format(value), &[value, cause]),
        }
    }
}
