//! Control flow. Both sides of a branch are followed, and their variables merged by selects.

use naga::{Block, Expression, Handle, Statement, SwitchCase, SwitchValue};

use super::builder::TRUE;
use super::context::{Context, Frame, State};
use super::limits::{Lowered, Refusal};
use super::value::Site;
use super::value::Value;
use crate::front::Language;
use lightlab_ir::Op;
use lightlab_ir::{FALSE, NodeId, Origin};

/// The state after a statement, or `None` if no input gets past it.
type Flow = Lowered<Option<State>>;

impl<'a> Context<'a> {
    /// Inlines a call. The state that comes back has the result as its last variable.
    pub fn call(
        &mut self,
        id: Handle<naga::Function>,
        arguments: Vec<Value>,
        called: NodeId,
        mut variables: Vec<Value>,
    ) -> Flow {
        let (function, info) = (&self.subject.module.functions[id], &self.subject.info[id]);
        self.spend(function.expressions.len() / 4)?;
        let mut frame = Frame {
            id,
            function,
            info,
            arguments,
            expressions: vec![None; function.expressions.len()],
            base: variables.len(),
            called,
            breaks: Vec::new(),
            continues: Vec::new(),
            returns: Vec::new(),
        };
        variables.push(Value::Void);
        let mut state = State { path: TRUE, variables };
        for (_, local) in function.local_variables.iter() {
            self.builder.enter_site(Site { function: id, expression: None, operation: "".into() });
            // A variable with no name is the compiler's own, and is set before it is read.
            let unset = local.name.as_deref().filter(|_| self.subject.language != Language::Wgsl);
            let value = match local.init {
                Some(init) => self.value(&mut frame, &state, init)?,
                None => self.blank(local.ty, unset)?,
            };
            state.variables.push(value);
        }
        let end = self.block(&mut frame, &function.body, state)?;
        frame.returns.extend(end);
        frame.returns.iter_mut().for_each(|state| state.variables.truncate(frame.base + 1));
        self.join(frame.returns)
    }

    fn block(&mut self, frame: &mut Frame<'a>, block: &'a Block, state: State) -> Flow {
        self.nested(|this| {
            let mut state = Some(state).filter(|state| state.path != FALSE);
            for statement in block.iter() {
                let Some(before) = state else { break };
                this.spend(1)?;
                state = this.statement(frame, statement, before)?;
            }
            Ok(state)
        })
    }

    fn statement(&mut self, frame: &mut Frame<'a>, of: &'a Statement, mut state: State) -> Flow {
        let waiting = match *of {
            Statement::Block(ref block) => return self.block(frame, block, state),
            Statement::If { condition, ref accept, ref reject } => {
                let condition = self.value(frame, &state, condition)?.scalar()?;
                return self.branch(frame, condition, [accept, reject], state);
            }
            Statement::Switch { selector, ref cases } => {
                let selector = self.value(frame, &state, selector)?.scalar()?;
                return self.switch(frame, selector, cases, state);
            }
            Statement::Loop { ref body, ref continuing, break_if } => {
                return self.unroll(frame, [body, continuing], break_if, state);
            }
            Statement::Call { function, ref arguments, result } => {
                let arguments = self.values(frame, &state, arguments.iter().copied())?;
                let called = self.reached(frame, &state);
                let Some(mut after) = self.call(function, arguments, called, state.variables)?
                else {
                    return Ok(None);
                };
                if let (Some(value), Some(result)) = (after.variables.pop(), result) {
                    frame.expressions[result.index()] = Some(value);
                }
                return Ok(Some(State { path: state.path, ..after }));
            }
            Statement::Kill => {
                let reached = self.reached(frame, &state);
                self.discarded = self.builder.or(self.discarded, reached);
                return Ok(None);
            }
            Statement::Break => &mut frame.breaks,
            Statement::Continue => &mut frame.continues,
            Statement::Return { value } => {
                if let Some(value) = value {
                    state.variables[frame.base] = self.value(frame, &state, value)?;
                }
                &mut frame.returns
            }
            _ => return self.effect(frame, of, &mut state).map(|()| Some(state)),
        };
        waiting.push(state);
        Ok(None)
    }

