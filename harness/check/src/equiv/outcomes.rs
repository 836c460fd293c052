//! Pairs all that the old function leaves behind with all that the new one does, number by number.

use itertools::{EitherOrBoth, Itertools};
use lightlab_ir::{Effect, FALSE, Format, Graph, NodeId, Op, TRUE, Target};

use super::renaming::{Path, Renaming};
use super::side::{NEW, OLD};

/// With more writes than this to one place, their order is compared, since their outcome takes too long.
const MOST_WRITES: usize = 96;

/// The aspect that goes without saying.
pub const RESULT: &str = "the result";

/// What a pair of numbers stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Aspect {
    /// As it follows "they differ in".
    pub what: String,
    /// Whether it says if something happens. No error in that is small.
    pub is_decision: bool,
}

#[derive(Clone)]
pub struct Pair {
    pub aspect: Aspect,
    /// The old function's, and the new one's.
    pub nodes: [NodeId; 2],
}

struct Pairing<'a> {
    graph: &'a mut Graph,
    renaming: Renaming<'a>,
    pairs: Vec<Pair>,
}

/// The results come first. `inputs` has the names of each input in the two. An error is the reason why
/// their results do not correspond.
pub fn pairs(
    graph: &mut Graph,
    effects: [&[Effect]; 2],
    inputs: &[[Option<String>; 2]],
    renaming: Renaming,
) -> Result<Vec<Pair>, String> {
    let of = |targets: &[Target]| {
        effects.map(|all| all.iter().filter(|of| targets.contains(&of.target)).collect_vec())
    };
    let mut pairing = Pairing { graph, renaming, pairs: Vec::new() };
    let discards =
        of(&[Target::Discard]).map(|own| own.first().map_or(FALSE, |effect| effect.values[0]));
    // A function that always discards leaves no result to pair.
    if !discards.contains(&TRUE) {
        pairing.results(of(&[Target::Result, Target::Parameter, Target::Variable]))?;
    }
    pairing.decision("whether it discards".into(), discards);
    pairing.writes(of(&[Target::Memory]));
    pairing.writes(of(&[Target::Event]));
    pairing.initial_values(of(&[Target::Initial]), inputs);
    Ok(pairing.pairs)
}

fn path(effect: &Effect) -> Path<'_> {
    (&effect.name, effect.target == Target::Parameter)
}

fn described(effect: &Effect) -> String {
    match (effect.target, &effect.name[..]) {
        (Target::Result, "return") => RESULT.into(),
        (Target::Result, name) => {
            format!("`{}` of the result", name.trim_start_matches("return").trim_start_matches('.'))
        }
        (_, name) => format!("what it leaves in `{name}`"),
    }
}

/// The part of a write's name that no renaming changes: its component, or its operation.
fn ending(effect: &Effect) -> &str {
    match (effect.target, effect.name.rsplit_once('.')) {
        (Target::Event, _) => {
            effect.name.rsplit_once(" (").map_or(&effect.name, |(_, operation)| operation)
        }
        (_, Some((_, letter @ ("x" | "y" | "z" | "w")))) => letter,
        _ => "",
    }
}

/// What tells one write from another, and what it carries.
fn key_and_values(effect: &Effect) -> [Vec<NodeId>; 2] {
    match effect.target {
        Target::Event => [vec![effect.order], [&effect.indices[..], &effect.values].concat()],
        _ => [[&effect.indices[..], &[effect.order]].concat(), effect.values.clone()],
    }
}

