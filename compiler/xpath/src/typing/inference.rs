//! The type and traits of a node, from those of its operands (XPath 3.1 §2.2.3.1).

use super::Typer;
use super::calls::numeric_base;
use super::lattice::{self, VOID, atomized, either, filtered, joined, possible_kinds};
use crate::Expr;
use std::sync::Arc;
use xslc_format::tree::{Focus, Op, Traits, operand, view};
use xslc_model::{
    AtomicType, Axis, Cardinality, ItemType, KindSet, NameTest, NodeKind, NodeTest, SequenceType,
    atomic::arithmetic_type,
};

const ONE: Cardinality = Cardinality::ONE;
const OPTIONAL: Cardinality = Cardinality::OPTIONAL;

fn one(atomic: AtomicType) -> SequenceType {
    SequenceType::atomic(atomic, ONE)
}

fn one_node(kind: NodeKind) -> SequenceType {
    SequenceType::new(ItemType::node(NodeTest::of_kind(kind)), ONE)
}

/// One result, or none if an operand may be empty.
fn unless_empty(expr: &Expr) -> Cardinality {
    if expr.operands.iter().any(|operand| operand.ty.cardinality.allows_empty()) { OPTIONAL } else { ONE }
}

/// Whether it calls a map or an array, which runs no code.
fn looks_up(expr: &Expr) -> bool {
    expr.op == Op::CallDynamic
        && matches!(expr.input().ty.item, ItemType::Map(_) | ItemType::Tuple(_) | ItemType::Array(_))
        && !expr.operands.iter().any(Expr::is_absent)
}

