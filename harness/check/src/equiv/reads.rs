//! Makes an input consistent: reads of one resource whose operands come out equal give the same value.
//!
//! Each read is an input of its own, so a function that reads elsewhere is seen to differ. One that
//! only computes its coordinates in another way must not be.

use itertools::Itertools;
use lightlab_common::numbers::plain;
use lightlab_ir::{Access, Arithmetic, Format, NodeId, Read, Role, Trace};

use super::joint::Joint;
use super::side::{NEW, OLD};
use crate::tolerance::MARGIN;

/// The most that `f16` may move a texture coordinate, for the read to count as the same one.
const HALF_COORDINATE: f64 = 1.0 / 256.0;

/// A read that has been made in the current run.
struct Made {
    /// A weighted sum of its operands, by which the list is sorted.
    key: f64,
    read: usize,
    /// Where its operands start among [`Reads::values`]. Its answer follows them.
    start: usize,
}

pub struct Reads<'a> {
    joint: &'a Joint,
    /// By the first read of each kind, where there are several.
    made: Vec<Option<Vec<Made>>>,
    values: Vec<f64>,
    /// For each read, the earlier one whose value it took in the last run.
    sources: Vec<Option<usize>>,
    /// The furthest apart that `f16` alone has moved the operands of two such reads.
    pub drift: f64,
}

impl<'a> Reads<'a> {
    pub fn new(joint: &'a Joint) -> Self {
        let counts = joint.kinds.iter().counts();
        let made = (0..joint.kinds.len()).map(|kind| (counts.get(&kind) > Some(&1)).then(Vec::new));
        Self {
            joint,
            made: made.collect(),
            values: Vec::new(),
            sources: vec![None; joint.kinds.len()],
            drift: 0.0,
        }
    }

    /// Whether any two reads may have to agree.
    pub fn are_linked(&self) -> bool {
        self.made.iter().any(Option::is_some)
    }

    /// Runs the joint program, and mends `point` on the way. `error` bounds the rounding of a node.
    pub fn reconcile(
        &mut self,
        trace: &mut Trace,
        point: &mut [f64],
        error: impl Fn(NodeId) -> f64,
    ) {
        let Self { joint, made, values, sources, drift } = self;
        let program = &joint.program;
        made.iter_mut().flatten().for_each(Vec::clear);
        values.clear();
        *drift = 0.0;
        let rounding = |id: NodeId, value: f64| match program.node(id).format {
            format if !format.is_float() => 0.0,
            _ if joint.lowers_precision => 2.0 * MARGIN * Format::F32.ulp(value),
            format => {
                // Desktop GPUs compute `mediump` in full, and the compiler folds its constants so.
                let format = if format == Format::F16 { format } else { Format::F32 };
                MARGIN
                    * (format.ulp(value.abs().max(0.125))
                        + 2.0 * error(id).min(256.0 * format.epsilon()))
            }
        };
        let allowed = |(role, id): (Role, NodeId), value: f64| {
            let half = MARGIN * Format::F16.ulp(value.abs().max(1.0));
            match joint.lowers_precision && program.node(id).format.is_float() {
                true if role == Role::Coordinate => HALF_COORDINATE,
                true => half,
                false => rounding(id, value),
            }
        };
        let mut indices = 0..;
        let arithmetic =
            if joint.lowers_precision { Arithmetic::Strict } else { Arithmetic::Exact };
        trace.run_reading(program, point, arithmetic, |read, operands, answer| {
            let index = indices.next().unwrap_or_default();
            sources[index] = None;
            let Some(made) = &mut made[joint.kinds[index]] else { return };
            let weighted = |values: &mut dyn Iterator<Item = f64>| {
                values.zip(3u32..).map(|(value, n)| value * f64::from(n).ln()).sum::<f64>()
            };
            let own = || read.operands.iter().copied().zip(operands.iter().copied());
            let (key, reach) = (
                weighted(&mut operands.iter().copied()),
                weighted(&mut own().map(|(of, value)| allowed(of, value))),
            );
            if key.is_nan() {
                return;
            }
            let first = made.partition_point(|other| other.key < key - reach);
            let is_equal = |other: &&Made| {
                let theirs = program.reads[other.read].operands.iter().zip(&values[other.start..]);
                own().zip(theirs).all(|((of, a), (&their, &b))| {
                    (a - b).abs() <= allowed(of, a).min(allowed(their, b))
                })
            };
            let near = made[first..].iter().take_while(|other| other.key <= key + reach);
            if let Some(other) = near
                .filter(is_equal)
                .min_by(|a, b| (a.key - key).abs().total_cmp(&(b.key - key).abs()))
            {
                let (theirs, rest) = values[other.start..].split_at(operands.len());
                answer.copy_from_slice(&rest[..answer.len()]);
                sources[index] = Some(other.read);
                let is_unshared = joint.lowers_precision && joint.names[read.input][NEW].is_none();
                let gaps =
                    own().zip(theirs).map(|(((_, id), a), b)| ((a - b).abs(), rounding(id, a)));
                *drift = gaps
                    .filter(|(gap, rounding)| is_unshared && gap > rounding)
                    .fold(*drift, |most, (gap, _)| gap.max(most));
            }
            // One that took another's value is kept too, so that its exact twin takes the same.
            made.insert(
                made.partition_point(|other| other.key < key),
                Made { key, read: index, start: values.len() },
            );
            values.extend(operands.iter().chain(&*answer));
        });
    }

