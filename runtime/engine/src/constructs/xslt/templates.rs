//! Applying and calling templates (XSLT 3.0 §6.3, §6.8, §10).

use super::parameters::WithParams;
use crate::constructs::operands::{FocusItems, downward_route};
use crate::core::{AnyClosure, Context, Each, Expr, First, LazyClosure, Located, Operand, TailCall, UNKNOWN_SIZE};
use crate::services::rules::{self, Eligible};
use crate::services::templates::{apply_rule, apply_templates, apply_to_each, call_template};
use smallvec::SmallVec;
use xslc_format::tree::{CallSite, ComponentId, Op, Place, view};
use xslc_model::tree::Route;
use xslc_model::{Axis, Flow, Item, KindSet, Node, NodeTest, Result, error};

/// An `xsl:apply-templates`, apart from its selection. With no items, its parameters are not evaluated.
struct Application {
    /// `None` for the current one.
    mode: Option<ComponentId>,
    parameters: WithParams,
    has_default_selection: bool,
    place: Place,
}

/// The routes down from the context node that are all of a selection.
fn routes_of(items: Expr) -> Option<Vec<Route>> {
    match items.try_view() {
        Some(view::Sequence { parts }) if parts.len() > 0 => parts.map(downward_route).collect(),
        _ => Some(vec![downward_route(items)?]),
    }
}

pub(crate) fn apply(expr: Expr, mode: Option<ComponentId>, site: CallSite) -> Result<AnyClosure> {
    let view::ApplyTemplates { items, parameters } = expr.view()?;
    let application = Application {
        mode,
        parameters: WithParams::new(parameters)?,
        // It is told by its test, which XPath cannot spell.
        has_default_selection: matches!(items.op(), Op::Step(_, test) if test.kinds == KindSet::CHILDREN),
        place: expr.place(),
    };
    Ok(if site == CallSite::Tail {
        application.by_tail_call(items)
    } else if let Some(routes) = routes_of(items) {
        application.along_routes(routes)
    } else if let Op::Step(axis, test) = items.op() {
        application.along_step(items, *axis, NodeTest::clone(test))
    } else if items.consumes() {
        application.over_stream(items)
    } else {
        application.over_value(items)
    })
}

impl Application {
    #[inline]
    fn mode(&self, cx: &Context) -> ComponentId {
        self.mode.unwrap_or(cx.state.mode)
    }

    #[inline]
    fn context_node<'a>(&self, cx: &Context<'a>) -> Result<&'a Node> {
        match cx.node() {
            Err(error) if self.has_default_selection && error.has_code("XPTY0020") => {
                Err(error.with_code("XTTE0510")).at(cx, self.place)
            }
            other => other.at(cx, self.place),
        }
    }

    fn by_tail_call(self, items: Expr) -> AnyClosure {
        let item = items.compile::<First>();
        AnyClosure::push(move |cx, _| {
            if let Some(item) = item.get(cx)? {
                cx.frame.end_with(TailCall::Rules { mode: self.mode(cx), item, arguments: self.parameters.owned(cx)? });
            }
            Ok(())
        })
    }

    fn along_routes(self, routes: Vec<Route>) -> AnyClosure {
        AnyClosure::push(move |cx, out| {
            let node = self.context_node(cx)?;
            let mut indexes = SmallVec::new();
            for route in &routes {
                route.gather(node, &mut indexes);
            }
            if indexes.is_empty() {
                return Ok(());
            }
            self.parameters.with(cx, |cx, arguments| {
                apply_to_each(cx, self.mode(cx), node, &indexes, arguments, out).at(cx, self.place)
            })
        })
    }

    fn along_step(self, step: Expr, axis: Axis, test: NodeTest) -> AnyClosure {
        let streamed_step = step.consumes().then(|| LazyClosure::<Each>::new(step));
        AnyClosure::push(move |cx, out| {
            let node = self.context_node(cx)?;
            let streamed_step = streamed_step.as_ref().filter(|_| node.has_streamed_content());
            let size = if streamed_step.is_some() { UNKNOWN_SIZE } else { node.count(axis, &test) };
            if size == 0 {
                return Ok(());
            }
            self.parameters.with(cx, |cx, arguments| {
                let mut position = 0;
                let mut apply = |item: &Item| {
                    position += 1;
                    apply_templates(&cx.with_focus(item, position, size), self.mode(cx), arguments, out)?;
                    Ok(Flow::Continue)
                };
                let applied = match streamed_step {
                    Some(step) => step.call(cx, &mut apply),
                    None => node.walk(axis, &test, apply),
                };
                applied.map(drop).at(cx, self.place)
            })
        })
    }

    fn over_value(self, items: Expr) -> AnyClosure {
        let items = Operand::new(items);
        AnyClosure::push(move |cx, out| {
            let items = items.borrow(cx)?;
            if items.is_empty() {
                return Ok(());
            }
            self.parameters.with(cx, |cx, arguments| {
                let mut position = 0;
                let apply = |item: &Item| {
                    position += 1;
                    cx.check_limits()?;
                    apply_templates(&cx.with_focus(item, position, items.len()), self.mode(cx), arguments, out)?;
                    Ok(Flow::Continue)
                };
                items.try_each(apply).map(drop).at(cx, self.place)
            })
        })
    }

    fn over_stream(self, items: Expr) -> AnyClosure {
        let items = FocusItems::without_size(items);
        AnyClosure::push(move |cx, out| {
            self.parameters.with(cx, |inner, arguments| {
                let applied = items.each(cx, inner, |cx, _| {
                    apply_templates(cx, self.mode(cx), arguments, out)?;
                    Ok(Flow::Continue)
                });
                applied.map(drop).at(cx, self.place)
            })
        })
    }
}

pub(crate) fn call(expr: Expr, id: ComponentId, site: CallSite) -> Result<AnyClosure> {
    let parameters = WithParams::new(expr.operands())?;
    if site == CallSite::Tail {
        return Ok(AnyClosure::push(move |cx, _| {
            cx.frame.end_with(TailCall::Template { id, arguments: parameters.owned(cx)? });
            Ok(())
        }));
    }
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        parameters.with(cx, |cx, arguments| call_template(cx, id, arguments, out).at(cx, place))
    }))
}

/// `xsl:next-match` and `xsl:apply-imports`.
pub(crate) fn overridden(expr: Expr) -> Result<AnyClosure> {
    let parameters = WithParams::new(expr.operands())?;
    let is_next_match = *expr.op() == Op::NextMatch;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        let (Some(current), Some(item)) = (cx.state.rule, cx.item) else {
            return Err(error!("XTDE0560", "there is no current template rule here")).at(cx, place);
        };
        let eligible = if is_next_match { Eligible::After(current.number) } else { Eligible::ImportedBy(current.rule) };
        let rule = rules::search(cx, rules::of_mode(cx, cx.state.mode)?, item, eligible)?;
        parameters.with(cx, |cx, arguments| apply_rule(cx, cx.state.mode, rule, arguments, out)).at(cx, place)
    }))
}

pub(crate) fn attribute_set(id: ComponentId) -> Result<AnyClosure> {
    Ok(AnyClosure::push(move |cx, out| call_template(cx, id, &[], out)))
}
