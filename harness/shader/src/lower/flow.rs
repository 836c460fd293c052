//! Control flow. Both sides of a branch are followed, and their variables merged by selects.
//!
//! SPIR-V names the block at which the paths of each selection, switch and loop meet again. A path
//! that gets to such a block waits there, until all others of that construct have come.

use std::rc::Rc;

use lightlab_ir::{Call, FALSE, Format, NodeId, Operation, TRUE};
use spirv::Op;

use super::body::{Body, Loop};
use super::context::{Context, State};
use super::limits::{Lowered, Refusal};
use super::value::Value;
use crate::spirv::{FunctionInfo, Instruction};

/// naga writes WGSL's signed `%` as a call of this, in a form that intervals cannot bound.
const NAGA_REMAINDER: &str = "naga_mod";

/// A path, and the label of the block that it is about to enter. `None` if no input gets on.
type Flow = Lowered<Option<(u32, State)>>;

/// One call in progress.
struct Frame<'b> {
    body: &'b Body,
    /// Where its result is among the variables. Its slots follow, and then its locals.
    base: usize,
    /// True for the inputs on which the call is made.
    called: NodeId,
    /// The blocks at which paths wait, the innermost last, and those that have come.
    waiting: Vec<(u32, Vec<State>)>,
    returns: Vec<State>,
}

impl Frame<'_> {
    /// How many paths have left for somewhere else. If that does not grow over a construct, all the
    /// inputs that entered it come out at its end.
    fn departures(&self) -> usize {
        self.returns.len() + self.waiting.iter().map(|(_, states)| states.len()).sum::<usize>()
    }

    fn arrivals(&mut self) -> Vec<State> {
        self.waiting.pop().map_or_else(Vec::new, |(_, states)| states)
    }
}

