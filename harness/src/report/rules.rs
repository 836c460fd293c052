//! The rules of thumb, each judged by a stated test on the rows.

use lightlab_common::numbers::plain;
use lightlab_truth::metrics::LOOKS_THE_SAME;

use super::rows::{backend_label, by_backend};
use super::{plots, precision};
use crate::measure::{LEAST_DIFFERENCE, Verdict};
use crate::records::Standing::{self, Fails, Holds, Undecided};
use crate::records::{PictureCheck, Results, Row, RuleVerdict};

/// A standing with its evidence, unless the rows lack what the test needs.
type Judged = Option<(Standing, String)>;

struct Rule {
    claim: &'static str,
    test: &'static str,
    study: &'static str,
    sweep: &'static str,
    judge: Judge,
}

enum Judge {
    /// From the sweep's rows on one backend. The kind of chart that shows it comes first.
    Rows(&'static str, fn(&[&Row]) -> Judged),
    Banding,
}

pub const LEGEND: &str = "A rule holds or fails only if it does so on every backend. A claim about \
     cost holds in a case if the difference is measured, and fails if the whole interval leaves no \
     gain that counts. Over several cases, half must agree and none disagree. Anything else is \
     undecided.";

const RULES: [Rule; 10] = [
    Rule {
        claim: "Per-vertex lighting is cheaper",
        test: "vertex is faster than fragment, in the cases with at least 4 pixels a triangle",
        study: "shading-rate",
        sweep: "triangles",
        judge: Judge::Rows("ratio", |rows| {
            let mut cases = of(rows, "shading=vertex");
            cases.retain(|row| 4.0 * row.x <= row.pixels as f64);
            cost(&cases, Verdict::Faster)
        }),
    },
    Rule {
        claim: "Eye space wins with many lights",
        test: "eye is faster than world, in the case with the most lights",
        study: "lighting-space",
        sweep: "lights",
        judge: Judge::Rows("ratio", |rows| cost(&[of(rows, "space=eye").last()?], Verdict::Faster)),
    },
    Rule {
        claim: "Blinn is cheaper than Phong (textbooks say both)",
        test: "phong is slower than blinn, over the numbers of lights",
        study: "specular",
        sweep: "lights",
        judge: Judge::Rows("ratio", |rows| cost(&of(rows, "specular=phong"), Verdict::Slower)),
    },
    Rule {
        claim: "The infinite viewer is barely visible",
        test: "infinite looks the same as local, at a field of view of 45°",
        study: "specular",
        sweep: "viewer",
        judge: Judge::Rows("error", |rows| {
            let row = of(rows, "viewer=infinite").into_iter().find(|row| row.x == 45.0)?;
            Some((standing(!is_visible(row), is_visible(row)), error(row)))
        }),
    },
    Rule {
        claim: "At 8 bits, multiplying bands above exponent 16",
        test: "the multiplied highlight looks the same as the exact one up to 16, and at no exponent above",
        study: "precision",
        sweep: "",
        judge: Judge::Banding,
    },
    Rule {
        claim: "A table beats pow",
        test: "table is faster than pow in a frame, over shininess",
        study: "exponent",
        sweep: "shininess",
        judge: Judge::Rows("ratio", |rows| cost(&of(rows, "exponent=table"), Verdict::Faster)),
    },
    Rule {
        claim: "Planar fog fails at wide angles",
        test: "planar does not look the same as the true distance at the widest view, and its mean error is greater there than at the narrowest",
        study: "fog",
        sweep: "fov",
        judge: Judge::Rows("error", |rows| {
            let [narrow, .., wide] = of(rows, "fog_distance=planar")[..] else { return None };
            let worsens = is_visible(wide) && wide.flip_mean > narrow.flip_mean;
            let at = |row: &Row| format!("{} at {}°", error(row), plain(row.x));
            Some((
                standing(worsens, !worsens),
                format!("{}, and {:.3} at {}°", at(narrow), wide.flip_p999, plain(wide.x)),
            ))
        }),
    },
    Rule {
        claim: "Per-fragment fog is not worth its cost",
        test: "on the scene's own triangles, vertex fog looks the same and is faster, over the fields of view",
        study: "fog",
        sweep: "fov",
        judge: Judge::Rows("ratio", |rows| {
            let cases = of(rows, "fog_distance=vertex");
            let each =
                |row: &&Row| if is_visible(row) { Fails } else { cost_of(row, Verdict::Faster) };
            let worst = cases.iter().max_by(|a, b| a.flip_p999.total_cmp(&b.flip_p999))?;
            let evidence = format!("{}; {} at worst", ratios(&cases), error(worst));
            Some((majority(cases.iter().map(each).collect()), evidence))
        }),
    },
    Rule {
        claim: "Tangent-space lighting is the cheaper",
        test: "tangent is faster than world, over the numbers of lights",
        study: "normal-mapping",
        sweep: "lights",
        judge: Judge::Rows("ratio", |rows| {
            cost(&of(rows, "normal_mapping=tangent"), Verdict::Faster)
        }),
    },
    Rule {
        claim: "The cosine hemisphere is only an approximation",
        test: "against the ray-traced integral, cosine does not look the same; it fails if cosine does, and is also nearer than sine",
        study: "ambient",
        sweep: "hemisphere",
        judge: Judge::Rows("error", |rows| {
            let (cosine, sine) =
                (of(rows, "hemisphere=cosine").pop()?, of(rows, "hemisphere=sine").pop()?);
            let is_exact = !is_visible(cosine) && cosine.flip_mean < sine.flip_mean;
            let evidence =
                format!("{} for cosine, and {:.3} for sine", error(cosine), sine.flip_p999);
            Some((standing(is_visible(cosine), is_exact), evidence))
        }),
    },
];

fn of<'a>(rows: &[&'a Row], technique: &str) -> Vec<&'a Row> {
    let is_wanted = |row: &&Row| row.variant.strip_prefix("technique.") == Some(technique);
    rows.iter().copied().filter(is_wanted).collect()
}

