//! Jobs that run on all cores, with their results in order.

use std::num::NonZero;
use std::sync::{Mutex, mpsc};
use std::thread;

/// As much as the main thread has.
const STACK: usize = 8 << 20;

/// Gives `consume` the result of each job as soon as it is there. Once that returns, no further job is started.
pub fn in_order<Job: Sync, Done: Send, Total>(
    jobs: &[Job],
    most_at_once: usize,
    work: impl Fn(&Job) -> Done + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = Done>) -> Total,
) -> Total {
    let (senders, receivers): (Vec<_>, Vec<_>) = jobs.iter().map(|_| mpsc::sync_channel(1)).unzip();
    let queue = Mutex::new(jobs.iter().zip(senders));
    let next_job = || queue.lock().ok()?.next();
    let worker = || {
        while let Some((job, sender)) = next_job()
            && sender.send(work(job)).is_ok()
        {}
    };
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, NonZero::get).min(most_at_once).min(jobs.len());
        let spawn = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).ok();
        // The system may have no room for threads.
        if cores == 1 || (0..cores).filter_map(spawn).count() == 0 {
            return consume(&mut jobs.iter().map(&work));
        }
        consume(&mut receivers.into_iter().map_while(|receiver| receiver.recv().ok()))
    })
}
