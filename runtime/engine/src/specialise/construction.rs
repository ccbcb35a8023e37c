//! The instructions that make nodes (XSLT 3.0 §11).

use super::{Closure, Each, Expr, Later, Native, Push, Textual, Value, misplaced};
use crate::context::{Context, Located};
use crate::output::Output;
use std::borrow::Cow;
use xslc_format::tree::{CopyOptions, Escaping, Op};
use xslc_model::receiver::AttributeRole;
use xslc_model::{
    Error, Flow, Item, Namespaces, NodeKind, QName, Receiver, Result, Sequence, Str, TreeBuilder, bail, error, lexical,
    ns,
};

/// A temporary tree, built directly.
pub(super) fn tree(expr: Expr) -> Result<Option<Closure<Value>>> {
    if *expr.op() != Op::Document {
        return Ok(None);
    }
    let (content, base_uri) = (expr.operand(0).compile::<Push>(), expr.base_uri()?);
    Ok(Some(Closure::new(move |cx, _| {
        let mut builder = TreeBuilder::new(base_uri.clone());
        let mut out = Output::new(&mut builder);
        out.open_document()?;
        content.call(cx, &mut out)?;
        out.close()?;
        drop(out);
        builder.build().map(Sequence::one)
    })))
}

/// The error codes for a computed name: not a name, an unbound prefix, and a reserved namespace.
type NameCodes = [&'static str; 3];

fn computed_name(
    expr: Expr,
    kind: NodeKind,
    codes: NameCodes,
) -> impl Fn(&Context) -> Result<QName> + Send + Sync + use<> {
    let (name, namespace, place) = (Textual::new(expr.operand(0)), Textual::optional(expr, 1), expr.place());
    let namespaces = expr.kept_scope().map_or(Namespaces::NONE, |scope| scope.namespaces.clone());
    let resolve = move |name: &str, uri: Option<&str>| {
        let Some((prefix, local)) = lexical::split_qname(lexical::trim(name)) else {
            bail!(codes[0], "\"{name}\" is not a valid name for an {}", kind.keyword());
        };
        let uri = match uri {
            None if kind == NodeKind::Attribute && lexical::trim(name) == "xmlns" => {
                bail!("XTDE0855", "an attribute cannot be named `xmlns`")
            }
            None if prefix.is_empty() => namespaces.uri("").filter(|_| kind == NodeKind::Element).unwrap_or_default(),
            None => {
                namespaces.uri(prefix).ok_or_else(|| error!(codes[1], "the prefix of \"{name}\" is not declared"))?
            }
            Some(ns::XMLNS) => bail!(codes[2], "no name is in the xmlns namespace"),
            Some(uri) => uri,
        };
        let prefix = match (prefix, uri) {
            (_, ns::XML) => "xml",
            (_, "") => "",
            ("xml" | "xmlns", _) => "ns0",
            _ => prefix,
        };
        Ok(QName::new(prefix, uri, local))
    };
    move |cx| resolve(&name.get(cx)?, namespace(cx)?.as_deref()).at(cx, place)
}

#[inline]
fn give_base(out: &mut Output, base_uri: &Option<Str>) -> Result<()> {
    if out.starts_tree() { out.set_base_uri(base_uri.as_deref()) } else { Ok(()) }
}

pub(super) fn parent(expr: Expr) -> Result<Native> {
    let (base_uri, place) = (expr.base_uri()?, expr.place());
    let content = || expr.operand(expr.count() - 1).compile::<Push>();
    Ok(match expr.op() {
        Op::Document => {
            let content = content();
            Native::push(move |cx, out| {
                give_base(out, &base_uri)?;
                out.open_document()?;
                content.call(cx, out)?;
                out.close().at(cx, place)
            })
        }
        Op::Element(tag) => {
            let (tag, content) = (tag.clone(), content());
            Native::push(move |cx, out| {
                give_base(out, &base_uri)?;
                out.open_element(&tag.name, &tag.namespaces, tag.inherit_namespaces).at(cx, place)?;
                content.call(cx, out)?;
                out.close().at(cx, place)
            })
        }
        &Op::ComputedElement(inherits) => {
            let (name, content) =
                (computed_name(expr, NodeKind::Element, ["XTDE0820", "XTDE0830", "XTDE0835"]), content());
            Native::push(move |cx, out| {
                give_base(out, &base_uri)?;
                let (name, mut namespaces) = (name(cx)?, Namespaces::NONE);
                // libxslt declares the element's namespace before those of its content.
                if cx.run.settings.libxslt_habits {
                    namespaces.bind(name.prefix(), name.uri());
                }
                out.open_element(&name, &namespaces, inherits).at(cx, place)?;
                content.call(cx, out)?;
                out.close().at(cx, place)
            })
        }
        Op::Copy(options) => shallow_copy(expr, *options),
        &Op::CopyOf(options) => {
            let (selection, items) = (expr.operand(0), expr.operand(0).compile::<Each>());
            // Content is copied anyway, so copies of a stream need not be built first.
            let is_plain = options == CopyOptions::DEFAULT && selection.consumes() && !selection.is_streamed();
            let as_content = is_plain.then(|| Later::<Push>::new(selection));
            Native::push(move |cx, out| {
                if let Some(content) = as_content.as_ref().filter(|_| !out.starts_tree()) {
                    return content.call(cx, out).map(drop);
                }
                let copy = |item: &Item| {
                    match item {
                        Item::Node(node) if out.starts_tree() && node.attribute(ns::XML, "base").is_some() => {
                            give_base(out, &base_uri).and_then(|()| cx.copy_into(node, options, out))
                        }
                        Item::Node(node) => cx.copy_into(node, options, out).or_else(|error| recover(cx, error)),
                        other => out.append(other),
                    }
                    .map(|()| Flow::Continue)
                };
                items.each(cx, copy).map(drop).at(cx, place)
            })
        }
        _ => return Err(misplaced(expr)),
    })
}

fn shallow_copy(expr: Expr, options: CopyOptions) -> Native {
    let (attribute_sets, content) = (expr.optional(0).map(Expr::compile::<Push>), expr.operand(1).compile::<Push>());
    let place = expr.place();
    Native::push(move |cx, out| match cx.item {
        None => Err(error!("XTTE0945", "`xsl:copy` has no context item to copy")).at(cx, place),
        Some(Item::Node(node)) if matches!(node.kind(), NodeKind::Element | NodeKind::Document) => {
            out.open_copy(node, options).at(cx, place)?;
            if let Some(attribute_sets) = attribute_sets.as_ref().filter(|_| node.kind() == NodeKind::Element) {
                attribute_sets.call(cx, out)?;
            }
            content.call(cx, out)?;
            out.close().at(cx, place)
        }
        Some(Item::Node(node)) => cx.copy_into(node, options, out).at(cx, place),
        Some(other) => out.append(other).at(cx, place),
    })
}

fn comment_text(text: &str) -> Cow<'_, str> {
    if !text.contains("--") && !text.ends_with('-') {
        return text.into();
    }
    let spaced = text.replace("--", "- -").replace("--", "- -");
    if spaced.ends_with('-') { spaced + " " } else { spaced }.into()
}

