//! Template rules: finding the best one, and the built-in ones (XSLT 3.0 §6).

use crate::context::{Argument, Context, State, UNKNOWN_SIZE};
use crate::invoke::with_slots;
use crate::output::Output;
use crate::package::Unit;
use hashbrown::HashTable;
use xslc_format::sections::{Mode, OnNoMatch, Rule};
use xslc_format::tree::{ComponentId, CopyOptions};
use xslc_model::{Axis, Flow, Item, Node, NodeKind, NodeTest, QName, Result, bail, error};

const END: u32 = u32::MAX;

/// The rules of a mode by node kind and name. Each list is in the mode's order, best first.
pub(crate) struct RuleIndex {
    /// The first rule for each name.
    named: HashTable<u32>,
    /// For each rule, the next with the same name.
    next_named: Vec<u32>,
    /// The rules with no name, by kind; the last is for items that are not nodes.
    unnamed: [Vec<u32>; 8],
    /// The kinds that any rule can match.
    kinds: u8,
    /// For each kind, the rule that all its nodes get, or [`END`] for the built-in one; if nothing else can match.
    settled: [Option<u32>; 8],
}

impl RuleIndex {
    pub fn new(mode: &Mode) -> RuleIndex {
        let rules = &mode.rules;
        let (named, next_named) = (HashTable::with_capacity(rules.len()), vec![END; rules.len()]);
        let mut index = RuleIndex { named, next_named, unnamed: Default::default(), kinds: 0, settled: [None; 8] };
        for (number, rule) in rules.iter().enumerate().rev() {
            index.kinds |= rule.kinds.0;
            let Some(name) = &rule.name else {
                (0..8)
                    .filter(|kind| rule.kinds.0 >> kind & 1 != 0)
                    .for_each(|kind| index.unnamed[kind].push(number as u32));
                continue;
            };
            let name_of = |first: &u32| rules[*first as usize].name.as_ref();
            let entry = index.named.entry(
                name.digest(),
                |it| name_of(it) == Some(name),
                |it| name_of(it).map_or(0, QName::digest),
            );
            index.next_named[number] = std::mem::replace(entry.or_insert(END).into_mut(), number as u32);
        }
        index.unnamed.iter_mut().for_each(|list| list.reverse());
        let is_lax = !(mode.requires_typed || mode.fail_on_multiple_match || mode.warn_on_multiple_match);
        for kind in (0..8).filter(|_| is_lax) {
            index.settled[kind] = match (0..).zip(rules).find(|(_, rule)| rule.kinds.0 >> kind & 1 != 0) {
                None => Some(END),
                Some((number, rule)) => (rule.name.is_none() && rule.pattern.is_none()).then_some(number),
            };
        }
        index
    }

    #[inline]
    pub fn has_rules_for(&self, kind: NodeKind) -> bool {
        self.kinds >> kind as u8 & 1 != 0
    }

    /// Whether all that is under an element goes to the built-in rules, unremarked.
    fn matches_no_content(&self, mode: &Mode) -> bool {
        self.kinds & !(1 << NodeKind::Document as u8) == 0 && !mode.warn_on_no_match && !mode.requires_typed
    }

    /// The rules that an item of this kind and name may match, best first.
    #[inline]
    pub fn candidates<'r>(
        &'r self,
        rules: &'r [Rule],
        kind: usize,
        name: Option<&QName>,
    ) -> impl Iterator<Item = u32> + 'r {
        let first =
            name.and_then(|name| self.named.find(name.digest(), |it| rules[*it as usize].name.as_ref() == Some(name)));
        let (mut named, mut unnamed) = (first.copied().unwrap_or(END), &self.unnamed[kind][..]);
        std::iter::from_fn(move || {
            loop {
                if let Some((first, rest)) = unnamed.split_first().filter(|(first, _)| **first < named) {
                    unnamed = rest;
                    return Some(*first);
                }
                let next = *self.next_named.get(named as usize)?;
                let number = std::mem::replace(&mut named, next);
                if rules[number as usize].kinds.0 >> kind & 1 != 0 {
                    return Some(number);
                }
            }
        })
    }
}

/// Whether a pattern matched. An error in one means that it did not (XSLT 3.0 §5.5.4), but a cycle stays an error.
#[inline]
pub(crate) fn pattern_outcome(outcome: Result<bool>) -> Result<bool> {
    match outcome {
        Err(error) if error.is_catchable() && !error.has_code("XTDE0640") && !error.has_code("XTDE3400") => Ok(false),
        other => other,
    }
}

