//! Writes a naga function one expression at a time.

use naga::{
    Block, Expression, Function, Handle, LocalVariable, MathFunction, Module, Span, Statement,
    Type, TypeInner,
};

use crate::translate::precision_span;

pub type Value = Handle<Expression>;

pub struct Builder {
    pub module: Module,
    pub function: Function,
}

impl Builder {
    pub fn ty(&mut self, inner: TypeInner) -> Handle<Type> {
        self.module.types.insert(Type { name: None, inner }, Span::UNDEFINED)
    }

    pub fn add(&mut self, expression: Expression) -> Value {
        self.add_at_precision(expression, false)
    }

    pub fn add_at_precision(&mut self, expression: Expression, is_half: bool) -> Value {
        let is_emitted =
            !expression.needs_pre_emit() && !matches!(expression, Expression::CallResult(_));
        let value = self.function.expressions.append(expression, Span::UNDEFINED);
        if is_emitted {
            let emit = Statement::Emit(naga::Range::new_from_bounds(value, value));
            self.function.body.push(emit, precision_span(is_half));
        }
        value
    }

    pub fn push(&mut self, statement: Statement) {
        self.function.body.push(statement, precision_span(false));
    }

    /// The statements that `write` adds, as a block of their own.
    pub fn block<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = std::mem::take(&mut self.function.body);
        let result = write(self);
        (std::mem::replace(&mut self.function.body, outer), result)
    }

    pub fn part(&mut self, base: Value, index: u32) -> Value {
        self.add(Expression::AccessIndex { base, index })
    }

    pub fn load(&mut self, pointer: Value) -> Value {
        self.add(Expression::Load { pointer })
    }

    pub fn store(&mut self, pointer: Value, value: Value) {
        self.push(Statement::Store { pointer, value });
    }

    pub fn convert(&mut self, expr: Value, target: naga::Scalar) -> Value {
        self.add(Expression::As { expr, target })
    }

    pub fn binary(&mut self, op: naga::BinaryOperator, left: Value, right: Value) -> Value {
        self.add(Expression::Binary { op, left, right })
    }

    pub fn bitcast(&mut self, expr: Value, target: TypeInner) -> Value {
        let ty = self.ty(target);
        self.add(Expression::Bitcast { expr, ty })
    }

    pub fn math(
        &mut self,
        fun: MathFunction,
        arg: Value,
        arg1: Option<Value>,
        is_half: bool,
    ) -> Value {
        self.add_at_precision(Expression::Math { fun, arg, arg1, arg2: None, arg3: None }, is_half)
    }

    /// A pointer to a new local variable.
    pub fn local(&mut self, ty: Handle<Type>) -> Value {
        let local = LocalVariable { name: None, ty, init: None };
        let local = self.function.local_variables.append(local, Span::UNDEFINED);
        self.add(Expression::LocalVariable(local))
    }

    /// A new global variable, which is given its binding later.
    pub fn global(&mut self, space: naga::AddressSpace, ty: Handle<Type>) -> Value {
        let global = naga::GlobalVariable {
            name: None,
            space,
            binding: None,
            ty,
            init: None,
            memory_decorations: Default::default(),
        };
        let global = self.module.global_variables.append(global, Span::UNDEFINED);
        self.add(Expression::GlobalVariable(global))
    }

    /// Makes what has been written an entry point, and starts a new function.
    pub fn finish(&mut self, stage: naga::ShaderStage) {
        let is_compute = stage == naga::ShaderStage::Compute;
        self.module.entry_points.push(naga::EntryPoint {
            name: "main".into(),
            stage,
            early_depth_test: None,
            workgroup_size: if is_compute { [64, 1, 1] } else { [0; 3] },
            workgroup_size_overrides: None,
            function: std::mem::take(&mut self.function),
            mesh_info: None,
            task_payload: None,
            incoming_ray_payload: None,
        });
    }
}
