//! A decision in words. Each figure is copied from the decision, and nothing is weighed here.

use lightlab_common::numbers::{listed, plain};

use super::contest::ANY_TARGET;
use crate::records::{Decision, Disagreement, Figures, Measure, Resource};
use crate::rows::{distinct, grouped};
use crate::statistics::Verdict;

/// How a variant's name is spelled: in full, or as a label.
pub type Namer<'a> = &'a dyn Fn(&str) -> String;

/// The whole reason for one target.
pub fn reason(decision: &Decision) -> String {
    let name: Namer = &str::to_owned;
    let Some(chosen) = &decision.chosen else { return no_choice(decision, name) };
    let visible = match chosen.looks_the_same {
        true => String::new(),
        false => {
            format!(", which is within the budget but visibly different from {}", decision.truth)
        }
    };
    let nothing = format!("Nothing tried looks the same as {}.", decision.truth);
    let scope = scope(decision, true);
    let choose = format!("choose {}{}{visible}", chosen.variant, on(&[&decision.target], 0));
    let sentences = [
        (!decision.any_looks_the_same).then_some(nothing),
        Some(sentence(&scope, &choose)),
        Some(why(decision)),
        stand_in(&[decision], name),
        Some(figures(decision, chosen)),
        runner_up(decision, name),
        differs(decision),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// A comparison's whole answer: the first target's reason, and what the others choose.
pub fn comparison(all: &[Decision]) -> String {
    let others: Vec<_> = all.iter().skip(1).collect();
    let rest = dissent(all, &str::to_owned).or_else(|| {
        let same =
            format!("The choice is the same{}.", on(&targets_of(&others), compiled_among(all)));
        (!others.is_empty() && all[0].choice.is_some()).then_some(same)
    });
    let stand_in = stand_in(&others, &str::to_owned)
        .filter(|_| all[0].unranked.is_empty() && others.len() > 1);
    [Some(all[0].reason.clone()), rest, stand_in]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn no_choice(decision: &Decision, name: Namer) -> String {
    if !decision.obstacles.is_empty() {
        return format!("No choice can be made. {}", decision.obstacles.join(" "));
    }
    let Some(nearest) = &decision.runner_up else {
        return "No variant drew the right picture, so none is chosen.".into();
    };
    let scope: String = scope(decision, true).iter().map(|part| format!(", {part}")).collect();
    let opening = match decision.max_error {
        Some(_) => format!("There is no variant {}", budget(decision)),
        None => format!("Nothing tried looks the same as {}", decision.truth),
    };
    format!(
        "{opening}{scope}. The most accurate is {}, whose {} is {}.",
        name(&nearest.variant),
        decision.error_measure,
        plain(nearest.error)
    )
}

/// The phrases that say where a decision holds. The size and the basis are those of its study's other
/// decisions too, so they may be left out.
pub fn scope(decision: &Decision, is_whole: bool) -> Vec<String> {
    let size = decision.size.map(|[width, height]| format!("at {width}×{height}"));
    let shared = [decision.basis.clone()].into_iter().chain(size).filter(|_| is_whole);
    [decision.context.clone()].into_iter().chain(shared).filter(|part| !part.is_empty()).collect()
}

/// The clause after its scope, with a capital and a full stop.
pub fn sentence(scope: &[String], clause: &str) -> String {
    let text = scope.iter().map(String::as_str).chain([clause]).collect::<Vec<_>>().join(", ");
    let mut characters = text.chars();
    let capital = characters.next().into_iter().flat_map(char::to_uppercase);
    capital.chain(characters).chain(['.']).collect()
}

/// " on cpu and rdna2". A whole set of several compiled GPUs is not spelled out.
fn on(targets: &[&str], compiled: usize) -> String {
    match targets {
        [ANY_TARGET] => String::new(),
        _ => format!(" on {}", target_list(targets, compiled)),
    }
}

fn target_list(targets: &[&str], compiled: usize) -> String {
    let (timed, gpus): (Vec<&str>, Vec<_>) =
        targets.iter().partition(|&&target| ["cpu", "gpu"].contains(&target));
    let mut names: Vec<String> = timed.into_iter().map(String::from).collect();
    match gpus.len() == compiled && compiled > 2 {
        true => names.push(format!("all {compiled} compiled GPUs")),
        false => names.extend(gpus.into_iter().map(String::from)),
    }
    listed(&names)
}

fn targets_of<'a>(decisions: &[&'a Decision]) -> Vec<&'a str> {
    decisions.iter().map(|decision| &*decision.target).collect()
}

