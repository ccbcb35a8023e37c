//! `xsl:result-document` and `exsl:document`.

use super::{Expr, Native, Push, Textual};
use crate::context::{Context, Located, Seldom};
use crate::results::{Format, Target};
use std::sync::Arc;
use xslc_format::tree::ResultDocument;
use xslc_model::host::STANDARD_OUTPUT;
use xslc_model::{QName, Result, Sequence, StaticContext, Str, bail, error, lexical, uri};
use xslc_xml::OutputParameters;

fn declared_format(cx: &Context, written: Option<Str>, scope: &StaticContext) -> Result<Format> {
    let unknown = || error!("XTDE1460", "no `xsl:output` is named \"{}\"", written.as_deref().unwrap_or_default());
    let name = written
        .as_ref()
        .map(|name| lexical::resolve_eqname(lexical::trim(name), &scope.namespaces, "").map_err(|_| unknown()));
    Format::declared(cx.run.package, scope.package, name.transpose()?.as_ref())?.ok_or_else(unknown)
}

/// `exsl:document` takes nothing from `xsl:output`, but in libxslt its CDATA sections.
fn exslt_format(cx: &Context, scope: &StaticContext) -> Result<Format> {
    const CDATA: &str = "cdata-section-elements";
    let mut format = Format::default();
    format.parameters.default_html4 = true;
    if cx.run.settings.libxslt_habits
        && let Some(elements) = declared_format(cx, None, scope)?.parameters.get(CDATA)
    {
        format.set(CDATA, &elements)?;
    }
    Ok(format)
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

fn appends(value: &str) -> Result<bool> {
    match lexical::trim(value) {
        "yes" | "true" | "1" => Ok(true),
        "no" | "false" | "0" | "" => Ok(false),
        _ => bail!("XTDE0030", "`append` takes yes or no, not \"{value}\""),
    }
}

/// Whether a text has only the characters of a URI, and whole escapes.
fn is_escaped(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@/?#%".contains(&byte);
    let starts_with_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    text.bytes().all(is_allowed) && text.split('%').skip(1).all(starts_with_escape)
}

/// The `href` of `exsl:document` is the name of a file, in which `:`, `?` and `#` mean nothing special.
/// As in libxslt, its escapes are decoded only if it could be a URI.
fn file_reference(href: &str) -> String {
    let name = if is_escaped(href) { href.to_owned() } else { href.replace('%', "%25") };
    let name = name.replace('#', "%23").replace('?', "%3F");
    match uri::scheme(&name) {
        Some(scheme) if !name[scheme.len()..].starts_with(":/") => format!("./{name}"),
        _ => name,
    }
}

/// The absolute URI of a result, or `None` for the principal one.
fn claim(cx: &Context, href: &str, is_exslt: bool) -> Result<Option<Str>> {
    let has_habits = is_exslt && cx.run.settings.libxslt_habits;
    let href = if has_habits { href } else { lexical::trim(href) };
    let href = &if is_exslt { file_reference(href) } else { href.to_owned() };
    let base = cx.run.settings.base_output_uri.as_ref();
    // `exsl:document` nests: its `href` is relative to the document being written.
    let absolute: Str = match cx.state.seldom.output_uri.filter(|_| is_exslt).or(base) {
        Some(base) => uri::resolve(href, base).into(),
        None if href.is_empty() || uri::is_absolute(href) => href.into(),
        None => bail!("XSLC0007", "\"{href}\" cannot be resolved, as there is no base output URI"),
    };
    // In libxslt it may name the principal result's file, any number of times.
    if absolute.is_empty() || (Some(&absolute) == base && !has_habits) {
        return Ok(None);
    }
    let has_more_than_a_path = absolute.contains(['#', '?']);
    if has_more_than_a_path && uri::to_path(&absolute).is_some() {
        let refusal = error!("XSLC0007", "\"{href}\" has a query or a fragment, so it names no file to write");
        return Err(refusal.with_hint("for a name with `#` or `?` in it, use `encode-for-uri()`"));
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

/// In libxslt `-` is standard output, unless it is resolved against a result in another folder.
fn is_standard_output(cx: &Context, href: &str, absolute: Option<&str>) -> bool {
    cx.run.settings.libxslt_habits && href == "-" && absolute == Some(&uri::from_path(href.as_ref()))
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
        let mut format =
            if details.exslt { exslt_format(cx, &scope)? } else { declared_format(cx, format_name(cx)?, &scope)? };
        format.map_characters(&details.character_map);
        for (name, value) in details.properties.iter().zip(&values) {
            match (name.as_str(), value.get(cx)?) {
                ("parameter-document", href) => read_parameter_document(cx, &mut format, &href, &scope)?,
                ("append", value) => format.appends = appends(&value)?,
                (_, value) if details.exslt && value.is_empty() => {}
                (_, value) => set_property(&mut format, name, &value, &scope)?,
            }
        }
        let href = href.get(cx)?;
        let uri = claim(cx, &href, details.exslt)?;
        if format.appends {
            if uri.is_none() {
                bail!("XTDE0030", "the principal result cannot be appended to");
            }
            format.set("omit-xml-declaration", "yes")?;
        }
        let seldom = Seldom { output_uri: uri.as_ref(), temporary: false, ..*cx.state.seldom };
        let is_dash = details.exslt && is_standard_output(cx, &href, uri.as_deref());
        let destination = if is_dash { Some(STANDARD_OUTPUT.into()) } else { uri.clone() };
        let target = Target { uri: destination, format, is_implicit: false };
        cx.run
            .results
            .write(cx.run.settings, target, &mut |out| cx.changing(&seldom, true, |cx| content.call(cx, out).map(drop)))
    };
    Ok(Native::value(move |cx| write(cx).map(|()| Sequence::EMPTY).at(cx, place)))
}
