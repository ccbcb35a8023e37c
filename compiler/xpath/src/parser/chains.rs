//! Chains of operators, steps or predicates. Each link nests those before it, so a long chain is reshaped to stay shallow.

use super::Parser;
use crate::Expr;
use xslc_format::tree::{Binding, Op, Slot};

/// Up to this many operators in a row are nested as they were written.
const LONGEST_RUN: usize = 64;

/// The same for steps and predicates. It is higher, since a path that is cut cannot be streamed.
const LONGEST_PATH: usize = 200;

/// The values of the earlier runs of a chain. Each starts the next.
#[derive(Default)]
pub(super) struct Runs {
    bindings: Vec<(Slot, Expr)>,
}

impl Runs {
    /// `A + B + C + D` → `let $run := A + B return $run + C + D`, which keeps the order of the operations.
    pub fn bind_around(self, last: Expr) -> Expr {
        let mut whole = last;
        for (slot, value) in self.bindings.into_iter().rev() {
            // The optimiser would put a variable with any other binding back in its place.
            let span = whole.span;
            whole = Expr::new(Op::Let(slot, Binding::Iterated), [value, whole], span);
        }
        whole
    }
}

/// The part of a chain of binary operators that has been read.
pub(super) struct Chain {
    left: Expr,
    /// How many operators are nested in `left`.
    run: usize,
    /// The further operands of a long union, of which `left` is the first.
    united: Vec<Expr>,
    earlier: Runs,
}

impl Chain {
    pub fn new(first: Expr) -> Chain {
        Chain { left: first, run: 0, united: Vec::new(), earlier: Runs::default() }
    }

    /// Gives one more operand to the last operator, which takes any number.
    pub fn extend(&mut self, operand: Expr) {
        self.left.span = self.left.span.to(operand.span);
        self.left.operands.push(operand);
    }
}

impl Parser<'_> {
    fn end_run(&mut self, run: &mut Expr, earlier: &mut Runs) {
        let slot = self.locals.fresh();
        let variable = Expr::leaf(Op::Local(slot), run.span);
        earlier.bindings.push((slot, std::mem::replace(run, variable)));
    }

    /// `outer` is the nesting at which the path began.
    pub(super) fn cut_long_path(&mut self, path: &mut Expr, earlier: &mut Runs, outer: usize) {
        if self.nesting - outer >= LONGEST_PATH && !self.is_pattern {
            self.end_run(path, earlier);
            self.nesting = outer + earlier.bindings.len();
        }
    }

    /// Gives whether the chain has become deeper.
    pub(super) fn link(&mut self, chain: &mut Chain, op: Op, right: Expr, start: usize) -> bool {
        let is_long = chain.run >= LONGEST_RUN;
        if is_long && op == Op::Union {
            chain.united.push(right);
            return false;
        }
        self.balance_union(chain);
        // A pattern can have these two, but no variable.
        let is_cut = is_long && !matches!(op, Op::Intersect | Op::Except);
        if is_cut {
            self.end_run(&mut chain.left, &mut chain.earlier);
            chain.run = 0;
        }
        chain.left = self.scoped_node(op, [chain.left.take(), right], start);
        chain.run += 1;
        is_long || chain.earlier.bindings.is_empty()
    }

    /// `A | B | C | D` → `(A | B) | (C | D)`
    fn balance_union(&self, chain: &mut Chain) {
        if !chain.united.is_empty() {
            let mut operands = vec![chain.left.take()];
            operands.append(&mut chain.united);
            chain.left = self.union_of(operands);
        }
    }

    fn union_of(&self, mut operands: Vec<Expr>) -> Expr {
        if let [only] = &mut operands[..] {
            return only.take();
        }
        let right = self.union_of(operands.split_off(operands.len() / 2));
        let left = self.union_of(operands);
        let span = left.span.to(right.span);
        Expr::new(Op::Union, [left, right], span).in_scope(self.scope)
    }

    pub(super) fn finish_chain(&self, mut chain: Chain) -> Expr {
        self.balance_union(&mut chain);
        chain.earlier.bind_around(chain.left)
    }
}
