//! A node of a package's expression tree, as a construct sees it while it makes its closure.

use super::package::{Sections, format_error};
use super::{Closure, Entry, LoadedPackage};
use std::ops::Range;
use std::sync::Arc;
use xslc_format::tree::{self, Body, Category, EncodedBody, Op, Place, Posture, Sweep, Traits, View, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Cardinality, Collation, Error, Namespaces, Result, StaticContext, Str};

/// The stack is checked at every so many levels of nesting.
const GUARD_INTERVAL: u32 = 48;

/// A verified body.
pub(crate) struct Code {
    pub body: Body,
    /// Replaces the base URI of the module, in a dynamic expression.
    pub base_uri: Option<Str>,
}

/// A node of verified code, so it has the operands that its kind declares.
#[derive(Clone, Copy)]
pub(crate) struct Expr<'p> {
    pub package: &'p LoadedPackage,
    pub(super) code: &'p Arc<Code>,
    node: &'p tree::Node,
    pub(super) index: u32,
    pub(super) depth: u32,
}

#[derive(Clone)]
pub(crate) struct Operands<'p> {
    parent: Expr<'p>,
    indexes: Range<u32>,
}

impl<'p> Operands<'p> {
    #[inline]
    fn at(&self, index: u32) -> Expr<'p> {
        Expr::at(self.parent.package, self.parent.code, index, self.parent.depth + 1)
    }
}

impl<'p> Iterator for Operands<'p> {
    type Item = Expr<'p>;

    #[inline]
    fn next(&mut self) -> Option<Expr<'p>> {
        let index = self.indexes.next()?;
        Some(self.at(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl DoubleEndedIterator for Operands<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let index = self.indexes.next_back()?;
        Some(self.at(index))
    }
}

impl ExactSizeIterator for Operands<'_> {}

/// The shape of the tree.
impl<'p> Expr<'p> {
    pub fn root(package: &'p LoadedPackage, code: &'p Arc<Code>, index: u32) -> Expr<'p> {
        Expr::at(package, code, index, 1)
    }

    #[inline]
    pub(super) fn at(package: &'p LoadedPackage, code: &'p Arc<Code>, index: u32, depth: u32) -> Expr<'p> {
        Expr { package, code, node: &code.body.nodes[index as usize], index, depth }
    }

    pub fn op(self) -> &'p Op {
        &self.node.op
    }

    pub fn place(self) -> Place {
        self.node.place
    }

    #[inline]
    pub fn operands(self) -> Operands<'p> {
        let first = self.node.first_operand;
        Operands { parent: self, indexes: first..first + self.node.operand_count }
    }

    /// The operands by name, if the node is of the view's kind.
    #[inline]
    pub fn try_view<V: View<Operands<'p>>>(self) -> Option<V> {
        if V::fits(self.op()) { V::from_operands(self.operands()) } else { None }
    }

    /// The operands by name. A node of another kind is damage.
    #[inline]
    pub fn view<V: View<Operands<'p>>>(self) -> Result<V> {
        self.try_view().ok_or_else(|| self.misplaced())
    }

    /// The one operand of a node that converts, orders, checks or remembers items.
    pub fn items(self) -> Result<Expr<'p>> {
        let view::Unary { items } = self.view()?;
        Ok(items)
    }

    /// The operand of a node of this kind, which has only one.
    pub fn under(self, kind: &Op) -> Option<Expr<'p>> {
        if self.op() == kind { self.operands().next() } else { None }
    }

    /// `None` for an optional operand that was left out.
    pub fn present(self) -> Option<Expr<'p>> {
        (!matches!(self.op(), Op::Absent)).then_some(self)
    }

    pub fn builtin(self) -> Option<Builtin<'p>> {
        Builtin::called_by(self.op())
    }

    pub fn calls(self, builtin: Builtin) -> bool {
        self.builtin() == Some(builtin)
    }

    /// The arguments of a call, if it has so many.
    #[inline]
    pub fn try_arguments<const N: usize>(self) -> Option<[Expr<'p>; N]> {
        let operands = self.operands();
        let first = operands.indexes.start;
        (operands.len() == N).then(|| std::array::from_fn(|offset| operands.at(first + offset as u32)))
    }

    /// The arguments of a call. Any other number of them is damage.
    pub fn arguments<const N: usize>(self) -> Result<[Expr<'p>; N]> {
        self.try_arguments().ok_or_else(|| self.misplaced())
    }

    pub fn first_argument(self) -> Option<Expr<'p>> {
        self.operands().next()
    }

    pub fn is_empty_sequence(self) -> bool {
        matches!(self.op(), Op::Sequence) && self.node.operand_count == 0
    }

    /// How many variables the frame of its component has.
    pub fn frame_size(self) -> u32 {
        self.code.body.slots
    }

    #[cold]
    pub fn misplaced(self) -> Error {
        Error::damage(format!("a {} node is out of place", self.op().shape().name))
    }
}

