//! What to call each node.

use crate::program::{Definition, index_of};
use xslc_format::tree::{Binding, CallSite, Op};
use xslc_model::{NameTest, NodeTest};

/// The most characters of a string that a label shows.
const SHOWN_CHARACTERS: usize = 40;

fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(SHOWN_CHARACTERS).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}

fn test_label(test: &NodeTest) -> String {
    if test.name == NameTest::Any || test.refinement.is_some() { test.to_string() } else { test.name.to_string() }
}

fn detail(op: &Op, definitions: &[Definition]) -> Option<String> {
    if let Some(id) = op.component() {
        let is_tail = matches!(
            op,
            Op::CallFunction(_, CallSite::Tail)
                | Op::CallTemplate(_, CallSite::Tail)
                | Op::ApplyTemplates(_, CallSite::Tail)
        );
        return Some(definitions[index_of(id)].declaration.describe() + if is_tail { ", a tail call," } else { "" });
    }
    Some(match op {
        Op::String(text) => quoted(text),
        Op::Integer(number) => number.to_string(),
        Op::Double(number) => format!("{number:?}"),
        Op::Boolean(truth) => truth.to_string(),
        Op::Typed(typed) => {
            let (atomic_type, lexical) = &**typed;
            format!("{atomic_type}({})", quoted(lexical))
        }
        Op::Fail(failure) => {
            let (code, _) = &**failure;
            code.to_string()
        }
        Op::Let(slot, Binding::Lazy | Binding::Lifted) => format!("${slot}, lazily"),
        Op::Local(slot) | Op::LastUse(slot) | Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => {
            format!("${slot}")
        }
        Op::Step(axis, test) => format!("{}::{}", axis.name(), test_label(test)),
        Op::Matches(test) => test.to_string(),
        Op::Watch(tests) => tests.iter().map(NodeTest::to_string).collect::<Vec<_>>().join(" | "),
        Op::Arithmetic(operator) => operator.symbol().into(),
        Op::ValueCompare(operator)
        | Op::GeneralCompare(operator)
        | Op::CompatibleCompare(operator)
        | Op::NodeCompare(operator) => format!("{operator:?}"),
        Op::Convert(to) | Op::Treat(to) => to.required.to_string(),
        Op::InstanceOf(required) => required.to_string(),
        Op::Cast(to) | Op::Castable(to) => to.atomic_type.to_string(),
        Op::Call(name) => name.to_string(),
        Op::BuiltinReference(name, arity) => format!("{name}#{arity}"),
        Op::QName(name) | Op::Attribute(name) | Op::WithParam(name, _) => name.to_string(),
        Op::Element(tag) => tag.name.to_string(),
        Op::Parameter(parameter) => format!("${}", parameter.name),
        Op::ForEachGroup(method) => format!("{method:?}"),
        Op::Absorb(extent) => format!("{extent:?}"),
        _ => return None,
    })
}

pub(super) fn label(op: &Op, definitions: &[Definition]) -> String {
    let kind = op.shape().name;
    detail(op, definitions).map_or_else(|| kind.into(), |detail| format!("{kind} {detail}"))
}
