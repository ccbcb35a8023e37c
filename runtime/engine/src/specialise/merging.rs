//! Merging (XSLT 3.0 §15).

use super::sorting::{Order, SortKey, sort_items};
use super::{Closure, Each, Emit, Expr, Operand, misplaced};
use crate::context::{Context, Located, MergeGroup, Seldom, UNKNOWN_SIZE};
use crate::stream::{self, Generator, Producer};
use std::cmp::Ordering;
use std::sync::Arc;
use xslc_format::tree::{MergeSource, Op, Place, Traits};
use xslc_model::{Atomic, Flow, Item, Result, Sequence, SequenceBuilder, Str, bail, error};

struct Source {
    details: Arc<MergeSource>,
    anchors: Option<Operand>,
    uris: Option<Operand>,
    items: Closure<Each>,
    keys: Vec<SortKey>,
    base_uri: Option<Str>,
    place: Place,
}

type Keys = Vec<Option<Atomic>>;

/// One sorted sequence, with the item that it has reached.
struct Input<'i, 'g> {
    source: usize,
    items: &'i mut Generator<'g>,
    head: Option<(Item, Keys)>,
}

impl Source {
    fn new(expr: Expr) -> Result<Source> {
        let Op::MergeSource(details) = expr.op() else { return Err(misplaced(expr)) };
        Ok(Source {
            details: details.clone(),
            anchors: expr.optional(0).map(Operand::new),
            uris: expr.optional(1).map(Operand::new),
            items: expr.operand(2).compile(),
            keys: expr.operands().skip(3).map(SortKey::new).collect::<Result<_>>()?,
            base_uri: expr.base_uri()?,
            place: expr.place(),
        })
    }

    fn select(&self, cx: &Context, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        if !self.details.sort_first {
            return self.items.call(cx, sink);
        }
        let mut items = SequenceBuilder::default();
        self.items.each(cx, |item| items.push(item.clone()))?;
        sort_items(cx, &self.keys, &items.finish(), false)?.try_each(sink)
    }

    /// One producer for each input sequence.
    fn producers<'a>(&'a self, cx: &'a Context<'a>) -> Result<Vec<Producer<'a>>> {
        let Some(anchors) = self.anchors.as_ref().or(self.uris.as_ref()) else {
            return Ok(vec![Box::new(move |sink| self.select(cx, sink))]);
        };
        let anchors = anchors.get(cx)?.into_vec()?;
        let size = anchors.len();
        let producer = |(anchor, position): (Item, usize)| -> Producer<'a> {
            Box::new(move |sink| {
                if self.uris.is_none() {
                    return self.select(&cx.with_focus(&anchor, position, size), sink);
                }
                let select = &mut |cx: &Context| self.select(cx, sink);
                stream::with_document(
                    cx,
                    &anchor.string_value()?,
                    &self.base_uri,
                    self.place,
                    &self.details.options,
                    select,
                )
            })
        };
        Ok(anchors.into_iter().zip(1..).map(producer).collect())
    }
}

struct Merger<'a> {
    cx: &'a Context<'a>,
    sources: &'a [Source],
    orders: Vec<Order>,
}

