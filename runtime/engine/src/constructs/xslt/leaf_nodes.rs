//! Making attributes, text, comments, processing instructions and namespaces (XSLT 3.0 §11.3–§11.8).

use super::computed_names::{ATTRIBUTE, ComputedName};
use super::parent_nodes::give_base;
use crate::constructs::operands::TextOperand;
use crate::core::output::Output;
use crate::core::{AnyClosure, Context, Expr, Located};
use std::borrow::Cow;
use std::sync::Arc;
use xslc_format::tree::{Escaping, view};
use xslc_model::receiver::AttributeRole;
use xslc_model::{Error, QName, Receiver, Result, bail, lexical, ns};

fn comment_text(text: &str) -> Cow<'_, str> {
    if !text.contains("--") && !text.ends_with('-') {
        return text.into();
    }
    let spaced = text.replace("--", "- -").replace("--", "- -");
    if spaced.ends_with('-') { spaced + " " } else { spaced }.into()
}

/// libxslt ignores an attribute outside any element, and a namespace that conflicts with those of its element.
#[cold]
pub(super) fn recover(cx: &Context, error: Error) -> Result<()> {
    let is_ignored = ["XTDE0420", "XTDE0430", "XTDE0440"].iter().any(|code| error.has_code(code));
    if is_ignored && cx.has_libxslt_habits() { Ok(()) } else { Err(error) }
}

#[inline]
fn add_attribute(cx: &Context, name: &QName, value: &str, out: &mut Output) -> Result<()> {
    out.add_attribute(name, value, AttributeRole::Plain).or_else(|error| recover(cx, error))
}

/// An attribute in a namespace needs a prefix, which libxslt makes up in its own way.
#[inline]
fn with_made_up_prefix(cx: &Context, name: QName) -> QName {
    if cx.has_libxslt_habits() && name.has_uri() && !name.has_prefix() { name.with_prefix("ns_1") } else { name }
}

fn add_instruction(cx: &Context, name: &str, data: &str, out: &mut Output) -> Result<()> {
    let target = lexical::trim(name);
    if !lexical::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        bail!("XTDE0890", "\"{name}\" is not a valid name for a processing instruction");
    }
    let data = if cx.has_libxslt_habits() { data } else { data.trim_start_matches(lexical::is_space) };
    out.processing_instruction(target, &data.replace("?>", "? >"))
}

fn add_namespace(prefix: &str, uri: &str, out: &mut Output) -> Result<()> {
    match (lexical::trim(prefix), uri) {
        (prefix, _) if prefix == "xmlns" || !(prefix.is_empty() || lexical::is_ncname(prefix)) => {
            bail!("XTDE0920", "\"{prefix}\" is not a valid prefix")
        }
        (_, "") => bail!("XTDE0930", "a namespace node cannot have an empty URI"),
        (_, ns::XMLNS) => bail!("XTDE0905", "no prefix can be bound to the xmlns namespace"),
        (prefix, uri) if (prefix == "xml") != (uri == ns::XML) => {
            bail!("XTDE0925", "the prefix `xml` and the XML namespace go only with each other")
        }
        (prefix, uri) => out.add_namespace(prefix, uri),
    }
}

pub(crate) fn text(expr: Expr, escaping: Escaping) -> Result<AnyClosure> {
    let view::Text { value } = expr.view()?;
    let value = TextOperand::new(value);
    let place = expr.place();
    Ok(match (escaping, value) {
        (Escaping::Enabled, TextOperand::Literal(text)) => {
            AnyClosure::push(move |cx, out| out.add_text(&text).at(cx, place))
        }
        (Escaping::Enabled, value) => AnyClosure::push(move |cx, out| out.add_text(&value.get(cx)?).at(cx, place)),
        (Escaping::Disabled, value) => {
            AnyClosure::push(move |cx, out| out.unescaped_text(&value.get(cx)?).at(cx, place))
        }
    })
}

pub(crate) fn comment(expr: Expr) -> Result<AnyClosure> {
    let view::Comment { value } = expr.view()?;
    let value = TextOperand::new(value);
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| out.comment(&comment_text(&value.get(cx)?)).at(cx, place)))
}

pub(crate) fn attribute(expr: Expr, name: &Arc<QName>) -> Result<AnyClosure> {
    let view::Attribute { value } = expr.view()?;
    let value = TextOperand::new(value);
    let name = name.clone();
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| add_attribute(cx, &name, &value.get(cx)?, out).at(cx, place)))
}

pub(crate) fn computed_attribute(expr: Expr) -> Result<AnyClosure> {
    let view::ComputedAttribute { name, namespace, value } = expr.view()?;
    let value = TextOperand::new(value);
    let name = ComputedName::new(expr, name, namespace, ATTRIBUTE);
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        add_attribute(cx, &with_made_up_prefix(cx, name.get(cx)?), &value.get(cx)?, out).at(cx, place)
    }))
}

pub(crate) fn processing_instruction(expr: Expr) -> Result<AnyClosure> {
    let view::ProcessingInstruction { name, value } = expr.view()?;
    let name = TextOperand::new(name);
    let value = TextOperand::new(value);
    let base_uri = expr.base_uri()?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        give_base(out, &base_uri)?;
        add_instruction(cx, &name.get(cx)?, &value.get(cx)?, out).at(cx, place)
    }))
}

pub(crate) fn namespace(expr: Expr) -> Result<AnyClosure> {
    let view::Namespace { prefix, uri } = expr.view()?;
    let prefix = TextOperand::new(prefix);
    let uri = TextOperand::new(uri);
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| add_namespace(&prefix.get(cx)?, &uri.get(cx)?, out).at(cx, place)))
}