fn standing(holds: bool, fails: bool) -> Standing {
    match (holds, fails) {
        (true, false) => Holds,
        (false, true) => Fails,
        _ => Undecided,
    }
}

fn is_visible(row: &Row) -> bool {
    row.flip_p999 >= LOOKS_THE_SAME
}

fn error(row: &Row) -> String {
    format!("99.9% FLIP {:.3}", row.flip_p999)
}

fn cost_of(row: &Row, claimed: Verdict) -> Standing {
    let is_ruled_out = match claimed {
        Verdict::Faster => row.ratio_low >= 1.0 - LEAST_DIFFERENCE,
        _ => row.ratio_high <= 1.0 + LEAST_DIFFERENCE,
    };
    standing(row.verdict == claimed, is_ruled_out)
}

fn majority(cases: Vec<Standing>) -> Standing {
    let count = |wanted| cases.iter().filter(|&&case| case == wanted).count();
    let wins = |this, other| 2 * count(this) >= cases.len() && count(other) == 0;
    standing(wins(Holds, Fails), wins(Fails, Holds))
}

fn ratios(cases: &[&Row]) -> String {
    match cases {
        [only] => format!(
            "{:.2}× the time, 95%: {:.2} to {:.2}",
            only.ratio, only.ratio_low, only.ratio_high
        ),
        _ => format!("{} the time in {} cases", super::rows::ratio_range(cases), cases.len()),
    }
}

fn cost(cases: &[&Row], claimed: Verdict) -> Judged {
    let each = cases.iter().map(|row| cost_of(row, claimed)).collect();
    (!cases.is_empty()).then(|| (majority(each), ratios(cases)))
}

fn banding(results: &Results) -> Judged {
    let rows: Vec<_> = results.banding.iter().filter(|row| row.variant == "multiply").collect();
    let (at, above) =
        (rows.iter().find(|row| row.exponent == 16)?, rows.iter().find(|row| row.exponent > 16)?);
    let holds = rows.iter().all(|row| (row.flip_p999 >= LOOKS_THE_SAME) == (row.exponent > 16));
    let evidence = format!(
        "Emulated: 99.9% FLIP {:.3} at 16, and {:.3} at {}.",
        at.flip_p999, above.flip_p999, above.exponent
    );
    Some((standing(holds, !holds), evidence))
}

fn on_every_backend(rows: &[&Row], judge: fn(&[&Row]) -> Judged) -> Judged {
    let judge = |rows: &Vec<&Row>| {
        let (standing, evidence) = match rows.iter().any(|row| row.picture == PictureCheck::Wrong) {
            true => (Undecided, "a variant drew the wrong picture".into()),
            false => judge(rows)?,
        };
        Some((standing, format!("On {}, {}: {evidence}.", backend_label(rows[0]), standing.name())))
    };
    let (standings, evidence): (Vec<_>, Vec<_>) = by_backend(rows).iter().filter_map(judge).unzip();
    let first = *standings.first()?;
    Some((
        if standings.iter().all(|&other| other == first) { first } else { Undecided },
        evidence.join(" "),
    ))
}

