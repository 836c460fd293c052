//! Holds the evaluator to the driver's picture.
//!
//! The four pixels of a quad run side by side on the evaluator's intervals, so that a derivative has its
//! neighbours. Those intervals are the tolerance: the driver's result must lie in them, and so must the
//! evaluator's own. A folded constant has lost the error that the driver may make in computing it, so
//! the intervals are those of a variant in which nothing folds.

use lightlab_ir::{
    Access, Arithmetic, Bounds, Enclosure, Format, Node, NodeId, Op, Program, Role, Target, Trace,
    bound,
};
use lightlab_shader::front::{Project, Settings};
use lightlab_shader::lower::Lowering;

use crate::outcome::Outcome;
use crate::sampling::{self, Operands};
use crate::scene::{CLEARED, Picture, RANGES, SCENE, SIDE};

pub fn judge([base, unfolded]: [(String, String); 2], picture: &Picture) -> Outcome {
    let programs = match (lowered(base), lowered(unfolded)) {
        (Ok(base), Ok(unfolded)) => [base, unfolded],
        (Err(outcome), _) | (_, Err(outcome)) => return outcome,
    };
    let mut narrow_pixels = 0;
    for (row, column) in itertools::iproduct!((0..SIDE).step_by(2), (0..SIDE).step_by(2)) {
        let [base, unfolded] =
            programs.each_ref().map(|program| Quad::run(program, row * SIDE + column));
        for lane in 0..4 {
            match base.compare(lane, picture, unfolded.results(lane)) {
                Ok(is_narrow) => narrow_pixels += usize::from(is_narrow),
                Err(detail) => return Outcome::new("disagrees", detail),
            }
        }
    }
    Outcome { narrow_pixels, ..Outcome::new("agrees", "") }
}

fn lowered((name, text): (String, String)) -> Result<Program, Outcome> {
    let settings = Settings { functions: vec!["main".into()], ..Settings::default() };
    let project = Project::of_source(&name, &text, &settings);
    let functions = project.load().map_err(|error| Outcome::new("error", error))?;
    let compiled = functions[0].program.as_ref().map_err(|skip| Outcome::new("skipped", skip))?;
    match compiled.lower(Lowering::default(), may_run_on) {
        Ok(program) if program.unmodelled.is_empty() => Ok(program),
        Ok(program) => Err(Outcome::new("unmodelled", format!("{:?}", program.unmodelled))),
        Err(refusal) => Err(Outcome::new("skipped", format!("{refusal:?}"))),
    }
}

fn may_run_on(program: &Program) -> bool {
    let mut slots = Vec::new();
    for input in program.inputs.iter() {
        let range =
            RANGES.iter().find(|(name, ..)| input.resource.rsplit('.').next() == Some(name));
        slots.resize(
            input.slots.end,
            range.map_or(input.limits, |&(_, low, high)| Bounds::new(low, high)),
        );
    }
    Enclosure::may_run_on(program, &slots, &[])
}

/// The bounds of every input and node, in each pixel of a quad.
struct Quad<'a> {
    program: &'a Program,
    pixels: [usize; 4],
    slots: Vec<Option<[Bounds; 4]>>,
    nodes: Vec<[Bounds; 4]>,
}

impl<'a> Quad<'a> {
    fn run(program: &'a Program, first: usize) -> Self {
        let pixels = [first, first + 1, first + SIDE, first + SIDE + 1];
        let mut quad =
            Self { program, pixels, slots: vec![None; program.slot_count()], nodes: Vec::new() };
        for node in &program.nodes {
            let bounds = match node.op {
                Op::Input => quad.slot(node.value as usize),
                Op::Constant => [Bounds::point(node.format.round(node.value)); 4],
                _ => [0, 1, 2, 3].map(|lane| {
                    let operands = node.operands.map(|id| quad.at(id, lane));
                    enclose(node, operands, || quad.greatest_part(node, lane, 8))
                }),
            };
            quad.nodes.push(bounds);
        }
        quad
    }

    fn at(&self, id: NodeId, lane: usize) -> Bounds {
        self.nodes[id as usize][lane]
    }

