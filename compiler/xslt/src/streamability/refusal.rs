//! The reasons for which a construct is roaming or free-ranging (XSLT 3.0 §19.8).

use xslc_format::tree::{Op, view};
use xslc_model::Axis;
use xslc_xpath::{Expr, Span};

#[derive(Clone, Debug)]
pub(super) enum Refusal {
    ReadTwice { first: Span, second: Span, construct: Span, node: String, in_xpath: bool },
    MixedPostures(Span, Span),
    Repeated { reader: Span, construct: Span },
    RepeatedParameter(Span),
    Sideways(Axis, Span),
    DownFromAncestor(Span),
    AncestorContent(Span),
    NestedNodes { selection: Option<Span>, reader: Span },
    Predicate { reader: Span, predicate: Span, node: String },
    Last(Span),
    Bound(Span),
    Stored(Span),
    Passed { nodes: Span, callee: Callee },
    Numbered(Span),
    Sorted { nodes: Span, sorter: Span },
    Returned { nodes: Span, from: &'static str, rule: &'static str },
    GroupBy(Span),
    GroupingKey(Span),
    DistantGroup(Span),
    EarlyAccumulator(Span),
    NotMotionless { reader: Span, what: &'static str, rule: &'static str },
    Undeclared { user: Span, component: String, rule: &'static str },
    RootedPattern(Span),
    PositionalPattern(Span),
    PositionalScan(Span),
    ScanOrigin(Span),
    MergeOfContext(Span),
    DocumentTest(Span),
    CapturedFocus(Span),
    NoFocus(Span),
    BackwardsCompatible(Span),
    Declaration { place: Span, label: String, hint: String, rule: &'static str },
}

#[derive(Clone, Debug)]
pub(super) enum Callee {
    BuiltinFunction(String),
    Function,
    NamedTemplate,
    Parameter,
}

impl Refusal {
    /// Streamed nodes were given to an operand of `construct` that could go anywhere from them.
    pub fn navigation(construct: &Expr, nodes: Span) -> Refusal {
        let passed = |callee| Refusal::Passed { nodes, callee };
        match &construct.op {
            Op::Let(..) | Op::For(_) | Op::Some(_) | Op::Every(_) | Op::Parameter(_) => Refusal::Bound(nodes),
            Op::MapConstructor | Op::SquareArray | Op::CurlyArray => Refusal::Stored(nodes),
            Op::Sort => {
                let view::Sort { mut keys, .. } = construct.view();
                Refusal::Sorted { nodes, sorter: keys.next().map_or(construct.span, |key| key.span) }
            }
            Op::NumberNode(_) => Refusal::Numbered(nodes),
            Op::Call(name) => {
                // Messages leave out the prefix that stylesheets leave out.
                let shown = match name.split_once(':') {
                    Some(("fn", local)) => local,
                    _ => name,
                };
                passed(Callee::BuiltinFunction(shown.into()))
            }
            Op::CallFunction(..) | Op::CallDynamic => passed(Callee::Function),
            Op::CallTemplate(..) => passed(Callee::NamedTemplate),
            _ => passed(Callee::Parameter),
        }
    }

    /// Adds what selected the nodes, to a refusal that is about their nesting.
    pub fn selected_by(self, selection: Span) -> Refusal {
        match self {
            Refusal::NestedNodes { selection: None, reader } => {
                Refusal::NestedNodes { selection: Some(selection), reader }
            }
            other => other,
        }
    }
}
