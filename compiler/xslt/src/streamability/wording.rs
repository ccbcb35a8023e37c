//! A refusal in words: why a construct cannot be streamed, where, and what to write instead.

use super::refusal::{Callee, Refusal};
use crate::diagnostics::Sources;
use xslc_format::tree::{Posture, Sweep};
use xslc_xpath::{Diagnostic, Span};

pub(crate) fn posture_name(posture: Posture) -> &'static str {
    match posture {
        Posture::Grounded => "grounded",
        Posture::Climbing => "climbing",
        Posture::Striding => "striding",
        Posture::Crawling => "crawling",
        Posture::Roaming => "roaming",
    }
}

pub(crate) fn sweep_name(sweep: Sweep) -> &'static str {
    match sweep {
        Sweep::Motionless => "motionless",
        Sweep::Consuming => "consuming",
        Sweep::FreeRanging => "free-ranging",
    }
}

/// A refusal in words.
struct Account {
    /// The section of XSLT 3.0 that is broken.
    rule: &'static str,
    /// The place that is at fault.
    span: Span,
    labels: Vec<(Span, String)>,
    hint: String,
}

impl Account {
    fn new(rule: &'static str, span: Span, label: impl Into<String>, hint: impl Into<String>) -> Account {
        Account { rule, span, labels: vec![(span, label.into())], hint: hint.into() }
    }

    fn and(mut self, span: Span, label: &str) -> Account {
        if self.span != span {
            self.labels.push((span, label.into()));
        }
        self
    }
}

/// The longest source text that a hint quotes.
const QUOTE_LIMIT: usize = 60;

impl Refusal {
    /// `subject` is what was declared streamable.
    pub fn diagnostic(&self, subject: &str, extended_accepts: bool, sources: &Sources) -> Diagnostic {
        let quote = |span: Span| {
            let text = sources.text(span).unwrap_or_default();
            if text.is_empty() || text.len() > QUOTE_LIMIT || text.contains(['\n', '<']) { "…" } else { text }
        };
        let Account { rule, span, labels, mut hint } = self.account(&quote);
        if extended_accepts {
            hint += "; or build with `--streamability extended`, which streams this as it is";
        }
        let message = format!("{subject} cannot be streamed (XSLT 3.0 §{rule})");
        Diagnostic { labels, ..Diagnostic::error("XTSE3430", span, message).with_hint(hint) }
    }

