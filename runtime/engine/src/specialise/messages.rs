//! `xsl:message` and `xsl:assert` (XSLT 3.0 §23).

use super::{Boolean, Expr, Native, Textual, Value};
use crate::context::{Context, Located};
use crate::output::Output;
use xslc_format::tree::Op;
use xslc_model::host::Message;
use xslc_model::{Error, Item, Namespaces, Node, NodeKind, QName, Result, Sequence, TreeBuilder, error, lexical, ns};
use xslc_xml::{OutputParameters, serialize_to_string};

fn serialize(value: &Sequence, method: &str) -> Result<String> {
    let mut parameters = OutputParameters::default();
    parameters.set("method", method)?;
    parameters.set("omit-xml-declaration", "yes")?;
    serialize_to_string(&parameters, value)
}

/// The content as a document. What a document cannot hold is shown as text.
fn document_of(content: &Sequence) -> Result<Node> {
    let mut builder = TreeBuilder::new(None);
    let mut out = Output::new(&mut builder);
    out.open_document()?;
    for item in content.iter() {
        match &*item {
            Item::Atomic(_) => out.append(&item)?,
            Item::Node(node) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => {
                out.append(&item)?
            }
            other => out.append(&serialize(&other.clone().into(), "adaptive")?.into())?,
        }
    }
    out.close()?;
    drop(out);
    builder.build()
}

fn send(cx: &Context, content: Result<Sequence>, code: QName, terminate: bool) -> Result<()> {
    // A message that fails does not fail the run.
    let content = content
        .or_else(|error| if error.is_catchable() { Ok(Sequence::one(error.to_string())) } else { Err(error) })?;
    let document = document_of(&content)?;
    let text = serialize(&Sequence::one(document.clone()), "xml")?;
    if cx.run.settings.emits_messages {
        cx.run.host.message(&Message { content: &document, text: &text, code: &code, terminate });
    }
    if !terminate {
        return Ok(());
    }
    let mut error =
        Error::named(code, format!("the stylesheet stopped the run: {}", lexical::trim(document.string_value())));
    error.value = Sequence::one(document);
    Err(error)
}

pub(super) fn message(expr: Expr) -> Result<Native> {
    let (is_assertion, place) = (*expr.op() == Op::Assert, expr.place());
    let content = expr.operand(usize::from(is_assertion)).compile::<Value>();
    let (written_code, namespaces) =
        (Textual::optional(expr, 2), expr.kept_scope().map_or(Namespaces::NONE, |scope| scope.namespaces.clone()));
    let code = move |cx: &Context| -> Result<QName> {
        let given =
            written_code(cx)?.and_then(|code| lexical::resolve_eqname(lexical::trim(&code), &namespaces, "").ok());
        Ok(given.unwrap_or_else(|| QName::new("err", ns::ERR, if is_assertion { "XTMM9001" } else { "XTMM9000" })))
    };
    if is_assertion {
        let test = expr.operand(0).compile::<Boolean>();
        return Ok(Native::value(move |cx| {
            if cx.run.settings.checks_assertions && !crate::rules::pattern_outcome(test.get(cx))? {
                send(cx, content.get(cx), code(cx)?, true).at(cx, place)?;
            }
            Ok(Sequence::EMPTY)
        }));
    }
    let terminate = Textual::optional(expr, 1);
    Ok(Native::value(move |cx| {
        let terminate = match terminate(cx)?.as_deref().map(lexical::trim) {
            None | Some("no" | "false" | "0") => false,
            Some("yes" | "true" | "1") => true,
            Some(other) => {
                return Err(error!("XTDE0030", "`terminate` must be yes or no, not \"{other}\"")).at(cx, place);
            }
        };
        send(cx, content.get(cx), code(cx)?, terminate).map(|()| Sequence::EMPTY).at(cx, place)
    }))
}
