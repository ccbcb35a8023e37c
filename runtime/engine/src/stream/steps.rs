//! Reading the content of a streamed node: its children, its descendants, or its events.

use super::batch::LATER;
use super::cursor::{Cursor, Link, Place, Stream, Tap};
use crate::collector::TextOnly;
use crate::context::{Argument, Context, UNKNOWN_SIZE};
use crate::output::Output;
use std::sync::Arc;
use xslc_model::{Attributes, Axis, Flow, Item, Node, NodeKind, NodeTest, Receiver, Result, TreeBuilder};

pub(super) type Sink<'s> = &'s mut dyn FnMut(&Item) -> Result<Flow>;

fn into_node(item: Item) -> Option<Node> {
    if let Item::Node(node) = item { Some(node) } else { None }
}

impl Stream {
    /// The next child of the node at `depth` that passes the test.
    #[inline]
    fn next_child(
        &self,
        cx: &Context,
        parent: &Node,
        depth: u32,
        test: &NodeTest,
        spent: Option<Node>,
    ) -> Result<Option<Node>> {
        loop {
            let mut cursor = self.cursor.borrow_mut();
            while cursor.leave_to(depth) {
                if cursor.place.depth < depth {
                    return Ok(None);
                }
                let Some(event) = cursor.step() else { break };
                let Place { link, at, .. } = &mut cursor.place;
                if link.batch.passes(&event, test) {
                    return self.node(link, *at - 1, parent, spent, None).map(Some);
                }
                if event.close != LATER {
                    *at = event.close as usize;
                }
            }
            drop(cursor);
            self.refill(cx)?;
        }
    }
}

pub(super) fn children(cx: &Context, node: &Node, test: &NodeTest, sink: Sink) -> Result<Flow> {
    let stream = cx.run.streams.of(node)?;
    let (depth, mut spent) = (stream.enter(node)?, None);
    while let Some(child) = stream.next_child(cx, node, depth, test, spent)? {
        let is_wanted = test.refinement.is_none() || child.matches(test);
        let child = Item::Node(child);
        if is_wanted && sink(&child)?.is_stop() {
            return Ok(Flow::Stop);
        }
        spent = into_node(child);
    }
    Ok(Flow::Continue)
}

/// A scan of a subtree for the nodes that pass a test and match a pattern.
pub(super) struct Watch<'w> {
    pub cx: &'w Context<'w>,
    pub tests: &'w Arc<Vec<NodeTest>>,
    pub matches: &'w dyn Fn(&Item) -> Result<bool>,
    pub sink: Sink<'w>,
}

/// What is left to do with a node after it was offered.
enum Rest {
    Stop,
    Descend,
    Nothing,
}

