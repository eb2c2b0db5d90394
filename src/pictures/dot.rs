//! Graphviz.

use std::fmt::Write;

use super::{Section, describe};

const LONGEST_LINE: usize = 100;

/// A quoted label. Graphviz reads backslashes and HTML entities in it.
fn label(lines: &[&str]) -> String {
    let mut text = String::from('"');
    for line in lines.iter().filter(|line| !line.is_empty()) {
        for character in line.chars().take(LONGEST_LINE) {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                '&' => text.push_str("&amp;"),
                _ if character.is_control() => text.push(' '),
                _ => text.push(character),
            }
        }
        text.push_str(if line.chars().count() > LONGEST_LINE { "…\\n" } else { "\\n" });
    }
    text + "\""
}

pub fn dot(sections: &[Section]) -> String {
    let mut out = String::from(
        "digraph search {\n  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=monospace];\n  edge [fontname=monospace, fontsize=10];\n",
    );
    let trees = sections
        .iter()
        .flat_map(|section| section.trees.iter().map(|(strategy, trace)| (&section.heading, strategy, trace)));
    for (tree, (heading, strategy, trace)) in trees.enumerate() {
        let cut = if trace.is_cut { "the tree was cut at its limit of nodes" } else { "" };
        _ = writeln!(out, "  subgraph cluster_{tree} {{\n    label={};", label(&[heading, strategy.name(), cut]));
        for (index, step) in trace.steps.iter().enumerate() {
            let (kind, ending) = step.ending.as_ref().map(describe).unwrap_or_default();
            let fill = match kind {
                "answer" => "palegreen",
                "derived" => "honeydew",
                "failure" => "mistyrose",
                "cut" => "lightyellow",
                _ => "white",
            };
            _ = writeln!(out, "    n{tree}_{index} [label={}, fillcolor={fill}];", label(&[&step.goal, &ending]));
            if let Some(parent) = step.parent {
                _ = writeln!(
                    out,
                    "    n{tree}_{parent} -> n{tree}_{index} [label={}];",
                    label(&[step.rule, &step.bindings.join(", ")])
                );
            }
        }
        out.push_str("  }\n");
    }
    out + "}\n"
}
