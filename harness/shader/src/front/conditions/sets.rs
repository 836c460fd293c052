//! Compiles a function under the sets of defines that its project names, and under no other.

use std::sync::Arc;

use itertools::Itertools;
use lightlab_ir::Unmodelled;

use super::cover::Form;
use super::{Defines, define};
use crate::front::compiled::Compiled;
use crate::front::function::{Cause, Found, Function, Skip};

/// Nothing, if every set switches it off. A name that is `given` keeps its value.
pub fn shipped(
    found: &Found,
    sets: &[Vec<String>],
    given: &Defines,
    compile: impl Fn(&mut Form) -> Result<Compiled, Skip>,
) -> Option<Function> {
    let (mut forms, mut faults, mut left_out) = (Vec::<Function>::new(), Vec::new(), Vec::new());
    for set in sets {
        let defines = set.iter().map(|text| define(text)).chain(given.clone()).collect();
        let mut form = Form { defines, ..Form::default() };
        match compile(&mut form) {
            Err(skip) if skip.cause == Cause::SwitchedOff => {}
            Err(skip) => faults.push((set, skip)),
            Ok(_) if forms.iter().any(|known| known.text == form.text) => {}
            program => forms.push(found.with(program, form.text)),
        }
        left_out.extend(form.survey.left_out);
    }
    let mut forms = forms.into_iter();
    // What ships and does not compile must fail the run, whatever the other sets give.
    if let Some((set, skip)) = faults.into_iter().next() {
        let options = set.iter().map(|define| format!(" -D {define}")).join("");
        let message =
            if set.is_empty() { skip.message } else { format!("{} (with{options})", skip.message) };
        return Some(found.with(Err(Skip::because(skip.cause, message, skip.location)), 0));
    }
    let mut function = forms.next()?;
    function.switched = forms.map(Arc::new).collect();
    function.left_out =
        left_out.into_iter().unique_by(|part: &Unmodelled| part.what.clone()).collect();
    Some(function)
}
