//! The expression tree as the compiler holds it: the package's node kinds, with owned operands.

use std::slice::{Iter, IterMut};
use std::sync::Arc;
use std::vec::IntoIter;
use xslc_format::tree::{Binding, Op, Posture, Role, Slot, Sweep, Traits, View};
use xslc_functions::Builtin;
use xslc_model::{Atomic, AtomicType, Axis, ItemType, NodeTest, SequenceType, StaticContext, Str};

const WRONG_VIEW: &str = "a node is viewed as one of another kind";

/// A range of bytes in the text of a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub module: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// How a construct was written, where its node kind does not say and a rule of the standard asks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Written {
    #[default]
    Plainly,
    /// A [`Op::Sequence`] that is a pair of parentheses.
    Parenthesized,
    /// A step with no explicit axis, the step that `//` stands for, or a lookup with no left operand.
    Abbreviated,
    /// By an XSLT element rather than in XPath.
    AsInstruction,
    /// Not at all: the compiler put it in.
    Implicitly,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub operands: Vec<Expr>,
    pub span: Span,
    pub written: Written,
    /// Present on nodes whose meaning may depend on it.
    pub scope: Option<Arc<StaticContext>>,
    pub ty: SequenceType,
    pub traits: Traits,
    pub posture: Posture,
    pub sweep: Sweep,
}

impl Expr {
    pub fn new(op: Op, operands: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr {
            op,
            operands: operands.into(),
            span,
            written: Written::Plainly,
            scope: None,
            ty: SequenceType::ANY,
            traits: Traits::NONE,
            posture: Posture::Grounded,
            sweep: Sweep::Motionless,
        }
    }

    pub fn leaf(op: Op, span: Span) -> Expr {
        Expr::new(op, [], span)
    }

    pub fn empty(span: Span) -> Expr {
        Expr::leaf(Op::Sequence, span)
    }

    pub fn absent(span: Span) -> Expr {
        Expr::leaf(Op::Absent, span)
    }

    pub fn string(text: impl Into<Str>, span: Span) -> Expr {
        Expr::leaf(Op::String(text.into()), span)
    }

    pub fn step(axis: Axis, test: NodeTest, span: Span) -> Expr {
        Expr::leaf(Op::Step(axis, Arc::new(test)), span)
    }

    /// A call of a built-in function, such as `fn:not`.
    pub fn call(name: &str, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::new(Op::Call(name.into()), arguments, span)
    }

    /// A dynamic error.
    pub fn fail(code: &str, message: impl Into<Str>, span: Span) -> Expr {
        Expr::leaf(Op::Fail(Arc::new((code.into(), message.into()))), span)
    }

    pub fn bind(slot: Slot, value: Expr, body: Expr) -> Expr {
        let span = value.span;
        Expr::new(Op::Let(slot, Binding::Eager), [value, body], span)
    }

    pub fn literal(value: &Atomic, span: Span) -> Expr {
        let op = match value {
            Atomic::String(text, AtomicType::String) => Op::String(text.clone()),
            Atomic::Integer(number, AtomicType::Integer) => Op::Integer(*number),
            Atomic::Double(number) => Op::Double(*number),
            Atomic::Boolean(truth) => Op::Boolean(*truth),
            Atomic::QName(name) => Op::QName(name.clone()),
            _ => Op::Typed(Arc::new((value.atomic_type(), value.lexical().into()))),
        };
        Expr::leaf(op, span)
    }

