//! The compiled cost of a comparison's variants, and the choice by it that `--gpu` asks for.

use lightlab_common::error::{Error, Result};
use lightlab_common::progress::Progress;
use lightlab_cost::Compilers;
use lightlab_report::cost;
use lightlab_report::cost_row::CostRow;
use lightlab_report::decision::{Criteria, decide};
use lightlab_report::records::{Decision, Row};

use crate::experiment::{Case, costs};

#[derive(Default)]
pub struct Costing {
    pub compilers: Option<Compilers>,
    /// The GPU by whose cost to choose, in place of time.
    pub gpu: Option<String>,
}

impl Costing {
    /// The rows, and a sentence for each GPU that has none. It is an error if the chosen GPU has none.
    pub fn compile(&self, study: &str, case: &Case) -> Result<(Vec<CostRow>, Vec<String>)> {
        let Some(compilers) = &self.compilers else { return Ok(Default::default()) };
        let progress = Progress::new(case.variants.len());
        let (rows, failures) = costs::of_case(study, case, compilers, Some(&progress));
        match &self.gpu {
            Some(gpu) if !rows.iter().any(|row| row.gpu == *gpu) => {
                Err(Error::new(format_args!("--gpu {gpu}: {}", failures.join(" "))))
            }
            _ => Ok((rows, failures)),
        }
    }

    pub fn decide(&self, costs: &[CostRow], rows: &[Row], criteria: &Criteria) -> Decision {
        let rows: Vec<_> = rows.iter().collect();
        let Some(gpu) = &self.gpu else { return decide(&rows, criteria) };
        let own: Vec<_> = costs.iter().filter(|cost| cost.gpu == *gpu).collect();
        cost::decide(&own, &rows, criteria)
    }
}