    fn account<'s>(&self, quote: &dyn Fn(Span) -> &'s str) -> Account {
        let copy = |span: &Span| format!("`copy-of({})`", quote(*span));
        match self {
            Refusal::ReadTwice { first, second, construct, node, in_xpath } => {
                let hint = match in_xpath {
                    true => format!("copy {node} into memory first: `copy-of(.) ! ({})`", quote(*construct)),
                    false => format!(
                        "put each in a branch of xsl:fork, or work on a copy of {node}: `<xsl:for-each select=\"copy-of(.)\">`"
                    ),
                };
                Account::new("19.8.1", *second, "and this reads them again", hint)
                    .and(*first, &format!("this reads the children of {node}"))
            }
            Refusal::MixedPostures(first, second) => {
                let hint =
                    format!("turn one of them into copies or values: {} or `data({})`", copy(first), quote(*first));
                Account::new("19.8.1", *second, "and this is at another place in the stream", hint)
                    .and(*first, "this gives streamed nodes")
            }
            Refusal::Repeated { reader, construct } => {
                let hint = format!("read it once into a variable before the loop, as {}", copy(reader));
                Account::new("19.8.1", *reader, "this takes nodes from the stream", hint)
                    .and(*construct, "and this may evaluate it more than once")
            }
            Refusal::RepeatedParameter(span) => {
                let hint = format!("bind what is needed to another variable first, such as {}", copy(span));
                Account::new("19.8.5", *span, "this streamed value would be read again, or later", hint)
            }
            Refusal::Sideways(axis, span) => {
                if axis.is_reverse() {
                    let hint = "carry it forward in an xsl:accumulator, or in a parameter of xsl:iterate";
                    return Account::new("19.8.8.9", *span, "what precedes a node has been read and dropped", hint);
                }
                let hint = "go through the parent's children with xsl:iterate or xsl:for-each-group, or copy the parent with `copy-of(.)`";
                Account::new("19.8.8.9", *span, "what follows a node has not been read yet", hint)
            }
            Refusal::DownFromAncestor(span) | Refusal::AncestorContent(span) => {
                let rule = if matches!(self, Refusal::DownFromAncestor(_)) { "19.8.8.9" } else { "19.8.1" };
                let hint = "only the names and attributes of ancestors are kept; collect anything else in an xsl:accumulator as it passes";
                Account::new(rule, *span, "this needs the content of a node that is partly read already", hint)
            }
            Refusal::NestedNodes { selection, reader } => {
                let selected = selection.map_or("…", quote);
                let hint = format!(
                    "if they never nest, say so with `outermost({selected})`; if they do, use `snapshot({selected})`"
                );
                let account = Account::new("19.8.8.9", *reader, "this reads the content of each", hint);
                account.and(selection.unwrap_or(*reader), "this may select nodes that lie inside one another")
            }
            Refusal::Predicate { reader, predicate, node } => {
                let hint = format!(
                    "a predicate sees only attributes and ancestors; test a copy instead: `copy-of(.)[{}]`",
                    quote(*predicate)
                );
                Account::new(
                    "19.8.8.10",
                    *reader,
                    format!("this reads the content of {node} before it is chosen"),
                    hint,
                )
            }
            Refusal::Last(span) => {
                let hint = "do what belongs to the last item in the xsl:on-completion of an xsl:iterate, or select copies with `copy-of()`";
                Account::new(
                    "19.8.9.14",
                    *span,
                    "the number of nodes is not known until the stream has passed them",
                    hint,
                )
            }
            Refusal::Bound(span) => {
                let hint = format!("bind a copy, {}, or a value, `data({})`", copy(span), quote(*span));
                Account::new("19.8.4.41", *span, "this would bind a variable to streamed nodes", hint)
            }
            Refusal::Stored(span) => {
                let hint = format!("store a copy, {}, or a value, `data({})`", copy(span), quote(*span));
                Account::new("19.8.4.24", *span, "this would keep streamed nodes in a map or array", hint)
            }
            Refusal::Passed { nodes, callee } => passed(*nodes, callee, &copy(nodes)),
            Refusal::Numbered(span) => {
                let hint = "count with `position()` or an xsl:accumulator, and give that as the `value` of xsl:number";
                Account::new("19.8.4.30", *span, "numbering a node looks back at the nodes before it", hint)
            }
            Refusal::Sorted { nodes, sorter } => {
                let hint = format!("sort copies, which are all held in memory: {}", copy(nodes));
                Account::new("19.8.4.33", *sorter, "and this would put them in another order", hint)
                    .and(*nodes, "these nodes come in document order")
            }
            Refusal::Returned { nodes, from, rule } => {
                let hint = format!("return a copy, with xsl:copy-of or {}", copy(nodes));
                Account::new(rule, *nodes, format!("this returns streamed nodes from {from}"), hint)
            }
            Refusal::GroupBy(span) => {
                let hint = "use group-adjacent if equal keys are neighbours; otherwise put the instruction in xsl:fork, which holds the groups";
                Account::new("19.8.4.19", *span, "no group is complete until the whole population has been read", hint)
            }
            Refusal::GroupingKey(span) => {
                let hint = "group by an attribute, or group copies: add `/copy-of()` to the selection";
                Account::new("19.8.4.19", *span, "this key reads the content of the node that it is to place", hint)
            }
            Refusal::DistantGroup(span) => {
                let hint = "call it directly in the body of xsl:for-each-group, and keep `copy-of(current-group())` in a variable if it is needed here";
                Account::new("19.8.9.4", *span, "a streamed group cannot be read from here", hint)
            }
            Refusal::EarlyAccumulator(span) => {
                let hint = "call it in an instruction after the one that reads the node's content, or in a rule with phase=\"end\"";
                Account::new("19.8.9.1", *span, "this value is not known until the end of the node", hint)
            }
            Refusal::NotMotionless { reader, what, rule } => Account::new(
                rule,
                *reader,
                format!("this reads the stream, which {what} must not do"),
                "use only attributes, ancestors and text nodes here",
            ),
            Refusal::Undeclared { user, component, rule } => Account::new(
                rule,
                *user,
                format!("{component} is not declared streamable"),
                "add streamable=\"yes\" to its declaration",
            ),
            Refusal::RootedPattern(span) => Account::new(
                "19.8.10",
                *span,
                "a streamed pattern cannot start with a variable or a call",
                "test names and attributes instead, as in `*[@id = 'a']`",
            ),
            Refusal::PositionalPattern(span) => {
                let hint = "count in an xsl:accumulator, or test `position()` in the template; if this is no number, wrap it in `boolean()`";
                Account::new("19.8.10", *span, "this may test a position, which needs the preceding siblings", hint)
            }
            Refusal::PositionalScan(span) => {
                let hint = "for one node of them all, write `(//a)[1]`; to count among siblings, reach them with child steps alone";
                Account::new(
                    "19.8.8.8",
                    *span,
                    "a path with `//` must be a motionless pattern, and this may test a position",
                    hint,
                )
            }
            Refusal::ScanOrigin(span) => {
                let hint = format!(
                    "put the rest in parentheses, with its axis written out: `{}/(descendant::a/b)`",
                    quote(*span)
                );
                Account::new(
                    "19.8.8.8",
                    *span,
                    "a path that goes on down from descendants must be a pattern, which cannot start with this",
                    hint,
                )
            }
            Refusal::MergeOfContext(span) => Account::new(
                "19.8.4.25",
                *span,
                "a merge cannot read the stream around it",
                "name the document in `for-each-source`, with streamable=\"yes\"",
            ),
            Refusal::DocumentTest(span) => Account::new(
                "19.8.8.6",
                *span,
                "checking this type reads the whole document",
                "write `document-node()`, and test the element where it is read",
            ),
            Refusal::CapturedFocus(span) => Account::new(
                "19.8.8.15",
                *span,
                "this function would keep the streamed context node",
                "call it here, and pass on the result",
            ),
            Refusal::NoFocus(span) => {
                Account::new("19.5", *span, "there is no context item here", "start from a parameter or a variable")
            }
            Refusal::BackwardsCompatible(span) => {
                Account::new("3.9.1", *span, "this has XSLT 1.0 behaviour", "set version=\"3.0\"")
            }
            Refusal::Declaration { place, label, hint, rule } => Account::new(rule, *place, label, hint),
        }
    }
}

fn passed(nodes: Span, callee: &Callee, copy: &str) -> Account {
    let account = |rule, receiver: &str, hint: &str| {
        let label = format!("this gives streamed nodes to {receiver}, which may go anywhere from them");
        Account::new(rule, nodes, label, hint)
    };
    match callee {
        Callee::BuiltinFunction(name) => {
            let hint = format!("give it copies, which are all held in memory: {copy}");
            account("19.8.9", &format!("`{name}`"), &hint)
        }
        Callee::Function => {
            let hint =
                format!("pass {copy}, give the parameter an atomic type, or declare the function's `streamability`");
            account("19.8.5.1", "a function", &hint)
        }
        Callee::NamedTemplate => {
            let hint = "give the template `<xsl:context-item use=\"absent\"/>`, or call it on a copy";
            account("19.8.4.9", "a named template", hint)
        }
        Callee::Parameter => {
            let hint = format!("pass {copy}, or give the parameter an atomic type with `as`");
            account("19.8.1", "a parameter", &hint)
        }
    }
}
