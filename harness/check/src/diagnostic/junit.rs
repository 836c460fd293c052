//! A run as JUnit XML, which most CI servers show: a suite for each file, a case for each function.

use itertools::Itertools;
use junit_report::{Duration, TestCase, TestCaseBuilder, TestSuite};
use lightlab_common::error::{Error, Result};
use lightlab_common::printable;

use super::examination::{Case, Examination, Standing};

pub fn junit(examination: &Examination) -> Result<Vec<u8>> {
    let mut document = junit_report::Report::new();
    for cases in examination.cases.chunk_by(|a, b| a.place.file == b.place.file) {
        let mut suite = TestSuite::new(&printable(&cases[0].place.file));
        let namesakes = cases.iter().counts_by(|case| &case.function);
        suite
            .add_testcases(cases.iter().map(|case| test_case(case, namesakes[&case.function] > 1)));
        document.add_testsuite(suite);
    }
    let mut bytes = Vec::new();
    document.write_xml(&mut bytes).map_err(Error::new)?;
    Ok(bytes)
}

fn test_case(case: &Case, is_overload: bool) -> TestCase {
    // CI servers merge cases of one name, so an overload gets its line.
    let line = if is_overload { format!(":{}", case.place.line) } else { String::new() };
    let (name, time) = (printable(&case.function) + &line, Duration::seconds_f64(case.seconds));
    let worst = case.diagnostics.first();
    let (rule, message) =
        worst.map(|worst| (worst.rule.name(), printable(&worst.message))).unwrap_or_default();
    let mut builder = match &case.standing {
        Standing::Passed => TestCaseBuilder::success(&name, time),
        Standing::Failed => TestCaseBuilder::failure(&name, time, rule, &message),
        // JUnit's own `skipped` fails no build.
        Standing::Skipped => TestCaseBuilder::error(&name, time, rule, &message),
        Standing::Excused(why) => {
            TestCaseBuilder::skipped_with_cause(&name, "skipped", &printable(why))
        }
    };
    // The writer puts this text into a CDATA section as it is, which `a[b[i]]>0` would end.
    let text = case.diagnostics.iter().map(|diagnostic| diagnostic.render(false)).join("\n\n");
    let text = text.replace("]]>", "]]]]><![CDATA[>");
    if case.standing == Standing::Failed {
        builder.set_trace(&text);
    } else if !text.is_empty() {
        builder.set_system_out(&text);
    }
    let file = printable(&case.place.file);
    builder.set_classname(&file).set_filepath(&file).build()
}
