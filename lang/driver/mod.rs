//! The three searches, the limits and the counts, shared by every engine.
//!
//! An engine only searches depth first, within bounds. `breadth` and `fair` run it again and again under growing
//! bounds, so they need no more memory than `depth` does.

mod address_space;
mod alarm;
mod answer;
mod deepening;
mod engine;
mod host;
mod options;
mod performance;
mod session;
mod trace;
mod work;

pub use address_space::{has_address_space, scarce_memory};
pub use alarm::Alarm;
pub use answer::{Answer, Cell, Constrained, Constraint, Found, Graph, Origin, Relation, Review};
pub use engine::{Bounds, Engine, Halt, Meter, Progress};
pub use host::Host;
pub use options::{Interrupt, Options, Outcome, Search, Stats, Strategy};
pub use options::{Pass, Stress};
pub use performance::{Exit, Performance, Performer, Reply, Request};
pub use session::Session;
pub use trace::{Ending, LONGEST_TRACED_TERM, Recorder, Step};
pub use work::Work;
