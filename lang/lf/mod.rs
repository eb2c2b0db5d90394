//! The Logical Framework: Twelf's syntax, type reconstruction, a kernel, and Hagiya's proof search.
//!
//! ```text
//! lexer → parser → shapes → reconstruct → generalise → kernel → signature
//!                                       ↘ search ↗
//! ```

mod admit;
mod answers;
mod clauses;
mod generalise;
mod horn;
mod kernel;
mod lexer;
mod loader;
mod parser;
mod print;
mod reconstruct;
mod search;
mod shapes;
mod signature;
mod strictness;

pub use answers::prove_answers;
pub use loader::{Event, Prover};
