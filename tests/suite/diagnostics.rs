//! Every shader command says what is wrong in one form, as text, JSON, SARIF and JUnit.

use serde_json::{Value, json};
use xml::reader::{EventReader, XmlEvent};

use crate::support::Folder;

const SOUND: &str = "fn lobe(n: vec3f, l: vec3f, v: vec3f) -> f32 { return 0.25; }\n";
const BRIGHT: &str = "fn lobe(n: vec3f, l: vec3f, v: vec3f) -> f32 { return 1.0; }\n";
const FOG: &str =
    "fn fog_exponential(distance: f32, density: f32) -> f32 { return 1.0 / distance; }\n";
const BROKEN: &str = "fn broken() -> f32 { return shine(); }\n";

/// The name of each element, and all the text. It panics unless the XML is well formed.
fn parsed(xml: &str) -> (Vec<String>, String) {
    let (mut elements, mut text) = (Vec::new(), String::new());
    for event in EventReader::from_str(xml) {
        match event.unwrap_or_else(|error| panic!("{error}\n{xml}")) {
            XmlEvent::StartElement { name, .. } => elements.push(name.local_name),
            XmlEvent::CData(part) | XmlEvent::Characters(part) => text += &part,
            _ => {}
        }
    }
    (elements, text)
}

#[test]
fn each_command_gives_the_same_diagnostics_in_every_format() {
    let folder = Folder::new()
        .with("old.wgsl", [SOUND, FOG, BROKEN].concat())
        .with("new.wgsl", [BRIGHT, FOG, BROKEN].concat());
    for (command, expected, errors) in [
        ("audit new.wgsl", json!([["undefined", 2], ["skipped", 3]]), 1),
        ("equiv old.wgsl new.wgsl", json!([["differs", 1], ["skipped", 3]]), 1),
        ("furnace new.wgsl", json!([["unphysical", 1], ["skipped", 3]]), 1),
        ("check new.wgsl", json!([["wrong", 2]]), 0),
    ] {
        let arguments = format!("{command} --json --sarif a.sarif --junit a.xml");
        let printed = folder.run_without_adapter(&arguments).expect(1, &[]).json();
        let sarif: Value = serde_json::from_str(&folder.read("a.sarif")).unwrap();
        let listed = |all: &Value, rule: &str, line: &str| -> Value {
            let all = all.as_array().unwrap().iter().filter(|entry| entry[rule] != "hazard");
            all.map(|entry| json!([entry[rule], entry.pointer(line)])).collect()
        };
        assert_eq!(listed(&printed["diagnostics"], "rule", "/line"), expected, "{command}");
        let line = "/locations/0/physicalLocation/region/startLine";
        assert_eq!(listed(&sarif["runs"][0]["results"], "ruleId", line), expected, "{command}");

        let (elements, _) = parsed(&folder.read("a.xml"));
        let count = |name: &str| elements.iter().filter(|element| *element == name).count();
        assert_eq!([count("failure"), count("error")], [1, errors], "{command}");
    }
}

#[test]
fn sarif_has_its_schema_and_describes_each_rule_that_it_uses() {
    let folder = Folder::new().with("a.wgsl", [FOG, BROKEN].concat());
    let printed = folder.run("audit --json --sarif a.sarif").expect(1, &[]).json();
    let sarif: Value = serde_json::from_str(&folder.read("a.sarif")).unwrap();
    assert!(sarif["$schema"].as_str().unwrap().ends_with("sarif-schema-2.1.0.json"));
    let (rules, results) =
        (&sarif["runs"][0]["tool"]["driver"]["rules"], &sarif["runs"][0]["results"]);
    for result in [&results[0], &results[1]] {
        let rule =
            rules.as_array().unwrap().iter().find(|rule| rule["id"] == result["ruleId"]).unwrap();
        assert!(
            rule["shortDescription"]["text"].is_string()
                && rule["fullDescription"]["text"].is_string()
        );
    }
    let finding = &printed["functions"][0]["findings"][0];
    assert_eq!(finding["level"], results[0]["level"]);
    assert_eq!(
        [finding.get("fix"), finding.get("defines")],
        [Some(&json!(null)), Some(&json!([]))]
    );
}

#[test]
#[cfg(unix)]
fn no_control_character_reaches_the_terminal_or_the_xml() {
    let odd = "\u{1b}[2J\u{9b}\u{ffff}\u{7}";
    let name = format!("s/{odd}.wgsl");
    let folder = Folder::new()
        .with(&name, format!("/* {odd} a[b[0]]>0 */ {FOG}{SOUND}{BROKEN}").replace('\n', "\r\n"))
        .with(
            "lightlab.toml",
            "[[accept]]\nfunction = 'broken'\nkind = 'skipped'\nreason = \"\\u001b\"",
        );
    let is_clean = |text: &str| !text.contains(['\u{1b}', '\u{9b}', '\u{ffff}', '\u{7}', '\r']);
    for command in
        ["furnace s", "equiv s s", "check s --identify", &format!("check {name}"), "audit s"]
    {
        for json in ["", "--json"] {
            let ran = folder.run_without_adapter(&format!("{command} --junit a.xml {json}"));
            assert!(ran.status < 2 && is_clean(&ran.stdout) && is_clean(&ran.stderr), "{ran:#?}");
        }
        let xml = folder.read("a.xml");
        assert!(is_clean(&xml) && parsed(&xml).0.contains(&"testcase".into()), "{xml}");
    }
    assert!(parsed(&folder.read("a.xml")).1.contains(r"\u001b[2J\u009b\uffff\u0007 a[b[0]]>0"));
    assert_eq!(folder.run("audit s --json").json()["functions"][0]["file"], name);

    // The underline stays under the operation, though the escapes are longer than their characters.
    let text = folder.run("audit s").stdout;
    let column = |mark: &str| text.lines().find_map(|line| line.find(mark)).unwrap();
    assert_eq!(column("^^^"), column("1.0 / distance"), "{text}");
    assert!(is_clean(&folder.run(&format!("audit absent{odd}")).expect(2, &[]).stderr));
}