/// libxslt ignores an attribute outside any element, and a namespace that conflicts with those of its element.
#[cold]
fn recover(cx: &Context, error: Error) -> Result<()> {
    let is_ignored = ["XTDE0420", "XTDE0430", "XTDE0440"].iter().any(|code| error.has_code(code));
    if is_ignored && cx.run.settings.libxslt_habits { Ok(()) } else { Err(error) }
}

#[inline]
fn add_attribute(cx: &Context, name: &QName, value: &str, out: &mut Output) -> Result<()> {
    out.add_attribute(name, value, AttributeRole::Plain).or_else(|error| recover(cx, error))
}

/// An attribute in a namespace needs a prefix, which libxslt makes up in its own way.
#[inline]
fn with_made_up_prefix(cx: &Context, name: QName) -> QName {
    if cx.run.settings.libxslt_habits && name.has_uri() && !name.has_prefix() { name.with_prefix("ns_1") } else { name }
}

fn add_instruction(cx: &Context, name: &str, data: &str, out: &mut Output) -> Result<()> {
    let target = lexical::trim(name);
    if !lexical::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        bail!("XTDE0890", "\"{name}\" is not a valid name for a processing instruction");
    }
    let data = if cx.run.settings.libxslt_habits { data } else { data.trim_start_matches(lexical::is_space) };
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

pub(super) fn leaf(expr: Expr) -> Result<Native> {
    let (value, place) = (Textual::new(expr.operand(expr.count() - 1)), expr.place());
    Ok(match (expr.op(), &value) {
        (Op::Text(Escaping::Enabled), Textual::Literal(text)) => {
            let text = text.clone();
            Native::push(move |cx, out| out.add_text(&text).at(cx, place))
        }
        (Op::Text(Escaping::Enabled), _) => Native::push(move |cx, out| out.add_text(&value.get(cx)?).at(cx, place)),
        (Op::Text(Escaping::Disabled), _) => {
            Native::push(move |cx, out| out.unescaped_text(&value.get(cx)?).at(cx, place))
        }
        (Op::Comment, _) => Native::push(move |cx, out| out.comment(&comment_text(&value.get(cx)?)).at(cx, place)),
        (Op::Attribute(name), _) => {
            let name = name.clone();
            Native::push(move |cx, out| add_attribute(cx, &name, &value.get(cx)?, out).at(cx, place))
        }
        (Op::ComputedAttribute, _) => {
            let name = computed_name(expr, NodeKind::Attribute, ["XTDE0850", "XTDE0860", "XTDE0865"]);
            Native::push(move |cx, out| {
                add_attribute(cx, &with_made_up_prefix(cx, name(cx)?), &value.get(cx)?, out).at(cx, place)
            })
        }
        (Op::ProcessingInstruction, _) => {
            let (name, base_uri) = (Textual::new(expr.operand(0)), expr.base_uri()?);
            Native::push(move |cx, out| {
                give_base(out, &base_uri)?;
                add_instruction(cx, &name.get(cx)?, &value.get(cx)?, out).at(cx, place)
            })
        }
        _ => {
            let prefix = Textual::new(expr.operand(0));
            Native::push(move |cx, out| add_namespace(&prefix.get(cx)?, &value.get(cx)?, out).at(cx, place))
        }
    })
}
