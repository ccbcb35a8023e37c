//! Turns expressions into the flat body of a component, and gives variables their places in the frame.

use crate::builtins::declared;
use crate::{Diagnostic, Expr, Span};
use hashbrown::HashMap;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use xslc_format::container::encode;
use xslc_format::tree::{Body, EncodedBody, MAX_DEPTH, Node, Op, Place, Slot};
use xslc_format::verify::MAX_SLOTS;
use xslc_functions::Reads;
use xslc_model::{AtomicType, Namespaces, StaticContext, Str};

/// The first `arguments` slots keep their numbers.
/// If it `folds`, large branches are left for the runtime to decode when it takes them.
pub fn flatten(
    mut roots: Vec<Expr>,
    arguments: u32,
    folds: bool,
    locate: &dyn Fn(Span) -> Place,
) -> Result<Body, Box<Diagnostic>> {
    let mut slots = Slots { assigned: (0..arguments).map(|slot| (slot, slot)).collect() };
    let frame = roots.iter_mut().map(|root| slots.assign(root, arguments)).max().unwrap_or(arguments);
    lay_out(roots, 1, frame, folds, locate)
}

/// The fewest nodes for which folding saves more than it costs.
const FOLDED_NODES: usize = 10;
/// Each fold copies the ones inside it.
const DEEPEST_FOLD: usize = 200;

/// What is left of a budget after counting the nodes.
fn left_after(expr: &Expr, budget: usize) -> Option<usize> {
    expr.operands.iter().try_fold(budget.checked_sub(1)?, |left, operand| left_after(operand, left))
}

fn fold_branches(
    expr: &mut Expr,
    depth: usize,
    frame: Slot,
    locate: &dyn Fn(Span) -> Place,
) -> Result<(), Box<Diagnostic>> {
    for index in 0..expr.operands.len() {
        let is_branch = matches!(expr.op, Op::Parameter(_)) || expr.role(index).choice;
        let branch = &mut expr.operands[index];
        if is_branch && left_after(branch, FOLDED_NODES - 1).is_none() {
            let (ty, traits, span) = (branch.ty.clone(), branch.traits, branch.span);
            let body = lay_out(vec![branch.take()], depth + 1, frame, true, locate)?;
            *branch = Expr { ty, traits, ..Expr::leaf(Op::Folded(EncodedBody(encode(&body).into())), span) };
        }
    }
    Ok(())
}

fn lay_out(
    roots: Vec<Expr>,
    depth: usize,
    frame: Slot,
    folds: bool,
    locate: &dyn Fn(Span) -> Place,
) -> Result<Body, Box<Diagnostic>> {
    let mut body = Body { roots: roots.len() as u32, slots: frame, scopes: Vec::new(), nodes: Vec::new() };
    let mut queue: VecDeque<(Expr, usize)> = roots.into_iter().map(|root| (root, depth)).collect();
    while let Some((mut expr, depth)) = queue.pop_front() {
        if depth > MAX_DEPTH || frame > MAX_SLOTS {
            let message =
                format!("this nests more deeply than the limit of {MAX_DEPTH}, or has over {MAX_SLOTS} variables");
            return Err(Diagnostic::error("XSLC0005", expr.span, message).into());
        }
        if folds && depth < DEEPEST_FOLD && matches!(expr.op, Op::If | Op::Switch(_) | Op::Parameter(_)) {
            fold_branches(&mut expr, depth, frame, locate)?;
        }
        let scope = kept_scope(&expr).map_or(0, |scope| {
            let known = body.scopes.iter().position(|known| *known == scope);
            1 + known.unwrap_or_else(|| {
                body.scopes.push(scope);
                body.scopes.len() - 1
            })
        });
        body.nodes.push(Node {
            op: expr.op,
            first_operand: if expr.operands.is_empty() { 0 } else { (body.nodes.len() + 1 + queue.len()) as u32 },
            operand_count: expr.operands.len() as u32,
            category: (&expr.ty.item).into(),
            cardinality: expr.ty.cardinality,
            traits: expr.traits,
            posture: expr.posture,
            sweep: expr.sweep,
            scope: scope as u32,
            place: locate(expr.span),
        });
        queue.extend(expr.operands.into_iter().map(|operand| (operand, depth + 1)));
    }
    Ok(body)
}

