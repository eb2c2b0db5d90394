//! The server with Neovim as its client, and the set-up that the project ships.

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox, project};

const LIBRARY: &str = "\
% The same thing.
function same-thing(X:T):T.
  same-thing(X) = X.
end.
";

const PROGRAM: &str = "\
import library.

?-   let Größe = 1 in (\"😀\", Größe, same-thing(length([]))).
";

#[test]
fn a_file_is_edited_with_each_feature() {
    let sandbox = Sandbox::with("a.talos", PROGRAM);
    sandbox.write("library.talos", LIBRARY);
    if sandbox.shell("command -v nvim").status != 0 {
        assert!(std::env::var_os("CI").is_none(), "CI must have Neovim");
        return eprintln!("skipped: nvim is not installed");
    }
    let [set_up, script] = ["editors/neovim", "tests/cli/lsp/neovim.lua"].map(project);
    let mut command = sandbox.command("nvim");
    command
        .args(["--headless", "--clean", "--cmd", &format!("set rtp+={}", set_up.display()), "a.talos", "-S"])
        .arg(script);
    let seen: Value = serde_json::from_str(&Ran::of(&mut command, "").ending(0)).unwrap();
    let expected = json!({
        "hover": "function same-thing(X:T):T.",
        "parameter": "X:T",
        "highlighted": ["Größe", "Größe"],
        "offered": "Größe",
        "references": ["library.talos:2", "library.talos:3", "a.talos:3"],
        "underlined": "lenght",
    });
    assert_eq!(seen, expected);
    assert_eq!(sandbox.read("a.talos"), PROGRAM.replace("?-   ", "?- ").replace("same-thing", "même"));
    assert_eq!(sandbox.read("library.talos"), LIBRARY.replace("same-thing", "même"));
}