/// What the compiler found out.
impl Expr<'_> {
    pub fn has(self, traits: Traits) -> bool {
        self.node.traits.any(traits)
    }

    pub fn category(self) -> Category {
        self.node.category
    }

    pub fn gives_nodes(self) -> bool {
        self.node.category == Category::Node
    }

    /// Whether it gives at most one item.
    pub fn is_single(self) -> bool {
        !self.node.cardinality.allows_many()
    }

    /// Whether it gives exactly one value of this type.
    pub fn is_one(self, wanted: AtomicType) -> bool {
        self.node.cardinality == Cardinality::ONE
            && matches!(self.node.category, Category::Atomic(own) if own.is_subtype_of(wanted))
    }

    /// Whether it may move a stream.
    pub fn consumes(self) -> bool {
        self.node.sweep != Sweep::Motionless
    }

    pub fn posture(self) -> Posture {
        self.node.posture
    }

    /// Whether it may return streamed nodes.
    pub fn is_streamed(self) -> bool {
        self.node.posture != Posture::Grounded
    }

    /// Whether it finds its items one by one, so that taking only some saves work.
    pub fn is_iterated(self) -> bool {
        let mut expr = self;
        while !expr.consumes() {
            // The optimiser puts a `let` or `fn:subsequence` around a loop.
            if let Some(view::Let { body, .. }) = expr.try_view() {
                expr = body;
            } else if expr.calls(Builtin::Subsequence)
                && let Some(items) = expr.first_argument()
            {
                expr = items;
            } else {
                return expr.is_loop() || expr.calls(Builtin::UnparsedTextLines);
            }
        }
        true
    }

    fn is_loop(self) -> bool {
        matches!(self.op(), Op::Step(..) | Op::Path | Op::Filter | Op::Map | Op::For(_) | Op::ForEach | Op::DeferErrors)
    }
}

/// The static context.
impl<'p> Expr<'p> {
    /// What the node keeps of its static context, without the base URI and package.
    pub fn kept_scope(self) -> Option<&'p StaticContext> {
        self.code.body.scopes.get((self.node.scope as usize).checked_sub(1)?)
    }

    /// Whether XPath 1.0 compatibility mode is on.
    pub fn is_compatible(self) -> bool {
        self.kept_scope().is_some_and(|scope| scope.backwards_compatible)
    }

    pub fn namespaces(self) -> Namespaces {
        self.kept_scope().map_or(Namespaces::NONE, |scope| scope.namespaces.clone())
    }

    pub fn base_uri(self) -> Result<Option<Str>> {
        let of_module = self.package.base_uri(self.place())?;
        Ok(self.code.base_uri.as_ref().or(of_module).cloned())
    }

    pub fn scope(self) -> Result<StaticContext> {
        Ok(StaticContext {
            base_uri: self.base_uri()?,
            package: self.package.library_at(self.place())?,
            ..self.kept_scope().cloned().unwrap_or_default()
        })
    }

    pub fn default_collation(self) -> Result<Collation> {
        match self.kept_scope().and_then(|scope| scope.default_collation.as_ref()) {
            Some(uri) => xslc_functions::collation::resolve(uri, None),
            None => Ok(Collation::Codepoint),
        }
    }
}

/// Making closures.
impl Expr<'_> {
    /// A node that is wrong gives a closure that fails, as it may never run.
    pub fn compile<E: Entry>(self) -> Closure<E> {
        if self.depth.is_multiple_of(GUARD_INTERVAL) {
            return E::guard(xslc_model::with_stack(|| self.specialise()));
        }
        self.specialise()
    }

    fn specialise<E: Entry>(self) -> Closure<E> {
        match (self.package.engine.specialise)(self, E::KIND) {
            Ok(closure) => E::adapt(closure, self),
            Err(error) => {
                let place = self.place();
                Closure::new(move |cx, _| Err(cx.locate(error.clone(), place)))
            }
        }
    }

    /// The closure for the branch that this node holds in encoded form.
    pub fn compile_folded<E: Entry>(self, branch: &EncodedBody) -> Result<Closure<E>> {
        let code = Arc::new(Code { body: unfold(self.package, branch, self.depth)?, base_uri: None });
        Ok(Expr::at(self.package, &code, 0, self.depth + 1).compile())
    }
}

pub(super) fn unfold(package: &Sections, branch: &EncodedBody, depth: u32) -> Result<Body> {
    if depth as usize > tree::MAX_DEPTH {
        return Err(Error::damage("its branches are folded too deeply"));
    }
    xslc_format::verify::unfold(branch, &package.manifest).map_err(format_error)
}
