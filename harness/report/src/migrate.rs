//! Fills in the fields that older `results.json` files hold only as words.

use crate::records::{Against, REVISION, Results};

pub fn upgrade(results: &mut Results) {
    results.others.iter_mut().for_each(upgrade);
    if results.revision > 0 {
        return;
    }
    results.revision = REVISION;
    for row in &mut results.rows {
        row.against_kind = match row.against.as_str() {
            "the first variant on the reference" => Against::First,
            "the same variant on the reference" => Against::Itself,
            _ => Against::Picture,
        };
    }
    for reading in &mut results.readings {
        let unit = reading.quantity.split_once(" (").map(|(_, unit)| unit.trim_end_matches(')'));
        reading.unit = unit.unwrap_or_default().into();
    }
    for (study, remarks) in &results.remarks {
        let stand_in =
            remarks.iter().find(|remark| remark.contains("so this study takes the built-in"));
        results.stand_ins.extend(stand_in.map(|remark| (study.clone(), remark.clone())));
    }
}
