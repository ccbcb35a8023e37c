//! Groups of adjacent items in a stream.

use super::tasks::{Generator, Producer, with_generators};
use crate::context::{Context, GroupItems, UNKNOWN_SIZE};
use crate::specialise::grouping::{Boundaries, Grouper, in_group};
use crate::specialise::{Closure, Each, Emit, Expr};
use std::cell::RefCell;
use xslc_format::tree::Grouping;
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder};

/// The population, read only as far as the current group is.
struct Population<'a, 'g> {
    cx: &'a Context<'a>,
    items: &'a mut Generator<'g>,
    boundaries: Boundaries<'a>,
    position: usize,
    /// The first item of the current group, until it is handed on.
    first: Option<Item>,
    /// The first item of the next group, with that group's key.
    next: Option<(Item, Option<Sequence>)>,
}

impl Population<'_, '_> {
    fn next_in_group(&mut self) -> Result<Option<Item>> {
        if self.first.is_some() || self.next.is_some() {
            return Ok(self.first.take());
        }
        let Some(item) = self.items.next()? else { return Ok(None) };
        self.position += 1;
        let Some(key) = self.boundaries.starts_group(&self.cx.with_focus(&item, self.position, UNKNOWN_SIZE))? else {
            return Ok(Some(item));
        };
        self.next = Some((item, key));
        Ok(None)
    }

    fn next_group(&mut self) -> Result<Option<(Item, Option<Sequence>)>> {
        while self.next_in_group()?.is_some() {}
        self.first = self.next.as_ref().map(|(item, _)| item.clone());
        Ok(self.next.take())
    }
}

impl GroupItems for RefCell<Population<'_, '_>> {
    fn each(&self, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        while let Some(item) = { self.borrow_mut().next_in_group() }? {
            if sink(&item)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    fn all(&self) -> Result<Sequence> {
        let mut items = SequenceBuilder::default();
        self.each(&mut |item| items.push(item.clone()))?;
        Ok(items.finish())
    }
}

/// Streamed items pass through their group. Copies are held, one group at a time.
pub(super) fn adjacent<E: Emit>(expr: Expr, method: Grouping) -> Result<Closure<E>> {
    let (items, is_held) = (expr.operand(0).compile::<Each>(), !expr.operand(0).is_streamed());
    let (grouper, body) = (Grouper::new(expr, method)?, expr.operand(3).compile::<E>());
    Ok(Closure::new(move |cx, input| {
        let producer: Producer = Box::new(|sink| items.call(cx, sink));
        with_generators(cx, vec![(producer, true)], &mut |generators| {
            let population = Population {
                cx,
                items: &mut generators[0],
                boundaries: grouper.boundaries(cx)?,
                position: 0,
                first: None,
                next: None,
            };
            let (population, mut position) = (RefCell::new(population), 0);
            while let Some((first, key)) = { population.borrow_mut().next_group() }? {
                position += 1;
                let held = is_held.then(|| population.all()).transpose()?;
                let group = held.as_ref().map_or(&population as &dyn GroupItems, |held| held);
                if in_group(&cx.with_focus(&first, position, UNKNOWN_SIZE), group, key.as_ref(), |cx| {
                    body.call(cx, input)
                })?
                .is_stop()
                {
                    return Ok(Flow::Stop);
                }
            }
            Ok(Flow::Continue)
        })
    }))
}
