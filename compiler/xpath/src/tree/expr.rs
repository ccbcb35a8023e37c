//! The expression tree as the compiler holds it: the package's node kinds, with owned operands.

use crate::Span;
use std::sync::Arc;
use xslc_format::tree::{Binding, Op, Posture, Slot, Sweep, Traits};
use xslc_functions::Builtin;
use xslc_model::{
    Atomic, AtomicType, Axis, Cardinality, Comparison, ItemType, NodeTest, SequenceType, StaticContext, Str,
};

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

    /// A call of a built-in function.
    pub fn call(function: Builtin, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::new(function.call(), arguments, span)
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
            Op::Typed(typed) => {
                let (atomic_type, lexical) = &**typed;
                Atomic::parse(lexical, *atomic_type).ok()
            }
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

    /// Whether its default collation is the codepoint collation.
    pub fn compares_codepoints(&self) -> bool {
        self.scope.as_ref().is_none_or(|scope| scope.default_collation.is_none())
    }

    /// The operator, if this is a value comparison or a general comparison.
    pub fn comparison(&self) -> Option<Comparison> {
        match self.op {
            Op::ValueCompare(operator) | Op::GeneralCompare(operator) | Op::CompatibleCompare(operator) => {
                Some(operator)
            }
            _ => None,
        }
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
        self.ty.cardinality.is_subset_of(Cardinality::EMPTY)
    }

    /// The static item type, if that is atomic.
    pub fn atomic_type(&self) -> Option<AtomicType> {
        if let ItemType::Atomic(atomic) = self.ty.item { Some(atomic) } else { None }
    }

    /// Whether it gives exactly one value of this type.
    pub fn is_one(&self, wanted: AtomicType) -> bool {
        self.ty.cardinality == Cardinality::ONE && self.atomic_type().is_some_and(|own| own.is_subtype_of(wanted))
    }

    /// The built-in function that it calls, if it is such a call.
    pub fn builtin(&self) -> Option<Builtin<'_>> {
        Builtin::called_by(&self.op)
    }

    pub fn calls(&self, function: Builtin) -> bool {
        self.builtin() == Some(function)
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