    /// The size of the greatest term or partial sum of a sum, down to this depth. Regrouped, any two may meet.
    fn greatest_part(&self, sum: &Node, lane: usize, depth: usize) -> f64 {
        let size = |&id: &NodeId| {
            let part = self.program.node(id);
            let is_sum = matches!(part.op, Op::Add | Op::Sub) && depth > 0;
            let inner = if is_sum { self.greatest_part(part, lane, depth - 1) } else { 0.0 };
            self.at(id, lane).abs().high.max(inner)
        };
        sum.operands[..2].iter().map(size).fold(0.0, f64::max)
    }

    fn slot(&mut self, slot: usize) -> [Bounds; 4] {
        if self.slots[slot].is_none() {
            let index = self.program.inputs.partition_point(|input| input.slots.end <= slot);
            let lanes = [0, 1, 2, 3].map(|lane| self.input(index, lane));
            for (component, slot) in self.program.inputs[index].slots.clone().enumerate() {
                self.slots[slot] = Some(lanes.each_ref().map(|lane| lane[component]));
            }
        }
        self.slots[slot].unwrap()
    }

    /// What the scene gives one of the program's inputs.
    fn input(&self, index: usize, lane: usize) -> Vec<Bounds> {
        let resource = &self.program.inputs[index].resource;
        let read = self.program.reads.iter().find(|read| read.input == index);
        let operands = read.iter().flat_map(|read| &read.operands);
        let operands = Operands {
            lane,
            all: operands.map(|&(role, id)| (role, self.nodes[id as usize])).collect(),
        };
        match read.map_or(Access::Element, |read| read.access) {
            Access::Element | Access::Query if !SCENE.is_texture(resource) => {
                let index =
                    operands.get(Role::Index).first().copied().unwrap_or(Bounds::point(0.0));
                let element = |index: f64| SCENE.value(resource, index as usize, self.pixels[lane]);
                let values = element(index.low).into_iter().map(Bounds::point);
                // Every array of the scene holds numbers from 0 to 1.
                values
                    .map(|value| if index.width() == 0.0 { value } else { sampling::ANY })
                    .collect()
            }
            Access::Derivative => vec![sampling::derivative(resource, &operands)],
            access => sampling::read(resource, access, &operands),
        }
    }

    /// Whether every result of the pixel is bounded closely enough to say something.
    fn compare(
        &self,
        lane: usize,
        picture: &Picture,
        allowed: Option<Vec<Bounds>>,
    ) -> Result<bool, String> {
        let (program, pixel) = (self.program, self.pixels[lane]);
        let mut point = vec![0.0; program.slot_count()];
        for (value, lanes) in point.iter_mut().zip(&self.slots) {
            *value = lanes.map_or(0.0, |lanes| lanes[lane].low);
        }
        let mut trace = Trace::default();
        trace.run(program, &point, Arithmetic::Strict);
        let failure = |what: String| {
            let read =
                program.inputs.iter().zip(program.inputs_read()).filter(|(_, is_read)| *is_read);
            let inputs = read
                .map(|(input, _)| format!("\n{} = {:?}", input.name, &point[input.slots.clone()]));
            Err(format!("At pixel {pixel}, {what}.{}", inputs.collect::<String>()))
        };
        if !trace.is_finished(program) {
            return failure("a loop was cut short".into());
        }
        for (effect, id) in program
            .effects
            .iter()
            .flat_map(|effect| effect.values.iter().map(move |&id| (effect, id)))
        {
            let (ours, bounds) = (trace.value(id), self.at(id, lane));
            if trace.value(effect.reached) != 0.0 && !bounds.contains(ours) {
                return failure(format!(
                    "the evaluator's `{}` is {ours}, outside its own {bounds:?}",
                    effect.name
                ));
            }
        }

        let colour = picture.colour[4 * pixel..][..4].iter().map(|&value| f64::from(value));
        let bits = picture.bits[4 * pixel..][..4].iter().map(|&value| f64::from(value));
        let sink = picture.sink[2 * pixel..][..2].iter().map(|&value| f64::from(value));
        let Some((allowed, ours)) = allowed.zip(self.results(lane)) else { return Ok(false) };
        let mut is_narrow = true;
        for (index, (theirs, bounds)) in colour.chain(bits).chain(sink).zip(allowed).enumerate() {
            if !bounds.contains(theirs) || bounds.intersection(ours[index]).is_empty() {
                let name = format!("{}[{}]", ["colour", "bits", "sink"][index / 4], index % 4);
                let ours = ours[index];
                return failure(format!(
                    "{name} is {theirs} on the driver and {ours:?} here; both must meet {bounds:?}"
                ));
            }
            let share = if index / 4 == 1 { 0.0 } else { 0.01 };
            is_narrow &= bounds.width() <= share * theirs.abs().max(1.0);
        }
        Ok(is_narrow)
    }

