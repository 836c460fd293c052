//! An audit as JUnit XML, which most CI servers show: a suite for each file, a case for each function.

use junit_report::{Duration, TestCase, TestCaseBuilder, TestSuite};
use lightlab_common::error::{Error, Result};

use crate::audit::{Function, Report};

pub fn document(report: &Report) -> Result<Vec<u8>> {
    let mut document = junit_report::Report::new();
    for functions in report.functions.chunk_by(|a, b| a.file == b.file) {
        let mut suite = TestSuite::new(&functions[0].file);
        suite.add_testcases(functions.iter().map(|function| case(function, functions)));
        document.add_testsuite(suite);
    }
    let mut bytes = Vec::new();
    document.write_xml(&mut bytes).map_err(Error::new)?;
    Ok(bytes)
}

fn case(function: &Function, file: &[Function]) -> TestCase {
    // CI servers merge cases of one name, so an overload gets its line.
    let name = match file.iter().filter(|other| other.function == function.function).count() {
        1 => function.function.clone(),
        _ => format!("{}:{}", function.function, function.line),
    };
    let time = Duration::seconds_f64(function.seconds);
    let open: Vec<_> =
        function.findings.iter().filter(|finding| finding.accepted.is_none()).collect();
    let mut case = match (&function.reason, open.first()) {
        (Some(reason), _) => TestCaseBuilder::skipped_with_cause(&name, "skipped", reason),
        (None, None) => TestCaseBuilder::success(&name, time),
        (None, Some(first)) => {
            let diagnostics: Vec<_> = open.iter().map(|finding| finding.render(false)).collect();
            let mut case = TestCaseBuilder::failure(&name, time, first.kind.name(), &first.message);
            case.set_trace(&diagnostics.join("\n\n"));
            case
        }
    };
    case.set_classname(&function.file).set_filepath(&function.file).build()
}
