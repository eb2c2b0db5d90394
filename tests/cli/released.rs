//! Released programs keep working.
//!
//! `tests/released` holds the examples of version 0.1.0, each beside the answers that it gave, in their order.
//! Neither is ever edited or written anew.

use serde_json::Value;

use crate::sandbox::{Sandbox, files};

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_first_examples_give_the_same_answers_in_the_same_order() {
    for (command, paths) in [("run", files("tests/released", "talos")), ("prove", files("tests/released/lf", "elf"))] {
        for path in paths {
            let name = path.to_str().unwrap();
            let mut given = objects(&Sandbox::new().talos(&[command, name, "--json", "--answers", "100"]).ending(0));
            given.retain(|object| object["type"] == "answer" || object["type"] == "done");
            let released = objects(&std::fs::read_to_string(path.with_extension("jsonl")).unwrap());
            for (now, then) in given.iter().zip(&released) {
                // Objects may gain fields.
                let is_kept = then.as_object().unwrap().iter().all(|(field, value)| now[field] == *value);
                assert!(is_kept, "{name} gave\n{then}\nand now gives\n{now}");
            }
            assert_eq!(given.len(), released.len(), "{name}");
        }
    }
}
