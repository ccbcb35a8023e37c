//! Coroutines, for the few constructs that must interleave several readers.

use crate::context::Context;
use crate::invoke::{RED_ZONE, Room, stack_pointer};
use crate::run::Run;
use corosensei::stack::DefaultStack;
use corosensei::{CoroutineResult, ScopedCoroutine, Yielder};
use xslc_model::stack::{self, Segment};
use xslc_model::{Error, Flow, Item, Result, SequenceBuilder};

/// Deeper calls move to segments of their own.
const TASK_STACK: usize = 4 * RED_ZONE;

/// Hands a value to whoever runs the task, and learns whether to go on.
pub(super) type Suspend<'s, Y> = &'s dyn Fn(Y) -> Flow;
pub(super) type Body<'a, Y> = Box<dyn FnOnce(Suspend<Y>) -> Result<()> + 'a>;

/// Restores what a run keeps about the stack that it is on, and its reader.
fn keeping_place<T>(run: &Run, switch: impl FnOnce() -> T) -> T {
    let (room, depth, coroutine) = (run.room.get(), run.depth.get(), stack::coroutine());
    let result = run.streams.reading(run.streams.reader(), switch);
    run.room.set(room);
    run.depth.set(depth);
    stack::set_coroutine(coroutine);
    result
}

pub(super) trait Resumable<Y> {
    /// `None` once the task has finished.
    fn resume(&mut self, flow: Flow) -> Result<Option<Y>>;
}

pub(super) type Tasks<'t, Y> = Vec<&'t mut dyn Resumable<Y>>;

/// Makes a task of `body`, and lets `drive` run it. If it is left unfinished it is told to stop.
pub(super) fn with_task<Y, T>(
    run: &Run,
    body: impl FnOnce(Suspend<Y>) -> Result<()>,
    drive: impl FnOnce(&mut dyn Resumable<Y>) -> Result<T>,
) -> Result<T> {
    let spare = run.streams.spare_stacks.borrow_mut().pop();
    let mut stack = spare
        .map_or_else(|| DefaultStack::new(TASK_STACK), Ok)
        .map_err(|cause| Error::limit(format!("cannot make a stack: {cause}")))?;
    let coroutine = ScopedCoroutine::with_stack(&mut stack, |yielder: &Yielder<Flow, Y>, flow: Flow| {
        run.room.set(Room::below(stack_pointer(), TASK_STACK - RED_ZONE));
        stack::set_coroutine(Some(Segment::from_here(TASK_STACK)));
        if flow.is_stop() { Ok(()) } else { body(&|value| keeping_place(run, || yielder.suspend(value))) }
    });
    let result = coroutine.scope(|mut coroutine| {
        let mut task = Resume(|flow| {
            if coroutine.done() {
                return Ok(None);
            }
            match keeping_place(run, || coroutine.resume(flow)) {
                CoroutineResult::Yield(value) => Ok(Some(value)),
                CoroutineResult::Return(outcome) => outcome.map(|()| None),
            }
        });
        let result = drive(&mut task);
        while let Ok(Some(_)) = task.resume(Flow::Stop) {}
        result
    });
    run.streams.spare_stacks.borrow_mut().push(stack);
    result
}

/// As [`with_task`], for several bodies beyond those that have been `started`.
pub(super) fn with_tasks<Y, T>(
    run: &Run,
    mut bodies: Vec<Body<Y>>,
    started: Tasks<Y>,
    drive: &mut dyn FnMut(Tasks<Y>) -> Result<T>,
) -> Result<T> {
    if bodies.is_empty() {
        return drive(started);
    }
    with_task(run, bodies.remove(0), |task| {
        let all = started
            .into_iter()
            .map(|task| task as &mut dyn Resumable<Y>)
            .chain([task as &mut dyn Resumable<Y>])
            .collect();
        run.with_stack(|| with_tasks(run, bodies, all, drive))
    })
}

struct Resume<F>(F);

impl<Y, F: FnMut(Flow) -> Result<Option<Y>>> Resumable<Y> for Resume<F> {
    fn resume(&mut self, flow: Flow) -> Result<Option<Y>> {
        (self.0)(flow)
    }
}

/// Hands items to a sink.
pub(crate) type Producer<'a> = Box<dyn FnOnce(&mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> + 'a>;

/// The items of a producer, one at a time.
pub(crate) struct Generator<'g>(Supply<'g>);

enum Supply<'g> {
    Held(std::vec::IntoIter<Item>),
    Lazy(&'g mut dyn Resumable<Item>),
}

impl Generator<'_> {
    pub fn next(&mut self) -> Result<Option<Item>> {
        match &mut self.0 {
            Supply::Held(items) => Ok(items.next()),
            Supply::Lazy(task) => task.resume(Flow::Continue),
        }
    }
}

/// A producer that is marked lazy runs only as far as its items are asked for. The others run at once.
pub(crate) fn with_generators<T>(
    cx: &Context,
    producers: Vec<(Producer, bool)>,
    body: &mut dyn FnMut(&mut [Generator]) -> Result<T>,
) -> Result<T> {
    let (mut held, mut bodies) = (Vec::new(), Vec::<Body<Item>>::new());
    for (producer, is_lazy) in producers {
        held.push(if is_lazy {
            bodies.push(Box::new(|suspend| producer(&mut |item| Ok(suspend(item.clone()))).map(drop)));
            None
        } else {
            let mut items = SequenceBuilder::default();
            producer(&mut |item| items.push(item.clone()))?;
            Some(items.finish().into_vec()?)
        });
    }
    with_tasks(cx.run, bodies, Vec::new(), &mut |tasks| {
        let mut tasks = tasks.into_iter();
        let supply = |items: Option<Vec<Item>>| {
            items.map(|items| Supply::Held(items.into_iter())).or_else(|| Some(Supply::Lazy(tasks.next()?)))
        };
        body(&mut std::mem::take(&mut held).into_iter().filter_map(supply).map(Generator).collect::<Vec<_>>())
    })
}
