//! Compiles a function under a few more sets of defines, until each of its branches has been on.
//!
//! A front end surveys each compiled form for the branches that are off and could change it. As many
//! of those as agree are switched on together, and the new form is surveyed in turn. A set that does
//! not compile is split in half. What is never reached is listed, so that no verdict rests on it.

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use lightlab_ir::Unmodelled;

use super::solve::{Condition, Solution};
use super::{Defines, assumed};
use crate::front::compiled::Compiled;
use crate::front::function::{Cause, Function, Skip};
use crate::front::source::Location;
use crate::front::unknowns::Learnt;

/// Of further forms of one function.
const MOST_SETS: usize = 8;
/// Of sets that are compiled to find those forms.
const MOST_ATTEMPTS: usize = 12;

/// A unit's id, and an index of its branches.
pub type BranchId = (usize, usize);

/// A branch that is off, and could change a function.
pub struct Switch {
    pub id: BranchId,
    /// It includes the conditions around the function itself.
    pub condition: Condition,
    /// Of its directive or attribute.
    pub location: Location,
}

/// The branches that bear on one compiled form, and what else its text lacks.
#[derive(Default)]
pub struct Survey {
    pub on: HashSet<BranchId>,
    pub off: Vec<Switch>,
    pub left_out: Vec<Unmodelled>,
    /// How many `#error` lines are on.
    pub errors: usize,
}

/// A function under one set of defines. A front end fills it in as it compiles.
#[derive(Default)]
pub struct Form {
    /// They gain those that the function turns out to need.
    pub defines: Defines,
    /// A hash of the text that was last given to the compiler.
    pub text: u64,
    pub survey: Survey,
    pub learnt: Learnt,
}

struct Pending {
    switch: Switch,
    /// The defines of the form in which it was found.
    origin: Rc<Defines>,
    /// How many switches may share a set with it, itself included.
    company: usize,
}

struct Cover<'a> {
    function: &'a mut Function,
    given: &'a Defines,
    pending: VecDeque<Pending>,
    queued: HashSet<BranchId>,
    reached: HashSet<BranchId>,
    /// Each with the reason.
    missed: Vec<(Switch, String)>,
    errors: usize,
}

/// Fills in `switched` and `left_out`, from the survey of the function's first form.
pub fn cover(
    function: &mut Function,
    Form { defines, survey, mut learnt, .. }: Form,
    given: &Defines,
    compile: impl Fn(&mut Form) -> Result<Compiled, Skip>,
) {
    let (pending, queued, reached, missed) = Default::default();
    let errors = survey.errors;
    let mut cover = Cover { function, given, pending, queued, reached, missed, errors };
    cover.take_in(defines, survey);
    let mut attempts = 0;
    while attempts < MOST_ATTEMPTS && cover.function.switched.len() < MOST_SETS {
        let Some((first, defines)) = cover.next() else { break };
        attempts += 1;
        let (group, defines) = cover.gather(first, defines);
        let options =
            assumed(&defines, given).iter().map(|define| format!("-D {define}")).join(" ");
        let mut form = Form { defines, learnt, ..Form::default() };
        let program = compile(&mut form);
        learnt = std::mem::take(&mut form.learnt);
        cover.judge(group, &options, program, form);
    }
    cover.pending.retain(|pending| !cover.reached.contains(&pending.switch.id));
    if let Some(first) = cover.pending.pop_front() {
        let mut reason = format!("the limit of {MOST_SETS} sets of defines did not reach");
        if !cover.pending.is_empty() {
            reason += &format!(", and {} more", cover.pending.len());
        }
        cover.missed.push((first.switch, reason));
    }
    for (switch, reason) in cover.missed {
        if cover.reached.insert(switch.id) {
            let what = format!("a branch that is switched off, which {reason}");
            cover.function.left_out.push(Unmodelled { what, location: Some(switch.location) });
        }
    }
}

