//! What a pixel shows its neighbours: the operands of its derivatives, and of the samples that take them.
//!
//! They count even in a pixel that goes on to drop the sample or to be discarded, since the pixels
//! beside it take their level of detail from them.

use itertools::Itertools;
use lightlab_ir::{Format, Graph, Input, NodeId, Op, TRUE};

use super::outcomes::{Aspect, Pair};
use super::side::{NEW, OLD};

/// One function's read that takes derivatives.
pub struct Shown<'a> {
    /// The first read that asks the same thing of the same resource.
    pub kind: usize,
    pub input: &'a Input,
    pub reached: NodeId,
}

/// For each kind of read that both make equally often, the sum of what each one's give. Two reads give
/// the same only if their operands are equal, and a sum has no order.
pub fn pairs(graph: &mut Graph, shown: [Vec<Shown>; 2]) -> Vec<Pair> {
    let [mut olds, news] = shown.map(|own| own.into_iter().into_group_map_by(|read| read.kind));
    let mut pairs = Vec::new();
    for (kind, new) in news.into_iter().sorted_by_key(|(kind, _)| *kind) {
        let Some(old) = olds.remove(&kind).filter(|old| old.len() == new.len()) else { continue };
        let reached = old.iter().chain(&new).fold(TRUE, |all, read| graph.and(all, read.reached));
        let nodes = [&old, &new].map(|reads| {
            let mut sum = graph.constant(Format::F32, 0.0);
            for input in reads.iter().map(|read| read.input).sorted_by_key(|of| of.slots.start) {
                let value = graph.leaf(Op::Input, input.format, input.slots.start as f64);
                sum = graph.node(Op::Add, Format::F32, &[sum, value]);
            }
            graph.masked(reached, sum)
        });
        let what = format!("what neighbouring pixels get from `{}`", new[0].input.resource);
        let aspect = Aspect { what, is_decision: false };
        pairs.extend((nodes[OLD] != nodes[NEW]).then_some(Pair { aspect, nodes }));
    }
    pairs
}
