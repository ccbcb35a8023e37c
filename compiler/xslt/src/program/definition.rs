//! One component of a package (XSLT 3.0 §3.5.3), with its code as trees.

use super::references::{Call, References};
use std::sync::Arc;
use xslc_format::library::FunctionCategory;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op};
use xslc_model::{FunctionType, ItemType, SequenceType};
use xslc_xpath::parser::Locals;
use xslc_xpath::typing::{Components, Typer};
use xslc_xpath::{Expr, Span};

/// How a component was declared streamable.
#[derive(Clone, Debug)]
pub(crate) enum Streaming {
    No,
    /// A template rule of a streamable mode, with its whole pattern as written.
    Rule {
        pattern: Expr,
    },
    Function(FunctionCategory),
    AttributeSet,
    Accumulator,
}

/// One component.
#[derive(Debug)]
pub(crate) struct Definition {
    pub declaration: Declaration,
    pub roots: Vec<Expr>,
    pub locals: Locals,
    pub span: Span,
    pub focus: ItemType,
    /// Of a variable, or of the result of a template.
    pub value_type: SequenceType,
    pub streaming: Streaming,
    /// Whether it comes from a library, and so was analysed, checked and lowered there.
    pub is_linked: bool,
    /// Whether another package may replace it, so that only its declared type can be relied on.
    pub is_overridable: bool,
    /// Whether it has XSLT 1.0 behaviour, which leaves type errors to run time.
    pub is_lenient: bool,
    /// These three are noted by one pass for a later one, whose own walk would miss the cache at each node.
    pub opens_stream: bool,
    pub calls: Vec<Call>,
    pub references: Option<References>,
}

impl Definition {
    pub fn new(declaration: Declaration, roots: Vec<Expr>, span: Span) -> Definition {
        Definition {
            opens_stream: roots.iter().any(|root| root.find(&opens_stream).is_some()),
            declaration,
            roots,
            locals: Locals::default(),
            span,
            focus: ItemType::Item,
            value_type: SequenceType::ANY,
            streaming: Streaming::No,
            is_linked: false,
            is_overridable: false,
            is_lenient: false,
            calls: Vec::new(),
            references: None,
        }
    }

    pub fn signature(&self) -> Option<&Arc<FunctionType>> {
        if let Declaration::Function { signature, .. } = &self.declaration { Some(signature) } else { None }
    }

    /// The code of a component that has one tree: anything but a mode, a key or an accumulator.
    pub fn body(&self) -> &Expr {
        self.roots.first().expect("the component has no code")
    }

    pub fn typer<'a>(&self, components: &'a dyn Components) -> Typer<'a> {
        Typer::new(components, self.focus.clone(), self.argument_types())
    }

    /// The types of what a caller puts in the first slots.
    pub fn argument_types(&self) -> &[SequenceType] {
        match &self.declaration {
            Declaration::Function { signature, .. } => &signature.parameters,
            Declaration::Accumulator { .. } => std::slice::from_ref(&self.value_type),
            _ => &[],
        }
    }

    /// Whether any of its nodes reads a stream.
    pub fn streams(&self) -> bool {
        (self.opens_stream || self.is_linked || !matches!(self.streaming, Streaming::No)) && self.has(&Expr::streams)
    }

    pub fn has(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        self.roots.iter().any(|root| root.find(test).is_some())
    }

    /// Visits every component that this one refers to.
    pub fn relink(&mut self, relink: &mut dyn FnMut(&mut ComponentId)) {
        self.declaration.relink(relink);
        self.calls.iter_mut().flat_map(|call| &mut call.callee).for_each(&mut *relink);
        for root in &mut self.roots {
            root.for_each_mut(&mut |expr| expr.op.relink(relink));
        }
    }
}

/// Whether it is an instruction that reads a document as a stream.
pub(crate) fn opens_stream(expr: &Expr) -> bool {
    match &expr.op {
        Op::SourceDocument(options) => options.streamed,
        Op::MergeSource(source) => source.options.streamed,
        _ => false,
    }
}
