//! Applying and calling templates, and their parameters.

use super::conversions::refusal;
use super::loops::Focusing;
use super::{Each, Expr, First, Later, Native, Operand, Value, misplaced, routes};
use crate::context::{Argument, Context, Continuation, Located, Passed, State, UNKNOWN_SIZE};
use smallvec::SmallVec;
use std::sync::{Arc, OnceLock};
use xslc_format::tree::{CallSite, ComponentId, Op, Parameter, ParameterKind};
use xslc_model::{Flow, Item, QName, Result, conversion, error};

/// The `xsl:with-param` children of an instruction.
#[derive(Default)]
pub(crate) struct Supplied {
    plain: Vec<(Arc<QName>, Operand)>,
    /// Those of `plain`, for tail calls.
    names: OnceLock<Arc<[QName]>>,
    tunnel: Vec<(Arc<QName>, Operand)>,
}

impl Supplied {
    pub fn new<'p>(parameters: impl Iterator<Item = Expr<'p>>) -> Result<Supplied> {
        let mut supplied = Supplied::default();
        for parameter in parameters {
            let Op::WithParam(name, kind) = parameter.op() else { return Err(misplaced(parameter)) };
            let list = if *kind == ParameterKind::Tunnel { &mut supplied.tunnel } else { &mut supplied.plain };
            list.push((name.clone(), Operand::new(parameter.operand(0))));
        }
        Ok(supplied)
    }

    /// Calls `body` with the arguments, in a context that has the tunnel parameters.
    #[inline]
    pub fn with<T>(&self, cx: &Context, body: impl FnOnce(&Context, &[Argument]) -> Result<T>) -> Result<T> {
        let mut arguments: SmallVec<[Argument; 6]> = SmallVec::new();
        for (name, value) in &self.plain {
            arguments.push((name, value.get(cx)?));
        }
        let (tunnel, state);
        let cx = if self.tunnel.is_empty() {
            *cx
        } else {
            tunnel = self.merged_tunnel(cx)?;
            state = State { tunnel: &tunnel, ..*cx.state };
            cx.with_state(&state)
        };
        body(&cx, &arguments)
    }

    fn merged_tunnel<'a>(&'a self, cx: &Context<'a>) -> Result<Vec<Argument<'a>>> {
        let kept = cx.state.tunnel.iter().filter(|(name, _)| !self.tunnel.iter().any(|(own, _)| **own == **name));
        self.tunnel.iter().map(|(name, value)| Ok((&**name, value.get(cx)?))).chain(kept.cloned().map(Ok)).collect()
    }

    /// The arguments for a call that outlives this frame.
    #[inline]
    pub fn owned(&self, cx: &Context) -> Result<Passed> {
        let mut values = SmallVec::new();
        for (_, value) in &self.plain {
            values.push(value.get(cx)?);
        }
        let names = self.names.get_or_init(|| self.plain.iter().map(|(name, _)| QName::clone(name)).collect());
        let mut tunnel = Vec::new();
        for (name, value) in &self.tunnel {
            tunnel.push((name.clone(), value.get(cx)?));
        }
        Ok(Passed { names: names.clone(), values, tunnel })
    }
}