impl Pairing<'_> {
    fn values(&mut self, what: String, [old, new]: [&[NodeId]; 2]) {
        let (aspect, zero) =
            (Aspect { what, is_decision: false }, self.graph.constant(Format::F32, 0.0));
        let nodes = old
            .iter()
            .copied()
            .zip_longest(new.iter().copied())
            .map(|both| both.or(zero, zero).into());
        self.pairs.extend(nodes.map(|nodes| Pair { aspect: aspect.clone(), nodes }));
    }

    fn decision(&mut self, what: String, nodes: [NodeId; 2]) {
        if nodes != [FALSE; 2] && nodes != [TRUE; 2] {
            self.pairs.push(Pair { aspect: Aspect { what, is_decision: true }, nodes });
        }
    }

    /// By name; then in order, for what has been renamed or is now returned in another way.
    fn results(&mut self, mut effects: [Vec<&Effect>; 2]) -> Result<(), String> {
        let count =
            |side: &Vec<&Effect>| side.iter().map(|effect| effect.values.len()).sum::<usize>();
        let [old_count, new_count] = effects.each_ref().map(count);
        let [olds, news] = &mut effects;
        let mut by_name: std::collections::HashMap<_, _> =
            olds.iter().map(|&old| ((&old.name, old.values.len()), old)).collect();
        news.retain(|new| {
            let old = by_name.remove(&(&new.name, new.values.len()));
            old.inspect(|old| self.values(described(new), [&old.values, &new.values])).is_none()
        });
        olds.retain(|old| by_name.contains_key(&(&old.name, old.values.len())));

        let may_be = |old: &Effect, new: &Effect| {
            old.target == Target::Result && new.target != Target::Result
                || self.renaming.allows(path(old), path(new))
        };
        let (moved_olds, olds): (Vec<&Effect>, Vec<&Effect>) =
            olds.iter().partition(|old| news.iter().any(|new| may_be(old, new)));
        let (moved_news, news): (Vec<&Effect>, Vec<&Effect>) =
            news.iter().partition(|new| moved_olds.iter().any(|old| may_be(old, new)));
        let mut alone = [olds, news];
        if count(&moved_olds) == count(&moved_news) {
            let mut olds = moved_olds.iter().flat_map(|old| old.values.iter().copied());
            for new in moved_news {
                self.values(
                    described(new),
                    [&olds.by_ref().take(new.values.len()).collect_vec(), &new.values],
                );
            }
        } else {
            alone[OLD].extend(moved_olds);
            alone[NEW].extend(moved_news);
        }
        // A variable that only one of them sets is left as it was by the other.
        for (side, effect) in [OLD, NEW]
            .into_iter()
            .flat_map(|side| alone[side].iter().map(move |&effect| (side, effect)))
        {
            if effect.before.len() != effect.values.len() || effect.values.is_empty() {
                return Err(match old_count == new_count {
                    true => {
                        format!("only the {} gives {}", ["old", "new"][side], described(effect))
                    }
                    false => format!("the old gives {old_count} numbers, and the new {new_count}"),
                });
            }
            let is_unset = |id: NodeId| self.graph.nodes[id as usize].op == Op::Unset;
            let mut parts = effect
                .before
                .iter()
                .flat_map(|&id| [id, self.graph.nodes[id as usize].operands[1]]);
            if parts.any(is_unset) {
                let nodes = [OLD, NEW].map(|own| NodeId::from(own == side));
                self.decision(format!("whether it sets `{}`", effect.name), nodes);
                continue;
            }
            let mut nodes = [&effect.before[..]; 2];
            nodes[side] = &effect.values;
            self.values(described(effect), nodes);
        }
        Ok(())
    }

    fn writes(&mut self, effects: [Vec<&Effect>; 2]) {
        let [olds, mut news] = effects.map(|all| {
            let mut by_name = all.iter().copied().into_group_map_by(|effect| &effect.name);
            all.iter().filter_map(|effect| by_name.remove(&effect.name)).collect_vec()
        });
        let mut alone = Vec::new();
        for old in olds {
            match news.iter().position(|new| new[0].name == old[0].name) {
                Some(at) => self.writes_to_one_place([&old, &news.remove(at)]),
                None => alone.push(old),
            }
        }
        for old in alone {
            let is_renamed = |new: &Vec<&Effect>| {
                ending(old[0]) == ending(new[0]) && self.renaming.allows(path(old[0]), path(new[0]))
            };
            let new = news.iter().position(is_renamed).map(|at| news.remove(at));
            self.writes_to_one_place([&old, &new.unwrap_or_default()]);
        }
        news.iter().for_each(|new| self.writes_to_one_place([&[], new]));
    }

    /// Wherever either function writes, both must, and must leave the same there in the end.
    fn writes_to_one_place(&mut self, writes: [&[&Effect]; 2]) {
        let Some(first) = writes[NEW].first().or(writes[OLD].first()) else { return };
        let whole = first.name.strip_suffix(&format!(".{}", ending(first))).unwrap_or(&first.name);
        let [whether, what] = match first.target {
            Target::Event => [
                format!("whether or when it does `{}`", first.name),
                format!("the operands of `{}`", first.name),
            ],
            _ => [
                format!("where or whether it writes `{whole}`"),
                format!("what it writes to `{}`", first.name),
            ],
        };
        let in_order = || writes[OLD].iter().zip_longest(writes[NEW]);
        let is_aligned = |both: EitherOrBoth<&&Effect>| {
            both.both().is_some_and(|(a, b)| a.nodes().eq(b.nodes()))
        };
        if writes.iter().any(|own| own.len() > MOST_WRITES) || in_order().all(is_aligned) {
            for both in in_order() {
                let both = <[_; 2]>::from(both.left_and_right());
                self.decision(
                    whether.clone(),
                    both.map(|write| write.map_or(FALSE, |write| write.reached)),
                );
                let [old, new] = both.map(|write| {
                    let nodes = write.iter().flat_map(|write| {
                        key_and_values(write).concat().into_iter().map(|id| (write.reached, id))
                    });
                    nodes.map(|(reached, id)| self.graph.masked(reached, id)).collect_vec()
                });
                self.values(what.clone(), [&old, &new]);
            }
            return;
        }
        for probe in writes
            .concat()
            .into_iter()
            .unique_by(|probe| (probe.reached, key_and_values(probe)[0].clone()))
        {
            let [old, new] = writes.map(|own| self.outcome(own, probe));
            self.decision(whether.clone(), [old.0, new.0]);
            self.values(what.clone(), [&old.1, &new.1]);
        }
    }

    /// Whether `writes` reach the place that `probe` does, and what they leave there.
    fn outcome(&mut self, writes: &[&Effect], probe: &Effect) -> (NodeId, Vec<NodeId>) {
        let (graph, [place, _]) = (&mut *self.graph, key_and_values(probe));
        let (mut is_written, mut held) = (FALSE, Vec::new());
        for write in writes {
            let [key, values] = key_and_values(write);
            let (both, is_here) =
                (graph.and(probe.reached, write.reached), graph.all_equal(&key, &place));
            let hits = graph.and(both, is_here);
            is_written = graph.or(is_written, hits);
            let latest = |(at, &value): (usize, &NodeId)| match held.get(at) {
                Some(&earlier) => graph.select(hits, value, earlier),
                None => graph.masked(hits, value),
            };
            held = values.iter().enumerate().map(latest).collect();
        }
        (is_written, held)
    }

    /// Of the globals that both read.
    fn initial_values(&mut self, effects: [Vec<&Effect>; 2], inputs: &[[Option<String>; 2]]) {
        let shared =
            inputs.iter().filter_map(|[old, new]| Some([old.as_deref()?, new.as_deref()?]));
        let declared = |names: [&str; 2]| {
            let root = |side: usize| names[side].split(['.', '[']).next();
            [OLD, NEW].map(|side| {
                effects[side].iter().position(|effect| Some(&effect.name[..]) == root(side))
            })
        };
        for found in shared.map(declared).unique() {
            match [OLD, NEW].map(|side| found[side].map(|at| effects[side][at])) {
                [Some(old), Some(new)] => self.values(
                    format!("the initial value of `{}`", new.name),
                    [&old.values, &new.values],
                ),
                [Some(only), None] | [None, Some(only)] if !self.renaming.is_port() => {
                    self.decision(
                        format!("whether `{}` has an initial value", only.name),
                        found.map(|at| at.is_some().into()),
                    );
                }
                _ => {}
            }
        }
    }
}
