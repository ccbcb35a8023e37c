//! Taking items one at a time from code that hands them to a sink.

use super::tasks::{Task, TaskBody, with_tasks};
use crate::core::{Context, Sink};
use xslc_model::{Flow, Item, Result, SequenceBuilder};

type Produce<'a> = Box<dyn FnOnce(&mut Sink) -> Result<Flow> + 'a>;

pub(crate) struct Producer<'a> {
    pub produce: Produce<'a>,
    /// Whether it runs only as far as its items are asked for. If not, it runs at once.
    pub is_lazy: bool,
}

pub(crate) enum Generator<'g> {
    Held(std::vec::IntoIter<Item>),
    Lazy(&'g mut dyn Task<Item>),
}

impl Generator<'_> {
    pub fn next(&mut self) -> Result<Option<Item>> {
        match self {
            Generator::Held(items) => Ok(items.next()),
            Generator::Lazy(task) => task.resume(Flow::Continue),
        }
    }
}

/// Calls `body` with a generator for each producer.
pub(crate) fn with_generators<T>(
    cx: &Context,
    producers: Vec<Producer>,
    body: &mut dyn FnMut(&mut [Generator]) -> Result<T>,
) -> Result<T> {
    // For each producer its items, or `None` if it has the next task.
    let mut held = Vec::new();
    let mut bodies: Vec<TaskBody<Item>> = Vec::new();
    for Producer { produce, is_lazy } in producers {
        if is_lazy {
            bodies.push(Box::new(|suspend| produce(&mut |item| Ok(suspend(item.clone()))).map(drop)));
            held.push(None);
        } else {
            let mut items = SequenceBuilder::default();
            produce(&mut |item| items.push(item.clone()))?;
            held.push(Some(items.finish().into_vec()?));
        }
    }
    with_tasks(cx, bodies, Vec::new(), &mut |tasks| {
        let mut tasks = tasks.into_iter();
        let mut generators = Vec::new();
        for items in held.drain(..) {
            match items {
                Some(items) => generators.push(Generator::Held(items.into_iter())),
                None => generators.extend(tasks.next().map(Generator::Lazy)),
            }
        }
        body(&mut generators)
    })
}