impl<'a> Context<'a> {
    #[inline]
    fn passes(&self, rule: &Rule, item: &Item) -> Result<bool> {
        let Some(pattern) = rule.pattern else { return Ok(true) };
        let unit = self.run.package.unit(pattern)?;
        let Some((test, _)) = unit.cases(self.run.package).first() else {
            return Err(crate::package::wrong_kind("a pattern"));
        };
        let state = self.state.detached();
        let matches = |slots: &[_]| {
            let frame = &crate::context::Frame::new(slots, &[]);
            test.get(&Context {
                run: self.run,
                item: Some(item),
                position: 1,
                size: 1,
                frame,
                state: &state,
                deferred: None,
            })
        };
        // A pattern that applies templates itself would recurse through no call that counts.
        pattern_outcome(self.run.deeper(|| with_slots(unit.code.body.slots, matches)))
    }

    /// The best rule from index `first` on, among those that `importer` imports if it is given.
    #[inline]
    pub fn find_rule(
        &self,
        mode: ComponentId,
        item: &Item,
        first: u32,
        importer: Option<&Rule>,
    ) -> Result<Option<(&'a Rule, u32)>> {
        self.search_rules(self.run.package.unit(mode)?.mode()?, item, first, importer)
    }

    #[inline(always)]
    fn best_rule(&self, (mode, index): (&'a Mode, &RuleIndex), item: &Item) -> Result<Option<(&'a Rule, u32)>> {
        match index.settled[item.as_node().map_or(7, |node| node.kind() as usize)] {
            Some(number) => Ok(mode.rules.get(number as usize).map(|rule| (rule, number))),
            None => self.search_rules((mode, index), item, 0, None),
        }
    }

    #[inline(never)]
    fn search_rules(
        &self,
        (mode, index): (&'a Mode, &RuleIndex),
        item: &Item,
        first: u32,
        importer: Option<&Rule>,
    ) -> Result<Option<(&'a Rule, u32)>> {
        let (kind, name) = item.as_node().map_or((7, None), |node| (node.kind() as usize, node.name()));
        if mode.requires_typed && [NodeKind::Element as usize, NodeKind::Attribute as usize].contains(&kind) {
            bail!("XTTE3100", "this mode needs typed nodes, but {} is untyped", item.describe());
        }
        let is_eligible = |number: &u32| {
            *number >= first
                && importer.is_none_or(|it| {
                    (it.lowest_import..it.precedence).contains(&mode.rules[*number as usize].precedence)
                })
        };
        for number in index.candidates(&mode.rules, kind, name) {
            let rule = &mode.rules[number as usize];
            if is_eligible(&number) && self.passes(rule, item)? {
                if mode.fail_on_multiple_match || mode.warn_on_multiple_match {
                    let later = index.candidates(&mode.rules, kind, name).filter(|it| *it > number);
                    self.check_rivals(mode, rule, item, &mut later.filter(is_eligible))?;
                }
                return Ok(Some((rule, number)));
            }
        }
        Ok(None)
    }

    #[cold]
    fn check_rivals(&self, mode: &Mode, best: &Rule, item: &Item, later: &mut dyn Iterator<Item = u32>) -> Result<()> {
        for rival in later.map(|number| &mode.rules[number as usize]).take_while(|rival| rival.rank == best.rank) {
            if rival.template != best.template && self.passes(rival, item)? {
                let place = |rule: &Rule| {
                    self.run.package.unit(rule.template).map(|unit| self.run.package.locate(unit.place()))
                };
                let conflict = error!(
                    "XTDE0540",
                    "two rules match {} equally well; the other is at {}",
                    item.describe(),
                    place(rival)?
                );
                let conflict = conflict.at(place(best)?);
                if mode.fail_on_multiple_match {
                    return Err(conflict);
                }
                self.run.host.warn(&conflict);
                break;
            }
        }
        Ok(())
    }

    /// Applies a rule, or with `None` the built-in one, to the context item.
    #[inline]
    pub fn apply_rule(
        &self,
        mode: ComponentId,
        rule: Option<(&Rule, u32)>,
        arguments: &[Argument],
        out: &mut Output,
    ) -> Result<()> {
        let state = State { mode, rule, ..*self.state };
        match rule {
            Some((rule, _)) => self.with_state(&state).call_template(rule.template, arguments, out),
            None => self.with_state(&state).built_in_rule(arguments, out),
        }
    }

    /// Applies the best rule of a mode to the context item.
    #[inline]
    pub fn apply_templates(&self, mode: ComponentId, arguments: &[Argument], out: &mut Output) -> Result<()> {
        self.apply_rule(mode, self.best_rule(self.run.package.unit(mode)?.mode()?, self.item()?)?, arguments, out)
    }

    /// Applies the rules of a mode to the nodes at these indexes in the tree of `node`.
    pub fn apply_to_each(
        &self,
        mode: ComponentId,
        node: &Node,
        indexes: &[u32],
        arguments: &[Argument],
        out: &mut Output,
    ) -> Result<()> {
        let (rules, mut position) = (self.run.package.unit(mode)?.mode()?, 0);
        let apply = |item: &Item| {
            position += 1;
            let rule = self.best_rule(rules, item)?;
            self.with_focus(item, position, indexes.len())
                .apply_rule(mode, rule, arguments, out)
                .map(|()| Flow::Continue)
        };
        node.hand_over(indexes.iter().copied(), apply).map(drop)
    }

    /// Applies the rules of the current mode to the nodes of an axis.
    pub fn apply_along(&self, node: &Node, axis: Axis, arguments: &[Argument], out: &mut Output) -> Result<()> {
        let is_streamed = axis == Axis::Child && node.has_streamed_content();
        let (size, mut position) = (if is_streamed { UNKNOWN_SIZE } else { node.count(axis, &NodeTest::ANY) }, 0);
        let (mode, index) = self.run.package.unit(self.state.mode)?.mode()?;
        let copies_text = matches!(mode.on_no_match, OnNoMatch::TextOnlyCopy | OnNoMatch::ShallowCopy)
            && !index.has_rules_for(NodeKind::Text)
            && !mode.warn_on_no_match;
        let text_rule = index.settled[NodeKind::Text as usize].and_then(|number| mode.rules.get(number as usize));
        let drops_text =
            text_rule.is_some_and(|rule| self.run.package.unit(rule.template).is_ok_and(Unit::does_nothing));
        let mut apply = |item: &Item| {
            position += 1;
            match item {
                Item::Node(text) if copies_text && text.kind() == NodeKind::Text => out.add_text(text.string_value()),
                Item::Node(text) if drops_text && text.kind() == NodeKind::Text => Ok(()),
                _ => self.with_focus(item, position, size).apply_rule(
                    self.state.mode,
                    self.best_rule((mode, index), item)?,
                    arguments,
                    out,
                ),
            }
            .map(|()| Flow::Continue)
        };
        if is_streamed {
            self.streamed_children(node, &NodeTest::ANY, &mut apply)
        } else {
            node.walk(axis, &NodeTest::ANY, apply)
        }
        .map(drop)
    }

    pub fn built_in_rule(&self, arguments: &[Argument], out: &mut Output) -> Result<()> {
        use {NodeKind::*, OnNoMatch::*};
        let (item, (mode, index)) = (self.item()?, self.run.package.unit(self.state.mode)?.mode()?);
        if mode.on_no_match == Fail {
            bail!("XTDE0555", "no template rule matches {}, and the mode has on-no-match=\"fail\"", item.describe());
        }
        if mode.warn_on_no_match {
            self.run.host.warn(&error!("XTDE0555", "no template rule matches {}", item.describe()));
        }
        let node = match (item, mode.on_no_match) {
            (Item::Node(node), _) => node,
            (Item::Array(array), TextOnlyCopy | ShallowSkip | DeepSkip) => {
                let mut members = array.iter().flat_map(|member| member.iter()).zip(1..);
                let mut apply = |(item, position): (std::borrow::Cow<Item>, _)| {
                    self.with_focus(&item, position, UNKNOWN_SIZE).apply_templates(self.state.mode, arguments, out)
                };
                return self.run.deeper(|| members.try_for_each(&mut apply));
            }
            (Item::Atomic(value), TextOnlyCopy) => return out.add_text(&value.lexical()),
            (_, ShallowCopy | DeepCopy) => return out.append(item),
            _ => return Ok(()),
        };
        let descend = |axis, out: &mut Output| self.run.deeper(|| self.apply_along(node, axis, arguments, out));
        match (mode.on_no_match, node.kind()) {
            (TextOnlyCopy, Text | Attribute) => out.add_text(node.string_value()),
            (TextOnlyCopy, Element) | (TextOnlyCopy | ShallowSkip | DeepSkip, Document) => descend(Axis::Child, out),
            (ShallowSkip, Element) => descend(Axis::Attribute, out).and_then(|()| descend(Axis::Child, out)),
            (ShallowCopy, Element) if !out.starts_tree() && index.matches_no_content(mode) => {
                self.copy_into(node, CopyOptions::DEFAULT, out)
            }
            (ShallowCopy, Document | Element) => {
                out.open_copy(node, CopyOptions::DEFAULT)?;
                if index.has_rules_for(Attribute) || mode.warn_on_no_match {
                    descend(Axis::Attribute, out)?;
                } else {
                    node.attributes().try_for_each(|it| out.add_attribute(it.name, it.value, it.role))?;
                }
                descend(Axis::Child, out)?;
                out.close()
            }
            (ShallowCopy | DeepCopy, _) => self.copy_into(node, CopyOptions::DEFAULT, out),
            _ => Ok(()),
        }
    }
}
