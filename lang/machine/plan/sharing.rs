//! Common subexpressions.

use rustc_hash::FxHashSet;

use super::Plan;
use crate::rules::{Head, Term};

/// Each shared call is one more thing for a suspension to capture.
const MOST_SHARED_CALLS: usize = 1000;

/// The deterministic calls that occur more than once in `terms`, outside abstractions.
pub fn repeated_calls<'a>(plan: &Plan, is_pure: bool, terms: impl IntoIterator<Item = &'a Term>) -> FxHashSet<Term> {
    let (mut seen, mut repeated) = (FxHashSet::default(), FxHashSet::default());
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    while let Some(term) = pending.pop().filter(|_| !plan.mode.is_traced) {
        if !term.has_calls() || matches!(term.head(), Head::Lambda(_)) {
            continue;
        }
        let is_call = !term.is_constructor_rooted() && !plan.system.is_partial(term);
        let is_repeated = is_call && !seen.insert(term) && repeated.len() < MOST_SHARED_CALLS;
        if is_repeated && (is_pure || plan.is_deterministic(term)) {
            repeated.insert(term.clone());
        } else {
            pending.extend(term.arguments());
        }
    }
    repeated
}
