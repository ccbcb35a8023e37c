//! Several readers of one stream (XSLT 3.0 §16). They take turns, a batch at a time.

use super::batch::LATER;
use super::cursor::Stream;
use super::tasks::{Body, Suspend, with_tasks};
use crate::context::{Context, Seldom};
use crate::specialise::{Closure, Emit, Expr, Operand};
use std::rc::Rc;
use xslc_model::{Error, Flow, Result, Sequence};

/// How a branch waits for the others before it reads another batch.
pub(crate) struct Pause<'a> {
    stream: u64,
    suspend: Suspend<'a, ()>,
    outer: Option<&'a Pause<'a>>,
}

impl Pause<'_> {
    pub(super) fn wait(&self, stream: u64) -> Result<()> {
        match std::iter::successors(Some(self), |pause| pause.outer).find(|pause| pause.stream == stream) {
            Some(pause) if (pause.suspend)(()).is_stop() => Err(Error::limit("another branch of the fork failed")),
            _ => Ok(()),
        }
    }
}

type Branch<'b> = Box<dyn FnOnce(&Context) -> Result<()> + 'b>;

fn stream_in_use(cx: &Context) -> Option<Rc<Stream>> {
    let of_focus = cx.item.and_then(|item| item.as_node()).filter(|node| node.stream_mark().is_some());
    of_focus.and_then(|node| cx.run.streams.of(node).ok()).or_else(|| cx.run.streams.open.borrow().last().cloned())
}

/// Runs each branch with a cursor of its own. The stream's cursor trails them.
fn in_turns(cx: &Context, branches: Vec<Branch>) -> Result<()> {
    let Some(stream) = stream_in_use(cx) else { return branches.into_iter().try_for_each(|branch| branch(cx)) };
    let mut cursors: Vec<_> = branches.iter().map(|_| stream.cursor.borrow().twin()).collect();
    let mut on_own_cursor = |index: usize, body: &mut dyn FnMut() -> Result<bool>| {
        std::mem::swap(&mut cursors[index], &mut stream.cursor.borrow_mut());
        let result = body();
        std::mem::swap(&mut cursors[index], &mut stream.cursor.borrow_mut());
        result
    };
    let is_in_one_batch = {
        let place = &stream.cursor.borrow().place;
        place.at.checked_sub(1).is_some_and(|start| place.link.batch.events[start].close != LATER)
    };
    if is_in_one_batch {
        let mut branches = branches.into_iter();
        return (0..branches.len()).try_for_each(|index| {
            on_own_cursor(index, &mut || branches.next().map_or(Ok(()), |it| it(cx)).map(|()| true)).map(drop)
        });
    }
    let id = stream.id;
    let bodies = branches.into_iter().map(|branch| -> Body<()> {
        Box::new(move |suspend| {
            let pause = Pause { stream: id, suspend, outer: cx.state.seldom.pause };
            cx.changing(&Seldom { pause: Some(&pause), ..*cx.state.seldom }, true, branch)
        })
    });
    with_tasks(cx.run, bodies.collect(), Vec::new(), &mut |mut tasks| loop {
        let mut is_any_waiting = false;
        for (index, task) in tasks.iter_mut().enumerate() {
            is_any_waiting |=
                on_own_cursor(index, &mut || task.resume(Flow::Continue).map(|waiting| waiting.is_some()))?;
        }
        if !is_any_waiting {
            return Ok(());
        }
        while stream.cursor.borrow_mut().step().is_some() {}
        stream.refill(cx)?;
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
        Together::of(expr.operands(), expr.operands().filter(|operand| operand.consumes()).count() > 1)
    }

    fn of<'p>(operands: impl Iterator<Item = Expr<'p>>, is_forked: bool) -> Together {
        Together { operands: operands.map(|operand| (Operand::new(operand), operand.consumes())).collect(), is_forked }
    }

    pub fn values(&self, cx: &Context) -> Result<Vec<Sequence>> {
        if self.is_forked {
            self.beside(cx, None)
        } else {
            self.operands.iter().map(|(operand, _)| operand.get(cx)).collect()
        }
    }

    fn beside(&self, cx: &Context, first: Option<Branch>) -> Result<Vec<Sequence>> {
        let mut values = vec![Sequence::EMPTY; self.operands.len()];
        let mut branches: Vec<Branch> = first.into_iter().map(|branch| branch as Branch).collect();
        for ((operand, consumes), value) in self.operands.iter().zip(&mut values) {
            if *consumes {
                branches.push(Box::new(move |cx| operand.get(cx).map(|result| *value = result)));
            } else {
                *value = operand.get(cx)?;
            }
        }
        in_turns(cx, branches)?;
        Ok(values)
    }
}

/// The first branch that reads the stream writes as it goes, and the later ones are held.
pub(super) fn fork<E: Emit>(expr: Expr) -> Option<Closure<E>> {
    let mut readers = (0..expr.count()).filter(|index| expr.operand(*index).consumes());
    let (first, _) = (readers.next()?, readers.next()?);
    let direct: Vec<Closure<E>> = expr.operands().take(first + 1).map(Expr::compile).collect();
    let held = Together::of(expr.operands().skip(first + 1), true);
    Some(Closure::new(move |cx, input| {
        let mut flow = Flow::Continue;
        let write: Branch = Box::new(|cx| {
            direct.iter().try_for_each(|branch| {
                if flow.is_stop() { Ok(()) } else { branch.call(cx, input).map(|next| flow = next) }
            })
        });
        let values = held.beside(cx, Some(write))?;
        values.iter().try_fold(flow, |flow, value| if flow.is_stop() { Ok(flow) } else { E::take(cx, value, input) })
    }))
}
