//! Turns the flat nodes of a component into closures, one for each way in which a node's value is used.

mod calls;
mod comparisons;
mod conditional_content;
mod construction;
pub(crate) mod containers;
mod control;
pub(crate) mod conversions;
pub(crate) mod deferred_errors;
pub(crate) mod entries;
mod filters;
mod functions;
pub(crate) mod grouping;
mod loops;
mod memory;
pub(crate) mod merging;
mod messages;
mod numbering;
mod operands;
mod operators;
mod paths;
pub(crate) mod recovery;
mod regex;
mod result_documents;
mod routes;
pub(crate) mod sorting;
mod strings;
pub(crate) mod templates;
mod updates;

pub(crate) use calls::find as find_builtin;
pub(crate) use conversions::cast;
pub(crate) use entries::{Boolean, Closure, Each, Emit, Entry, First, Native, Push, Text, Value};
pub(crate) use operands::{Later, Operand};
pub(crate) use paths::in_document_order;
pub(crate) use strings::Textual;

use crate::package::Loaded;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use xslc_format::tree::{self, Body, Category, EncodedBody, Op, Place, Posture, Sweep, Traits};
use xslc_model::{Collation, Error, Result, StaticContext, Str};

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
    pub package: &'p Loaded,
    code: &'p Arc<Code>,
    node: &'p tree::Node,
    index: u32,
    depth: u32,
}

