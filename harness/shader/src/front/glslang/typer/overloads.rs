//! Chooses the overload that a call means, and deduces a template's arguments.
//!
//! Compilers agree where one overload is at least as good for every argument. Where they might not,
//! nothing is chosen.

use crate::front::glslang::hlsl::THIS;
use crate::front::glslang::hlsl::types::{SCALAR, Scalar, Shape, Type};
use crate::front::glslang::part::Instance;

#[derive(Clone, Default)]
pub struct Signature {
    /// The names of its template's parameters.
    pub template: Vec<String>,
    /// The index of the token after `template<…>`, or 0.
    pub head: usize,
    pub result: Type,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub is_const: bool,
    pub has_default: bool,
}

impl Signature {
    pub fn is_method(&self) -> bool {
        self.parameters.first().is_some_and(|first| first.name == THIS)
    }

    fn takes(&self, count: usize) -> bool {
        self.parameters.get(count..).is_some_and(|rest| rest.iter().all(|own| own.has_default))
    }

    /// `given` are the template's arguments that the call writes out.
    fn deduce(&self, given: &[(String, Type)], arguments: &[Type]) -> Option<Instance> {
        let mut instance = Instance::default();
        for (index, name) in self.template.iter().enumerate() {
            let pairs = self.parameters.iter().zip(arguments);
            let found =
                pairs.filter_map(|(parameter, argument)| matched(name, &parameter.ty, argument));
            let deduced = || {
                let ty = found.cloned().reduce(|a, b| a.common(&b))?;
                let ty = if let Type::Number(..) = ty { ty.map(Scalar::concrete) } else { ty };
                (!matches!(ty, Type::Unknown | Type::Array(..))).then(|| (ty.to_string(), ty))
            };
            let (text, ty) = given.get(index).cloned().or_else(deduced)?;
            instance.arguments.push((name.clone(), text, ty));
        }
        Some(instance)
    }
}

/// The part of an argument's type that stands where a template's parameter does.
fn matched<'t>(name: &str, pattern: &Type, argument: &'t Type) -> Option<&'t Type> {
    match (pattern, argument) {
        (Type::Parameter(own), _) => (own == name).then_some(argument),
        (Type::Array(pattern, _), Type::Array(element, _))
        | (Type::Object(_, Some(pattern)), Type::Object(_, Some(element))) => {
            matched(name, pattern, element)
        }
        _ => None,
    }
}

/// How far an argument is from a parameter, in its shape and in its scalars. Nothing, if it does not convert.
fn distance(argument: &Type, parameter: &Type) -> Option<[u8; 2]> {
    use Scalar::*;
    let (&Type::Number(from, given), &Type::Number(to, wanted)) = (argument, parameter) else {
        return match (argument, parameter) {
            (Type::Unknown, _) | (_, Type::Unknown) => Some([0, 0]),
            (Type::Array(a, _), Type::Array(b, _)) => {
                distance(a, b).filter(|[shape, _]| *shape == 0)
            }
            (Type::Object(a, _), Type::Object(b, _)) if a == b => {
                distance(&argument.element(), &parameter.element())
            }
            (Type::Object(a, _), Type::Object(b, _)) => [a, b]
                .iter()
                .all(|name| ["sampler", "SamplerState"].contains(&&name[..]))
                .then_some([0, 0]),
            _ => (argument == parameter).then_some([0, 0]),
        };
    };
    let shape = match (given, wanted) {
        _ if given == wanted => 0,
        (SCALAR, _) => 1 + u8::from(wanted.count() > 4),
        (Shape::Vector(a), Shape::Vector(b)) if a > b => 3 + a - b,
        (Shape::Matrix(a, b), Shape::Matrix(c, d)) if a >= c && b >= d => 3 + (a - c) + (b - d),
        _ => return None,
    };
    let scalar = match (from, to) {
        _ if from.concrete() == to => 0,
        (Half, Float) | (Float | FloatLiteral, Double) | (ShortInt, Int) | (ShortUint, Uint) => 1,
        (FloatLiteral, Half) | (IntLiteral, Uint) => 2,
        (_, Bool) => 7,
        _ if from.is_float() == to.is_float() => 3,
        (_, Float) => 4,
        (_, Half | Double) => 5,
        _ => 6,
    };
    Some([shape, scalar])
}

pub enum Choice {
    /// The index of the overload, its form, and whether no argument has to be converted.
    One(usize, Instance, bool),
    /// No overload takes these arguments.
    None,
    Unsure,
}

struct Viable {
    index: usize,
    instance: Instance,
    parameters: Vec<Type>,
    distances: Vec<[u8; 2]>,
}

impl Viable {
    fn beats(&self, other: &Self) -> bool {
        let pairs = || self.distances.iter().zip(&other.distances);
        let is_no_worse = |part: usize| pairs().all(|(own, others)| own[part] <= others[part]);
        let worst = |viable: &Self| viable.distances.iter().map(|[_, scalar]| *scalar).max();
        match self.distances == other.distances {
            true => self.instance.arguments.is_empty() && !other.instance.arguments.is_empty(),
            // Of mixed precisions, widening some arguments is better than narrowing any.
            false => is_no_worse(0) && (is_no_worse(1) || worst(self) < worst(other)),
        }
    }
}

/// `arguments` gives those of each overload, since only a method has the object as its first.
pub fn choose<'t>(
    overloads: &[Signature],
    given: &[(String, Type)],
    arguments: impl Fn(&Signature) -> &'t [Type],
) -> Choice {
    let mut viable = Vec::new();
    for (index, own) in overloads.iter().enumerate() {
        let arguments = arguments(own);
        if !own.takes(arguments.len()) || own.template.len() < given.len() {
            continue;
        }
        let Some(instance) = own.deduce(given, arguments) else {
            // The template may be meant, with a type that is not known here.
            if arguments.contains(&Type::Unknown) { return Choice::Unsure } else { continue }
        };
        let parameters: Vec<_> = own.parameters.iter().map(|own| instance.apply(&own.ty)).collect();
        let distances =
            arguments.iter().zip(&parameters).map(|(from, to)| distance(from, to)).collect();
        if let Some(distances) = distances {
            viable.push(Viable { index, instance, parameters, distances });
        }
    }
    let is_best =
        |own: &&Viable| viable.iter().all(|other| other.index == own.index || own.beats(other));
    let Some(best) = viable.iter().find(is_best) else {
        return if viable.is_empty() { Choice::None } else { Choice::Unsure };
    };
    let arguments = arguments(&overloads[best.index]);
    let is_open = |at: usize| {
        viable.iter().any(|other| {
            let types = [
                &arguments[at],
                &best.parameters[at],
                &other.parameters[at.min(other.parameters.len() - 1)],
            ];
            other.index != best.index
                && types.contains(&&Type::Unknown)
                && (types[1] != types[2] || *types[1] == Type::Unknown)
        })
    };
    if (0..arguments.len()).any(is_open) {
        return Choice::Unsure;
    }
    let is_exact =
        !arguments.contains(&Type::Unknown) && best.distances.iter().all(|own| *own == [0, 0]);
    Choice::One(best.index, best.instance.clone(), is_exact)
}