fn compiled_among(all: &[Decision]) -> usize {
    all.iter().filter(|decision| decision.gpu.is_some()).count()
}

/// " on …", of the targets that agree with the first.
pub fn where_it_holds(all: &[Decision]) -> String {
    let alike: Vec<_> = all.iter().filter(|one| one.choice == all[0].choice).collect();
    on(&targets_of(&alike), compiled_among(all))
}

/// What the targets that do not agree with the first choose.
pub fn dissent(all: &[Decision], name: Namer) -> Option<String> {
    let clause = |alike: &Vec<&Decision>| {
        let verb = if alike.len() == 1 { "chooses" } else { "choose" };
        let choice = alike[0].choice.as_deref().map_or("nothing".into(), name);
        format!("{} {verb} {choice}", target_list(&targets_of(alike), compiled_among(all)))
    };
    let groups = grouped(all, |decision| &decision.choice);
    let clauses: Vec<_> = groups.iter().skip(1).map(clause).collect();
    (!clauses.is_empty()).then(|| format!("The targets disagree: {}.", clauses.join("; ")))
}

fn budget(decision: &Decision) -> String {
    decision.max_error.map_or("with no visible error".into(), |budget| {
        format!("within a {} of {}", decision.error_measure, plain(budget))
    })
}

fn measure_name(Measure { of, on }: &Measure) -> String {
    match of {
        Resource::Time => format!("time on {on}"),
        Resource::Cycles | Resource::Instructions => format!("compiled cost on {on}"),
        Resource::Bytes => "size".into(),
    }
}

/// What ranked the choice against its rivals, for a table.
pub fn decided_by(decision: &Decision) -> String {
    match &decision.ranked_by[..] {
        _ if decision.choice.is_none() => "-".into(),
        _ if decision.within == 1 => "error: no other passes".into(),
        [] => "error: no cost can rank them".into(),
        measures => listed(&measures.iter().map(measure_name).collect::<Vec<_>>()),
    }
}

fn why(decision: &Decision) -> String {
    let budget = budget(decision);
    let is_unrankable = |name: &&String| {
        decision.unranked.iter().any(|rival| rival.variant == **name && rival.instead.is_none())
    };
    let (unrankable, tied): (Vec<_>, Vec<_>) = decision.tied.iter().partition(is_unrankable);
    let equals: Vec<_> =
        tied.iter().copied().filter(|name| decision.equals.contains(name)).collect();
    let by = decided_by(decision);
    match (&tied[..], &equals[..]) {
        _ if decision.within == 1 => format!("It is the only variant {budget}."),
        _ if decision.ranked_by.is_empty() => {
            format!("It is among the most accurate variants {budget}.")
        }
        ([], _) if !unrankable.is_empty() => format!("By {by}, no variant {budget} is cheaper."),
        ([], _) => format!("By {by}, it is the cheapest variant {budget}."),
        (_, []) => format!(
            "Of the cheapest variants {budget}, it is the most accurate: {by} cannot tell it from {}.",
            some_of(&tied)
        ),
        _ => format!(
            "It is among the cheapest variants {budget}. Neither {by} nor error tells it from {}, so {} would do.",
            some_of(&equals),
            if equals.len() == 1 { "either" } else { "any of them" }
        ),
    }
}

fn some_of(names: &[&String]) -> String {
    const MOST_NAMED: usize = 4;
    let names: Vec<String> = names.iter().map(|&name| name.clone()).collect();
    match names.split_at_checked(MOST_NAMED - 1) {
        Some((named, rest)) if rest.len() > 1 => {
            format!("{} and {} more", named.join(", "), rest.len())
        }
        _ => listed(&names),
    }
}

