//! Work on many components at once.

use std::sync::Mutex;
use std::thread;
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
    let helpers = wanted.min(thread::available_parallelism().map_or(1, usize::from)) - 1;
    let queue = Mutex::new(tasks.enumerate());
    let mut results = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(COMPILER_STACK).spawn_scoped(scope, || drain(&queue, &work));
        // If a thread cannot be started, the others do its share.
        let threads: Vec<_> = (0..helpers).flat_map(spawn).collect();
        let mut results = drain(&queue, &work);
        for thread in threads {
            match thread.join() {
                Ok(more) => results.extend(more),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Does tasks until there are none left. Each task and result is with its index.
fn drain<T, R>(queue: &Mutex<impl Iterator<Item = (usize, T)>>, work: impl Fn(T) -> R) -> Vec<(usize, R)> {
    let next_task = || queue.lock().ok()?.next();
    let mut results = Vec::new();
    while let Some((index, task)) = next_task() {
        results.push((index, work(task)));
    }
    results
}
