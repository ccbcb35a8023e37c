//! Work on many components at once.

use std::sync::Mutex;
use xslc_xpath::standalone::COMPILER_STACK;

/// With fewer tasks than this for each, a thread costs more than it saves.
const TASKS_PER_THREAD: usize = 64;

/// The results are in the order of the tasks, whatever the number of threads.
pub(crate) fn map<T: Send, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let wanted = tasks.len() / TASKS_PER_THREAD;
    if wanted < 2 {
        return tasks.map(work).collect();
    }
    let helpers = wanted.min(std::thread::available_parallelism().map_or(1, usize::from)) - 1;
    let queue = Mutex::new(tasks.enumerate());
    let drain = || -> Vec<(usize, R)> {
        std::iter::from_fn(|| queue.lock().ok()?.next()).map(|(index, task)| (index, work(task))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(COMPILER_STACK).spawn_scoped(scope, drain).ok();
        let threads: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let mut results = drain();
        results.extend(
            threads
                .into_iter()
                .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        );
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
