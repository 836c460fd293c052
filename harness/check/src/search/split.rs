//! Chooses how to divide a case that intervals could not clear: by a branch, or by an input.

use lightlab_ir::{Assumption, Bounds, Enclosure, Format, Node, NodeId, Op, Program};

use crate::domain::{Domain, NEGLIGIBLE};

/// A box of inputs, and what is assumed of the function's inner values there.
#[derive(Clone)]
pub struct Case {
    pub input: Vec<Bounds>,
    /// Sorted by node.
    pub assumptions: Vec<Assumption>,
}

impl Case {
    fn assuming(&self, node: NodeId, bounds: Bounds) -> Self {
        let mut case = self.clone();
        let at = case.assumptions.partition_point(|(other, _)| *other <= node);
        case.assumptions.insert(at, (node, bounds));
        case
    }
}

/// A case that has just been run on intervals.
pub struct Splitter<'a> {
    pub program: &'a Program,
    pub domain: &'a Domain,
    pub enclosure: &'a Enclosure,
    pub case: &'a Case,
}

impl Splitter<'_> {
    /// Cases that together cover this one, and may clear `suspect`. Empty if there are none.
    pub fn split(&self, suspect: NodeId) -> Vec<Case> {
        if let Some(condition) = self.guard_of(suspect) {
            return self.split_condition(condition);
        }
        let weights = self.weights(suspect);
        let mut best = (0.0, None);
        for (node, &weight) in self.program.nodes.iter().zip(&weights).filter(|(_, w)| **w > 0.0) {
            if node.op == Op::Select && weight > 0.1 && self.is_open(node.operands[0]) {
                return self.split_condition(node.operands[0]);
            }
            if node.op == Op::Input {
                let slot = node.value as usize;
                let whole = self.domain.variables[self.domain.owner(slot)].bounds.width();
                let width = self.case.input[slot].width();
                // The root keeps one input from being split for ever while the others wait.
                let score = weight * (width / whole).sqrt().sqrt();
                if width > NEGLIGIBLE * whole.min(1.0) && score > best.0 {
                    best = (score, Some((slot, node.format)));
                }
            }
        }
        best.1.map_or_else(Vec::new, |(slot, format)| self.split_input(slot, format))
    }

    fn is_open(&self, condition: NodeId) -> bool {
        self.enclosure.bounds(condition).width() > 0.0
    }

    /// The first undecided condition that may keep a fault in `suspect` from an output.
    fn guard_of(&self, suspect: NodeId) -> Option<NodeId> {
        let live = self.enclosure.live(self.program);
        let mut depends = vec![false; live.len()];
        depends[suspect as usize] = true;
        for (id, node) in self.program.nodes.iter().enumerate().skip(suspect as usize + 1) {
            let uses = self.enclosure.uses(node);
            let [a, b, c] = [0, 1, 2].map(|at| uses[at] && depends[node.operands[at] as usize]);
            depends[id] = live[id] && (a || b || c);
            let chooses = matches!(node.op, Op::Select | Op::And | Op::Or);
            if depends[id] && chooses && !a && b != c && self.is_open(node.operands[0]) {
                return Some(node.operands[0]);
            }
        }
        None
    }

    /// For each node, how much of the width of the suspect's operands it accounts for.
    fn weights(&self, suspect: NodeId) -> Vec<f64> {
        let mut weights = vec![0.0; self.program.nodes.len()];
        let node = self.program.node(suspect);
        let is_pole =
            self.enclosure.bounds(node.operands[1]).abs().low < node.format.least_normal();
        match node.op {
            Op::Div | Op::Unit | Op::Rem if is_pole => weights[node.operands[1] as usize] = 1.0,
            _ => weights[suspect as usize] = 1.0,
        }
        // A smaller box may show that a condition, or an operand of `==`, cannot have its assumed value.
        for &(id, assumed) in &self.case.assumptions {
            if assumed.width() == 0.0 {
                weights[id as usize] += 0.05;
            }
        }
        for (id, node) in self.program.nodes.iter().enumerate().rev() {
            if weights[id] > 0.0 {
                let shares = self.shares(node);
                let scale = weights[id] / shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                for (operand, share) in node.operands.into_iter().zip(shares) {
                    weights[operand as usize] += if share > 0.0 { share * scale } else { 0.0 };
                }
            }
        }
        weights
    }

    /// In which proportion a node's width comes from each operand.
    fn shares(&self, node: &Node) -> [f64; 3] {
        let [a, b, c] = node.operands.map(|id| self.enclosure.bounds(id));
        let widths =
            |used: [bool; 3]| [0, 1, 2].map(|at| f64::from(used[at]) * [a, b, c][at].width());
        match node.op {
            Op::Mul | Op::Div | Op::Unit | Op::Pow => {
                [a, b, c].map(|of| of.width() / of.abs().high.max(f64::MIN_POSITIVE))
            }
            Op::Min => widths([a.low <= b.high, b.low <= a.high, false]),
            Op::Max => widths([a.high >= b.low, b.high >= a.low, false]),
            Op::After => widths([true, false, false]),
            _ => widths(self.enclosure.uses(node)),
        }
    }

    fn split_input(&self, slot: usize, format: Format) -> Vec<Case> {
        let Bounds { low, high } = self.case.input[slot];
        let middle = format.round_down(match () {
            () if low < 0.0 && high > 0.0 => 0.0,
            () if low > 0.0 && high > 64.0 * low => (low * high).sqrt(),
            () => (low + high) / 2.0,
        });
        let above =
            if middle == low || !format.is_float() { format.next_up(middle) } else { middle };
        let half = |bounds| {
            let mut case = self.case.clone();
            case.input[slot] = bounds;
            case
        };
        vec![half(Bounds::new(above, high)), half(Bounds::new(low, middle))]
    }

    /// The cases in which the first undecided comparison within `condition` is true, and false.
    fn split_condition(&self, mut id: NodeId) -> Vec<Case> {
        while let Node { op: Op::Not | Op::And | Op::Or | Op::Select, operands, .. } =
            self.program.node(id)
        {
            let uses = self.enclosure.uses(self.program.node(id));
            match (0..3).find(|&at| uses[at] && self.is_open(operands[at])) {
                Some(at) => id = operands[at],
                None => break,
            }
        }
        let Node { op, operands: [a, b, _], .. } = *self.program.node(id);
        let [no, yes] = [0.0, 1.0].map(|truth| self.case.assuming(id, Bounds::point(truth)));
        match op {
            Op::Less => [self.ordered(yes, a, b, true), self.ordered(no, b, a, false)].concat(),
            Op::LessEqual => {
                [self.ordered(yes, a, b, false), self.ordered(no, b, a, true)].concat()
            }
            Op::Equal => {
                let both = self.enclosure.bounds(a).intersection(self.enclosure.bounds(b));
                let equal = vec![yes.assuming(a, both).assuming(b, both)];
                [equal, self.ordered(no.clone(), a, b, true), self.ordered(no, b, a, true)].concat()
            }
            _ => vec![yes, no],
        }
    }

    /// `case`, narrowed by `a < b` or `a <= b`.
    fn ordered(&self, case: Case, a: NodeId, b: NodeId, is_strict: bool) -> Vec<Case> {
        let (mut least, mut most) = (self.enclosure.bounds(a).low, self.enclosure.bounds(b).high);
        if is_strict {
            // A relaxed value may be held in f32, so the step is that of f32.
            let format = self.program.node(a).format;
            let format = if format.is_float() { Format::F32 } else { format };
            (least, most) = (format.next_up(least), format.next_down(most));
        }
        let cases = self.narrowed(case, a, Bounds::new(f64::MIN, most)).into_iter();
        cases.flat_map(|case| self.narrowed(case, b, Bounds::new(least, f64::MAX))).collect()
    }

    fn narrowed(&self, case: Case, id: NodeId, bounds: Bounds) -> Vec<Case> {
        let (node, bounds) =
            (self.program.node(id), bounds.intersection(self.enclosure.bounds(id)));
        let (case, inner) = (case.assuming(id, bounds), node.operands[0]);
        let mirrored = Bounds::new(-bounds.high, -bounds.low);
        let is_exact = self.program.node(inner).format == node.format;
        match node.op {
            Op::Abs if is_exact => {
                vec![case.assuming(inner, bounds), case.assuming(inner, mirrored)]
            }
            Op::Neg if is_exact => vec![case.assuming(inner, mirrored)],
            _ => vec![case],
        }
    }
}
