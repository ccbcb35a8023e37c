//! Several readers of one stream (XSLT 3.0 §16). They take turns, a piece at a time.

use super::reader::Reader;
use super::tasks::{Body, Tasks, with_tasks};
use super::windows::Piece;
use crate::context::Context;
use crate::specialise::{Closure, Emit, Expr, Later, Operand};
use std::cell::Cell;
use std::rc::Rc;
use xslc_model::{Flow, Result, Sequence};

pub(super) type Branch<'b> = Box<dyn FnOnce() -> Result<()> + 'b>;

/// Branches that have all read as far as one piece.
pub(super) struct Lockstep<'t> {
    tasks: Tasks<'t, ()>,
    /// `None` for a branch that has finished.
    readers: Vec<Option<Rc<Reader>>>,
}

impl Lockstep<'_> {
    /// Runs each branch until it needs the piece after this one.
    pub fn run(&mut self, piece: Option<&Piece>) -> Result<()> {
        for (task, slot) in self.tasks.iter_mut().zip(&mut self.readers) {
            let Some(reader) = slot else { continue };
            piece.inspect(|piece| reader.feed(piece));
            if task.resume(Flow::Continue)?.is_none() {
                *slot = None;
            }
        }
        Ok(())
    }

    pub fn is_running(&self, branch: usize) -> bool {
        self.readers[branch].is_some()
    }
}

pub(super) fn in_lockstep<T>(
    cx: &Context,
    outer: &Reader,
    branches: Vec<Branch>,
    drive: &mut dyn FnMut(Lockstep) -> Result<T>,
) -> Result<T> {
    let readers: Vec<_> = branches.iter().map(|_| Rc::new(Reader::fed_after(outer.position()))).collect();
    let bodies = branches
        .into_iter()
        .zip(&readers)
        .map(|(branch, reader)| -> Body<()> { Box::new(move |suspend| reader.serve(cx, suspend, branch)) });
    with_tasks(cx.run, bodies.collect(), Vec::new(), &mut |tasks| {
        drive(Lockstep { tasks, readers: readers.iter().cloned().map(Some).collect() })
    })
}

/// The reader that branches would share. There is none to share if the context item is whole in memory.
pub(super) fn shared_reader(cx: &Context) -> Option<Rc<Reader>> {
    let is_whole = cx.item.is_some_and(|item| item.as_node().is_none_or(|node| !node.has_streamed_content()));
    if is_whole { None } else { cx.run.streams.reader() }
}

/// Runs branches to their ends, or until `is_stopped` is set.
fn run_together(cx: &Context, outer: &Reader, branches: Vec<Branch>, is_stopped: &Cell<bool>) -> Result<()> {
    let count = branches.len();
    in_lockstep(cx, outer, branches, &mut |mut lockstep| {
        lockstep.run(None)?;
        while !is_stopped.get() && (0..count).any(|branch| lockstep.is_running(branch)) {
            lockstep.run(Some(&outer.next(cx)?))?;
        }
        Ok(())
    })
}

/// Operands of which several may read the same stream.
pub(crate) struct Together {
    /// Each with whether it is one of those.
    operands: Vec<(Operand, bool)>,
    is_forked: bool,
}

impl Together {
    pub fn new(expr: Expr) -> Together {
        let operands: Vec<_> = expr.operands().map(|operand| (Operand::new(operand), operand.consumes())).collect();
        Together { is_forked: operands.iter().filter(|(_, consumes)| *consumes).count() > 1, operands }
    }

    pub fn values(&self, cx: &Context) -> Result<Vec<Sequence>> {
        let Some(outer) = self.is_forked.then(|| shared_reader(cx)).flatten() else {
            return self.operands.iter().map(|(operand, _)| operand.get(cx)).collect();
        };
        let (mut values, mut branches) = (vec![Sequence::EMPTY; self.operands.len()], Vec::<Branch>::new());
        for ((operand, consumes), value) in self.operands.iter().zip(&mut values) {
            if *consumes {
                branches.push(Box::new(move || operand.get(cx).map(|result| *value = result)));
            } else {
                *value = operand.get(cx)?;
            }
        }
        run_together(cx, &outer, branches, &Cell::new(false))?;
        Ok(values)
    }
}

/// The first branch that reads the stream writes as it goes. What the later ones make is held until it has finished.
pub(super) fn fork<E: Emit>(expr: Expr) -> Option<Closure<E>> {
    let readers: Vec<_> = (0..expr.count()).filter(|index| expr.operand(*index).consumes()).collect();
    let [first, _, ..] = readers[..] else { return None };
    let parts: Vec<_> = expr.operands().map(Later::<E>::new).collect();
    Some(Closure::new(move |cx, input| {
        let mut held: Vec<(usize, Option<E::Held>)> = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let made = held.pop_if(|(next, _)| *next == index).and_then(|(_, made)| made);
            let flow = match (made, (index == first).then(|| shared_reader(cx)).flatten()) {
                (Some(made), _) => E::release(cx, made, input)?,
                (None, None) => part.call(cx, input)?,
                (None, Some(outer)) => {
                    held.extend(readers[1..].iter().rev().map(|index| (*index, None)));
                    let (parts, builds_items, is_stopped) = (&parts, E::builds_items(input), Cell::new(false));
                    let write = || part.call(cx, input).map(|flow| is_stopped.set(flow.is_stop()));
                    let mut branches: Vec<Branch> = vec![Box::new(write)];
                    for (index, made) in held.iter_mut().rev() {
                        branches.push(Box::new(move || {
                            E::hold(cx, &parts[*index], builds_items).map(|it| *made = Some(it))
                        }));
                    }
                    run_together(cx, &outer, branches, &is_stopped)?;
                    Flow::stop_if(is_stopped.get())
                }
            };
            if flow.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }))
}