    /// A statement that does not jump.
    fn effect(&mut self, frame: &mut Frame<'a>, of: &Statement, state: &mut State) -> Lowered<()> {
        let (result, value) = match *of {
            Statement::Emit(ref range) => {
                for handle in range.clone() {
                    let value = self.expression(frame, state, handle)?;
                    frame.expressions[handle.index()] = Some(value);
                }
                return Ok(());
            }
            Statement::Store { pointer, value } => {
                let values = self.values(frame, state, [pointer, value])?;
                return self.store(frame, state, &values[0], &values[1]);
            }
            Statement::ImageStore { value, .. } => {
                let written = (self.reached(frame, state), self.value(frame, state, value)?);
                self.written.push(written);
                return Ok(());
            }
            // Other invocations decide what an atomic holds, so it is one more input.
            Statement::Atomic { result: Some(result), .. } => {
                let Expression::AtomicResult { ty, .. } = frame.function.expressions[result] else {
                    return Ok(());
                };
                let number = self.read_number("atomic", vec![self.inputs.len() as NodeId]);
                (result, self.external(format!("atomic#{number}"), ty, Origin::Global)?)
            }
            Statement::WorkGroupUniformLoad { pointer, result } => {
                let pointer = self.value(frame, state, pointer)?;
                (result, self.load(state, &pointer)?)
            }
            Statement::Atomic { .. }
            | Statement::ImageAtomic { .. }
            | Statement::ControlBarrier(_)
            | Statement::MemoryBarrier(_)
            | Statement::DebugPrintf { .. } => return Ok(()),
            _ => return Err(Refusal::Unsupported("a ray query or a subgroup operation")),
        };
        frame.expressions[result.index()] = Some(value);
        Ok(())
    }

    pub fn load(&mut self, state: &State, pointer: &Value) -> Lowered<Value> {
        // A texture stands for itself.
        let Value::Pointer(pointer) = pointer else { return Ok(pointer.clone()) };
        let whole = state.variables[pointer.variable].clone();
        pointer.path.iter().try_fold(whole, |value, &index| self.part(&value, index))
    }

    fn store(&mut self, frame: &Frame, state: &mut State, to: &Value, new: &Value) -> Lowered<()> {
        let Value::Pointer(to) = to else { return Err(Refusal::Unsupported("a stored texture")) };
        match self.replace(&state.variables[to.variable], &to.path, new)? {
            Some(changed) => state.variables[to.variable] = changed,
            None => {
                let reached = self.reached(frame, state);
                self.written.push((reached, new.clone()));
            }
        }
        Ok(())
    }

