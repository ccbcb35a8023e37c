//! The built-in template rules (XSLT 3.0 §6.7).

use super::copies::copy_into;
use super::templates::{apply_rule, apply_templates};
use super::{rules, streams};
use crate::core::output::Output;
use crate::core::package::RuleChoice;
use crate::core::{Argument, Context, IndexedMode, LoadedComponent, UNKNOWN_SIZE};
use xslc_format::sections::OnNoMatch;
use xslc_format::tree::CopyOptions;
use xslc_model::{Array, Axis, Flow, Item, Node, NodeKind, NodeTest, Result, bail, error};

/// What a mode does with every text node, where that needs no call.
#[derive(Clone, Copy, PartialEq)]
enum TextShortcut {
    Copy,
    Drop,
    None,
}

struct BuiltInRule<'a> {
    cx: &'a Context<'a>,
    rules: IndexedMode<'a>,
    arguments: &'a [Argument<'a>],
}

/// Applies the built-in rule of the current mode to the context item.
pub(super) fn apply(cx: &Context, arguments: &[Argument], out: &mut Output) -> Result<()> {
    use OnNoMatch::{DeepCopy, DeepSkip, Fail, ShallowCopy, ShallowSkip, TextOnlyCopy};
    let item = cx.item()?;
    let rules = rules::of_mode(cx, cx.state.mode)?;
    if rules.mode.on_no_match == Fail {
        bail!("XTDE0555", "no template rule matches {}, and the mode has on-no-match=\"fail\"", item.describe());
    }
    if rules.mode.warn_on_no_match {
        cx.host().warn(&error!("XTDE0555", "no template rule matches {}", item.describe()));
    }
    let rule = BuiltInRule { cx, rules, arguments };
    match (item, rules.mode.on_no_match) {
        (Item::Node(node), _) => rule.apply_to_node(node, out),
        (Item::Array(array), TextOnlyCopy | ShallowSkip | DeepSkip) => {
            cx.worker.deeper(|| rule.apply_to_members(array, out))
        }
        (Item::Atomic(value), TextOnlyCopy) => out.add_text(&value.lexical()),
        (_, ShallowCopy | DeepCopy) => out.append(item),
        _ => Ok(()),
    }
}

impl BuiltInRule<'_> {
    fn apply_to_members(&self, array: &Array, out: &mut Output) -> Result<()> {
        for (item, position) in array.iter().flat_map(|member| member.iter()).zip(1..) {
            let cx = self.cx.with_focus(&item, position, UNKNOWN_SIZE);
            apply_templates(&cx, cx.state.mode, self.arguments, out)?;
        }
        Ok(())
    }

    #[inline]
    fn apply_to_node(&self, node: &Node, out: &mut Output) -> Result<()> {
        use NodeKind::{Attribute, Document, Element, Text};
        use OnNoMatch::{DeepCopy, DeepSkip, ShallowCopy, ShallowSkip, TextOnlyCopy};
        match (self.rules.mode.on_no_match, node.kind()) {
            (TextOnlyCopy, Text | Attribute) => out.add_text(node.string_value()),
            (TextOnlyCopy, Element) | (TextOnlyCopy | ShallowSkip | DeepSkip, Document) => {
                self.descend(node, Axis::Child, out)
            }
            (ShallowSkip, Element) => {
                self.descend(node, Axis::Attribute, out)?;
                self.descend(node, Axis::Child, out)
            }
            (ShallowCopy, Element) if !out.starts_tree() && self.matches_no_content() => {
                copy_into(self.cx, node, CopyOptions::DEFAULT, out)
            }
            (ShallowCopy, Document | Element) => self.shallow_copy(node, out),
            (ShallowCopy | DeepCopy, _) => copy_into(self.cx, node, CopyOptions::DEFAULT, out),
            _ => Ok(()),
        }
    }

    /// Whether all that is under an element goes to the built-in rules, unremarked.
    fn matches_no_content(&self) -> bool {
        let IndexedMode { mode, index } = self.rules;
        index.has_rules_only_for_documents() && !mode.warn_on_no_match && !mode.requires_typed
    }

    fn shallow_copy(&self, node: &Node, out: &mut Output) -> Result<()> {
        out.open_copy(node, CopyOptions::DEFAULT)?;
        if self.rules.index.has_rules_for(NodeKind::Attribute) || self.rules.mode.warn_on_no_match {
            self.descend(node, Axis::Attribute, out)?;
        } else {
            for attribute in node.attributes() {
                out.add_attribute(attribute.name, attribute.value, attribute.role)?;
            }
        }
        self.descend(node, Axis::Child, out)?;
        out.close()
    }

    fn text_shortcut(&self) -> TextShortcut {
        let IndexedMode { mode, index } = self.rules;
        let copies_text = matches!(mode.on_no_match, OnNoMatch::TextOnlyCopy | OnNoMatch::ShallowCopy);
        if copies_text && !index.has_rules_for(NodeKind::Text) && !mode.warn_on_no_match {
            return TextShortcut::Copy;
        }
        let RuleChoice::Always(number) = index.choice(NodeKind::Text.into()) else { return TextShortcut::None };
        let template = self.cx.package().component(mode.rules[number as usize].template);
        if template.is_ok_and(LoadedComponent::does_nothing) { TextShortcut::Drop } else { TextShortcut::None }
    }

    #[inline]
    fn descend(&self, node: &Node, axis: Axis, out: &mut Output) -> Result<()> {
        self.cx.worker.deeper(|| self.apply_along(node, axis, out))
    }

    /// Applies the rules of the mode to the nodes of an axis.
    fn apply_along(&self, node: &Node, axis: Axis, out: &mut Output) -> Result<()> {
        let cx = self.cx;
        let is_streamed = axis == Axis::Child && node.has_streamed_content();
        let size = if is_streamed { UNKNOWN_SIZE } else { node.count(axis, &NodeTest::ANY) };
        let text_shortcut = self.text_shortcut();
        let mut position = 0;
        let mut apply = |item: &Item| {
            position += 1;
            match (item, text_shortcut) {
                (Item::Node(text), TextShortcut::Copy) if text.kind() == NodeKind::Text => {
                    out.add_text(text.string_value())?;
                }
                (Item::Node(text), TextShortcut::Drop) if text.kind() == NodeKind::Text => {}
                _ => {
                    let rule = rules::best(cx, self.rules, item)?;
                    apply_rule(&cx.with_focus(item, position, size), cx.state.mode, rule, self.arguments, out)?;
                }
            }
            Ok(Flow::Continue)
        };
        if is_streamed {
            streams::each_child(cx, node, &NodeTest::ANY, &mut apply)?;
        } else {
            node.walk(axis, &NodeTest::ANY, apply)?;
        }
        Ok(())
    }
}
