//! The prompt, through a pseudo-terminal and through a pipe.

use rexpect::session::{PtySession, spawn_command};

use crate::sandbox::{Sandbox, TALOS};

struct Terminal(PtySession);

impl Terminal {
    fn open(sandbox: &Sandbox, variables: &[(&str, &str)]) -> Terminal {
        let mut command = sandbox.command(TALOS);
        command.env("TERM", "xterm").envs(variables.iter().copied());
        let mut terminal = Terminal(spawn_command(command, Some(20_000)).unwrap());
        terminal.sees("?- ");
        terminal
    }

    fn plain(sandbox: &Sandbox) -> Terminal {
        Terminal::open(sandbox, &[("NO_COLOR", "1")])
    }

    fn types(&mut self, keys: &str) -> &mut Terminal {
        self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        self
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Terminal {
        self.0.exp_string(text).unwrap();
        self
    }

    /// Waits for `text`, and then for the prompt.
    #[track_caller]
    fn gets(&mut self, text: &str) -> &mut Terminal {
        self.sees(text).sees("?- ")
    }
}

#[test]
fn answers_come_one_at_a_time() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::plain(&sandbox);
    terminal.types("X when\rmember(X, [11, 22, 33, 44]).\r").sees("X = 11").sees("more?");
    terminal.types(";").sees("X = 22").sees("more?").types("a").sees("X = 33").gets("X = 44");
    terminal.types("Xs when length(Xs) = !_N.\r").sees("more?").types("\r").sees("?- ");
    terminal.types("X + 1 when X = 99.\r").gets("100").types("\x04").0.exp_eof().unwrap();
}

#[test]
fn ctrl_c_stops_a_query_every_time() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::plain(&sandbox);
    terminal.types("function spin(N:number):number.\rspin(N) = spin(N+1).\rend.\r");
    terminal.types("1 + 41.\r").gets("= 42");
    for _ in 0..3 {
        terminal.types("X when member(X, [77, spin(0)]).\r").sees("X = 77").sees("more?").types("a");
        // Until the reply has been read, Ctrl-C is only a key.
        terminal.sees("\x1b[?2004l").types("\x03").gets("interrupted");
        terminal.types("6 * 7.\r").gets("= 42");
    }
    terminal.types("half a query\x03").sees("\n").sees("?- ").types("7 * 7.\r").gets("= 49");
}

#[test]
fn the_best_so_far_is_shown_and_ctrl_c_stops_propagation() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::plain(&sandbox);
    // After its first answer, the bounds creep for ever.
    terminal.types("relation r(X:int).\rr(77).\rr(X) where [X, Y] in 0..10 ^ 30, 2 * X < Y, Y < 2 * X.\rend.\r");
    terminal.types("X + 1 when r(X) minimizing X.\r").sees("best so far: !Value = 78").types("\x03");
    terminal.sees("X = 77").sees("is not proved to be the best").gets("interrupted");
}

#[test]
fn files_are_loaded_and_reloaded() {
    let sandbox = Sandbox::with("a.talos", "% The answer.\nfunction answer:number. answer = 41. end.");
    let mut terminal = Terminal::plain(&sandbox);
    terminal.types(":load a.talos\r").gets("loaded a.talos").types(":doc answer\r").gets("The answer.");
    sandbox.write("a.talos", "function answer:number. answer = 42. end.");
    terminal.types(":reload\r").gets("loaded a.talos").types("answ\t.\r").gets("= 42");
}

#[test]
fn keywords_fields_and_qualified_names_are_completed() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::plain(&sandbox);
    terminal.types("data box = new. constructor. box(Width:float). end.\r");
    terminal.types("cas\t box(2.5).Wi\t of\rW -> W * 50\rend.\r").gets("= 125.0");
    terminal.types("import lists as l.\r").types("l::maximu\t([77, 1]) + core::leng\t([1]).\r").gets("= 78");
    terminal.types(":doc l::maximum\r").gets("function maximum(");
}

#[test]
fn history_outlasts_the_prompt() {
    let sandbox = Sandbox::new();
    Terminal::plain(&sandbox).types("111 * 3.\r").gets("333").types(":quit\r").0.exp_eof().unwrap();
    Terminal::plain(&sandbox).types("\x1b[A\x1b[A\r").gets("333");
}

#[test]
fn a_whole_file_can_be_pasted() {
    let sandbox = Sandbox::new();
    let file = "function one:number.\r\r\r\tone = 1.\rend.\r\r?- one + 122.\r";
    Terminal::plain(&sandbox).types(&format!("\x1b[200~{file}\x1b[201~\r")).gets("= 123");
}

#[test]
fn input_is_coloured_unless_no_color_is_set() {
    let sandbox = Sandbox::new();
    let echo = |mut terminal: Terminal| terminal.types("if true then 'a' else 'b'.\r").0.exp_string("!Value").unwrap();
    assert!(echo(Terminal::open(&sandbox, &[])).contains("\x1b[0m"));
    assert!(!echo(Terminal::plain(&sandbox)).contains("\x1b[0m"));
}

#[test]
fn a_pipe_gets_every_answer_and_no_prompt() {
    let input = "X when X < 2.\n:set answers 1\nY when Y < 2.\nunknown.\n:type map\n";
    let ran = Sandbox::new().piped(&[], input);
    assert!(ran.err.contains("unknown-name"));
    assert_eq!(
        ran.ending(1),
        "!Value = 0, X = 0\n!Value = 1, X = 1\n!Value = 0, Y = 0\nmap : (A -> B) -> list(A) -> list(B)\n"
    );
}
