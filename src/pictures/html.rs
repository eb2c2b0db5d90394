//! One self-contained page. The program's text reaches it only as JSON, and the script only ever sets it as text.

use serde_json::{Value, json};
use talos::services::Trace;

use super::{Section, describe};

const PAGE: &str = include_str!("page.html");

fn steps(trace: &Trace) -> Vec<Value> {
    let step = |step: &talos::services::Step| {
        let (kind, ending) = step.ending.as_ref().map(describe).unzip();
        let equation = trace
            .equation(step)
            .map(|place| format!("{}  ({}:{})", place.text(), place.path().display(), place.line()));
        json!({
            "parent": step.parent, "rule": step.rule, "equation": equation, "redex": step.redex,
            "bindings": step.bindings.join(", "), "goal": step.goal, "kind": kind, "ending": ending,
        })
    };
    trace.steps.iter().map(step).collect()
}

pub fn html(sections: &[Section]) -> String {
    let section = |section: &Section| {
        let trees = section
            .trees
            .iter()
            .map(|(strategy, trace)| json!({"strategy": strategy.name(), "cut": trace.is_cut, "steps": steps(trace)}));
        json!({"heading": section.heading, "table": section.table, "remarks": section.remarks, "trees": Vec::from_iter(trees)})
    };
    // With no `<` in it, the data cannot end its element.
    let data = Value::from_iter(sections.iter().map(section)).to_string().replace('<', "\\u003c");
    PAGE.replacen("DATA", &data, 1)
}
