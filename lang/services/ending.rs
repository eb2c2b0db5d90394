//! Why a query ended as it did.

use crate::api::Answers;
use crate::driver::Stats;

/// While there is no answer: a call on the way that matched no equation. Only `Strategy::Need` records one.
pub fn unmatched_call<'a>(answers: &'a Answers) -> Option<&'a str> {
    answers.session.meter.unmatched_call.as_deref().filter(|_| answers.stats().answers == 0)
}

/// If the system's limit on address space stopped the query before its own on memory did, the bytes that it left.
pub fn scarce_address_space(stats: &Stats) -> Option<u64> {
    stats.address_space
}
