//! Fills in the fields that older `results.json` files hold only as words.

use crate::perception::LOOKS_THE_SAME;
use crate::records::{Against, REVISION, Results};

pub fn upgrade(results: &mut Results) {
    results.others.iter_mut().for_each(upgrade);
    for picture in results.pictures.iter_mut().filter(|picture| picture.name.is_empty()) {
        let name = picture.caption.rsplit_once(": mean FLIP");
        picture.name = name.map_or(&*picture.caption, |(name, _)| name).into();
    }
    if results.revision > 0 {
        return;
    }
    results.revision = REVISION;
    for row in &mut results.rows {
        row.looks_the_same = row.flip_p999 < LOOKS_THE_SAME;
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
