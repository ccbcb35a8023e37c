//! `xsl:message` and `xsl:assert` (XSLT 3.0 §23).

use crate::constructs::operands::OptionalText;
use crate::core::output::Output;
use crate::core::{AnyClosure, Boolean, Context, Expr, Located, Value, pattern_outcome};
use xslc_format::tree::view;
use xslc_model::host::Message;
use xslc_model::{Error, Item, Namespaces, Node, NodeKind, QName, Result, Sequence, TreeBuilder, bail, lexical, ns};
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
    if cx.settings().emits_messages {
        cx.host().message(&Message { content: &document, text: &text, code: &code, terminate });
    }
    if !terminate {
        return Ok(());
    }
    let mut error =
        Error::named(code, format!("the stylesheet stopped the run: {}", lexical::trim(document.string_value())));
    error.value = Sequence::one(document);
    Err(error)
}

struct ErrorCode {
    written: OptionalText,
    namespaces: Namespaces,
    default: &'static str,
}

impl ErrorCode {
    fn new(instruction: Expr, written: Expr, default: &'static str) -> ErrorCode {
        ErrorCode { written: OptionalText::new(written), namespaces: instruction.namespaces(), default }
    }

    fn get(&self, cx: &Context) -> Result<QName> {
        let resolve = |code: &str| lexical::resolve_eqname(lexical::trim(code), &self.namespaces, "").ok();
        let given = self.written.get(cx)?.as_deref().and_then(resolve);
        Ok(given.unwrap_or_else(|| QName::new("err", ns::ERR, self.default)))
    }
}

fn terminates(written: Option<&str>) -> Result<bool> {
    match written.map(lexical::trim) {
        None | Some("no" | "false" | "0") => Ok(false),
        Some("yes" | "true" | "1") => Ok(true),
        Some(other) => bail!("XTDE0030", "`terminate` must be yes or no, not \"{other}\""),
    }
}

pub(crate) fn message(expr: Expr) -> Result<AnyClosure> {
    let view::Message { content, terminate, error_code } = expr.view()?;
    let content = content.compile::<Value>();
    let terminate = OptionalText::new(terminate);
    let code = ErrorCode::new(expr, error_code, "XTMM9000");
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        let terminate = terminates(terminate.get(cx)?.as_deref()).at(cx, place)?;
        send(cx, content.get(cx), code.get(cx)?, terminate).at(cx, place)?;
        Ok(Sequence::EMPTY)
    }))
}

pub(crate) fn assertion(expr: Expr) -> Result<AnyClosure> {
    let view::Assert { test, content, error_code } = expr.view()?;
    let test = test.compile::<Boolean>();
    let content = content.compile::<Value>();
    let code = ErrorCode::new(expr, error_code, "XTMM9001");
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        // As in a pattern, a test that fails counts as false.
        if cx.settings().checks_assertions && !pattern_outcome(test.get(cx))? {
            send(cx, content.get(cx), code.get(cx)?, true).at(cx, place)?;
        }
        Ok(Sequence::EMPTY)
    }))
}