    /// The value, if this is a literal.
    pub fn as_literal(&self) -> Option<Atomic> {
        match &self.op {
            Op::String(text) => Some(text.clone().into()),
            Op::Integer(number) => Some((*number).into()),
            Op::Double(number) => Some((*number).into()),
            Op::Boolean(truth) => Some((*truth).into()),
            Op::QName(name) => Some(Atomic::QName(name.clone())),
            Op::Typed(typed) => Atomic::parse(&typed.1, typed.0).ok(),
            _ => None,
        }
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.op, Op::String(_) | Op::Integer(_) | Op::Double(_) | Op::Boolean(_) | Op::QName(_) | Op::Typed(_))
    }

    pub fn as_string(&self) -> Option<&Str> {
        if let Op::String(text) = &self.op { Some(text) } else { None }
    }

    pub fn is_empty_sequence(&self) -> bool {
        matches!(self.op, Op::Sequence) && self.operands.is_empty()
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.op, Op::Absent)
    }

    pub fn is_call(&self, name: &str) -> bool {
        matches!(&self.op, Op::Call(called) if called == name)
    }

    pub fn in_scope(mut self, scope: &Arc<StaticContext>) -> Expr {
        self.scope = Some(scope.clone());
        self
    }

    pub fn written(mut self, written: Written) -> Expr {
        self.written = written;
        self
    }

    /// Whether XPath 1.0 compatibility mode is on.
    pub fn is_compatible(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.backwards_compatible)
    }

    /// Whether it returns streamed nodes or moves a stream.
    pub fn streams(&self) -> bool {
        self.posture != Posture::Grounded || self.sweep != Sweep::Motionless
    }

    pub fn is_single(&self) -> bool {
        !self.ty.cardinality.allows_many()
    }

    pub fn gives_nodes(&self) -> bool {
        matches!(self.ty.item, ItemType::Node(_)) || self.gives_nothing()
    }

    pub fn gives_nothing(&self) -> bool {
        self.ty.cardinality.is_subset_of(xslc_model::Cardinality::EMPTY)
    }

    /// The static item type, if that is atomic.
    pub fn atomic_type(&self) -> Option<AtomicType> {
        if let ItemType::Atomic(atomic) = self.ty.item { Some(atomic) } else { None }
    }

    /// Whether it gives exactly one value of this type.
    pub fn is_one(&self, wanted: AtomicType) -> bool {
        self.ty.cardinality == xslc_model::Cardinality::ONE
            && self.atomic_type().is_some_and(|own| own.is_subtype_of(wanted))
    }

    /// The built-in function that it calls, if it is such a call.
    pub fn builtin(&self) -> Option<Builtin<'_>> {
        Builtin::called_by(&self.op)
    }

    pub fn calls(&self, function: Builtin) -> bool {
        self.builtin() == Some(function)
    }

    /// Its operands by name, if it is of the view's kind.
    pub fn try_view<'e, V: View<Iter<'e, Expr>>>(&'e self) -> Option<V> {
        if V::fits(&self.op) { V::from_operands(self.operands.iter()) } else { None }
    }

    pub fn try_view_mut<'e, V: View<IterMut<'e, Expr>>>(&'e mut self) -> Option<V> {
        if V::fits(&self.op) { V::from_operands(self.operands.iter_mut()) } else { None }
    }

    /// Its operands by name, where its kind is known.
    #[track_caller]
    pub fn view<'e, V: View<Iter<'e, Expr>>>(&'e self) -> V {
        self.try_view().expect(WRONG_VIEW)
    }

    #[track_caller]
    pub fn view_mut<'e, V: View<IterMut<'e, Expr>>>(&'e mut self) -> V {
        self.try_view_mut().expect(WRONG_VIEW)
    }

    /// Takes its operands out, and leaves it with none.
    #[track_caller]
    pub fn take_view<V: View<IntoIter<Expr>>>(&mut self) -> V {
        let operands = std::mem::take(&mut self.operands);
        V::from_operands(operands.into_iter()).filter(|_| V::fits(&self.op)).expect(WRONG_VIEW)
    }

    pub fn role(&self, index: usize) -> Role {
        self.op.shape().role(index, self.operands.len())
    }

    /// Moves this out, and leaves an empty sequence.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::empty(self.span))
    }

    /// Replaces this with one of its operands.
    pub fn reduce_to(&mut self, operand: usize) {
        *self = self.operands.swap_remove(operand);
    }

    /// Puts this under a new implicit parent, as its first operand. The parent's type is not inferred yet.
    pub fn wrap(&mut self, op: Op) {
        let inner = self.take();
        (self.op, self.written, self.posture, self.sweep) = (op, Written::Implicitly, inner.posture, inner.sweep);
        self.operands = vec![inner];
    }

    /// Visits this node, then all under it.
    pub fn for_each(&self, visit: &mut dyn FnMut(&Expr)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.for_each(visit));
    }

    pub fn for_each_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        visit(self);
        self.operands.iter_mut().for_each(|operand| operand.for_each_mut(visit));
    }

    /// The first node, from this one down, that passes the test.
    pub fn find(&self, test: &dyn Fn(&Expr) -> bool) -> Option<&Expr> {
        if test(self) { Some(self) } else { self.operands.iter().find_map(|operand| operand.find(test)) }
    }

    /// Whether both do the same, wherever they were written.
    pub fn same_as(&self, other: &Expr) -> bool {
        let same_op = match (&self.op, &other.op) {
            (Op::Double(a), Op::Double(b)) => a.to_bits() == b.to_bits(),
            (Op::QName(a), Op::QName(b)) => a.identical(b),
            (a, b) => a == b,
        };
        same_op
            && self.span.module == other.span.module
            && self.operands.len() == other.operands.len()
            && self.operands.iter().zip(&other.operands).all(|(a, b)| a.same_as(b))
            && self.scope == other.scope
    }
}
