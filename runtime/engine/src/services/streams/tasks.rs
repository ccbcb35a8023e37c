//! Coroutines, for the few constructs that must interleave several readers.

use super::Streams;
use crate::core::{Context, RED_ZONE};
use corosensei::stack::DefaultStack;
use corosensei::{CoroutineResult, ScopedCoroutine, Yielder};
use xslc_model::stack::{self, Segment};
use xslc_model::{Error, Flow, Result};

/// Deeper calls move to segments of their own.
const TASK_STACK: usize = 4 * RED_ZONE;

/// Hands a value to whoever runs the task, and learns whether to go on.
pub(crate) type Suspend<'s, Y> = &'s dyn Fn(Y) -> Flow;
pub(super) type TaskBody<'a, Y> = Box<dyn FnOnce(Suspend<Y>) -> Result<()> + 'a>;
pub(super) type Tasks<'t, Y> = Vec<&'t mut dyn Task<Y>>;

pub(crate) trait Task<Y> {
    /// `None` once the task has finished.
    fn resume(&mut self, flow: Flow) -> Result<Option<Y>>;
}

impl<Y, F: FnMut(Flow) -> Result<Option<Y>>> Task<Y> for F {
    fn resume(&mut self, flow: Flow) -> Result<Option<Y>> {
        self(flow)
    }
}

/// Runs a switch to another task and back, and restores what is kept about this stack and its reader.
fn keeping_place<T>(cx: &Context, streams: &Streams, switch: impl FnOnce() -> T) -> T {
    let coroutine = stack::coroutine();
    let result = cx.worker.keeping_stack_use(|| streams.reading(streams.reader(), switch));
    stack::set_coroutine(coroutine);
    result
}

fn stack_for_task(streams: &Streams) -> Result<DefaultStack> {
    if let Some(spare) = streams.spare_stacks.borrow_mut().pop() {
        return Ok(spare);
    }
    DefaultStack::new(TASK_STACK).map_err(|cause| Error::limit(format!("cannot make a stack: {cause}")))
}

/// Makes a task of `body`, and lets `drive` run it. If it is left unfinished it is told to stop.
pub(crate) fn with_task<Y, T>(
    cx: &Context,
    body: impl FnOnce(Suspend<Y>) -> Result<()>,
    drive: impl FnOnce(&mut dyn Task<Y>) -> Result<T>,
) -> Result<T> {
    let streams = Streams::of(cx);
    let mut stack = stack_for_task(streams)?;
    let coroutine = ScopedCoroutine::with_stack(&mut stack, |yielder: &Yielder<Flow, Y>, flow: Flow| {
        cx.worker.start_on_stack(TASK_STACK);
        stack::set_coroutine(Some(Segment::from_here(TASK_STACK)));
        let suspend = |value| keeping_place(cx, streams, || yielder.suspend(value));
        if flow.is_stop() { Ok(()) } else { body(&suspend) }
    });
    let result = coroutine.scope(|mut coroutine| {
        let mut task = |flow| {
            if coroutine.done() {
                return Ok(None);
            }
            match keeping_place(cx, streams, || coroutine.resume(flow)) {
                CoroutineResult::Yield(value) => Ok(Some(value)),
                CoroutineResult::Return(outcome) => outcome.map(|()| None),
            }
        };
        let result = drive(&mut task);
        while let Ok(Some(_)) = task(Flow::Stop) {}
        result
    });
    streams.spare_stacks.borrow_mut().push(stack);
    result
}

/// As [`with_task`], for several bodies beyond those that have been `started`.
pub(super) fn with_tasks<Y, T>(
    cx: &Context,
    mut bodies: Vec<TaskBody<Y>>,
    started: Tasks<Y>,
    drive: &mut dyn FnMut(Tasks<Y>) -> Result<T>,
) -> Result<T> {
    if bodies.is_empty() {
        return drive(started);
    }
    with_task(cx, bodies.remove(0), |task| {
        // The casts shorten the lifetimes to that of the newest task.
        let mut all: Tasks<Y> = started.into_iter().map(|earlier| earlier as &mut dyn Task<Y>).collect();
        all.push(task);
        cx.worker.with_stack(|| with_tasks(cx, bodies, all, drive))
    })
}
