//! The states in which the nodes of an expression may be. `None` stands for an expression that is not understood.

use super::analysis::{Analysis, DOCUMENT, Holder, PROPERTY, Site, state};
use crate::program::id_of;
use xslc_format::projection::{Reach, States};
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, ErrorField, Focus, Op, Usage, operand};
use xslc_functions::{Builtin, Reads};
use xslc_model::{Axis, ItemType, KindSet, NodeKind, NodeTest, QName, SequenceType, ns};
use xslc_xpath::Expr;

const ELEMENTS: KindSet = KindSet::of(NodeKind::Element);

fn root_of(nodes: States) -> States {
    if nodes == 0 { 0 } else { DOCUMENT }
}

/// The states of all the operands that have this usage.
fn states_with_usage(expr: &Expr, values: &[States], usage: Usage) -> States {
    let mut all = 0;
    for (index, states) in values.iter().enumerate() {
        if expr.role(index).usage == usage {
            all |= states;
        }
    }
    all
}

impl Analysis<'_> {
    fn step(&mut self, expr: &Expr, axis: Axis, test: &NodeTest, focus: States) -> Option<States> {
        let anywhere = root_of(focus);
        let mut site = |origins, reach, kinds: KindSet| {
            self.site(Site::of(expr), origins, || state(reach, kinds.and(test.kinds), &test.name))
        };
        Some(match axis {
            Axis::Itself => focus,
            Axis::Attribute | Axis::Namespace if focus == 0 => 0,
            Axis::Attribute | Axis::Namespace => PROPERTY,
            Axis::Child => site(focus, Reach::Child, KindSet::CHILDREN)?,
            Axis::Descendant => site(focus, Reach::Descendant, KindSet::CHILDREN)?,
            Axis::DescendantOrSelf => site(focus, Reach::Descendant, KindSet::CHILDREN)? | focus,
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => {
                let itself = if axis == Axis::AncestorOrSelf { focus } else { 0 };
                let document = if test.kinds.contains(NodeKind::Document) { anywhere } else { 0 };
                site(anywhere, Reach::Descendant, ELEMENTS)? | itself | document
            }
            _ => site(anywhere, Reach::Descendant, KindSet::CHILDREN)?,
        })
    }

    fn call(&mut self, expr: &Expr, name: &str, arguments: &[States], focus: States) -> Option<States> {
        let builtin = xslc_functions::find_by_name(name, arguments.len())?;
        let all = arguments.iter().fold(0, |all, states| all | states);
        match builtin.id() {
            Builtin::Current => return Some(focus),
            Builtin::CurrentGroup => return Some(self.get(Holder::Group)),
            Builtin::Root => return Some(root_of(all)),
            Builtin::Key => return Some(self.get(Holder::Keyed)),
            Builtin::Reverse | Builtin::Innermost => return Some(all),
            // These could hand out the source again by its URI.
            Builtin::Doc | Builtin::Document | Builtin::Collection | Builtin::Transform => return None,
            // These look at more than their usage says.
            Builtin::Trace | Builtin::HasChildren | Builtin::Path | Builtin::Snapshot => return None,
            _ if builtin.reads.intersects(Reads::FOCUS) => return None,
            _ => {}
        }
        for (index, states) in arguments.iter().enumerate().filter(|(_, states)| **states != 0) {
            match builtin.usage(index) {
                _ if builtin.qname().uri() != ns::FN => return None,
                'I' | 'T' => {}
                'A' => self.projection.whole |= states,
                _ => return None,
            }
        }
        Some(if expr.atomic_type().is_some() { 0 } else { all })
    }

    fn modes(&self, mode: Option<ComponentId>) -> Vec<ComponentId> {
        let is_mode = |index: &usize| matches!(self.definitions[*index].declaration, Declaration::Mode(_));
        mode.map_or_else(|| (0..self.definitions.len()).filter(is_mode).map(id_of).collect(), |mode| vec![mode])
    }

    fn operands(&mut self, expr: &Expr, focus: States) -> Option<Vec<States>> {
        let mut values: Vec<States> = Vec::with_capacity(expr.operands.len());
        for (index, operand) in expr.operands.iter().enumerate() {
            let is_per_item = expr.role(index).focus == Focus::First || operand.op == Op::SortKey;
            let own_focus = match values.first() {
                Some(items) if is_per_item => *items,
                _ => focus,
            };
            let states = self.visit(operand, own_focus)?;
            if values.is_empty() {
                self.bind(&expr.op, states);
            }
            values.push(states);
            // The attributes of a sort key have the outer focus.
            if operand.op == Op::SortKey {
                for attribute in &operand.operands[operand::SortKey::order..] {
                    self.visit(attribute, focus)?;
                }
            }
        }
        Some(values)
    }

    /// Notes the variable or the group that a node makes of its input.
    fn bind(&mut self, op: &Op, input: States) {
        if let Some(slot) = op.bound_slot() {
            self.add(Holder::Local(self.component, slot), input);
        } else if let Op::ForEachGroup(_) = op {
            self.add(Holder::Group, input);
        }
    }

    pub(super) fn visit(&mut self, expr: &Expr, focus: States) -> Option<States> {
        let values = self.operands(expr, focus)?;
        let input = values.first().copied().unwrap_or(0);
        let with_usage = |usage| states_with_usage(expr, &values, usage);
        self.projection.whole |= with_usage(Usage::Absorption);
        let is_atomized = |required: &SequenceType| matches!(required.item, ItemType::Atomic(_));
        Some(match &expr.op {
            Op::ContextItem => focus,
            Op::Root => root_of(focus),
            Op::Step(axis, test) => self.step(expr, *axis, test, focus)?,
            Op::Local(slot) | Op::LastUse(slot) => self.get(Holder::Local(self.component, *slot)),
            Op::Global(id) => self.get(Holder::Result(*id)),
            Op::Call(name) => self.call(expr, name, &values, focus)?,
            Op::Let(..) => values[operand::Let::body],
            Op::For(_) | Op::Path | Op::Map | Op::ForEach => values[operand::ForEach::body],
            Op::Some(_) | Op::Every(_) => 0,
            Op::ForEachGroup(_) => values[operand::ForEachGroup::body],
            Op::Iterate => values[operand::Iterate::body] | values[operand::Iterate::on_completion],
            Op::AnalyzeString => {
                values[operand::AnalyzeString::matching] | values[operand::AnalyzeString::non_matching]
            }
            Op::Sort | Op::LastItem | Op::IndexedFilter(_) => input,
            Op::Convert(to) if is_atomized(&to.required) => self.absorb(input),
            Op::Convert(_) | Op::Absorb(_) => input,
            Op::WherePopulated | Op::ConditionalContent => self.absorb(with_usage(Usage::Transmission)),
            Op::Parameter(parameter) => {
                let states = self.get(Holder::Parameter(parameter.name.clone())) | input;
                if is_atomized(&parameter.required) { self.absorb(states) } else { states }
            }
            Op::WithParam(name, _) => {
                self.add(Holder::Parameter(QName::clone(name)), input);
                0
            }
            Op::NextIteration(slots) => {
                for (slot, states) in slots.iter().zip(&values) {
                    self.add(Holder::Local(self.component, *slot), *states);
                }
                0
            }
            Op::CallFunction(id, _) => {
                for (slot, states) in (0..).zip(&values) {
                    self.add(Holder::Local(*id, slot), *states);
                }
                self.get(Holder::Result(*id))
            }
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => self.enter(*id, focus),
            Op::ApplyTemplates(mode, _) => {
                let mut results = 0;
                for mode in self.modes(*mode) {
                    results |= self.enter(mode, input);
                }
                results
            }
            Op::NextMatch
            | Op::Watch(_)
            | Op::ApplyImports
            | Op::NumberNode(_)
            | Op::Merge
            | Op::SourceDocument(_)
            | Op::Evaluate(_) => return None,
            Op::InlineFunction(_)
            | Op::FunctionReference(_)
            | Op::BuiltinReference(..)
            | Op::Caught(ErrorField::Value) => return None,
            _ if with_usage(Usage::Navigation) | with_usage(Usage::Declared) != 0 => return None,
            _ => with_usage(Usage::Transmission),
        })
    }
}