impl Watch<'_> {
    fn wants(&self, item: &Item) -> Result<bool> {
        Ok(item.as_node().is_some_and(|node| self.tests.iter().any(|test| node.matches(test))) && (self.matches)(item)?)
    }

    fn offer(&mut self, item: &Item) -> Result<Flow> {
        if self.wants(item)? { (self.sink)(item) } else { Ok(Flow::Continue) }
    }

    fn attributes(&mut self, node: &Node) -> Result<Flow> {
        if !self.tests.iter().any(|test| test.kinds.contains(NodeKind::Attribute)) {
            return Ok(Flow::Continue);
        }
        node.walk(Axis::Attribute, &NodeTest::ANY, |attribute| self.offer(attribute))
    }

    /// Offers a streamed element and its attributes, and makes up for what the sink reads of its content.
    fn visit(&mut self, stream: &Stream, item: &Item, node: &Node) -> Result<Rest> {
        let proceed = |flow: Flow, rest| if flow.is_stop() { Rest::Stop } else { rest };
        if !self.wants(item)? {
            return Ok(proceed(self.attributes(node)?, Rest::Descend));
        }
        let (floor, last) = {
            let mut cursor = stream.cursor.borrow_mut();
            let tap = Tap {
                place: cursor.place.clone(),
                floor: cursor.place.depth,
                tests: self.tests.clone(),
                recording: None,
            };
            cursor.taps.push(tap);
            (cursor.place.depth, cursor.last)
        };
        let mut outcome = (self.sink)(item);
        let has_left_batch = stream.cursor.borrow().taps.last().is_some_and(|tap| tap.recording.is_some());
        if has_left_batch && matches!(outcome, Ok(Flow::Continue)) {
            outcome = stream.leave_to(self.cx, floor - 1).map(|()| Flow::Continue);
        }
        let tap = stream.cursor.borrow_mut().taps.pop();
        let (Flow::Continue, Some(mut tap)) = (outcome?, tap) else { return Ok(Rest::Stop) };
        if self.attributes(node)?.is_stop() {
            return Ok(Rest::Stop);
        }
        if !has_left_batch {
            let mut cursor = stream.cursor.borrow_mut();
            (cursor.place, cursor.last) = (tap.place, last);
            return Ok(Rest::Descend);
        }
        tap.advance()?;
        let Some(recording) = tap.recording else { return Ok(Rest::Nothing) };
        let (link, values) = (Link::new(recording.writer.batch), recording.values);
        if !values.is_empty() {
            link.values.get_or_init(|| values);
        }
        let main = stream.cursor.replace(Cursor::at(Place { link, at: 0, depth: floor }, last));
        let flow = self.descendants(stream, node);
        stream.cursor.replace(main);
        Ok(proceed(flow?, Rest::Nothing))
    }

    fn descendants(&mut self, stream: &Stream, top: &Node) -> Result<Flow> {
        let leaves =
            self.tests.iter().fold(xslc_model::KindSet::of(NodeKind::Element), |kinds, test| kinds.or(test.kinds));
        let (test, floor) = (NodeTest::of_kinds(leaves), stream.enter(top)?);
        let (mut parent, mut depth, mut spent) = (top.clone(), floor, None);
        loop {
            let Some(child) = stream.next_child(self.cx, &parent, depth, &test, spent.take())? else {
                let Some(grandparent) = parent.parent().filter(|_| depth > floor) else { return Ok(Flow::Continue) };
                (spent, depth) = (Some(std::mem::replace(&mut parent, grandparent)), depth - 1);
                continue;
            };
            let item = Item::Node(child);
            let rest = match &item {
                Item::Node(child) if child.kind() == NodeKind::Element => self.visit(stream, &item, child)?,
                _ if self.offer(&item)?.is_stop() => Rest::Stop,
                _ => Rest::Nothing,
            };
            match (rest, into_node(item)) {
                (Rest::Stop, _) => return Ok(Flow::Stop),
                (Rest::Descend, Some(child)) => (parent, depth) = (child, depth + 1),
                (_, child) => spent = child,
            }
        }
    }

    pub fn scan(&mut self, origin: &Node, includes_origin: bool) -> Result<Flow> {
        if !origin.has_streamed_content() {
            let axis = if includes_origin { Axis::DescendantOrSelf } else { Axis::Descendant };
            return origin.walk(axis, &NodeTest::ANY, |item| match (self.offer(item)?, item) {
                (Flow::Continue, Item::Node(node)) => self.attributes(node),
                (flow, _) => Ok(flow),
            });
        }
        let stream = self.cx.run.streams.of(origin)?;
        stream.enter(origin)?;
        match if includes_origin { self.visit(&stream, &origin.clone().into(), origin)? } else { Rest::Descend } {
            Rest::Stop => Ok(Flow::Stop),
            Rest::Nothing => Ok(Flow::Continue),
            Rest::Descend => self.descendants(&stream, origin),
        }
    }
}

impl Context<'_> {
    pub fn apply_to_streamed_children(&self, node: &Node, arguments: &[Argument], out: &mut Output) -> Result<()> {
        let mut position = 0;
        let apply = &mut |child: &Item| {
            position += 1;
            self.with_focus(child, position, UNKNOWN_SIZE)
                .apply_templates(self.state.mode, arguments, out)
                .map(|()| Flow::Continue)
        };
        children(self, node, &NodeTest::ANY, apply).map(drop)
    }

    /// Sends what is under a streamed node. `recorded` gets the accumulators' values for it.
    pub fn send_streamed_content(
        &self,
        node: &Node,
        out: &mut dyn Receiver,
        mut recorded: Option<&mut super::Recorded>,
    ) -> Result<()> {
        let stream = self.run.streams.of(node)?;
        let (depth, mut attributes) = (stream.enter(node)?, Attributes::new());
        loop {
            // The receiver may run other code, so the cursor is not borrowed across it.
            let link = stream.cursor.borrow().place.link.clone();
            while let Some((event, Place { at, depth: now, .. })) = {
                let mut cursor = stream.cursor.borrow_mut();
                cursor.step().map(|event| (event, Place { link: cursor.place.link.clone(), ..cursor.place }))
            } {
                if let (Some(recorded), Some(values)) = (recorded.as_deref_mut(), link.values.get()) {
                    recorded.add(event.kind, &values[at - 1]);
                }
                if now < depth {
                    return Ok(());
                }
                link.batch.send(&event, &mut attributes, out)?;
            }
            stream.refill(self)?;
        }
    }

    /// A node in memory with the string value of a streamed one.
    pub fn absorb_text(&self, node: &Node) -> Result<Node> {
        let mut text = String::new();
        let mut receiver = TextOnly(|piece: &str| {
            text.push_str(piece);
            Ok(())
        });
        self.send_streamed_content(node, &mut receiver, None)?;
        TreeBuilder::text_document(text, None)
    }
}