impl<'p> Expr<'p> {
    pub fn root(package: &'p Loaded, code: &'p Arc<Code>, index: u32) -> Expr<'p> {
        Expr { package, code, node: &code.body.nodes[index as usize], index, depth: 1 }
    }

    pub fn op(self) -> &'p Op {
        &self.node.op
    }

    pub fn place(self) -> Place {
        self.node.place
    }

    pub fn count(self) -> usize {
        self.node.operand_count as usize
    }

    pub fn operand(self, index: usize) -> Expr<'p> {
        let operand = Expr::root(self.package, self.code, self.node.first_operand + index as u32);
        Expr { depth: self.depth + 1, ..operand }
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Expr<'p>> + ExactSizeIterator + Clone {
        (0..self.count()).map(move |index| self.operand(index))
    }

    pub fn optional(self, index: usize) -> Option<Expr<'p>> {
        Some(self.operand(index)).filter(|operand| !matches!(operand.op(), Op::Absent))
    }

    pub fn has(self, traits: Traits) -> bool {
        self.node.traits.any(traits)
    }

    pub fn category(self) -> Category {
        self.node.category
    }

    pub fn gives_nodes(self) -> bool {
        self.node.category == Category::Node
    }

    pub fn is_single(self) -> bool {
        !self.node.cardinality.allows_many()
    }

    pub fn is_one(self, wanted: xslc_model::AtomicType) -> bool {
        self.node.cardinality == xslc_model::Cardinality::ONE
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
        // The optimiser puts these around loops.
        loop {
            expr = match expr.op() {
                _ if expr.consumes() => return true,
                Op::Let(..) => expr.operand(1),
                Op::Call(name) if name == "fn:subsequence" && expr.count() > 0 => expr.operand(0),
                Op::Call(name) => return name == "fn:unparsed-text-lines",
                Op::Step(..) | Op::Path | Op::Filter | Op::Map | Op::For(_) | Op::ForEach => return true,
                op => return *op == Op::DeferErrors,
            };
        }
    }

    /// What the node keeps of its static context, without the base URI and package.
    pub fn kept_scope(self) -> Option<&'p StaticContext> {
        self.code.body.scopes.get((self.node.scope as usize).checked_sub(1)?)
    }

    pub fn is_compatible(self) -> bool {
        self.kept_scope().is_some_and(|scope| scope.backwards_compatible)
    }

    pub fn base_uri(self) -> Result<Option<Str>> {
        Ok(self.code.base_uri.as_ref().or(self.package.base_uri(self.place())?).cloned())
    }

    pub fn scope(self) -> Result<StaticContext> {
        let (base_uri, package) = (self.base_uri()?, self.package.module(self.place())?.package);
        Ok(StaticContext { base_uri, package, ..self.kept_scope().cloned().unwrap_or_default() })
    }

    pub fn default_collation(self) -> Result<Collation> {
        let uri = self.kept_scope().and_then(|scope| scope.default_collation.as_ref());
        uri.map_or(Ok(Collation::Codepoint), |uri| xslc_functions::collation::resolve(uri, None))
    }

    /// Calls `body` with the root of a folded branch.
    fn unfold<T>(self, branch: &EncodedBody, body: impl FnOnce(Expr) -> T) -> Result<T> {
        let code = Arc::new(Code { body: unfolded(self.package, branch, self.depth)?, base_uri: None });
        Ok(body(Expr { depth: self.depth + 1, ..Expr::root(self.package, &code, 0) }))
    }

    pub fn compile<E: Entry>(self) -> Closure<E> {
        if self.depth.is_multiple_of(GUARD_INTERVAL) {
            return E::guard(xslc_model::with_stack(|| self.specialise()));
        }
        self.specialise()
    }

    fn specialise<E: Entry>(self) -> Closure<E> {
        let special = control::specialise(self).transpose().or_else(|| E::shortcut(self).transpose());
        special.unwrap_or_else(|| self.native().map(|native| E::adapt(native, self))).unwrap_or_else(|error| {
            let place = self.place();
            Closure::new(move |cx, _| Err(cx.locate(error.clone(), place)))
        })
    }

    /// The closure for the use that suits the node best.
    fn native(self) -> Result<Native> {
        if let Some(streamed) = crate::stream::specialise(self)? {
            return Ok(streamed);
        }
        if let Some(route) = matches!(self.op(), Op::Path | Op::Filter).then(|| routes::each(self)).flatten() {
            return Ok(route);
        }
        if let Some(each) = loops::specialise::<Each>(self)? {
            return Ok(Native::Each(each));
        }
        match self.op() {
            Op::ContextItem | Op::Position | Op::Last => operators::focus(self),
            &Op::LastUse(slot) => Ok(Native::value(move |cx| cx.take_local(slot))),
            Op::Range => operators::range(self),
            Op::And | Op::Or => operators::connective(self),
            Op::Some(slot) | Op::Every(slot) => operators::quantifier(self, *slot),
            Op::Arithmetic(op) => operators::arithmetic(self, *op),
            Op::Sign(negative) => operators::sign(self, *negative),
            Op::Root => paths::root(self),
            Op::Step(axis, test) => paths::step(self, *axis, test),
            Op::Matches(test) => paths::matches(test),
            Op::Among => paths::among(self),
            Op::Reverse | Op::DocumentOrder => paths::reorder(self),
            Op::Union | Op::Intersect | Op::Except => paths::combine(self),
            Op::Filter => filters::filter(self),
            Op::ItemAt => filters::item_at(self),
            Op::LastItem => filters::last_item(self),
            Op::PerDocument | Op::PerNode => memory::remembered(self),
            Op::DeferErrors => deferred_errors::each(self),
            Op::IndexedFilter(is_compatible) => memory::indexed_filter(self, *is_compatible),
            Op::ValueCompare(op) => comparisons::value(self, *op),
            Op::GeneralCompare(op) => comparisons::general(self, *op, false),
            Op::CompatibleCompare(op) => comparisons::general(self, *op, true),
            Op::NodeCompare(op) => comparisons::nodes(self, *op),
            Op::Concat => strings::concat(self),
            Op::FirstString => Ok(Native::Text(self.operand(0).compile())),
            Op::SimpleContent => strings::simple_content(self),
            Op::FirstNumber => conversions::first_number(self),
            Op::Atomize => conversions::atomize(self),
            Op::Convert(to) | Op::Treat(to) => conversions::require(self, to),
            Op::RequireNodes(purpose) => conversions::require_nodes(self, *purpose),
            Op::InstanceOf(wanted) => conversions::instance_of(self, wanted),
            Op::Cast(target) | Op::Castable(target) => conversions::cast_or_test(self, *target),
            Op::Call(name) => calls::call(self, name),
            Op::CallFunction(id, site) => functions::call(self, *id, *site),
            Op::CallDynamic => functions::dynamic_call(self),
            Op::BuiltinReference(..) | Op::FunctionReference(_) | Op::InlineFunction(_) => functions::item(self),
            Op::MapConstructor => containers::map(self, "XQDY0137"),
            Op::MergeMaps => containers::merge_maps(self),
            Op::SquareArray | Op::CurlyArray => containers::array(self),
            Op::Lookup => containers::lookup(self),
            Op::Document | Op::Element(_) | Op::ComputedElement(_) | Op::Copy(_) | Op::CopyOf(_) => {
                construction::parent(self)
            }
            Op::Attribute(_) | Op::ComputedAttribute | Op::Text(_) | Op::Comment => construction::leaf(self),
            Op::ProcessingInstruction | Op::Namespace => construction::leaf(self),
            Op::ApplyTemplates(mode, site) => templates::apply(self, *mode, *site),
            Op::CallTemplate(id, site) => templates::call(self, *id, *site),
            Op::NextMatch | Op::ApplyImports => templates::overridden(self),
            Op::UseAttributeSet(id) => templates::attribute_set(*id),
            Op::Parameter(parameter) => templates::parameter(self, parameter),
            Op::Sort => sorting::sort(self),
            Op::NumberNode(level) => numbering::number(self, *level),
            Op::FormatNumbers => numbering::format(self),
            Op::NextIteration(slots) => loops::next_iteration(self, slots),
            Op::Try(_) => recovery::attempt(self),
            Op::Caught(field) => recovery::caught(*field),
            Op::Message | Op::Assert => messages::message(self),
            Op::WherePopulated => conditional_content::where_populated(self),
            Op::ConditionalContent => conditional_content::sequence(self),
            Op::ResultDocument(details) => result_documents::write(self, details),
            #[cfg(feature = "evaluate")]
            Op::Evaluate(evaluator) => crate::evaluate::specialise(self, *evaluator),
            #[cfg(not(feature = "evaluate"))]
            Op::Evaluate(_) => Err(xslc_model::error!("XTDE3175", "this runtime was built without dynamic evaluation")),
            _ => Err(misplaced(self)),
        }
    }
}

