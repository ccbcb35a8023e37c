//! The two entry points that take items as they come. Loops are written once, for both.

use super::output::{Output, Transcript};
use super::{Context, Each, Entry, LazyClosure, Push};
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder};

pub(crate) trait Emit: Entry<Output = Flow> {
    /// What is made now, and passed on later.
    type Held;

    /// Whether a node that is sent there becomes a tree of its own.
    fn builds_items(input: &Self::Input<'_>) -> bool;

    fn hold(cx: &Context, body: &LazyClosure<Self>, builds_items: bool) -> Result<Self::Held>;

    fn release(cx: &Context, held: Self::Held, input: &mut Self::Input<'_>) -> Result<Flow>;
}

impl Emit for Each {
    type Held = Sequence;

    fn builds_items(_: &Self::Input<'_>) -> bool {
        true
    }

    fn hold(cx: &Context, body: &LazyClosure<Each>, _: bool) -> Result<Sequence> {
        let mut items = SequenceBuilder::default();
        body.call(cx, &mut |item: &Item| items.push(item.clone()))?;
        Ok(items.finish())
    }

    fn release(cx: &Context, held: Sequence, sink: &mut Self::Input<'_>) -> Result<Flow> {
        Each::take(cx, &held, sink)
    }
}

impl Emit for Push {
    type Held = Transcript;

    fn builds_items(out: &Output) -> bool {
        out.starts_tree()
    }

    fn hold(cx: &Context, body: &LazyClosure<Push>, builds_items: bool) -> Result<Transcript> {
        let mut transcript = Transcript::default();
        body.call(cx, &mut Output::building_items_if(builds_items, &mut transcript))?;
        Ok(transcript)
    }

    fn release(_: &Context, held: Transcript, out: &mut Output) -> Result<Flow> {
        held.replay(out)?;
        Ok(Flow::Continue)
    }
}