/// The parts of the static context that a node reads at run time, if they are not the defaults. The base URI and
/// the package come from the node's module.
pub(crate) fn kept_scope(expr: &Expr) -> Option<StaticContext> {
    let scope = expr.scope.as_deref()?;
    let has_name = |index: usize| expr.operands[index].atomic_type() == Some(AtomicType::QName);
    let may_have_name = |index: usize| expr.operands[index].atomic_type() == Some(AtomicType::AnyAtomic);
    let may_be_cast =
        |index: usize| may_have_name(index) || expr.operands[index].atomic_type() == Some(AtomicType::Untyped);
    let (names, collation, compatibility) = match &expr.op {
        Op::Call(name) => {
            let reads = declared(name, expr.operands.len())?.builtin.reads;
            let is_plain = |name: &Str| {
                name.as_str() == "fn:key" && expr.operands[0].as_string().is_some_and(|key| !key.contains(':'))
            };
            (reads.contains(Reads::NAMESPACES) && !is_plain(name), reads.contains(Reads::COLLATION), false)
        }
        Op::Cast(to) | Op::Castable(to) => (to.atomic_type == AtomicType::QName, false, false),
        Op::GeneralCompare(_) if (0..2).all(may_be_cast) && (0..2).any(may_have_name) => (true, true, false),
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) => (has_name(0) || has_name(1), true, false),
        Op::ValueCompare(_) | Op::ForEachGroup(_) => (false, true, false),
        Op::SortKey => (false, true, true),
        Op::Arithmetic(_) | Op::FormatNumbers => (false, false, true),
        Op::ComputedElement(_) | Op::ComputedAttribute => (expr.operands[1].is_absent(), false, false),
        Op::Message | Op::Assert => (!expr.operands[2].is_absent(), false, false),
        Op::BuiltinReference(..) | Op::Evaluate(_) | Op::ResultDocument(_) => (true, true, true),
        _ => return None,
    };
    let kept = StaticContext {
        base_uri: None,
        default_collation: scope.default_collation.clone().filter(|_| collation),
        namespaces: if names { scope.namespaces.clone() } else { Namespaces::NONE },
        default_element_namespace: if names { scope.default_element_namespace.clone() } else { Str::new() },
        backwards_compatible: compatibility && scope.backwards_compatible,
        package: 0,
    };
    (kept != StaticContext::default()).then_some(kept)
}

struct Slots {
    assigned: HashMap<Slot, Slot>,
}

impl Slots {
    /// Renumbers the variables from `next` up, and gives the first slot that stays unused.
    fn assign(&mut self, expr: &mut Expr, mut next: Slot) -> Slot {
        let mut bind = |slots: &mut Slots, slot: &mut Slot| {
            slots.assigned.insert(*slot, next);
            *slot = next;
            next += 1;
        };
        match &mut expr.op {
            Op::Local(slot) | Op::LastUse(slot) => *slot = self.assigned[slot],
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => bind(self, slot),
            Op::NextIteration(slots) => Arc::make_mut(slots).iter_mut().for_each(|slot| *slot = self.assigned[slot]),
            Op::InlineFunction(closure) => {
                Arc::make_mut(closure).parameters.iter_mut().for_each(|slot| bind(self, slot))
            }
            _ => {}
        }
        // The operands of these never run at the same time. Those of any other kind may, as one feeds another.
        let share = matches!(expr.op, Op::Sequence | Op::If | Op::Switch(_) | Op::And | Op::Or | Op::Concat);
        let first_free = next;
        for operand in &mut expr.operands {
            next = next.max(self.assign(operand, if share { first_free } else { next }));
        }
        if let Op::InlineFunction(closure) = &mut expr.op {
            let own_start = first_free - closure.parameters.len() as Slot;
            let mut captures = BTreeSet::new();
            expr.operands[0].for_each(&mut |node| {
                if let Op::Local(slot) | Op::LastUse(slot) = node.op {
                    captures.extend((slot < own_start).then_some(slot));
                }
            });
            Arc::make_mut(closure).captures = captures.into_iter().collect();
        }
        next
    }
}