/// Names what ranked the variants where a target's own measure could not. Of several targets it is
/// brief, and leaves the cause to each one's reason.
pub fn stand_in(all: &[&Decision], name: Namer) -> Option<String> {
    let doubtful: Vec<_> = all.iter().copied().filter(|one| !one.unranked.is_empty()).collect();
    let first = doubtful.first()?;
    let rivals = || doubtful.iter().flat_map(|decision| &decision.unranked);
    let instead = distinct(rivals().map(|rival| match &rival.instead {
        Some(measure) => measure_name(measure),
        None => "error alone".into(),
    }));
    let outcome =
        format!("{} {}", listed(&instead), if instead.len() == 1 { "decides" } else { "decide" });
    let what = if first.gpu.is_some() { "Compiled cost" } else { "Time" };
    if all.len() > 1 {
        let compiled = distinct(all.iter().filter_map(|decision| decision.gpu.as_ref())).len();
        let targets = distinct(targets_of(&doubtful));
        let is_everywhere = first.gpu.is_some() && targets.len() == compiled;
        let place = if is_everywhere { String::new() } else { on(&targets, 0) };
        return Some(sentence(
            &[],
            &format!("{outcome} what {}{place} cannot", what.to_lowercase()),
        ));
    }
    let names: Vec<_> = rivals().map(|rival| name(&rival.variant)).collect();
    Some(format!(
        "{what} on {} cannot rank it against {}: {}. There, {outcome}.",
        first.target,
        some_of(&names.iter().collect::<Vec<_>>()),
        distinct(rivals().map(|rival| &*rival.cause)).join("; "),
    ))
}

/// What follows a variant's name: "takes 38% less time on cpu". Only a time is ever spent or saved.
pub fn cost(decision: &Decision, figures: &Figures) -> Option<String> {
    let (Measure { of, on: target }, price) = (decision.measure.as_ref()?, figures.cost?);
    let verb = if of.is_static() { "compiles to" } else { "takes" };
    let (what, place) = (of.name(), on(&[target], 0));
    let percent = |fraction: f64| format!("{:.0}%", 100.0 * fraction);
    let less = if *of == Resource::Time { "less" } else { "fewer" };
    Some(match price.verdict {
        // Rounding must not make anything free.
        Verdict::Faster if price.ratio < 0.01 => format!("{verb} over 99% {less} {what}{place}"),
        Verdict::Faster => format!("{verb} {} {less} {what}{place}", percent(1.0 - price.ratio)),
        Verdict::Slower if price.ratio < 2.0 => {
            format!("{verb} {} more {what}{place}", percent(price.ratio - 1.0))
        }
        Verdict::Slower => format!("{verb} {:.1}× the {what}{place}", price.ratio),
        Verdict::Same | Verdict::Undecided => {
            format!("shows no measured difference in {what}{place}")
        }
    })
}

fn figures(decision: &Decision, chosen: &Figures) -> String {
    let error = format!("{} is {}", decision.error_measure, plain(chosen.error));
    let interval = chosen.cost.filter(|price| price.ratio_low < price.ratio_high).map(|price| {
        format!(" ({:.2}×; 95%: {:.2} to {:.2})", price.ratio, price.ratio_low, price.ratio_high)
    });
    match cost(decision, chosen).filter(|_| chosen.variant != decision.baseline) {
        Some(cost) => {
            format!(
                "Against the first variant it {cost}{}, and its {error}.",
                interval.unwrap_or_default()
            )
        }
        None => format!("Its {error}."),
    }
}

/// Why the runner-up is not the choice.
pub fn runner_up(decision: &Decision, name: Namer) -> Option<String> {
    let rival = decision.runner_up.as_ref()?;
    let cost = cost(decision, rival).filter(|_| rival.variant != decision.baseline);
    let is_cheaper = rival.cost.is_some_and(|price| price.verdict == Verdict::Faster);
    let fault = match decision.max_error {
        _ if rival.is_within => None,
        Some(_) => Some(format!("its {} is {}", decision.error_measure, plain(rival.error))),
        None => Some("looks different".into()),
    };
    let has_figure = cost.is_some();
    let rest = match (cost, fault) {
        (Some(cost), Some(fault)) => {
            format!("{cost}, {} {fault}", if is_cheaper { "but" } else { "and" })
        }
        (Some(cost), None) => cost,
        (None, Some(_)) if decision.max_error.is_some() => "is beyond the budget".into(),
        (None, fault) => fault?,
    };
    // A reader would take the figure to be against the choice.
    let is_unclear = has_figure && decision.choice.as_ref() != Some(&decision.baseline);
    let opening = if is_unclear { "Against the first variant, the" } else { "The" };
    Some(format!("{opening} runner-up, {}, {rest}.", name(&rival.variant)))
}

pub fn differs(decision: &Decision) -> Option<String> {
    let Disagreement { study, setting, cause } = decision.differs.as_ref()?;
    Some(format!("The {study} study has {setting}; they differ because {cause}."))
}
