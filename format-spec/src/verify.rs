//! Checks of a decoded component, made before its first use.

use crate::container::{FormatError, damaged, decode};
use crate::sections::{Component, FIRST_COMPONENT, Manifest};
use crate::tree::{Body, EncodedBody, MAX_DEPTH, Node, Op};

/// The largest frame. It bounds what a damaged package can make each call allocate.
pub const MAX_SLOTS: u32 = 1 << 16;

/// Checks links, depth, arities and slots. Whether a link leads to the right kind of component is checked when it
/// is followed, because only then is that section read.
pub fn verify(component: &Component, manifest: &Manifest) -> Result<(), FormatError> {
    verify_body(&component.body, component.declaration.roots(), component.declaration.arguments(), manifest)
}

/// Decodes and checks a folded branch.
pub fn unfold(branch: &EncodedBody, manifest: &Manifest) -> Result<Body, FormatError> {
    let body = decode(&branch.0)?;
    verify_body(&body, 1, 0, manifest)?;
    Ok(body)
}

fn verify_body(body: &Body, roots: usize, arguments: usize, manifest: &Manifest) -> Result<(), FormatError> {
    if roots != body.roots as usize || roots > body.nodes.len() {
        return damaged("a component has the wrong number of expressions");
    }
    if body.slots > MAX_SLOTS || (body.slots as usize) < arguments {
        return damaged("a frame has the wrong size");
    }
    // In breadth-first order, each node's operands start where those of the nodes before it end. That leaves no
    // room for a cycle or a shared node.
    let mut claimed = roots;
    let mut level_end = roots;
    let mut depth = 1;
    for (index, node) in body.nodes.iter().enumerate() {
        if index == level_end {
            level_end = claimed;
            depth += 1;
        }
        let count = node.operand_count as usize;
        if index >= claimed || (count > 0 && node.first_operand as usize != claimed) || depth > MAX_DEPTH {
            return damaged("the nodes of a component do not form a tree");
        }
        claimed = claimed.saturating_add(count);
        if !node.op.shape().accepts(count)
            || node.scope as usize > body.scopes.len()
            || !is_sound(node, body.slots, manifest)
        {
            return damaged(format!("a {} node is malformed", node.op.shape().name));
        }
    }
    if claimed == body.nodes.len() { Ok(()) } else { damaged("a node has operands that are missing") }
}

fn is_sound(node: &Node, slots: u32, manifest: &Manifest) -> bool {
    let count = node.operand_count as usize;
    let below = |id: u32, limit: u32| id.checked_sub(FIRST_COMPONENT).is_some_and(|index| index < limit);
    match &node.op {
        Op::Local(slot) | Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => *slot < slots,
        Op::LastUse(slot) => *slot < slots,
        Op::Global(id) => below(*id, manifest.globals),
        Op::InlineFunction(closure) => {
            closure.parameters.len() == closure.signature.parameters.len()
                && closure.parameters.iter().chain(&closure.captures).all(|slot| *slot < slots)
        }
        Op::NextIteration(targets) => targets.len() == count && targets.iter().all(|slot| *slot < slots),
        Op::Switch(cases) => cases.iter().all(|(_, branch)| (*branch as usize) < count - 1),
        Op::ResultDocument(document) => document.properties.len() + 3 == count,
        op => op.component().is_none_or(|id| below(id, manifest.components)),
    }
}