fn unfolded(package: &Loaded, branch: &EncodedBody, depth: u32) -> Result<Body> {
    if depth as usize > tree::MAX_DEPTH {
        return Err(Error::damage("its branches are folded too deeply"));
    }
    xslc_format::verify::unfold(branch, &package.manifest).map_err(crate::package::format_error)
}

#[cold]
pub(crate) fn misplaced(expr: Expr) -> Error {
    Error::damage(format!("a {} node is out of place", expr.op().shape().name))
}

/// A number under which one closure finds what it remembers in a run. Smaller numbers are components.
pub(crate) fn new_site() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1 << 32);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Checks the folded branches of a body, and what it refers to outside its own section.
pub(crate) fn check_body(package: &Loaded, body: &Body, modules: usize, depth: u32) -> Result<()> {
    body.nodes.iter().try_for_each(|node| match &node.op {
        Op::Folded(branch) => {
            xslc_model::with_stack(|| check_body(package, &unfolded(package, branch, depth)?, modules, depth + 1))
        }
        _ => check_links(package, node, modules),
    })
}

fn check_links(package: &Loaded, node: &tree::Node, modules: usize) -> Result<()> {
    use xslc_format::sections::Declaration;
    let declaration = node.op.component().map(|id| package.unit(id)).transpose()?.map(|unit| &unit.declaration);
    let is_sound = match (&node.op, declaration) {
        (Op::Call(name), _) => calls::find(name, node.operand_count as usize).is_ok(),
        (Op::CallFunction(..), Some(Declaration::Function { signature, .. })) => {
            signature.parameters.len() == node.operand_count as usize
        }
        (Op::FunctionReference(_), Some(Declaration::Function { .. }))
        | (Op::Global(_), Some(Declaration::Global(_)))
        | (Op::CallTemplate(..), Some(Declaration::Template(_)))
        | (Op::ApplyTemplates(..), Some(Declaration::Mode(_)))
        | (Op::UseAttributeSet(_), Some(Declaration::AttributeSet(_)))
        | (_, None) => true,
        _ => false,
    };
    if is_sound && (node.place.module as usize) < modules {
        return Ok(());
    }
    Err(Error::damage(format!("a {} node has a bad link", node.op.shape().name)))
}
