//! Reading and rearranging the operands of a node.

use super::{Expr, Written};
use std::slice::{Iter, IterMut};
use std::vec::IntoIter;
use xslc_format::tree::{Op, Role, Slot, View};
use xslc_functions::Builtin;

const WRONG_VIEW: &str = "a node is viewed as one of another kind";

const NO_INPUT: &str = "a node without operands has no input";

impl Expr {
    /// The index of a node's [input](Expr::input).
    pub const INPUT: usize = 0;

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

    /// What it works on: the items that it converts, filters or loops over, or the first argument of a call.
    /// This is for code that treats several kinds alike. Every kind has its input first.
    #[track_caller]
    pub fn input(&self) -> &Expr {
        self.operands.first().expect(NO_INPUT)
    }

    #[track_caller]
    pub fn input_mut(&mut self) -> &mut Expr {
        self.operands.first_mut().expect(NO_INPUT)
    }

    /// The first argument, if this is a call of that function.
    pub fn argument_of(&self, function: Builtin) -> Option<&Expr> {
        self.operands.first().filter(|_| self.calls(function))
    }

    /// The only part of a sequence of one part.
    pub fn only_part(&self) -> Option<&Expr> {
        match (&self.op, &self.operands[..]) {
            (Op::Sequence, [only]) => Some(only),
            _ => None,
        }
    }

    /// Whether this operand of a conditional or a binding may be its result.
    pub fn is_outcome(&self, index: usize) -> bool {
        index + 1 == self.operands.len() || self.role(index).choice
    }

    /// Moves this out, and leaves an empty sequence.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::empty(self.span))
    }

    /// Replaces this with one of its operands: `expr.reduce_to(operand::Let::body)`.
    pub fn reduce_to(&mut self, operand: usize) {
        *self = self.operands.swap_remove(operand);
    }

    /// Replaces this with its [input](Expr::input).
    pub fn reduce_to_input(&mut self) {
        *self = self.input_mut().take();
    }

    /// Puts this under a new implicit parent, as its input. The parent's type is not inferred yet.
    pub fn wrap(&mut self, op: Op) {
        let inner = self.take();
        self.op = op;
        self.written = Written::Implicitly;
        self.posture = inner.posture;
        self.sweep = inner.sweep;
        self.operands = vec![inner];
    }

    /// As [`Expr::wrap`], for a parent that has the type and traits of its input.
    pub fn wrap_transparently(&mut self, op: Op) {
        let ty = self.ty.clone();
        let traits = self.traits;
        self.wrap(op);
        self.ty = ty;
        self.traits = traits;
    }

    /// `E` → `let $slot := value return E`, where a part of `E` has moved to `value`. Its type and traits stay.
    pub fn bind_around(&mut self, slot: Slot, value: Expr) {
        let ty = self.ty.clone();
        let traits = self.traits;
        let span = self.span;
        *self = Expr { ty, traits, span, ..Expr::bind(slot, value, self.take()) };
    }

    /// Visits this node, then all under it.
    pub fn for_each(&self, visit: &mut dyn FnMut(&Expr)) {
        visit(self);
        for operand in &self.operands {
            operand.for_each(visit);
        }
    }

    pub fn for_each_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        visit(self);
        for operand in &mut self.operands {
            operand.for_each_mut(visit);
        }
    }

    /// The first node, from this one down, that passes the test.
    pub fn find(&self, test: &dyn Fn(&Expr) -> bool) -> Option<&Expr> {
        if test(self) { Some(self) } else { self.operands.iter().find_map(|operand| operand.find(test)) }
    }
}