    /// True for the inputs that get to `state`.
    fn reached(&mut self, frame: &Frame, state: &State) -> NodeId {
        self.builder.and(frame.called, state.path)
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
    fn join(&mut self, mut states: Vec<State>) -> Flow {
        let Some(last) = states.pop() else { return Ok(None) };
        let mut earlier = states.into_iter().rev();
        earlier.try_fold(last, |rest, state| self.merge_states(state.path, state, rest)).map(Some)
    }

    fn branch(
        &mut self,
        frame: &mut Frame<'a>,
        condition: NodeId,
        [accept, reject]: [&'a Block; 2],
        state: State,
    ) -> Flow {
        if let Some(known) = self.builder.known(condition) {
            return self.block(frame, if known != 0.0 { accept } else { reject }, state);
        }
        let opposite = self.builder.not(condition);
        let (first, second) = (self.fork(&state, condition)?, self.fork(&state, opposite)?);
        let paths = (first.path, second.path);
        match (self.block(frame, accept, first)?, self.block(frame, reject, second)?) {
            (Some(first), Some(second)) => {
                let none_left = (first.path, second.path) == paths;
                let merged = self.merge_states(condition, first, second)?;
                Ok(Some(State { path: if none_left { state.path } else { merged.path }, ..merged }))
            }
            (first, second) => Ok(first.or(second)),
        }
    }

    fn switch(
        &mut self,
        frame: &mut Frame<'a>,
        selector: NodeId,
        cases: &'a [SwitchCase],
        state: State,
    ) -> Flow {
        let mut matches = Vec::new();
        for case in cases {
            let label = match case.value {
                SwitchValue::I32(label) => Some(f64::from(label)),
                SwitchValue::U32(label) => Some(f64::from(label)),
                SwitchValue::Default => None,
            };
            let label = label.map(|at| self.builder.constant(self.builder.format(selector), at));
            matches.push(label.map(|label| self.builder.compare(Op::Equal, selector, label)));
        }
        let any = matches.iter().flatten().fold(FALSE, |any, &case| self.builder.or(any, case));
        let default = self.builder.not(any);
        let outer = std::mem::take(&mut frame.breaks);
        let jumps = (frame.returns.len(), frame.continues.len());
        let mut falling = None;
        for (case, is_match) in cases.iter().zip(matches) {
            let entered = Some(self.fork(&state, is_match.unwrap_or(default))?);
            let entries = entered.filter(|state| state.path != FALSE).into_iter();
            let Some(entry) = self.join(entries.chain(falling.take()).collect())? else { continue };
            falling = self.block(frame, &case.body, entry)?;
            frame.breaks.extend(falling.take_if(|_| !case.fall_through));
        }
        let none_left = jumps == (frame.returns.len(), frame.continues.len());
        self.leave(frame, outer, none_left.then_some(state.path))
    }

    fn unroll(
        &mut self,
        frame: &mut Frame<'a>,
        [body, continuing]: [&'a Block; 2],
        break_if: Option<Handle<Expression>>,
        state: State,
    ) -> Flow {
        let outer_breaks = std::mem::take(&mut frame.breaks);
        let outer_continues = std::mem::take(&mut frame.continues);
        let (path, returns) = (state.path, frame.returns.len());
        let (mut next, mut uncertain) = (Some(state), 0);
        while let Some(state) = next.take().filter(|state| state.path != FALSE) {
            if uncertain > self.limits.iterations {
                let reached = self.reached(frame, &state);
                self.unfinished = self.builder.or(self.unfinished, reached);
                break;
            }
            let (entered, exits) = (state.path, frame.breaks.len() + frame.returns.len());
            let end = self.block(frame, body, state)?;
            let arrivals = frame.continues.drain(..).chain(end).collect();
            let Some(mut state) = self.join(arrivals)? else { break };
            if exits == frame.breaks.len() + frame.returns.len() {
                state.path = entered;
            }
            next = self.block(frame, continuing, state)?;
            if let (Some(state), Some(condition)) = (&mut next, break_if) {
                let done = self.value(frame, state, condition)?.scalar()?;
                frame.breaks.extend(Some(self.fork(state, done)?).filter(|_| done != FALSE));
                let goes_on = self.builder.not(done);
                state.path = self.builder.and(state.path, goes_on);
            }
            uncertain += usize::from(exits != frame.breaks.len() + frame.returns.len());
        }
        frame.continues = outer_continues;
        self.leave(frame, outer_breaks, (returns == frame.returns.len()).then_some(path))
    }

    /// Ends a loop or a switch. `path` is the one that it began on, if all its inputs get here.
    fn leave(&mut self, frame: &mut Frame, outer: Vec<State>, path: Option<NodeId>) -> Flow {
        let joined = self.join(std::mem::replace(&mut frame.breaks, outer))?;
        Ok(joined.map(|state| State { path: path.unwrap_or(state.path), ..state }))
    }
}
