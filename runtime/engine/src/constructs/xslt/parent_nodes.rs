//! Making documents and elements (XSLT 3.0 §11.1, §11.2, §11.5).

use super::computed_names::{ComputedName, ELEMENT};
use crate::core::output::{Output, TextOnly};
use crate::core::{AnyClosure, Closure, Context, EntryKind, Expr, Located, Push};
use std::sync::Arc;
use xslc_format::tree::{ElementTag, view};
use xslc_functions::check_length;
use xslc_model::{Namespaces, Receiver, Result, Sequence, Str, TreeBuilder};

#[inline]
pub(super) fn give_base(out: &mut Output, base_uri: &Option<Str>) -> Result<()> {
    if out.starts_tree() { out.set_base_uri(base_uri.as_deref()) } else { Ok(()) }
}

#[inline]
fn send_document(cx: &Context, content: &Closure<Push>, receiver: &mut dyn Receiver) -> Result<()> {
    let mut out = Output::new(receiver);
    out.open_document()?;
    content.write(cx, &mut out)?;
    out.close()
}

pub(crate) fn document(expr: Expr, wanted: EntryKind) -> Result<AnyClosure> {
    let view::Document { content } = expr.view()?;
    let content = content.compile::<Push>();
    if wanted == EntryKind::Text {
        return Ok(text_of_document(content));
    }
    let base_uri = expr.base_uri()?;
    if wanted == EntryKind::Value {
        return Ok(AnyClosure::value(move |cx| {
            let mut builder = TreeBuilder::new(base_uri.clone());
            send_document(cx, &content, &mut builder)?;
            builder.build().map(Sequence::one)
        }));
    }
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        give_base(out, &base_uri)?;
        out.open_document()?;
        content.write(cx, out)?;
        out.close().at(cx, place)
    }))
}

/// The string value of a temporary tree, which is never built.
fn text_of_document(content: Closure<Push>) -> AnyClosure {
    AnyClosure::text(move |cx, text| {
        let mut receiver = TextOnly(|piece: &str| {
            text.push_str(piece);
            check_length(text.len())
        });
        send_document(cx, &content, &mut receiver)
    })
}

pub(crate) fn element(expr: Expr, tag: &Arc<ElementTag>) -> Result<AnyClosure> {
    let view::Element { content } = expr.view()?;
    let content = content.compile::<Push>();
    let tag = tag.clone();
    let base_uri = expr.base_uri()?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        give_base(out, &base_uri)?;
        out.open_element(&tag.name, &tag.namespaces, tag.inherit_namespaces).at(cx, place)?;
        content.write(cx, out)?;
        out.close().at(cx, place)
    }))
}

pub(crate) fn computed_element(expr: Expr, children_inherit: bool) -> Result<AnyClosure> {
    let view::ComputedElement { name, namespace, content } = expr.view()?;
    let name = ComputedName::new(expr, name, namespace, ELEMENT);
    let content = content.compile::<Push>();
    let base_uri = expr.base_uri()?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        give_base(out, &base_uri)?;
        let name = name.get(cx)?;
        let mut namespaces = Namespaces::NONE;
        // libxslt declares the element's namespace before those of its content.
        if cx.has_libxslt_habits() {
            namespaces.bind(name.prefix(), name.uri());
        }
        out.open_element(&name, &namespaces, children_inherit).at(cx, place)?;
        content.write(cx, out)?;
        out.close().at(cx, place)
    }))
}