impl Context<'_> {
    /// Inlines a call. The variables that come back have the result as their last.
    pub fn call(
        &mut self,
        function: &FunctionInfo,
        arguments: Vec<Value>,
        mut variables: Vec<Value>,
    ) -> Lowered<Option<Vec<Value>>> {
        let body = match self.bodies.get(&function.id) {
            Some(body) => body.clone(),
            None => Rc::new(Body::new(&self.compiled.module, function)?),
        };
        self.bodies.insert(function.id, body.clone());
        for (parameter, argument) in self.binary.parameters(function).zip(arguments) {
            let (ty, id) = (parameter.word(0), parameter.word(1));
            let argument = self.narrow(&argument, ty, self.binary.precision((id, None)))?;
            self.values.insert(id, argument);
        }
        let (base, called) = (variables.len(), self.here);
        variables.resize(base + 1 + body.slot_count(), Value::Void);
        let mut frame =
            Frame { body: &body, base, called, waiting: Vec::new(), returns: Vec::new() };
        let caller = (self.function.clone(), self.instruction);
        self.function = body.definition.clone().unwrap_or(caller.0.clone());
        self.follow(&mut frame, Some((body.entry, State { path: TRUE, variables })))?;
        ((self.function, self.instruction), self.here) = (caller, called);
        frame.returns.iter_mut().for_each(|state| state.variables.truncate(base + 1));
        Ok(self.join(frame.returns)?.map(|state| state.variables))
    }

    /// Follows a path until it waits or ends.
    fn follow(&mut self, frame: &mut Frame, mut next: Option<(u32, State)>) -> Lowered<()> {
        self.nested(|this| {
            while let Some((label, state)) = next.take().filter(|(_, state)| state.path != FALSE) {
                let body = frame.body;
                match frame.waiting.iter_mut().rfind(|(awaited, _)| *awaited == label) {
                    Some((_, states)) => states.push(state),
                    None => match body.loops.get(&label) {
                        Some(of) => next = this.unroll(frame, label, of, state)?,
                        None => next = this.block(frame, label, state)?,
                    },
                }
            }
            Ok(())
        })
    }

    /// Follows a path, and gives the merger of all of it that comes to the block `end`.
    fn follow_to(
        &mut self,
        frame: &mut Frame,
        next: Option<(u32, State)>,
        end: u32,
    ) -> Lowered<Option<State>> {
        frame.waiting.push((end, Vec::new()));
        self.follow(frame, next)?;
        self.join(frame.arrivals())
    }

    fn block(&mut self, frame: &mut Frame, label: u32, mut state: State) -> Flow {
        let (binary, body) = (self.binary, frame.body);
        let indices = body.blocks.get(&label).ok_or(Refusal::Invalid)?.clone();
        self.spend(1 + indices.len())?;
        self.here = self.builder.and(frame.called, state.path);
        let mut merge = None;
        for index in indices {
            let instruction = &binary.instructions[index];
            let [first, second] = [0, 1].map(|at| instruction.word(at));
            if body.definition.is_some() || self.compiled.module.places[index].is_some() {
                self.instruction = index;
            }
            match instruction.op {
                Op::SelectionMerge => merge = Some(first),
                Op::LoopMerge => {}
                Op::Branch => return self.edge(frame, label, first, state),
                Op::BranchConditional => {
                    return self.branch(frame, label, instruction, merge, state);
                }
                Op::Switch => return self.switch(frame, label, instruction, merge, state),
                Op::Return | Op::ReturnValue => {
                    if instruction.op == Op::ReturnValue {
                        state.variables[frame.base] = self.returned(body, first)?;
                    }
                    frame.returns.push(state);
                    return Ok(None);
                }
                Op::Kill | Op::TerminateInvocation | Op::DemoteToHelperInvocation => {
                    self.discarded = self.builder.or(self.discarded, self.here);
                    return Ok(None);
                }
                Op::Unreachable => return Ok(None),
                Op::Phi => {
                    let slot = &mut state.variables[frame.base + 1 + body.phi_slots[&second]];
                    self.values.insert(second, std::mem::replace(slot, Value::Void));
                }
                Op::FunctionCall => match self.inline(instruction, state.variables)? {
                    Some(variables) => state.variables = variables,
                    None => return Ok(None),
                },
                _ => self.execute(instruction, &mut state)?,
            }
            if let Some(slot) = body.escape_slots.get(&second)
                && binary.result(instruction).is_some()
            {
                let value = self.values.get(&second).cloned().unwrap_or(Value::Void);
                state.variables[frame.base + 1 + slot] = value;
            }
        }
        Err(Refusal::Unsupported("an instruction that ends a ray or a mesh shader"))
    }

    /// What a function returns, in the precision that it declares for that.
    fn returned(&mut self, body: &Body, id: u32) -> Lowered<Value> {
        let value = self.value(id)?;
        self.narrow(&value, body.result.0, body.result.1)
    }

    fn inline(&mut self, call: &Instruction, variables: Vec<Value>) -> Lowered<Option<Vec<Value>>> {
        let (binary, id) = (self.binary, call.word(1));
        let function = binary.function(call.word(2)).ok_or(Refusal::Invalid)?;
        let arguments = self.values_of(call.words_from(3))?;
        if binary.symbols.get(&(function.id, None)).is_some_and(|symbol| symbol == NAGA_REMAINDER) {
            let remainder = [&call.operands[..2], call.words_from(3)].concat();
            let value = self.compute(&Instruction::new(Op::SRem, remainder))?;
            self.values.insert(id, value.ok_or(Refusal::Invalid)?);
            return Ok(Some(variables));
        }
        let callee = self.compiled.module.definition(function);
        if callee.location.is_some() {
            self.enter(Operation::Operator("call"));
            let mut given = Vec::new();
            for (parameter, argument) in binary.parameters(function).zip(&arguments) {
                if let Some(components) = self.peek(&variables, argument) {
                    let name = binary.name((parameter.word(1), None)).into();
                    given.push((name, components.into_iter().map(Some).collect()));
                }
            }
            self.calls.push(Call { callee, site: self.builder.site, arguments: given });
        }
        let mut after = self.call(function, arguments, variables)?;
        if let Some(result) = after.as_mut().and_then(Vec::pop) {
            self.values.insert(id, result);
        }
        Ok(after)
    }

    /// Goes from one block to another, and brings it the values of its phis.
    fn edge(&mut self, frame: &Frame, from: u32, to: u32, mut state: State) -> Flow {
        let (binary, body) = (self.binary, frame.body);
        let block = &binary.instructions[body.blocks.get(&to).ok_or(Refusal::Invalid)?.clone()];
        for phi in block.iter().take_while(|first| first.op == Op::Phi && state.path != FALSE) {
            let sources = phi.words_from(2).as_chunks().0;
            let [id, _] =
                sources.iter().find(|[_, block]| *block == from).ok_or(Refusal::Invalid)?;
            state.variables[frame.base + 1 + body.phi_slots[&phi.word(1)]] = self.value(*id)?;
        }
        Ok(Some((to, state)))
    }

    /// A copy of `state` for those of its inputs for which `condition` holds.
    fn fork(&mut self, state: &State, condition: NodeId) -> Lowered<State> {
        self.spend(state.variables.len() / 2)?;
        Ok(State { path: self.builder.and(state.path, condition), ..state.clone() })
    }

    fn merge_states(
        &mut self,
        condition: NodeId,
        accept: State,
        mut rest: State,
    ) -> Lowered<State> {
        for (accept, reject) in accept.variables.iter().zip(&mut rest.variables) {
            if !accept.is(reject) {
                *reject = self.merge(condition, accept, reject)?;
            }
        }
        Ok(State { path: self.builder.or(accept.path, rest.path), ..rest })
    }

    /// Merges states that no input shares.
    fn join(&mut self, mut states: Vec<State>) -> Lowered<Option<State>> {
        let Some(last) = states.pop() else { return Ok(None) };
        let mut earlier = states.into_iter().rev();
        earlier.try_fold(last, |rest, state| self.merge_states(state.path, state, rest)).map(Some)
    }

    fn branch(
        &mut self,
        frame: &mut Frame,
        label: u32,
        instruction: &Instruction,
        merge: Option<u32>,
        state: State,
    ) -> Flow {
        let condition = self.value(instruction.word(0))?.scalar()?;
        let (accept, reject) = (instruction.word(1), instruction.word(2));
        if let Some(known) = self.builder.known(condition) {
            return self.edge(frame, label, if known != 0.0 { accept } else { reject }, state);
        }
        let opposite = self.builder.not(condition);
        let (first, second) = (self.fork(&state, condition)?, self.fork(&state, opposite)?);
        let (first, second) =
            (self.edge(frame, label, accept, first)?, self.edge(frame, label, reject, second)?);
        let Some(merge) = merge else {
            // One side leaves a loop, or goes on to its next iteration.
            return self.follow(frame, first).map(|()| second);
        };
        let departures = frame.departures();
        let sides = (self.follow_to(frame, first, merge)?, self.follow_to(frame, second, merge)?);
        let mut merged = match sides {
            (Some(first), Some(second)) => self.merge_states(condition, first, second)?,
            (Some(only), None) | (None, Some(only)) => return Ok(Some((merge, only))),
            (None, None) => return Ok(None),
        };
        if frame.departures() == departures {
            merged.path = state.path;
        }
        Ok(Some((merge, merged)))
    }

    fn switch(
        &mut self,
        frame: &mut Frame,
        label: u32,
        instruction: &Instruction,
        merge: Option<u32>,
        state: State,
    ) -> Flow {
        let (selector, merge) =
            (self.value(instruction.word(0))?.scalar()?, merge.ok_or(Refusal::Invalid)?);
        let (format, mut cases, mut any) = (self.builder.format(selector), Vec::new(), FALSE);
        for &[literal, target] in instruction.words_from(2).as_chunks().0 {
            let number =
                if format == Format::I32 { (literal as i32).into() } else { literal.into() };
            let number = self.builder.constant(format, number);
            let is_match = self.builder.compare(lightlab_ir::Op::Equal, selector, number);
            any = self.builder.or(any, is_match);
            cases.push((target, is_match));
        }
        cases.push((instruction.word(1), self.builder.not(any)));

        // The cases wait too, the first in the text on top, so that one can fall into the next.
        let mut targets: Vec<_> = cases.iter().map(|&(target, _)| target).collect();
        targets.retain(|&target| target != merge);
        targets.sort_by_key(|target| frame.body.blocks.get(target).map(|block| block.start));
        targets.dedup();
        let departures = frame.departures();
        frame.waiting.push((merge, Vec::new()));
        frame.waiting.extend(targets.iter().rev().map(|&target| (target, Vec::new())));
        for (target, is_match) in cases {
            let entered = self.fork(&state, is_match)?;
            let entered = self.edge(frame, label, target, entered)?;
            self.follow(frame, entered)?;
        }
        for target in targets {
            let entered = self.join(frame.arrivals())?;
            self.follow(frame, entered.map(|state| (target, state)))?;
        }
        self.leave(frame, merge, departures, state.path)
    }

    fn unroll(&mut self, frame: &mut Frame, header: u32, of: &Loop, state: State) -> Flow {
        let (departures, path) = (frame.departures(), state.path);
        frame.waiting.push((of.merge, Vec::new()));
        let (mut next, mut uncertain) = (Some(state), 0);
        while let Some(state) = next.take() {
            if uncertain > self.limits.iterations {
                let here = self.builder.and(frame.called, state.path);
                self.unfinished = self.builder.or(self.unfinished, here);
                self.long_loop = self.long_loop.take().or(self.place());
                break;
            }
            let (entered, before) = (state.path, frame.departures());
            frame.waiting.push((header, Vec::new()));
            let mut onward = self.nested(|this| this.block(frame, header, state))?;
            if of.continuing != header {
                let mut end = self.follow_to(frame, onward, of.continuing)?;
                if let Some(state) = end.as_mut().filter(|_| frame.departures() == before) {
                    state.path = entered;
                }
                onward = end.map(|state| (of.continuing, state));
            }
            self.follow(frame, onward)?;
            next = self.join(frame.arrivals())?;
            uncertain += usize::from(frame.departures() != before);
        }
        let after = self.leave(frame, of.merge, departures, path)?;
        if let Some((_, state)) = &after {
            for id in &of.escaping {
                let slot = frame.base + 1 + frame.body.escape_slots[id];
                self.values.insert(*id, state.variables[slot].clone());
            }
        }
        Ok(after)
    }

    /// Ends a loop or a switch, which began on `path` and with so many departures.
    fn leave(&mut self, frame: &mut Frame, merge: u32, departures: usize, path: NodeId) -> Flow {
        let Some(mut state) = self.join(frame.arrivals())? else { return Ok(None) };
        if frame.departures() == departures {
            state.path = path;
        }
        Ok(Some((merge, state)))
    }
}
