//! What the compiler makes of a query.

use crate::machine::core_text;
use crate::{Options, Query};

/// The query and all that it can call, in the core language, after optimisation.
pub fn dump_core(query: &Query, options: &Options) -> String {
    let (system, query) = query.parts();
    core_text(system, query, options)
}