impl Cover<'_> {
    fn take_in(&mut self, defines: Defines, survey: Survey) {
        self.reached.extend(survey.on);
        let origin = Rc::new(defines);
        for switch in survey.off {
            let is_open = || {
                let solution =
                    switch.condition.solve(&origin, |name| self.given.contains_key(name));
                !matches!(solution, Solution::Impossible)
            };
            if !self.reached.contains(&switch.id) && !self.queued.contains(&switch.id) && is_open()
            {
                self.queued.insert(switch.id);
                self.pending.push_back(Pending {
                    switch,
                    origin: origin.clone(),
                    company: usize::MAX,
                });
            }
        }
        for new in survey.left_out {
            if self.function.left_out.iter().all(|known| known.what != new.what) {
                self.function.left_out.push(new);
            }
        }
    }

    /// The next switch that is still off, with defines that should turn it on.
    fn next(&mut self) -> Option<(Pending, Defines)> {
        loop {
            let next = self.pending.pop_front()?;
            if self.reached.contains(&next.switch.id) {
                continue;
            }
            match next.switch.condition.solve(&next.origin, |name| self.given.contains_key(name)) {
                Solution::Found(defines) if defines != *next.origin => {
                    return Some((next, defines));
                }
                _ => self.missed.push((next.switch, "no defines were found to reach".into())),
            }
        }
    }

    /// Adds each pending switch that can be turned on without turning off one that is chosen.
    fn gather(&mut self, first: Pending, mut defines: Defines) -> (Vec<Pending>, Defines) {
        // What a switch rests on: the names that it tests, and the form in which it was found.
        let names = |pending: &Pending| -> Vec<String> {
            let tested = pending.switch.condition.free_names().into_iter().map(String::from);
            tested.chain(pending.origin.keys().cloned()).collect()
        };
        let mut pinned: HashSet<_> = self.given.keys().cloned().chain(names(&first)).collect();
        let mut group = vec![first];
        for other in std::mem::take(&mut self.pending) {
            if self.reached.contains(&other.switch.id) {
                continue;
            }
            let agrees = |(name, value)| {
                !pinned.contains::<String>(name) || defines.get(name) == Some(value)
            };
            let may_join = group.len() < group[0].company.min(other.company)
                && other.origin.iter().all(agrees);
            let solve = || {
                let both =
                    defines.clone().into_iter().chain(Defines::clone(&other.origin)).collect();
                other.switch.condition.solve(&both, |name| pinned.contains(name))
            };
            if let Some(Solution::Found(more)) = may_join.then(solve) {
                defines = more;
                pinned.extend(names(&other));
                group.push(other);
            } else {
                self.pending.push_back(other);
            }
        }
        (group, defines)
    }

    fn judge(
        &mut self,
        group: Vec<Pending>,
        options: &str,
        program: Result<Compiled, Skip>,
        form: Form,
    ) {
        let Form { defines, text, survey, .. } = form;
        let is_off = |pending: &Pending| survey.off.iter().any(|off| off.id == pending.switch.id);
        let fault = match &program {
            Err(skip) if skip.cause == Cause::SwitchedOff => {
                Some("switches the function off".into())
            }
            Err(skip) => Some(format!("does not compile with `{options}` ({skip})")),
            Ok(_) if survey.errors > self.errors => {
                Some(format!("meets an #error with `{options}`"))
            }
            Ok(_) => None,
        };
        let size = group.len();
        for pending in group {
            match &fault {
                Some(_) if size > 1 => {
                    self.pending.push_back(Pending { company: size.div_ceil(2), ..pending });
                }
                Some(fault) => self.missed.push((pending.switch, fault.clone())),
                // Another switch of the set may have hidden this one.
                None if size > 1 => self.pending.push_back(Pending { company: 1, ..pending }),
                None if is_off(&pending) => {
                    self.missed.push((pending.switch, "no defines were found to reach".into()));
                }
                // It is on, or the function does not use it when it is.
                None => {}
            }
        }
        if fault.is_some() {
            return;
        }
        self.take_in(defines, survey);
        let function = &mut *self.function;
        if function.text != text && function.switched.iter().all(|form| form.text != text) {
            function.switched.push(Arc::new(function.found().with(program, text)));
        }
    }
}
