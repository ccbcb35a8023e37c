//! Calling templates and applying rules, with their tail calls (XSLT 3.0 §6.3, §10.1).

use super::built_in_rules;
use super::rules::{self, Eligible};
use crate::core::output::Output;
use crate::core::package::wrong_kind;
use crate::core::{Argument, Context, MatchedRule, OwnedArguments, State, TailCall, TunnelArgument, too_deep};
use smallvec::SmallVec;
use std::borrow::Cow;
use xslc_format::tree::ComponentId;
use xslc_model::{Flow, Item, Node, Result};

/// Runs a template, and gives the call that it left to its caller.
#[inline]
fn run_once(cx: &Context, id: ComponentId, arguments: &[Argument], out: &mut Output) -> Result<Option<Box<TailCall>>> {
    let template = cx.package().component(id)?;
    if template.does_nothing() {
        return Ok(None);
    }
    let body = template.push(cx.package());
    cx.enter(id, template, arguments, |cx| {
        body.write(cx, out)?;
        Ok(cx.frame.tail_call.take())
    })
}

#[inline]
pub(crate) fn call_template(cx: &Context, id: ComponentId, arguments: &[Argument], out: &mut Output) -> Result<()> {
    match run_once(cx, id, arguments, out)? {
        None => Ok(()),
        Some(call) => make_tail_calls(cx, *call, out),
    }
}

/// Applies a rule, or with `None` the built-in one, to the context item.
#[inline]
pub(crate) fn apply_rule(
    cx: &Context,
    mode: ComponentId,
    rule: Option<MatchedRule>,
    arguments: &[Argument],
    out: &mut Output,
) -> Result<()> {
    let state = State { mode, rule, ..*cx.state };
    match rule {
        Some(matched) => call_template(&cx.with_state(&state), matched.rule.template, arguments, out),
        None => built_in_rules::apply(&cx.with_state(&state), arguments, out),
    }
}

/// Applies the best rule of a mode to the context item.
#[inline]
pub(crate) fn apply_templates(cx: &Context, mode: ComponentId, arguments: &[Argument], out: &mut Output) -> Result<()> {
    let rule = rules::best(cx, rules::of_mode(cx, mode)?, cx.item()?)?;
    apply_rule(cx, mode, rule, arguments, out)
}

/// Applies the rules of a mode to the nodes at these indexes in the tree of `node`.
pub(crate) fn apply_to_each(
    cx: &Context,
    mode: ComponentId,
    node: &Node,
    indexes: &[u32],
    arguments: &[Argument],
    out: &mut Output,
) -> Result<()> {
    let rules = rules::of_mode(cx, mode)?;
    let mut position = 0;
    node.hand_over(indexes.iter().copied(), |item: &Item| {
        position += 1;
        let rule = rules::best(cx, rules, item)?;
        apply_rule(&cx.with_focus(item, position, indexes.len()), mode, rule, arguments, out)?;
        Ok(Flow::Continue)
    })?;
    Ok(())
}

/// What a chain of tail calls has changed in the context of the call that began it.
struct TailCallChain<'a> {
    first: &'a Context<'a>,
    state: State<'a>,
    /// The item that templates were last applied to.
    item: Option<Item>,
    tunnel: Vec<TunnelArgument>,
}

impl TailCallChain<'_> {
    fn merged_tunnel(&self) -> Cow<'_, [Argument<'_>]> {
        let inherited = self.first.state.tunnel;
        if self.tunnel.is_empty() {
            return Cow::Borrowed(inherited);
        }
        let own = self.tunnel.iter().map(|own| Argument { name: &own.name, value: own.value.clone() });
        let kept = inherited.iter().filter(|argument| self.tunnel.iter().all(|own| *own.name != *argument.name));
        own.chain(kept.cloned()).collect()
    }

    #[inline]
    fn make(&mut self, call: TailCall, out: &mut Output) -> Result<Option<Box<TailCall>>> {
        match call {
            TailCall::Template { id, arguments } => self.call(Some(id), arguments, out),
            TailCall::Rules { mode, item, arguments } => {
                self.state.mode = mode;
                self.state.rule = rules::search(self.first, rules::of_mode(self.first, mode)?, &item, Eligible::All)?;
                self.item = Some(item);
                self.call(self.state.rule.map(|matched| matched.rule.template), arguments, out)
            }
            TailCall::Function { .. } => Err(wrong_kind("a template")),
        }
    }

    /// `None` stands for the built-in rule.
    fn call(
        &mut self,
        template: Option<ComponentId>,
        owned: OwnedArguments,
        out: &mut Output,
    ) -> Result<Option<Box<TailCall>>> {
        let OwnedArguments { names, mut values, tunnel } = owned;
        for TunnelArgument { name, value } in tunnel {
            self.tunnel.retain(|earlier| earlier.name != name);
            self.tunnel.push(TunnelArgument { name, value: value.settled() });
        }
        let mut arguments = SmallVec::<[Argument; 6]>::new();
        for (name, value) in names.iter().zip(&mut values) {
            arguments.push(Argument { name, value: std::mem::take(value).settled() });
        }
        let tunnel = self.merged_tunnel();
        let state = State { tunnel: &tunnel, ..self.state };
        let cx = match &self.item {
            Some(item) => self.first.with_singleton_focus(item).with_state(&state),
            None => self.first.with_state(&state),
        };
        match template {
            Some(id) => run_once(&cx, id, &arguments, out),
            None => built_in_rules::apply(&cx, &arguments, out).map(|()| None),
        }
    }
}

#[inline(never)]
fn make_tail_calls(cx: &Context, mut call: TailCall, out: &mut Output) -> Result<()> {
    let settings = cx.settings();
    let mut chain = TailCallChain { first: cx, state: *cx.state, item: None, tunnel: Vec::new() };
    for depth in u64::from(cx.worker.depth()).. {
        if settings.counts_tail_calls && depth >= u64::from(settings.max_depth) {
            return Err(too_deep(settings.max_depth));
        }
        let Some(next) = chain.make(call, out)? else { break };
        call = *next;
    }
    Ok(())
}
