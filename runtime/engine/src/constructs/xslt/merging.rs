//! Merging (XSLT 3.0 §15).

use super::sorting::{Order, SortKey, sort_items};
use crate::core::{
    AnyClosure, Closure, ColdState, Context, Each, Emit, Expr, Located, MergeGroup, MergeGroupPart, Operand, Sink,
    UNKNOWN_SIZE,
};
use crate::services::streams::{DocumentSource, Generator, Producer, with_generators};
use std::cmp::Ordering;
use xslc_format::tree::{Op, Traits, view};
use xslc_model::{Atomic, Flow, Item, Result, Sequence, Str, bail, error};

/// An `xsl:merge-source`.
struct Source {
    name: Option<Str>,
    sorts_first: bool,
    anchors: Option<Operand>,
    uris: Option<Operand>,
    items: Closure<Each>,
    keys: Vec<SortKey>,
    documents: DocumentSource,
}

type Keys = Vec<Option<Atomic>>;

struct KeyedItem {
    item: Item,
    keys: Keys,
}

/// One sorted sequence, with the item that it has reached.
struct Input<'i, 'g> {
    source: usize,
    items: &'i mut Generator<'g>,
    head: Option<KeyedItem>,
}

impl Source {
    fn new(expr: Expr) -> Result<Source> {
        let Op::MergeSource(details) = expr.op() else { return Err(expr.misplaced()) };
        let view::MergeSource { anchors, uris, items, keys } = expr.view()?;
        Ok(Source {
            name: details.name.clone(),
            sorts_first: details.sort_first,
            anchors: Operand::optional(anchors),
            uris: Operand::optional(uris),
            items: items.compile(),
            keys: SortKey::all(keys)?,
            documents: DocumentSource::new(expr, &details.options)?,
        })
    }

    fn select(&self, cx: &Context, sink: &mut Sink) -> Result<Flow> {
        if !self.sorts_first {
            return self.items.call(cx, sink);
        }
        sort_items(cx, &self.keys, &self.items.gather(cx)?, false)?.try_each(sink)
    }

    /// The context item is an anchor, or the URI of one.
    fn select_from_anchor(&self, cx: &Context, sink: &mut Sink) -> Result<Flow> {
        if self.uris.is_none() {
            return self.select(cx, sink);
        }
        self.documents.read(cx, &cx.item()?.string_value()?, &mut |cx| self.select(cx, sink))
    }

    /// One producer for each input sequence.
    fn producers<'a>(&'a self, cx: &'a Context<'a>) -> Result<Vec<Producer<'a>>> {
        let is_lazy = self.documents.options.streamed;
        let Some(anchors) = self.anchors.as_ref().or(self.uris.as_ref()) else {
            return Ok(vec![Producer { produce: Box::new(move |sink| self.select(cx, sink)), is_lazy }]);
        };
        let anchors = anchors.get(cx)?.into_vec()?;
        let size = anchors.len();
        let mut producers = Vec::new();
        for (anchor, position) in anchors.into_iter().zip(1..) {
            let produce = move |sink: &mut Sink| self.select_from_anchor(&cx.with_focus(&anchor, position, size), sink);
            producers.push(Producer { produce: Box::new(produce), is_lazy });
        }
        Ok(producers)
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

    fn with_keys(&self, source: &Source, item: Item) -> Result<KeyedItem> {
        let cx = self.cx.with_singleton_focus(&item);
        let keys =
            source.keys.iter().zip(&self.orders).map(|(key, order)| key.value(&cx, order)).collect::<Result<_>>()?;
        Ok(KeyedItem { item, keys })
    }

    /// Moves an input on, and gives the item that it had reached.
    fn advance(&self, input: &mut Input) -> Result<Option<Item>> {
        let next = input.items.next()?.map(|item| self.with_keys(&self.sources[input.source], item)).transpose()?;
        if let (Some(earlier), Some(later)) = (&input.head, &next)
            && self.compare(&earlier.keys, &later.keys)?.is_gt()
        {
            return Err(error!("XTDE2220", "a merge source is out of order at {}", later.item.describe())
                .with_hint("set `sort-before-merge=\"yes\"`"));
        }
        let reached = std::mem::replace(&mut input.head, next);
        Ok(reached.map(|head| head.item))
    }

    fn least_keys(&self, inputs: &[Input]) -> Result<Option<Keys>> {
        let mut heads = inputs.iter().filter_map(|input| input.head.as_ref());
        let Some(mut least) = heads.next() else { return Ok(None) };
        for head in heads {
            if self.compare(&head.keys, &least.keys)?.is_lt() {
                least = head;
            }
        }
        Ok(Some(least.keys.clone()))
    }

    fn next_group(&self, inputs: &mut [Input]) -> Result<Option<Merged>> {
        let Some(least) = self.least_keys(inputs)? else { return Ok(None) };
        let mut groups = vec![Vec::new(); self.sources.len()];
        for input in inputs {
            while let Some(head) = &input.head
                && self.compare(&head.keys, &least)?.is_eq()
            {
                groups[input.source].extend(self.advance(input)?);
            }
        }
        let Some(first) = groups.iter().flatten().next().cloned() else {
            bail!("XTTE2230", "a merge key is not equal to itself")
        };
        let mut parts = Vec::new();
        for (source, items) in self.sources.iter().zip(groups) {
            parts.push(MergeGroupPart { source_name: source.name.clone(), items: items.into() });
        }
        Ok(Some(Merged { first, parts, key: least.into_iter().flatten().collect() }))
    }
}

struct Merged {
    first: Item,
    parts: Vec<MergeGroupPart>,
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
    let mut source_numbers = Vec::new();
    let mut producers = Vec::new();
    for (number, source) in sources.iter().enumerate() {
        for producer in source.producers(cx)? {
            source_numbers.push(number);
            producers.push(producer);
        }
    }
    with_generators(cx, producers, &mut |generators| {
        let mut inputs = Vec::new();
        for (source, items) in source_numbers.iter().zip(generators) {
            let mut input = Input { source: *source, items, head: None };
            merger.advance(&mut input)?;
            inputs.push(input);
        }
        while let Some(group) = merger.next_group(&mut inputs)? {
            if visit(group)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    })
}

pub(crate) fn merge<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::Merge { action, sources } = expr.view()?;
    let needs_size = action.has(Traits::SIZE);
    let action = action.compile::<E>();
    let sources = sources.map(Source::new).collect::<Result<Vec<_>>>()?;
    let place = expr.place();
    let closure = Closure::<E>::new(move |cx, input| {
        let mut position = 0;
        let mut act = |merged: Merged, size| {
            position += 1;
            let group = MergeGroup { parts: &merged.parts, key: &merged.key };
            let cold = ColdState { merge_group: Some(&group), ..*cx.state.cold };
            cx.with_focus(&merged.first, position, size).outside_rule(&cold, |cx| action.call(cx, input))
        };
        if !needs_size {
            return for_each_group(cx, &sources, &mut |group| act(group, UNKNOWN_SIZE)).at(cx, place);
        }
        let mut groups = Vec::new();
        let mut keep = |group| {
            groups.push(group);
            Ok(Flow::Continue)
        };
        for_each_group(cx, &sources, &mut keep).at(cx, place)?;
        let size = groups.len();
        for group in groups {
            if act(group, size)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    });
    Ok(closure.into())
}
