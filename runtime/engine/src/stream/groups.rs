//! Groups of adjacent items in a stream.

use super::reader::Reader;
use super::tasks::{Suspend, with_task};
use crate::context::{Context, GroupItems, UNKNOWN_SIZE};
use crate::specialise::grouping::Grouper;
use crate::specialise::{Closure, Each, Emit, Expr};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use xslc_format::tree::Grouping;
use xslc_model::{Error, Flow, Item, Result, Sequence};

/// An item of the population, with where its content is to be read.
struct Member {
    item: Item,
    /// If it starts a group: that group's key, if groups have one.
    starts: Option<Option<Sequence>>,
    reader: Option<Rc<Reader>>,
}

/// The population as the body of the instruction sees it. The body is a task, which is resumed with each item.
struct Population<'a> {
    cx: &'a Context<'a>,
    suspend: Suspend<'a, ()>,
    /// Empty while the last item is in use, and after the end.
    arrived: &'a RefCell<Option<Member>>,
    has_ended: &'a Cell<bool>,
}

impl Population<'_> {
    /// Waits until an item has arrived, unless there are no more.
    fn wait(&self) -> Result<()> {
        if self.arrived.borrow().is_none() && !self.has_ended.get() && (self.suspend)(()).is_stop() {
            return Err(Error::limit("the population of the groups has failed"));
        }
        if let Some(member) = &*self.arrived.borrow() {
            self.cx.run.streams.reader.replace(member.reader.clone());
        }
        Ok(())
    }

    fn next_in_group(&self) -> Result<Option<Item>> {
        self.wait()?;
        Ok(self.arrived.borrow_mut().take_if(|member| member.starts.is_none()).map(|member| member.item))
    }

    /// Skips what is left of the group, and gives the first item and the key of the next.
    fn next_group(&self) -> Result<Option<(Item, Option<Sequence>)>> {
        while self.next_in_group()?.is_some() {}
        Ok(self.arrived.borrow_mut().as_mut().and_then(|member| Some((member.item.clone(), member.starts.take()?))))
    }
}

impl GroupItems for Population<'_> {
    fn each(&self, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        while let Some(item) = self.next_in_group()? {
            if sink(&item)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    fn all(&self) -> Result<Sequence> {
        Err(Error::damage("a streamed group is read by a call that is not marked so"))
    }
}

/// Streamed items pass through their group, and are not held.
pub(super) fn streamed<E: Emit>(expr: Expr, method: Grouping) -> Result<Closure<E>> {
    let (items, grouper, body) =
        (expr.operand(0).compile::<Each>(), Grouper::new(expr, method)?, expr.operand(3).compile::<E>());
    Ok(Closure::new(move |cx, input| {
        let (arrived, has_ended, mut flow) = (RefCell::new(None), Cell::new(false), Flow::Continue);
        let process = |suspend: Suspend<()>| {
            let (population, mut position) = (Population { cx, suspend, arrived: &arrived, has_ended: &has_ended }, 0);
            while !flow.is_stop()
                && let Some((first, key)) = population.next_group()?
            {
                position += 1;
                flow = grouper.in_group(
                    &cx.with_focus(&first, position, UNKNOWN_SIZE),
                    &population,
                    key.as_ref(),
                    |cx| body.call(cx, input),
                )?;
            }
            Ok(())
        };
        with_task(cx.run, process, |task| {
            let (mut boundaries, mut position) = (grouper.boundaries(cx)?, 0);
            items.each(cx, |item| {
                position += 1;
                let starts = boundaries.starts_group(&cx.with_focus(item, position, UNKNOWN_SIZE))?;
                arrived.replace(Some(Member { item: item.clone(), starts, reader: cx.run.streams.reader() }));
                Ok(Flow::stop_if(task.resume(Flow::Continue)?.is_none()))
            })?;
            has_ended.set(true);
            task.resume(Flow::Continue).map(drop)
        })?;
        Ok(flow)
    }))
}

/// Copies and values are held, one group at a time.
pub(super) fn grounded<E: Emit>(expr: Expr, method: Grouping) -> Result<Closure<E>> {
    let (items, grouper, body) =
        (expr.operand(0).compile::<Each>(), Grouper::new(expr, method)?, expr.operand(3).compile::<E>());
    Ok(Closure::new(move |cx, input| {
        let (mut boundaries, mut position, mut number) = (grouper.boundaries(cx)?, 0, 0);
        let mut process = |group: Vec<Item>, key: Option<Sequence>| {
            let Some(first) = group.first().cloned() else { return Ok(Flow::Continue) };
            number += 1;
            grouper.in_group(&cx.with_focus(&first, number, UNKNOWN_SIZE), &Sequence::from(group), key.as_ref(), |cx| {
                body.call(cx, input)
            })
        };
        let (mut group, mut key) = (Vec::new(), None);
        let flow = items.each(cx, |item| {
            position += 1;
            let flow = match boundaries.starts_group(&cx.with_focus(item, position, UNKNOWN_SIZE))? {
                Some(next) => process(std::mem::take(&mut group), std::mem::replace(&mut key, next))?,
                None => Flow::Continue,
            };
            group.push(item.clone());
            Ok(flow)
        })?;
        if flow.is_stop() { Ok(flow) } else { process(group, key) }
    }))
}