impl Rule {
    fn verdict(&self, results: &Results) -> RuleVerdict {
        let mut rows = results.rows_of(self.study);
        rows.retain(|row| row.sweep == self.sweep);
        let (judged, charts, kind) = match self.judge {
            Judge::Banding => (banding(results), precision::charts(results), "error"),
            Judge::Rows(kind, judge) => {
                (on_every_backend(&rows, judge), plots::of_sweep(&rows), kind)
            }
        };
        let mut plots: Vec<_> =
            charts.into_iter().map(|chart| chart.file).filter(|_| judged.is_some()).collect();
        let shows_it = |file: &String| file.contains(&format!("{}-{kind}", self.sweep));
        if plots.iter().any(shows_it) {
            plots.retain(shows_it);
        }
        let (verdict, mut evidence) = judged.unwrap_or_else(|| {
            let ran = results.studies.iter().any(|study| study == self.study);
            let why = if ran { "has no such case on this scene" } else { "was not run" };
            (Undecided, format!("The {} study {why}.", self.study))
        });
        evidence.extend(results.stand_in(self.study).map(|remark| format!(" {remark}")));
        RuleVerdict {
            rule: self.claim.into(),
            verdict,
            test: self.test.into(),
            evidence,
            study: self.study.into(),
            plots,
        }
    }
}

pub fn verdicts(results: &Results) -> Vec<RuleVerdict> {
    RULES.iter().map(|rule| rule.verdict(results)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::records::BandingRow;
    use crate::report::rows::made_up;

    /// A rule's verdict on made-up cases of one variant, each an x, a ratio and an error.
    fn judged(rule: usize, variant: &str, cases: &[(f64, f64, f64)]) -> Results {
        let row = |&(x, ratio, error): &(f64, f64, f64)| Row {
            study: RULES[rule].study.into(),
            sweep: RULES[rule].sweep.into(),
            ..made_up(&format!("technique.{variant}"), x, ratio, error)
        };
        Results { rows: cases.iter().map(row).collect(), ..Results::default() }
    }

    fn verdict(rule: usize, variant: &str, cases: &[(f64, f64, f64)]) -> Standing {
        verdicts(&judged(rule, variant, cases))[rule].verdict
    }

    #[test]
    fn every_rule_about_cost_can_go_each_way() {
        let rules = [
            (0, "shading=vertex", 0.5, 2.0),
            (1, "space=eye", 0.5, 2.0),
            (2, "specular=phong", 2.0, 0.5),
            (5, "exponent=table", 0.5, 2.0),
            (7, "fog_distance=vertex", 0.5, 2.0),
            (8, "normal_mapping=tangent", 0.5, 2.0),
        ];
        for (rule, variant, gain, loss) in rules {
            let at = |ratio| verdict(rule, variant, &[(1.0, ratio, 0.0), (8.0, ratio, 0.0)]);
            assert_eq!([gain, loss, 1.0].map(at), [Holds, Fails, Undecided], "{variant}");
        }
        let split = [(1.0, 0.5, 0.0), (2.0, 0.5, 0.0), (3.0, 2.0, 0.0)];
        assert_eq!(verdict(5, "exponent=table", &split), Undecided);
        assert_eq!(verdict(7, "fog_distance=vertex", &[(45.0, 0.5, 0.4)]), Fails);
    }

    #[test]
    fn every_rule_about_looks_can_go_each_way() {
        let viewer = |error| verdict(3, "viewer=infinite", &[(45.0, 1.0, error), (90.0, 1.0, 0.9)]);
        assert_eq!([0.05, 0.3].map(viewer), [Holds, Fails]);
        let planar =
            |wide| verdict(6, "fog_distance=planar", &[(20.0, 1.0, 0.02), (110.0, 1.0, wide)]);
        assert_eq!([0.3, 0.05].map(planar), [Holds, Fails]);
        let hemisphere = |error| {
            let mut results = judged(9, "hemisphere=cosine", &[(1.0, 1.0, error)]);
            results.rows.extend(judged(9, "hemisphere=sine", &[(1.0, 1.0, 0.05)]).rows);
            verdicts(&results)[9].verdict
        };
        assert_eq!([0.3, 0.01, 0.07].map(hemisphere), [Holds, Fails, Undecided]);
        let bands_from = |first: u32| {
            let row = |exponent| BandingRow {
                variant: "multiply".into(),
                exponent,
                levels: 0,
                largest_step: 0.0,
                flip_mean: 0.0,
                flip_p999: f64::from(exponent >= first),
                max_error: 0.0,
            };
            verdicts(&Results { banding: [8, 16, 32, 64].map(row).into(), ..Results::default() })[4]
                .verdict
        };
        assert_eq!([32, 16, 64].map(bands_from), [Holds, Fails, Fails]);
    }

    #[test]
    fn no_rows_a_wrong_picture_or_backends_at_odds_leave_a_rule_undecided() {
        let blank = verdicts(&Results::default());
        assert!(blank.iter().all(|rule| rule.verdict == Undecided && rule.plots.is_empty()));
        let mut results = judged(1, "space=eye", &[(8.0, 0.5, 0.0)]);
        let mut odd = results.clone();
        odd.rows.push(Row {
            backend: "cpu".into(),
            ..judged(1, "space=eye", &[(8.0, 2.0, 0.0)]).rows.remove(0)
        });
        results.rows[0].picture = PictureCheck::Wrong;
        assert_eq!([results, odd].map(|results| verdicts(&results)[1].verdict), [Undecided; 2]);
    }
}
