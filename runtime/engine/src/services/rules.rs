//! Finding the best template rule for an item (XSLT 3.0 §6.4).

use crate::core::package::{ItemKind, RuleChoice, wrong_kind};
use crate::core::{Context, Frame, IndexedMode, MatchedRule, pattern_outcome, with_slots};
use xslc_format::sections::{Mode, Rule};
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Location, Node, NodeKind, Result, bail, error};

/// Which rules of a mode may be chosen.
#[derive(Clone, Copy)]
pub(crate) enum Eligible<'r> {
    All,
    /// For `xsl:next-match`: those after the rule with this number.
    After(u32),
    /// For `xsl:apply-imports`.
    ImportedBy(&'r Rule),
}

impl Eligible<'_> {
    #[inline]
    fn allows(self, mode: &Mode, number: u32) -> bool {
        match self {
            Eligible::All => true,
            Eligible::After(current) => number > current,
            Eligible::ImportedBy(importer) => {
                (importer.lowest_import..importer.precedence).contains(&mode.rules[number as usize].precedence)
            }
        }
    }
}

#[inline]
pub(crate) fn of_mode<'a>(cx: &Context<'a>, mode: ComponentId) -> Result<IndexedMode<'a>> {
    cx.package().component(mode)?.as_mode()
}

#[inline]
fn matches(cx: &Context, rule: &Rule, item: &Item) -> Result<bool> {
    let Some(pattern) = rule.pattern else { return Ok(true) };
    let component = cx.package().component(pattern)?;
    let Some(case) = component.cases(cx.package()).first() else { return Err(wrong_kind("a pattern")) };
    let state = cx.state.detached();
    let in_frame = |slots: &[_]| {
        let frame = Frame::new(slots, &[]);
        case.pattern.get(&cx.with_singleton_focus(item).with_frame(&frame).with_state(&state))
    };
    // A pattern that applies templates itself would recurse through no call that counts.
    pattern_outcome(cx.worker.deeper(|| with_slots(component.frame_size(), in_frame)))
}

/// `None` stands for the built-in rule.
#[inline(always)]
pub(crate) fn best<'m>(cx: &Context, rules: IndexedMode<'m>, item: &Item) -> Result<Option<MatchedRule<'m>>> {
    match rules.index.choice(ItemKind::of(item)) {
        RuleChoice::Always(number) => Ok(Some(MatchedRule { rule: &rules.mode.rules[number as usize], number })),
        RuleChoice::BuiltIn => Ok(None),
        RuleChoice::Open => search(cx, rules, item, Eligible::All),
    }
}

#[inline(never)]
pub(crate) fn search<'m>(
    cx: &Context,
    rules: IndexedMode<'m>,
    item: &Item,
    eligible: Eligible,
) -> Result<Option<MatchedRule<'m>>> {
    let IndexedMode { mode, index } = rules;
    let kind = ItemKind::of(item);
    if mode.requires_typed && (kind == NodeKind::Element.into() || kind == NodeKind::Attribute.into()) {
        bail!("XTTE3100", "this mode needs typed nodes, but {} is untyped", item.describe());
    }
    let candidates = index.candidates(&mode.rules, kind, item.as_node().and_then(Node::name));
    let mut candidates = candidates.filter(|number| eligible.allows(mode, *number));
    while let Some(number) = candidates.next() {
        let rule = &mode.rules[number as usize];
        if matches(cx, rule, item)? {
            if mode.fail_on_multiple_match || mode.warn_on_multiple_match {
                check_rivals(cx, mode, rule, item, &mut candidates)?;
            }
            return Ok(Some(MatchedRule { rule, number }));
        }
    }
    Ok(None)
}

fn location_of(cx: &Context, rule: &Rule) -> Result<Location> {
    Ok(cx.package().locate(cx.package().component(rule.template)?.place()))
}

#[cold]
fn check_rivals(
    cx: &Context,
    mode: &Mode,
    best: &Rule,
    item: &Item,
    later: &mut dyn Iterator<Item = u32>,
) -> Result<()> {
    for rival in later.map(|number| &mode.rules[number as usize]).take_while(|rival| rival.rank == best.rank) {
        if rival.template == best.template || !matches(cx, rival, item)? {
            continue;
        }
        let other = location_of(cx, rival)?;
        let conflict = error!("XTDE0540", "two rules match {} equally well; the other is at {other}", item.describe());
        let conflict = conflict.at(location_of(cx, best)?);
        if mode.fail_on_multiple_match {
            return Err(conflict);
        }
        cx.host().warn(&conflict);
        break;
    }
    Ok(())
}