    /// The pixel's colour, its bits and its two elements of `sink`. None if rounding decides whether it is
    /// discarded, or where it writes.
    fn results(&self, lane: usize) -> Option<Vec<Bounds>> {
        let cell = 2 * self.pixels[lane];
        let known = |id| {
            Some(self.at(id, lane)).filter(|bounds| bounds.width() == 0.0).map(|bounds| bounds.low)
        };
        let mut results = vec![Bounds::point(CLEARED.into()); 8];
        results.extend(SCENE.sink[cell..][..2].iter().map(|&value| Bounds::point(value.into())));
        let mut is_discarded = false;
        for effect in &self.program.effects {
            let start = match (effect.target, effect.name.rsplit('.').next().unwrap()) {
                (Target::Result | Target::Variable, "colour") => 0,
                (Target::Result | Target::Variable, "bits") => 4,
                (Target::Memory, "sink") if known(effect.reached)? == 0.0 => continue,
                (Target::Memory, "sink") => 8 + known(effect.indices[0])? as usize - cell,
                (Target::Discard, _) => {
                    is_discarded = known(effect.values[0])? == 1.0;
                    continue;
                }
                (Target::Initial, _) => continue,
                other => panic!("no shader here has the effect {other:?}"),
            };
            for (offset, &id) in effect.values.iter().enumerate() {
                results[start + offset] = self.at(id, lane);
            }
        }
        if is_discarded {
            results[..8].fill(Bounds::point(CLEARED.into()));
        }
        Some(results)
    }
}

/// The evaluator's bounds on one operation. They are widened for a driver that regroups sums, and narrowed
/// where they are meant for whole ranges and would say nothing of one input.
fn enclose(node: &Node, operands: [Bounds; 3], greatest_part: impl Fn() -> f64) -> Bounds {
    let ([a, b, _], format) = (operands, node.format);
    let of = |op, a, b| bound(op, format, [a, b, b]).unwrap_or(Bounds::whole(format));
    let padded = |bounds: Bounds, error: f64| Bounds::new(bounds.low - error, bounds.high + error);
    // Such numbers add exactly in any order.
    let is_short = |term: Bounds| {
        term.width() == 0.0 && term.low.abs() < 16.0 && (term.low * 262144.0).fract() == 0.0
    };
    match node.op {
        Op::Add | Op::Sub if format.is_float() && !(is_short(a) && is_short(b)) => {
            padded(of(node.op, a, b), format.ulp(greatest_part()))
        }
        Op::Rem => {
            let quotient = of(Op::Trunc, of(Op::Div, a, b), b);
            padded(of(Op::Sub, a, of(Op::Mul, quotient, b)), format.ulp(a.abs().high))
        }
        // The bits of 0 depend on its sign, which its bounds do not hold.
        Op::Integer(_) if a.width() == 0.0 && b.width() == 0.0 && a.low != 0.0 => {
            Bounds::point(node.op.apply(format, [a.low, b.low, 0.0]))
        }
        Op::IsNan | Op::IsInfinite | Op::IsFaulty if a != Bounds::whole(Format::F32) => {
            Bounds::point(0.0)
        }
        op => bound(op, format, operands).unwrap_or(Bounds::whole(format)),
    }
}