pub(super) fn apply(expr: Expr, mode: Option<ComponentId>, site: CallSite) -> Result<Native> {
    let (items, supplied, place) = (expr.operand(0), Supplied::new(expr.operands().skip(1))?, expr.place());
    if site == CallSite::Tail {
        let item = items.compile::<First>();
        return Ok(Native::push(move |cx, _| {
            if let Some(item) = item.get(cx)? {
                cx.frame.next.set(Some(Box::new(Continuation::Rules(
                    mode.unwrap_or(cx.state.mode),
                    item,
                    supplied.owned(cx)?,
                ))));
            }
            Ok(())
        }));
    }
    // The children that `xsl:apply-templates` selects by default are told by their test, which XPath cannot spell.
    let is_default = matches!(items.op(), Op::Step(_, test) if test.kinds == xslc_model::KindSet::CHILDREN);
    let restate = move |error: xslc_model::Error| {
        if is_default && error.has_code("XPTY0020") { error.with_code("XTTE0510") } else { error }
    };
    let routes: Option<Vec<_>> = match items.op() {
        Op::Sequence if items.count() > 0 => items.operands().map(routes::downward).collect(),
        _ => routes::downward(items).map(|route| vec![route]),
    };
    if let Some(routes) = routes {
        return Ok(Native::push(move |cx, out| {
            let (node, mut indexes) = (cx.node().map_err(restate).at(cx, place)?, SmallVec::new());
            routes.iter().for_each(|route| route.gather(node, &mut indexes));
            if indexes.is_empty() {
                return Ok(());
            }
            let mode = mode.unwrap_or(cx.state.mode);
            supplied.with(cx, |cx, arguments| cx.apply_to_each(mode, node, &indexes, arguments, out).at(cx, place))
        }));
    }
    if let &Op::Step(axis, ref test) = items.op() {
        let (test, streamed) = (test.clone(), items.consumes().then(|| Later::<Each>::new(items)));
        return Ok(Native::push(move |cx, out| {
            let (node, mode) = (cx.node().map_err(restate).at(cx, place)?, mode.unwrap_or(cx.state.mode));
            let streamed = streamed.as_ref().filter(|_| node.has_streamed_content());
            let (size, mut position) = (if streamed.is_some() { UNKNOWN_SIZE } else { node.count(axis, &test) }, 0);
            if size == 0 {
                return Ok(());
            }
            supplied.with(cx, |cx, arguments| {
                let mut apply = |item: &Item| {
                    position += 1;
                    cx.with_focus(item, position, size).apply_templates(mode, arguments, out).map(|()| Flow::Continue)
                };
                match streamed {
                    Some(items) => items.call(cx, &mut apply),
                    None => node.walk(axis, &test, apply),
                }
                .map(drop)
                .at(cx, place)
            })
        }));
    }
    if !items.consumes() {
        let items = Operand::new(items);
        return Ok(Native::push(move |cx, out| {
            let items = items.borrow(cx)?;
            // As in the cases above, which the optimiser may turn this into, no items need no parameters.
            if items.is_empty() {
                return Ok(());
            }
            let mode = mode.unwrap_or(cx.state.mode);
            supplied.with(cx, |cx, arguments| {
                let mut position = 0;
                let apply = |item: &Item| {
                    position += 1;
                    cx.run.check_limits()?;
                    cx.with_focus(item, position, items.len()).apply_templates(mode, arguments, out)?;
                    Ok(Flow::Continue)
                };
                items.try_each(apply).map(drop).at(cx, place)
            })
        }));
    }
    let items = Focusing::new(items, false);
    Ok(Native::push(move |cx, out| {
        let mode = mode.unwrap_or(cx.state.mode);
        supplied.with(cx, |inner, arguments| {
            items
                .each(cx, inner, |cx, _| cx.apply_templates(mode, arguments, out).map(|()| Flow::Continue))
                .map(drop)
                .at(cx, place)
        })
    }))
}

pub(super) fn call(expr: Expr, id: ComponentId, site: CallSite) -> Result<Native> {
    let (supplied, place) = (Supplied::new(expr.operands())?, expr.place());
    if site == CallSite::Tail {
        return Ok(Native::push(move |cx, _| {
            supplied.owned(cx).map(|arguments| cx.frame.next.set(Some(Box::new(Continuation::Template(id, arguments)))))
        }));
    }
    Ok(Native::push(move |cx, out| {
        supplied.with(cx, |cx, arguments| cx.call_template(id, arguments, out).at(cx, place))
    }))
}

/// `xsl:next-match` and `xsl:apply-imports`.
pub(super) fn overridden(expr: Expr) -> Result<Native> {
    let (supplied, is_next, place) = (Supplied::new(expr.operands())?, *expr.op() == Op::NextMatch, expr.place());
    Ok(Native::push(move |cx, out| {
        let (Some((rule, number)), Some(item)) = (cx.state.rule, cx.item) else {
            return Err(error!("XTDE0560", "there is no current template rule here")).at(cx, place);
        };
        let found = if is_next {
            cx.find_rule(cx.state.mode, item, number + 1, None)
        } else {
            cx.find_rule(cx.state.mode, item, 0, Some(rule))
        }?;
        supplied.with(cx, |cx, arguments| cx.apply_rule(cx.state.mode, found, arguments, out)).at(cx, place)
    }))
}

pub(super) fn attribute_set(id: ComponentId) -> Result<Native> {
    Ok(Native::push(move |cx, out| cx.call_template(id, &[], out)))
}

pub(super) fn parameter(expr: Expr, parameter: &Arc<Parameter>) -> Result<Native> {
    let (parameter, default, place) = (parameter.clone(), Later::<Value>::new(expr.operand(0)), expr.place());
    let is_checked = !parameter.required.is_any();
    Ok(Native::value(move |cx| {
        let is_it = |(name, _): &&Argument| **name == parameter.name;
        let supplied = match parameter.kind {
            ParameterKind::Template => cx.frame.arguments.iter().find(is_it).map(|(_, value)| value),
            ParameterKind::Tunnel => cx.state.tunnel.iter().find(is_it).map(|(_, value)| value),
            ParameterKind::Stylesheet => cx.run.origin.parameters.get(&parameter.name),
        };
        match supplied {
            None => default.call(cx, &mut ()),
            Some(value) if !is_checked => Ok(value.clone()),
            Some(value) => conversion::convert(value.clone(), &parameter.required)
                .map_err(|error| refusal(error, "XTTE0590", &format!("the value supplied for ${}", parameter.name)))
                .at(cx, place),
        }
    }))
}
