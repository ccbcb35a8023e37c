//! Runs cases on all cores. A case that panics or hangs fails alone.

use super::{Case, Plan, Status};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

const WORKER_STACK: usize = 16 << 20;

type Queue = Mutex<std::iter::Enumerate<std::vec::IntoIter<Plan>>>;

enum Progress {
    Started(usize),
    Finished(usize, Status),
}

fn status_of(plan: Plan) -> Status {
    match plan {
        Plan::SetAside(reason) => Status::SetAside(reason),
        Plan::Run(case) => catch_unwind(AssertUnwindSafe(case)).map_or_else(
            |panic| {
                let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Status::Failed(format!("panicked: {}", message.unwrap_or("no message")))
            },
            Status::from,
        ),
    }
}

fn start_worker(queue: &Arc<Queue>, progress: &mpsc::Sender<Progress>) {
    let queue = queue.clone();
    let progress = progress.clone();
    let work = move || {
        while let Some((index, plan)) = queue.lock().ok().and_then(|mut plans| plans.next()) {
            progress.send(Progress::Started(index)).ok();
            progress.send(Progress::Finished(index, status_of(plan))).ok();
        }
    };
    thread::Builder::new().stack_size(WORKER_STACK).spawn(work).expect("a thread can be started");
}

/// The name and status of each case, in order. The thread of a case that takes too long is left behind.
pub fn run(cases: Vec<Case>, timeout: Duration) -> Vec<(String, Status)> {
    let (names, plans): (Vec<_>, Vec<_>) = cases.into_iter().map(|case| (case.name, case.plan)).unzip();
    let queue = Arc::new(Mutex::new(plans.into_iter().enumerate()));
    let (sender, progress) = mpsc::channel();
    for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
        start_worker(&queue, &sender);
    }
    let mut running = HashMap::new();
    let mut finished = HashMap::new();
    while finished.len() < names.len() {
        match progress.recv_timeout(timeout / 10) {
            Ok(Progress::Started(index)) => drop(running.insert(index, Instant::now())),
            Ok(Progress::Finished(index, status)) if running.remove(&index).is_some() => {
                finished.insert(index, status);
            }
            _ => {}
        }
        for (index, _) in running.extract_if(|_, start| start.elapsed() > timeout) {
            finished.insert(index, Status::Failed(format!("still running after {timeout:?}")));
            start_worker(&queue, &sender);
        }
    }
    names.into_iter().enumerate().filter_map(|(index, name)| Some((name, finished.remove(&index)?))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_or_a_hang_fails_its_case_alone() {
        let hang = || loop {
            thread::park();
        };
        let plans = [Plan::Run(Box::new(|| panic!("broken"))), Plan::Run(Box::new(hang)), Plan::SetAside("XQuery")];
        let cases = plans.into_iter().map(|plan| Case { name: String::new(), plan }).collect();
        let statuses: Vec<Status> = run(cases, Duration::from_secs(2)).into_iter().map(|(_, status)| status).collect();
        let failed = |why: &str| Status::Failed(why.into());
        assert_eq!(
            statuses,
            [failed("panicked: broken"), failed("still running after 2s"), Status::SetAside("XQuery")]
        );
    }
}