impl Merger<'_> {
    fn compare(&self, a: &Keys, b: &Keys) -> Result<Ordering> {
        for (order, (a, b)) in self.orders.iter().zip(a.iter().zip(b)) {
            match order.compare(self.cx, a, b).map_err(|error| error.with_code("XTTE2230"))? {
                Ordering::Equal => {}
                unequal => return Ok(unequal),
            }
        }
        Ok(Ordering::Equal)
    }

    /// Moves an input on, and gives the item that it had reached.
    fn advance(&self, input: &mut Input) -> Result<Option<Item>> {
        let keys_of = |item: &Item| -> Result<Keys> {
            self.sources[input.source]
                .keys
                .iter()
                .zip(&self.orders)
                .map(|(key, order)| key.value(&self.cx.with_focus(item, 1, 1), order))
                .collect()
        };
        let next = input.items.next()?.map(|item| keys_of(&item).map(|keys| (item, keys))).transpose()?;
        if let (Some((_, earlier)), Some((item, later))) = (&input.head, &next)
            && self.compare(earlier, later)?.is_gt()
        {
            return Err(error!("XTDE2220", "a merge source is out of order at {}", item.describe())
                .with_hint("set `sort-before-merge=\"yes\"`"));
        }
        Ok(std::mem::replace(&mut input.head, next).map(|(item, _)| item))
    }

    fn next_group(&self, inputs: &mut [Input]) -> Result<Option<Merged>> {
        let mut least: Option<&Keys> = None;
        for (_, keys) in inputs.iter().filter_map(|input| input.head.as_ref()) {
            least = if least.map_or(Ok(true), |least| self.compare(keys, least).map(Ordering::is_lt))? {
                Some(keys)
            } else {
                least
            };
        }
        let Some(least) = least.cloned() else { return Ok(None) };
        let mut groups = vec![Vec::new(); self.sources.len()];
        for input in inputs {
            while input.head.as_ref().map_or(Ok(false), |(_, keys)| self.compare(keys, &least).map(Ordering::is_eq))? {
                groups[input.source].extend(self.advance(input)?);
            }
        }
        let Some(first) = groups.iter().flatten().next().cloned() else {
            bail!("XTTE2230", "a merge key is not equal to itself")
        };
        let sources = self
            .sources
            .iter()
            .zip(groups)
            .map(|(source, items)| (source.details.name.clone(), items.into()))
            .collect();
        Ok(Some(Merged { first, sources, key: least.into_iter().flatten().collect() }))
    }
}

struct Merged {
    first: Item,
    sources: Vec<(Option<Str>, Sequence)>,
    key: Sequence,
}

fn agreed_orders(cx: &Context, sources: &[Source]) -> Result<Vec<Order>> {
    let mut each = sources.iter().map(|source| source.keys.iter().map(|key| key.order(cx)).collect::<Result<Vec<_>>>());
    let first = each.next().transpose()?.unwrap_or_default();
    for other in each {
        if !other?.iter().map(|order| &order.written).eq(first.iter().map(|order| &order.written)) {
            bail!("XTDE2210", "the merge sources do not order their keys in the same way");
        }
    }
    Ok(first)
}

fn for_each_group(cx: &Context, sources: &[Source], visit: &mut dyn FnMut(Merged) -> Result<Flow>) -> Result<Flow> {
    let merger = Merger { cx, sources, orders: agreed_orders(cx, sources)? };
    let (mut numbers, mut producers) = (Vec::new(), Vec::new());
    for (number, source) in sources.iter().enumerate() {
        for producer in source.producers(cx)? {
            numbers.push(number);
            producers.push((producer, source.details.options.streamed));
        }
    }
    stream::with_generators(cx, producers, &mut |generators| {
        let mut inputs: Vec<_> = numbers
            .iter()
            .zip(generators)
            .map(|(source, items)| Input { source: *source, items, head: None })
            .collect();
        inputs.iter_mut().try_for_each(|input| merger.advance(input).map(drop))?;
        while let Some(group) = merger.next_group(&mut inputs)? {
            if visit(group)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    })
}

pub(super) fn merge<E: Emit>(expr: Expr) -> Result<Closure<E>> {
    let (action, needs_size, place) = (expr.operand(0).compile::<E>(), expr.operand(0).has(Traits::SIZE), expr.place());
    let sources = expr.operands().skip(1).map(Source::new).collect::<Result<Vec<_>>>()?;
    Ok(Closure::new(move |cx, input| {
        let mut position = 0;
        let mut act = |group: Merged, size| {
            position += 1;
            let seldom = Seldom {
                merge_group: Some(&MergeGroup { sources: &group.sources, key: &group.key }),
                ..*cx.state.seldom
            };
            cx.with_focus(&group.first, position, size).changing(&seldom, false, |cx| action.call(cx, input))
        };
        if !needs_size {
            return for_each_group(cx, &sources, &mut |group| act(group, UNKNOWN_SIZE)).at(cx, place);
        }
        let mut groups = Vec::new();
        for_each_group(cx, &sources, &mut |group| Ok((groups.push(group), Flow::Continue).1)).at(cx, place)?;
        let size = groups.len();
        groups
            .into_iter()
            .try_fold(Flow::Continue, |flow, group| if flow.is_stop() { Ok(flow) } else { act(group, size) })
    }))
}
