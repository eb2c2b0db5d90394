//! Exit statuses.

use std::process::ExitCode;

use talos::Outcome;

/// From the mildest to the gravest, so that `max` combines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// By a program, with `exit`.
    Chosen(u8),
    Limit,
    Failure,
    Usage,
    Interrupted,
}

impl From<Outcome> for Status {
    fn from(outcome: Outcome) -> Status {
        match outcome {
            Outcome::Exhausted | Outcome::AnswerLimit => Status::Success,
            Outcome::Interrupted => Status::Interrupted,
            _ => Status::Limit,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Success => 0,
            Status::Chosen(status) => status,
            Status::Failure => 1,
            Status::Usage => 2,
            Status::Limit => 3,
            Status::Interrupted => 130,
        })
    }
}
