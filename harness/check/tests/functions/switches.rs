//! No verdict rests on code that is switched off.

use lightlab_check::{audit, equiv};

fn shine(switched: &str) -> String {
    format!("float shine(float NdotL, float LdotH) {{\nfloat y = NdotL;\n{switched}\nreturn y;\n}}")
}

fn audited(switched: &str, options: &audit::Options) -> audit::Function {
    audit::source("a.glsl", &shine(switched), options).unwrap().functions.remove(0)
}

#[test]
fn a_fault_under_a_switch_is_found_with_its_defines() {
    let varnish = "#ifdef WITH_VARNISH\ny += 0.04 / LdotH;\n#endif";
    let function = audited(varnish, &audit::Options::default());
    assert_eq!(function.verdict, audit::Verdict::Hazard);
    assert_eq!(function.findings[0].defines, ["WITH_VARNISH"]);
    assert!(function.findings[0].render(false).contains("-D WITH_VARNISH"));

    let safe = audit::Options::default().range("LdotH", 0.1, 1.0);
    assert_eq!(audited(varnish, &safe).verdict, audit::Verdict::Proved);
    let pinned = audit::Options::default().define("VARNISH=0");
    let function = audited("#if VARNISH\ny /= LdotH;\n#endif", &pinned);
    assert_eq!(function.verdict, audit::Verdict::Proved);
}

#[test]
fn a_branch_that_does_not_compile_rules_out_a_proof() {
    let function = audited("#ifdef A\ny += absent();\n#endif", &audit::Options::default());
    assert_eq!((function.verdict, function.unmodelled[0].line), (audit::Verdict::Pass, Some(3)));
}

#[test]
fn two_functions_are_compared_under_the_switches_of_both() {
    use equiv::Verdict::{Differs, Same, Unknown};
    let both = "#ifdef A\ny += 1.0;\n#endif\n#ifdef B\ny += 2.0;\n#endif";
    let broken = "#ifdef A\ny += absent();\n#endif";
    let cases = [
        (both, "#if defined(B)\ny += 2.0;\n#endif\n#ifdef A\ny = 1.0 + y;\n#endif", Same),
        (both, "#ifdef B\ny += 1.0;\n#endif\n#ifdef A\ny += 2.0;\n#endif", Differs),
        (both, "#ifdef A\ny += 1.0;\n#ifdef B\ny += 2.0;\n#endif\n#endif", Differs),
        (both, "", Differs),
        ("", both, Differs),
        (broken, broken, Unknown),
    ];
    for (old, new, verdict) in cases {
        let (old, new) = (shine(old), shine(new));
        let report =
            equiv::sources(("a.glsl", &old), ("b.glsl", &new), &Default::default()).unwrap();
        assert_eq!(report.functions[0].verdict, verdict, "{old}\n{new}\n{report}");
    }
}
