//! Gives each name one colour and shape throughout a page.

use std::collections::{HashMap, HashSet};

use crate::chart::Chart;

/// Each name takes the first style that no name in any of its charts has.
pub fn assign(charts: &mut [&mut Chart]) {
    let names = |chart: &&mut Chart| -> Vec<String> {
        chart.series.iter().filter(|it| it.color.is_some()).map(|it| it.name.clone()).collect()
    };
    let legends: Vec<_> = charts.iter().map(names).collect();
    let mut styles: HashMap<&String, usize> = HashMap::new();
    for name in legends.iter().flatten() {
        if !styles.contains_key(name) {
            let neighbours = legends.iter().filter(|legend| legend.contains(name)).flatten();
            let taken: HashSet<_> = neighbours.filter_map(|it| styles.get(it).copied()).collect();
            styles.insert(name, (0..).find(|style| !taken.contains(style)).unwrap_or_default());
        }
    }
    for series in charts.iter_mut().flat_map(|chart| &mut chart.series) {
        series.color = series.color.and(styles.get(&series.name).copied());
    }
}

#[test]
fn a_name_keeps_its_style_and_shares_it_with_no_neighbour() {
    use crate::chart::Series;
    let chart = |names: &[&str]| Chart {
        series: names
            .iter()
            .map(|it| Series::without_intervals(it, Some(0), [].into_iter()))
            .collect(),
        ..Chart::default()
    };
    let mut charts = [chart(&["a"]), chart(&["b", "c"]), chart(&["c", "a", "b"])];
    assign(&mut charts.each_mut());
    let styles = charts.map(|it| it.series.iter().flat_map(|it| it.color).collect::<Vec<_>>());
    assert_eq!(styles, [vec![0], vec![1, 2], vec![2, 0, 1]]);
}
