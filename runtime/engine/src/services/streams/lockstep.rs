//! Several readers of one stream (XSLT 3.0 §16). They take turns, a piece at a time.

use super::tasks::{TaskBody, Tasks, with_tasks};
use super::{Piece, Reader, Streams};
use crate::core::Context;
use std::cell::Cell;
use std::rc::Rc;
use xslc_model::{Flow, Result};

pub(crate) type Branch<'b> = Box<dyn FnOnce() -> Result<()> + 'b>;

/// Branches that have all read as far as one piece.
pub(crate) struct Lockstep<'t> {
    tasks: Tasks<'t, ()>,
    /// `None` for a branch that has finished.
    readers: Vec<Option<Rc<Reader>>>,
}

impl Lockstep<'_> {
    /// Runs each branch until it needs the piece after this one.
    pub fn run(&mut self, piece: Option<&Piece>) -> Result<()> {
        for (task, running) in self.tasks.iter_mut().zip(&mut self.readers) {
            let Some(reader) = running else { continue };
            if let Some(piece) = piece {
                reader.feed(piece);
            }
            if task.resume(Flow::Continue)?.is_none() {
                *running = None;
            }
        }
        Ok(())
    }

    pub fn has_finished(&self) -> bool {
        self.readers.iter().all(Option::is_none)
    }
}

pub(crate) fn in_lockstep<T>(
    cx: &Context,
    outer: &Reader,
    branches: Vec<Branch>,
    drive: &mut dyn FnMut(Lockstep) -> Result<T>,
) -> Result<T> {
    let readers: Vec<_> = branches.iter().map(|_| Rc::new(Reader::fed_after(outer.position()))).collect();
    let mut bodies: Vec<TaskBody<()>> = Vec::new();
    for (branch, reader) in branches.into_iter().zip(&readers) {
        bodies.push(Box::new(move |suspend| reader.serve(cx, suspend, branch)));
    }
    with_tasks(cx, bodies, Vec::new(), &mut |tasks| {
        drive(Lockstep { tasks, readers: readers.iter().cloned().map(Some).collect() })
    })
}

/// The reader that branches would share. There is none to share if the context item is whole in memory.
pub(crate) fn shared_reader(cx: &Context) -> Option<Rc<Reader>> {
    let is_whole = cx.item.is_some_and(|item| item.as_node().is_none_or(|node| !node.has_streamed_content()));
    if is_whole { None } else { Streams::of(cx).reader() }
}

/// Runs branches to their ends, or until `is_stopped` is set.
pub(crate) fn run_together(cx: &Context, outer: &Reader, branches: Vec<Branch>, is_stopped: &Cell<bool>) -> Result<()> {
    in_lockstep(cx, outer, branches, &mut |mut lockstep| {
        lockstep.run(None)?;
        while !is_stopped.get() && !lockstep.has_finished() {
            lockstep.run(Some(&outer.next(cx)?))?;
        }
        Ok(())
    })
}
