//! Groups of adjacent items in a stream.

use crate::constructs::xslt::grouping::{GroupStart, Grouper, GrowingGroup};
use crate::core::{AnyClosure, Closure, Context, Each, Emit, Expr, GroupItems, Sink, UNKNOWN_SIZE};
use crate::services::streams::{Reader, Streams, Suspend, with_task};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use xslc_format::tree::{Grouping, Traits, view};
use xslc_model::{Error, Flow, Item, Result, Sequence};

/// An item of the population, with where its content is to be read.
struct Member {
    item: Item,
    starts: Option<GroupStart>,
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
            Streams::of(self.cx).switch_to(member.reader.clone());
        }
        Ok(())
    }

    fn next_in_group(&self) -> Result<Option<Item>> {
        self.wait()?;
        Ok(self.arrived.borrow_mut().take_if(|member| member.starts.is_none()).map(|member| member.item))
    }

    /// Skips what is left of the group, and gives the first item and the key of the next.
    fn next_group(&self) -> Result<Option<(Item, GroupStart)>> {
        while self.next_in_group()?.is_some() {}
        let Some(member) = &mut *self.arrived.borrow_mut() else { return Ok(None) };
        let start = member.starts.take();
        Ok(start.map(|start| (member.item.clone(), start)))
    }
}

impl GroupItems for Population<'_> {
    fn each(&self, sink: &mut Sink) -> Result<Flow> {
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

struct AdjacentGroups<E: Emit> {
    items: Closure<Each>,
    grouper: Grouper,
    body: Closure<E>,
}

/// Whether the groups can be processed one by one as a stream passes.
pub(crate) fn can_stream(expr: Expr, method: Grouping) -> bool {
    let Some(view::ForEachGroup { items, sort_keys, .. }) = expr.try_view() else { return false };
    let is_adjacent = !matches!(method, Grouping::By | Grouping::CompositeBy);
    is_adjacent && items.consumes() && sort_keys.len() == 0 && !expr.operands().any(|it| it.has(Traits::SIZE))
}

pub(crate) fn for_each_group<E: Emit>(expr: Expr, method: Grouping) -> Result<AnyClosure> {
    let view::ForEachGroup { items, body, .. } = expr.view()?;
    let groups =
        AdjacentGroups::<E> { items: items.compile(), grouper: Grouper::new(expr, method)?, body: body.compile() };
    if items.is_streamed() {
        return Ok(Closure::<E>::new(move |cx, input| groups.pass_through(cx, input)).into());
    }
    Ok(Closure::<E>::new(move |cx, input| groups.hold_each(cx, input)).into())
}

impl<E: Emit> AdjacentGroups<E> {
    /// Visits each item, and says whether it starts a group.
    fn each_member(
        &self,
        cx: &Context,
        mut visit: impl FnMut(&Item, Option<GroupStart>) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut boundaries = self.grouper.boundaries(cx)?;
        let mut position = 0;
        self.items.each(cx, |item| {
            position += 1;
            visit(item, boundaries.starts_group(&cx.with_focus(item, position, UNKNOWN_SIZE))?)
        })
    }

    fn process(&self, population: &Population, input: &mut E::Input<'_>) -> Result<Flow> {
        let mut position = 0;
        while let Some((first, start)) = population.next_group()? {
            position += 1;
            let cx = population.cx.with_focus(&first, position, UNKNOWN_SIZE);
            if self.grouper.in_group(&cx, population, start.key.as_ref(), |cx| self.body.call(cx, input))?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    /// Streamed items pass through their group, and are not held.
    fn pass_through(&self, cx: &Context, input: &mut E::Input<'_>) -> Result<Flow> {
        let arrived = RefCell::new(None);
        let has_ended = Cell::new(false);
        let mut flow = Flow::Continue;
        let body = |suspend: Suspend<()>| {
            flow = self.process(&Population { cx, suspend, arrived: &arrived, has_ended: &has_ended }, input)?;
            Ok(())
        };
        with_task(cx, body, |task| {
            self.each_member(cx, |item, starts| {
                arrived.replace(Some(Member { item: item.clone(), starts, reader: Streams::of(cx).reader() }));
                Ok(Flow::stop_if(task.resume(Flow::Continue)?.is_none()))
            })?;
            has_ended.set(true);
            task.resume(Flow::Continue).map(drop)
        })?;
        Ok(flow)
    }

    /// Copies and values are held, one group at a time.
    fn hold_each(&self, cx: &Context, input: &mut E::Input<'_>) -> Result<Flow> {
        let mut position = 0;
        let mut process = |group: GrowingGroup| {
            let Some(group) = group.finish() else { return Ok(Flow::Continue) };
            position += 1;
            self.grouper.in_whole_group(cx, &group, position, UNKNOWN_SIZE, |cx| self.body.call(cx, input))
        };
        let mut group = GrowingGroup::new(None);
        let flow = self.each_member(cx, |item, starts| {
            let flow = match starts {
                Some(start) => process(std::mem::replace(&mut group, GrowingGroup::new(start.key)))?,
                None => Flow::Continue,
            };
            group.items.push(item.clone());
            Ok(flow)
        })?;
        if flow.is_stop() { Ok(flow) } else { process(group) }
    }
}
