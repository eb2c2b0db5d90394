//! One self-contained page. The program's text reaches it only as JSON, and the scripts only ever set it as text.

use serde_json::{Value, json};
use talos::services::Growth;

use super::Section;
use super::packing::packed_tree;

const FRAME: &str = include_str!("page/frame.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPTS: [&str; 6] = [
    include_str!("page/elements.js"),
    include_str!("page/steps.js"),
    include_str!("page/tree.js"),
    include_str!("page/stepper.js"),
    include_str!("page/plot.js"),
    include_str!("page/main.js"),
];

pub fn html(sections: &[Section]) -> String {
    // With no `<` in it, the data cannot end its element. It goes in last, so nothing in it is replaced.
    let data = Value::from_iter(sections.iter().map(section)).to_string().replace('<', "\\u003c");
    FRAME.replace("{style}", STYLE).replace("{scripts}", &SCRIPTS.join("\n")).replacen("{data}", &data, 1)
}

fn section(section: &Section) -> Value {
    let columns = section.table.first().map_or(0, Vec::len);
    json!({
        "heading": section.heading,
        "table": section.table,
        "counts": Vec::from_iter((0..columns).map(|column| section.holds_counts(column))),
        "remarks": section.remarks,
        "growth": section.growth.as_ref().map(growth),
        "trees": Vec::from_iter(section.trees.iter().map(|(strategy, trace)| packed_tree(*strategy, trace))),
    })
}

fn growth(Growth { variable, sizes, series, .. }: &Growth) -> Value {
    let series = series.iter().map(|series| json!({"strategy": series.strategy.name(), "steps": series.steps}));
    json!({"variable": variable, "sizes": sizes, "series": Vec::from_iter(series)})
}