impl Typer<'_> {
    pub fn infer(&self, expr: &mut Expr) {
        expr.ty = self.type_of(expr);
        let shape = expr.op.shape();
        let own = if looks_up(expr) { Traits::NONE } else { shape.traits };
        let mut traits = own | self.call_traits(expr) | self.order_of(expr);
        for (index, operand) in expr.operands.iter().enumerate() {
            let has_own_focus = shape.role(index, expr.operands.len()).focus != Focus::Same;
            traits |=
                operand.traits.without(if has_own_focus { Traits::RESULT | Traits::FOCUS } else { Traits::RESULT });
        }
        expr.traits = if expr.is_single() { traits | Traits::ORDERED | Traits::PEERS } else { traits };
    }

    fn type_of(&self, expr: &Expr) -> SequenceType {
        let input = || &expr.input().ty;
        let operand = |index: usize| &expr.operands[index].ty;
        let input_as = |cardinality| SequenceType::new(input().item.clone(), cardinality);
        let types = || expr.operands.iter().map(|operand| &operand.ty);
        let any_number_of = |ty: SequenceType| SequenceType::new(ty.item, Cardinality::ANY);
        match &expr.op {
            Op::Absent | Op::Message | Op::Assert | Op::ResultDocument(_) | Op::NextIteration(_) => SequenceType::EMPTY,
            Op::Fail(_) => SequenceType::new(VOID, Cardinality::ANY),
            Op::String(_) | Op::Concat | Op::FirstString | Op::SimpleContent | Op::FormatNumbers => {
                one(AtomicType::String)
            }
            Op::Integer(_) | Op::Position | Op::Last => one(AtomicType::Integer),
            Op::Double(_) | Op::FirstNumber => one(AtomicType::Double),
            Op::Typed(typed) => {
                let (atomic_type, _) = **typed;
                one(atomic_type)
            }
            Op::QName(_) => one(AtomicType::QName),
            Op::Boolean(_) | Op::Some(_) | Op::Every(_) | Op::And | Op::Or | Op::Matches(_) | Op::Among => {
                one(AtomicType::Boolean)
            }
            Op::GeneralCompare(_) | Op::CompatibleCompare(_) | Op::InstanceOf(_) | Op::Castable(_) => {
                one(AtomicType::Boolean)
            }
            Op::ValueCompare(_) | Op::NodeCompare(_) => SequenceType::atomic(AtomicType::Boolean, unless_empty(expr)),
            Op::Range | Op::NumberNode(_) => SequenceType::atomic(AtomicType::Integer, Cardinality::ANY),
            Op::Sequence | Op::Fork => joined(types()),
            Op::ConditionalContent | Op::WherePopulated => any_number_of(joined(types())),
            Op::ContextItem => SequenceType::new(self.focus.clone(), ONE),
            Op::Local(slot) | Op::LastUse(slot) => {
                self.variables.get(*slot as usize).map_or(SequenceType::ANY, |it| it.ty.clone())
            }
            Op::Global(id) | Op::CallTemplate(id, _) => self.components.value_type(*id),
            Op::Let(..) => operand(operand::Let::body).clone(),
            Op::SourceDocument(_) => operand(operand::SourceDocument::body).clone(),
            Op::For(_) | Op::Path | Op::Map | Op::ForEach => {
                let view::Loop { items, body } = expr.view();
                SequenceType::new(body.ty.item.clone(), items.ty.cardinality.times(body.ty.cardinality))
            }
            Op::If | Op::Switch(_) => {
                either(types().enumerate().filter(|(index, _)| expr.role(*index).choice).map(|(_, ty)| ty))
            }
            Op::Try(_) => either(types()),
            Op::Root | Op::Document => one_node(NodeKind::Document),
            Op::Step(axis, test) => self.step_type(*axis, test),
            Op::Filter | Op::IndexedFilter(_) | Op::Intersect | Op::Except => input_as(filtered(input().cardinality)),
            Op::ItemAt | Op::LastItem => {
                let position = expr.operands.get(operand::ItemAt::position);
                let takes_an_end = position.is_none_or(|position| position.op == Op::Integer(1));
                input_as(if takes_an_end && !input().cardinality.allows_empty() { ONE } else { OPTIONAL })
            }
            Op::DocumentOrder | Op::StreamOrder if input().cardinality.allows_many() => {
                input_as(input().cardinality.or(ONE))
            }
            Op::Union => any_number_of(joined(types())),
            Op::DocumentOrder | Op::Reverse | Op::Sort | Op::Temporary | Op::RequireFocus(_) => input().clone(),
            Op::Absorb(_) | Op::PerDocument | Op::PerNode | Op::StreamOrder | Op::DeferErrors => input().clone(),

            Op::Catch(_) | Op::OnEmpty | Op::OnNonEmpty | Op::Break | Op::WithParam(..) | Op::SortKey => {
                input().clone()
            }
            Op::CopyOf(_) if matches!(input().item, ItemType::Node(_)) => {
                SequenceType::new(lattice::kinds(possible_kinds(&input().item)), input().cardinality)
            }
            Op::CopyOf(_) => input().clone(),
            Op::Arithmetic(op) => {
                let view::Arithmetic { left, right } = expr.view();
                let of = |side: &Expr| side.atomic_type().unwrap_or(AtomicType::AnyAtomic);
                let result = arithmetic_type(*op, of(left), of(right)).filter(|_| !expr.is_compatible());
                SequenceType::atomic(result.unwrap_or(AtomicType::AnyAtomic), unless_empty(expr))
            }
            Op::Sign(_) => SequenceType::atomic(numeric_base(expr.input()), unless_empty(expr)),
            Op::Atomize => atomized(input()),
            Op::Convert(to) => {
                let keeps_length =
                    matches!(input().item, ItemType::Atomic(_)) || !matches!(to.required.item, ItemType::Atomic(_));
                let keeps_items = input().item.is_subtype_of(&to.required.item) && !has_signature(&to.required.item);
                required_type(input(), &to.required, keeps_items, keeps_length)
            }
            Op::Treat(to) => required_type(input(), &to.required, input().item.is_subtype_of(&to.required.item), true),
            Op::RequireNodes(_) if expr.input().gives_nodes() => input().clone(),
            Op::RequireNodes(_) => SequenceType::new(ItemType::node(NodeTest::ANY), input().cardinality),
            Op::Cast(to) if to.list => SequenceType::atomic(to.atomic_type, Cardinality::ANY),
            Op::Cast(to) => {
                SequenceType::atomic(to.atomic_type, if to.allows_empty { unless_empty(expr) } else { ONE })
            }
            Op::Call(_) | Op::CallFunction(..) | Op::CallDynamic | Op::Lookup => self.result_type(expr),
            Op::BuiltinReference(..) => SequenceType::new(ItemType::Function(None), ONE),
            Op::FunctionReference(id) => SequenceType::new(ItemType::Function(self.components.signature(*id)), ONE),
            Op::InlineFunction(closure) => SequenceType::new(ItemType::Function(Some(closure.signature.clone())), ONE),
            Op::MapConstructor | Op::MergeMaps => SequenceType::new(ItemType::Map(None), ONE),
            Op::SquareArray | Op::CurlyArray => SequenceType::new(ItemType::Array(None), ONE),
            Op::Element(tag) => SequenceType::new(
                ItemType::node(NodeTest::named(NodeKind::Element, NameTest::Name(tag.name.clone()))),
                ONE,
            ),
            Op::ComputedElement(_) => one_node(NodeKind::Element),
            Op::Attribute(_) | Op::ComputedAttribute => one_node(NodeKind::Attribute),
            Op::UseAttributeSet(_) => any_number_of(one_node(NodeKind::Attribute)),
            Op::Text(_) => one_node(NodeKind::Text),
            Op::Comment => one_node(NodeKind::Comment),
            Op::ProcessingInstruction => one_node(NodeKind::ProcessingInstruction),
            Op::Namespace => one_node(NodeKind::Namespace),
            Op::Copy(_) if matches!(self.focus, ItemType::Node(_)) => {
                SequenceType::new(lattice::kinds(possible_kinds(&self.focus)), ONE)
            }
            Op::Copy(_) => SequenceType::new(self.focus.clone(), ONE),
            Op::Parameter(parameter) => parameter.required.clone(),
            Op::ForEachGroup(_) => any_number_of(operand(operand::ForEachGroup::body).clone()),
            Op::AnalyzeString => any_number_of(either(types().skip(operand::AnalyzeString::matching))),
            Op::Iterate => any_number_of(either(types().skip(operand::Iterate::body))),
            Op::Merge => any_number_of(operand(operand::Merge::action).clone()),
            Op::Watch(_) => SequenceType::new(ItemType::node(NodeTest::ANY), Cardinality::ANY),
            Op::ApplyTemplates(..) | Op::NextMatch | Op::ApplyImports | Op::Evaluate(_) | Op::Folded(_) => {
                SequenceType::ANY
            }
            Op::Caught(_) | Op::MergeSource(_) => SequenceType::ANY,
        }
    }

    fn step_type(&self, axis: Axis, test: &Arc<NodeTest>) -> SequenceType {
        let reachable = axis.reaches(possible_kinds(&self.focus));
        let is_one_name = matches!(test.name, NameTest::Name(_)) && matches!(axis, Axis::Attribute | Axis::Namespace);
        let cardinality =
            if is_one_name || matches!(axis, Axis::Itself | Axis::Parent) { OPTIONAL } else { Cardinality::ANY };
        let origin = if axis == Axis::Itself { &self.focus } else { &ItemType::Item };
        let reachable = if reachable.and(test.kinds).is_empty() { KindSet::ALL } else { reachable };
        SequenceType::new(lattice::narrowed(origin, test, reachable), cardinality)
    }
}

/// Whether conversion to this type coerces functions.
pub(super) fn has_signature(item: &ItemType) -> bool {
    matches!(item, ItemType::Function(Some(_)))
}

fn required_type(
    supplied: &SequenceType,
    required: &SequenceType,
    keeps_items: bool,
    keeps_length: bool,
) -> SequenceType {
    let both = supplied.cardinality.and(required.cardinality);
    let cardinality = if keeps_length && both != Cardinality::NEVER { both } else { required.cardinality };
    SequenceType::new(if keeps_items { &supplied.item } else { &required.item }.clone(), cardinality)
}
