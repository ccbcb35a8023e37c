//! Steps, and paths that end in plain steps, which the tree follows in one go (XPath 3.1 §3.3).

use crate::constructs::operands::{PlainStep, TrailingSteps};
use crate::core::{AnyClosure, Boolean, Closure, Context, Each, EntryKind, Expr, Located};
use xslc_format::tree::{Place, Traits, view};
use xslc_model::{Axis, Flow, Item, Node, NodeKind, NodeTest, Result, Sequence, bail};

fn root_document(cx: &Context) -> Result<Option<Item>> {
    let root = cx.node()?.root();
    if root.kind() != NodeKind::Document {
        bail!("XPDY0050", "`/` needs a document, but the root of this tree is {}", Item::Node(root).describe());
    }
    Ok(Some(root.into()))
}

pub(crate) fn root(expr: Expr) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(AnyClosure::item(move |cx| root_document(cx).at(cx, place)))
}

/// A step within one tree.
pub(crate) fn step(expr: Expr, axis: Axis, test: &NodeTest, wanted: EntryKind) -> Result<AnyClosure> {
    let test = test.clone();
    let place = expr.place();
    Ok(if wanted == EntryKind::Boolean {
        AnyClosure::boolean(move |cx| Ok(cx.node().at(cx, place)?.has(axis, &test)))
    } else if wanted == EntryKind::First || expr.is_single() {
        AnyClosure::item(move |cx| Ok(cx.node().at(cx, place)?.first(axis, &test).map(Item::Node)))
    } else {
        AnyClosure::each(move |cx, sink| cx.node().at(cx, place)?.walk(axis, &test, sink))
    })
}

#[inline]
fn from_each(
    cx: &Context,
    origins: &Closure<Each>,
    place: Place,
    mut visit: impl FnMut(&Node) -> Result<Flow>,
) -> Result<Flow> {
    origins.each(cx, |item| {
        cx.check_limits()?;
        visit(cx.with_singleton_focus(item).node().at(cx, place)?)
    })
}

/// `None` if the expression does not end in plain steps.
pub(crate) fn along_route(expr: Expr, wanted: EntryKind) -> Option<AnyClosure> {
    let TrailingSteps { origins, route } = TrailingSteps::of(expr)?;
    let place = expr.place();
    Some(match (origins.map(Expr::compile::<Each>), wanted) {
        (None, EntryKind::Boolean) => AnyClosure::boolean(move |cx| Ok(route.leads_anywhere(cx.node().at(cx, place)?))),
        (None, _) => AnyClosure::each(move |cx, sink| route.walk(cx.node().at(cx, place)?, sink)),
        (Some(origins), EntryKind::Boolean) => AnyClosure::boolean(move |cx| {
            let search = from_each(cx, &origins, place, |node| Ok(Flow::stop_if(route.leads_anywhere(node))))?;
            Ok(search.is_stop())
        }),
        (Some(origins), _) => {
            AnyClosure::each(move |cx, sink| from_each(cx, &origins, place, |node| route.walk(node, sink)))
        }
    })
}

/// Whether a path gives any nodes, without taking hold of one. `None` if its step needs the whole focus.
pub(crate) fn exists(expr: Expr) -> Option<AnyClosure> {
    let view::Path { origin, step } = expr.try_view()?;
    if !expr.gives_nodes() || expr.consumes() || step.has(Traits::POSITION | Traits::SIZE) {
        return None;
    }
    let origins = origin.compile::<Each>();
    let step = step.compile::<Boolean>();
    Some(AnyClosure::boolean(move |cx| {
        let search = origins.each(cx, |item| step.get(&cx.with_singleton_focus(item)).map(Flow::stop_if))?;
        Ok(search.is_stop())
    }))
}

pub(crate) fn matches(test: &NodeTest) -> Result<AnyClosure> {
    let test = test.clone();
    Ok(AnyClosure::boolean(move |cx| Ok(cx.item()?.as_node().is_some_and(|node| node.matches(&test)))))
}

/// `count(step)`, which takes hold of no node.
pub(super) fn count(step: PlainStep, place: Place) -> AnyClosure {
    AnyClosure::value(move |cx| Ok(Sequence::one(cx.node().at(cx, place)?.count(step.axis, &step.test))))
}
