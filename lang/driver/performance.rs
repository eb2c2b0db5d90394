//! Runs `main`: takes each request from an engine to the host, and the reply back.

use std::io;

use super::{Bounds, Engine, Halt, Host, Meter, Outcome, Progress};
use crate::rules::print::Printer;
use crate::rules::{ConId, System, Term};
use crate::text::{Code, Problem, Span};

const NEEDED: &str = "needed while performing this";
const LONGEST_QUOTED_PATH: usize = 200;

/// One of the constructors of `request'` in the module `io`, with its text.
pub struct Request {
    pub kind: ConId,
    pub text: String,
    /// False for a piece of a long text, which gets no reply.
    pub is_complete: bool,
}

/// The results, or the message of a failure.
pub type Reply = Result<Vec<String>, String>;

/// An engine whose query is the steps of `main`. It has dropped all its choices by the time that it asks.
pub trait Performer: Engine {
    /// What the last pause was for, if anything.
    fn take_request(&mut self) -> Option<Request>;

    fn reply(&mut self, reply: Reply, meter: &Meter) -> Result<(), Halt>;

    /// The index of the statement that was last begun.
    fn place(&self) -> Option<usize>;
}

/// How a program ended, unless that was by an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exit {
    /// What it gave to `exit`, or 0 at the end of `main`.
    Status(u8),
    /// A limit of the options was reached, or the interrupt was raised.
    Stopped(Outcome),
}

pub struct Performance<'a> {
    pub system: &'a System,
    pub engine: Box<dyn Performer + 'a>,
    pub host: &'a mut dyn Host,
    pub meter: Meter,
    /// Where `main` is declared.
    pub start: Span,
}

/// What has been gathered for the request in hand.
#[derive(Default)]
struct Gathered {
    path: String,
    text: String,
    /// Of printing an earlier piece.
    failure: Option<io::Error>,
}

impl Performance<'_> {
    /// Gives the status. An error is placed at the statement that was being performed.
    pub fn run(&mut self) -> Result<u8, Halt> {
        self.engine.start(Bounds::NONE);
        self.meter.start_clock();
        let end = self.serve();
        self.meter.stop_clock();
        end.map_err(|mut halt| {
            if let Halt::Error(problem) = &mut halt {
                problem.labels[0].0 = self.place();
            }
            halt
        })
    }

    fn place(&self) -> Span {
        let places = self.system.actions.as_ref().map(|actions| &actions.places);
        places.zip(self.engine.place()).map_or(self.start, |(places, index)| places[index])
    }

    fn serve(&mut self) -> Result<u8, Halt> {
        let mut gathered = Gathered::default();
        loop {
            let progress = self.engine.resume(&mut self.meter)?;
            self.meter.check()?;
            match (progress, self.engine.take_request()) {
                (Progress::Paused, None) => {}
                (Progress::Paused, Some(request)) => {
                    if let Some(status) = self.perform(request, &mut gathered)? {
                        return Ok(status);
                    }
                }
                (Progress::Answer(..) | Progress::Finished { .. }, _) => return Err(self.without_value()),
            }
        }
    }

    /// Gives the status, if the program is to end.
    fn perform(&mut self, request: Request, gathered: &mut Gathered) -> Result<Option<u8>, Halt> {
        let name = self.system[request.kind].name.trim_end_matches('\'');
        if matches!(name, "print" | "print-error") && gathered.failure.is_none() {
            let text = &request.text;
            gathered.failure = if name == "print" { self.host.print(text) } else { self.host.print_error(text) }.err();
            if gathered.failure.as_ref().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
                return Ok(Some(0));
            }
        } else {
            gathered.text.push_str(&request.text);
        }
        if !request.is_complete {
            self.meter.held =
                self.system.size_of_tables([]) + (gathered.path.capacity() + gathered.text.capacity()) as u64;
            return Ok(None);
        }

        let (host, Gathered { path, text, failure }) = (&mut *self.host, std::mem::take(gathered));
        let nothing = |()| Vec::new();
        let results = match name {
            "print" | "print-error" => failure.map_or(Ok(Vec::new()), Err),
            "read-line" => host.read_line().map(Vec::from_iter),
            "read-input" => host.read_input().map(|text| vec![text]),
            "read-file" => host.read_file(&text).map(|text| vec![text]),
            "write-file" => host.write_file(&path, &text).map(nothing),
            "append-file" => host.append_file(&path, &text).map(nothing),
            "arguments" => Ok(host.arguments()),
            "environment" => Ok(Vec::from_iter(host.environment(&text))),
            "aim" => {
                gathered.path.clone_from(&text);
                Ok(Vec::new())
            }
            "exit" => return text.parse().map(Some).map_err(|_| self.failure("a status is at most 255".to_owned())),
            _ => return Err(self.failure(text)),
        };
        let reply =
            results.map_err(|error| self.describe(name, if name == "read-file" { &text } else { &path }, &error));
        (self.meter.held, self.meter.unmatched_call) = (self.system.size_of_tables([]), None);
        // The host may have been cut short.
        self.meter.check()?;
        self.engine.reply(reply, &self.meter).map(|()| None)
    }

    fn describe(&self, action: &str, path: &str, error: &io::Error) -> String {
        let quoted = match path {
            "" => "\"\"".to_owned(),
            _ => Printer::new(self.system).term(&Term::string(&path[..path.floor_char_boundary(LONGEST_QUOTED_PATH)])),
        };
        match action {
            "read-file" => format!("`{action}({quoted})` failed: {error}"),
            "write-file" | "append-file" => format!("`{action}({quoted}, …)` failed: {error}"),
            _ => format!("`{action}` failed: {error}"),
        }
    }

    fn failure(&self, message: String) -> Halt {
        Problem::error(Code::FailedAction, self.start, message).into()
    }

    fn without_value(&self) -> Halt {
        let message = match &self.meter.unmatched_call {
            Some(call) => format!("`{call}` has no value"),
            None => "a term that an action needs has no value".to_owned(),
        };
        Problem::error(Code::NoValue, self.start, message).label(NEEDED).into()
    }
}

impl Halt {
    /// For the text of a request, or a step, that is a variable.
    pub fn unbound_action(query: Span) -> Halt {
        let problem = Problem::error(Code::UnboundVariable, query, "an action needs a value that is unbound");
        problem.label(NEEDED).hint("an action cannot guess; let a condition bind the variable first").into()
    }
}