    /// `point`, with each value that the last run overwrote given to the read that it came from.
    pub fn mirrored(&self, point: &[f64]) -> Option<Vec<f64>> {
        let program = &self.joint.program;
        let slots = |read: usize| program.inputs[program.reads[read].input].slots.clone();
        let mut mirrored = point.to_vec();
        for (read, source) in
            self.sources.iter().enumerate().filter_map(|(read, source)| Some((read, (*source)?)))
        {
            mirrored.copy_within(slots(read), slots(source).start);
        }
        (mirrored != point).then_some(mirrored)
    }

    /// In words, the first way in which the reads behind two outputs differed in the last run.
    pub fn difference(&self, trace: &Trace, outputs: [NodeId; 2]) -> Option<String> {
        let (joint, program) = (self.joint, &self.joint.program);
        let origin = |read: usize| {
            std::iter::successors(Some(read), |&read| self.sources[read]).last().unwrap_or(read)
        };
        let behind = outputs.map(|output| {
            let is_used = program.inputs_among(&program.cone([output]));
            (0..program.reads.len())
                .filter(|&read| is_used[program.reads[read].input])
                .collect_vec()
        });
        let origins = behind.each_ref().map(|reads| {
            reads.iter().map(|&read| origin(read)).collect::<std::collections::HashSet<_>>()
        });
        let alone = |side: usize| {
            behind[side]
                .iter()
                .copied()
                .filter(|&read| !origins[1 - side].contains(&origin(read)))
                .collect_vec()
        };
        let (old, news) = (*alone(OLD).first()?, alone(NEW));
        let name = |read: usize| &program.inputs[program.reads[read].input].resource;
        let likeness =
            |&new: &usize| (joint.kinds[new] != joint.kinds[old], name(new) != name(old));
        let new = news.into_iter().min_by_key(likeness)?;
        let (a, b, resource) = (&program.reads[old], &program.reads[new], name(new));
        Some(match likeness(&new) {
            (false, _) => {
                let gap = |(a, b): &(&(Role, NodeId), &(Role, NodeId))| {
                    (trace.value(a.1) - trace.value(b.1)).abs()
                };
                let (&(role, _), _) =
                    a.operands.iter().zip(&b.operands).max_by(|a, b| gap(a).total_cmp(&gap(b)))?;
                let [old, new] = [a, b].map(|read| operand(read, role, trace));
                let verb = if a.access == Access::Derivative { "taken" } else { "read" };
                format!(
                    "the {} with which `{resource}` is {verb}: {old} in the old, {new} in the new",
                    role.name()
                )
            }
            (_, false) if a.sampler != b.sampler => {
                format!("the sampler that `{resource}` is read with")
            }
            (_, false) => format!("the way that `{resource}` is read"),
            (_, true) => {
                format!("what is read: `{}` in the old, `{resource}` in the new", name(old))
            }
        })
    }
}

fn operand(read: &Read, role: Role, trace: &Trace) -> String {
    let own = read.operands.iter().filter(|(own, _)| *own == role);
    let values = own.map(|&(_, id)| plain(trace.value(id))).collect_vec();
    if let [only] = &values[..] { only.clone() } else { format!("({})", values.join(", ")) }
}
