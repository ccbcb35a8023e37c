//! `xsl:result-document` and `exsl:document`.

use super::{Expr, Native, Push, Textual};
use crate::context::{Context, Located, Seldom};
use crate::results::{Format, Target};
use std::sync::Arc;
use xslc_format::tree::ResultDocument;
use xslc_model::{QName, Result, Sequence, StaticContext, Str, bail, error, lexical, uri};
use xslc_xml::OutputParameters;

fn declared_format(cx: &Context, written: Option<Str>, scope: &StaticContext) -> Result<Format> {
    let unknown = || error!("XTDE1460", "no `xsl:output` is named \"{}\"", written.as_deref().unwrap_or_default());
    let name = written
        .as_ref()
        .map(|name| lexical::resolve_eqname(lexical::trim(name), &scope.namespaces, "").map_err(|_| unknown()));
    Format::declared(cx.run.package, scope.package, name.transpose()?.as_ref())?.ok_or_else(unknown)
}

/// Expands the names in a value, and sets it.
fn set_property(format: &mut Format, name: &str, value: &str, scope: &StaticContext) -> Result<()> {
    let expand = |default_uri: &str| {
        let expanded =
            |token| lexical::resolve_eqname(token, &scope.namespaces, default_uri).ok().as_ref().map(QName::expanded);
        let names: Option<Vec<_>> = lexical::tokens(value).map(expanded).collect();
        names.map(|names| names.join(" ")).ok_or_else(|| error!("XTDE0030", "`{name}` cannot be \"{value}\""))
    };
    match name {
        "cdata-section-elements" | "suppress-indentation" => {
            let earlier = format.parameters.get(name).unwrap_or_default();
            format.set(name, &format!("{earlier} {}", expand(scope.namespaces.uri("").unwrap_or_default())?))
        }
        "method" | "json-node-output-method" => format.set(name, &expand("")?),
        _ => format.set(name, value),
    }
    .map_err(|error| error.with_code("XTDE0030"))
}

fn read_parameter_document(cx: &Context, format: &mut Format, href: &str, scope: &StaticContext) -> Result<()> {
    let document = cx
        .run
        .document(&uri::resolve(lexical::trim(href), scope.base_uri.as_deref().unwrap_or_default()), scope.package)?;
    let Some(element) = document.children().find(|child| child.kind() == xslc_model::NodeKind::Element) else {
        return Ok(());
    };
    let read = OutputParameters::read_parameter_document(&element)?;
    read.character_map().iter().for_each(|(c, replacement)| format.parameters.map_character(*c, replacement));
    read.entries().iter().try_for_each(|(name, value)| format.set(name, value))
}

/// The absolute URI of a result, or `None` for the principal one.
fn claim(cx: &Context, href: &str, is_exslt: bool) -> Result<Option<Str>> {
    let base = cx.run.settings.base_output_uri.as_ref();
    // `exsl:document` nests: its `href` is relative to the document being written.
    let absolute: Str = match cx.state.seldom.output_uri.filter(|_| is_exslt).or(base) {
        Some(base) => uri::resolve(href, base).into(),
        None if href.is_empty() || uri::is_absolute(href) => href.into(),
        None => bail!("XSLC0007", "\"{href}\" cannot be resolved, as there is no base output URI"),
    };
    // In libxslt it may name the principal result's file, any number of times.
    if absolute.is_empty() || (Some(&absolute) == base && !(is_exslt && cx.run.settings.libxslt_habits)) {
        return Ok(None);
    }
    let absolute: Str = uri::to_path(&absolute).map_or(absolute, |path| uri::from_path(&path).into());
    if cx
        .run
        .written
        .borrow_mut()
        .insert(absolute.clone(), is_exslt)
        .is_some_and(|may_repeat| !(may_repeat && is_exslt))
    {
        bail!("XTDE1490", "two results are written to {}", uri::for_display(&absolute));
    }
    if !is_exslt && cx.run.documents.borrow().get(&(absolute.clone(), 0)).is_some_and(Result::is_ok) {
        bail!("XTDE1500", "{} is written by the run that reads it", uri::for_display(&absolute));
    }
    Ok(Some(absolute))
}

pub(super) fn write(expr: Expr, details: &Arc<ResultDocument>) -> Result<Native> {
    let (href, format_name, content) =
        (Textual::new(expr.operand(0)), Textual::optional(expr, 1), expr.operand(2).compile::<Push>());
    let (details, scope, place) = (details.clone(), expr.scope()?, expr.place());
    let values: Vec<_> = expr.operands().skip(3).map(Textual::new).collect();
    let write = move |cx: &Context| {
        if cx.state.seldom.temporary && !details.exslt {
            bail!("XTDE1480", "`xsl:result-document` cannot be used while a variable, function or key is evaluated");
        }
        let mut format = if details.exslt { Format::default() } else { declared_format(cx, format_name(cx)?, &scope)? };
        format.parameters.default_html4 |= details.exslt;
        format.map_characters(&details.character_map);
        for (name, value) in details.properties.iter().zip(&values) {
            match (name.as_str(), value.get(cx)?) {
                ("parameter-document", href) => read_parameter_document(cx, &mut format, &href, &scope)?,
                (_, value) if details.exslt && value.is_empty() => {}
                (_, value) => set_property(&mut format, name, &value, &scope)?,
            }
        }
        let uri = claim(cx, lexical::trim(&href.get(cx)?), details.exslt)?;
        let seldom = Seldom { output_uri: uri.as_ref(), temporary: false, ..*cx.state.seldom };
        let target = Target { uri: uri.clone(), format, is_implicit: false };
        cx.run
            .results
            .write(cx.run.settings, target, &mut |out| cx.changing(&seldom, true, |cx| content.call(cx, out).map(drop)))
    };
    Ok(Native::value(move |cx| write(cx).map(|()| Sequence::EMPTY).at(cx, place)))
}
