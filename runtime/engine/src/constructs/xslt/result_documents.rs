//! `xsl:result-document` and `exsl:document`.

use crate::constructs::operands::{OptionalText, TextOperand};
use crate::core::output::Output;
use crate::core::package::OutputDefinition;
use crate::core::{AnyClosure, Closure, ColdState, Context, Expr, Located, Push, ResultTarget};
use crate::services::documents::{self, Rewriting};
use std::sync::Arc;
use xslc_format::tree::{ResultDocument, view};
use xslc_model::host::STANDARD_OUTPUT;
use xslc_model::{QName, Result, Sequence, StaticContext, Str, bail, error, lexical, uri};
use xslc_xml::OutputParameters;

fn declared_format(cx: &Context, written: Option<Str>, scope: &StaticContext) -> Result<OutputDefinition> {
    let unknown = || error!("XTDE1460", "no `xsl:output` is named \"{}\"", written.as_deref().unwrap_or_default());
    let name = written
        .as_ref()
        .map(|name| lexical::resolve_eqname(lexical::trim(name), &scope.namespaces, "").map_err(|_| unknown()));
    OutputDefinition::declared(cx.package(), scope.package, name.transpose()?.as_ref())?.ok_or_else(unknown)
}

/// `exsl:document` takes nothing from `xsl:output`, but in libxslt its CDATA sections.
fn exslt_format(cx: &Context, scope: &StaticContext) -> Result<OutputDefinition> {
    const CDATA: &str = "cdata-section-elements";
    let mut format = OutputDefinition::default();
    format.parameters.default_html4 = true;
    if cx.has_libxslt_habits()
        && let Some(elements) = declared_format(cx, None, scope)?.parameters.get(CDATA)
    {
        format.set(CDATA, &elements)?;
    }
    Ok(format)
}

/// Expands the names in a value, and sets it.
fn set_property(format: &mut OutputDefinition, name: &str, value: &str, scope: &StaticContext) -> Result<()> {
    let expand = |default_uri: &str| {
        let expanded =
            |token| lexical::resolve_eqname(token, &scope.namespaces, default_uri).ok().as_ref().map(QName::expanded);
        let names: Option<Vec<_>> = lexical::tokens(value).map(expanded).collect();
        names.map(|names| names.join(" ")).ok_or_else(|| error!("XTDE0030", "`{name}` cannot be \"{value}\""))
    };
    let outcome = match name {
        _ if OutputDefinition::is_list(name) => {
            format.add_to_list(name, &expand(scope.namespaces.uri("").unwrap_or_default())?)
        }
        "method" | "json-node-output-method" => format.set(name, &expand("")?),
        _ => format.set(name, value),
    };
    outcome.map_err(|error| error.with_code("XTDE0030"))
}

fn read_parameter_document(
    cx: &Context,
    format: &mut OutputDefinition,
    href: &str,
    scope: &StaticContext,
) -> Result<()> {
    let absolute = uri::resolve(lexical::trim(href), scope.base_uri.as_deref().unwrap_or_default());
    let document = documents::document(cx, &absolute, scope.package)?;
    let Some(element) = document.children().find(|child| child.kind() == xslc_model::NodeKind::Element) else {
        return Ok(());
    };
    let read = OutputParameters::read_parameter_document(&element)?;
    for (character, replacement) in read.character_map() {
        format.parameters.map_character(character, &replacement);
    }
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
    let has_habits = is_exslt && cx.has_libxslt_habits();
    let href = if has_habits { href } else { lexical::trim(href) };
    let href = &if is_exslt { file_reference(href) } else { href.to_owned() };
    let base = cx.settings().base_output_uri.as_ref();
    // `exsl:document` nests: its `href` is relative to the document being written.
    let absolute: Str = match cx.state.cold.output_uri.filter(|_| is_exslt).or(base) {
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
    documents::claim_for_writing(cx, &absolute, if is_exslt { Rewriting::Allowed } else { Rewriting::Forbidden })?;
    Ok(Some(absolute))
}

/// In libxslt `-` is standard output, unless it is resolved against a result in another folder.
fn is_standard_output(cx: &Context, href: &str, absolute: Option<&str>) -> bool {
    cx.has_libxslt_habits() && href == "-" && absolute == Some(&uri::from_path(href.as_ref()))
}

struct Instruction {
    href: TextOperand,
    format_name: OptionalText,
    content: Closure<Push>,
    /// One for each property that the details name.
    values: Vec<TextOperand>,
    details: Arc<ResultDocument>,
    scope: StaticContext,
}

impl Instruction {
    fn output_definition(&self, cx: &Context) -> Result<OutputDefinition> {
        let Instruction { format_name, values, details, scope, .. } = self;
        let mut format =
            if details.exslt { exslt_format(cx, scope)? } else { declared_format(cx, format_name.get(cx)?, scope)? };
        format.map_characters(&details.character_map);
        for (name, value) in details.properties.iter().zip(values) {
            match (name.as_str(), value.get(cx)?) {
                ("parameter-document", href) => read_parameter_document(cx, &mut format, &href, scope)?,
                ("append", value) => format.appends = appends(&value)?,
                (_, value) if details.exslt && value.is_empty() => {}
                (_, value) => set_property(&mut format, name, &value, scope)?,
            }
        }
        Ok(format)
    }

    fn run(&self, cx: &Context) -> Result<()> {
        let is_exslt = self.details.exslt;
        if cx.state.cold.is_temporary && !is_exslt {
            bail!("XTDE1480", "`xsl:result-document` cannot be used while a variable, function or key is evaluated");
        }
        let mut format = self.output_definition(cx)?;
        let href = self.href.get(cx)?;
        let uri = claim(cx, &href, is_exslt)?;
        if format.appends {
            if uri.is_none() {
                bail!("XTDE0030", "the principal result cannot be appended to");
            }
            format.set("omit-xml-declaration", "yes")?;
        }
        let is_dash = is_exslt && is_standard_output(cx, &href, uri.as_deref());
        let destination = if is_dash { Some(STANDARD_OUTPUT.into()) } else { uri.clone() };
        let target = ResultTarget { uri: destination, definition: format, is_implicit: false };
        let cold = ColdState { output_uri: uri.as_ref(), is_temporary: false, ..*cx.state.cold };
        let mut content = |out: &mut Output| cx.with_cold_state(&cold, |cx| self.content.write(cx, out));
        cx.run().results.write(cx.settings(), target, &mut content)
    }
}

pub(crate) fn write(expr: Expr, details: &Arc<ResultDocument>) -> Result<AnyClosure> {
    let view::ResultDocument { href, format, content, properties } = expr.view()?;
    let instruction = Instruction {
        href: TextOperand::new(href),
        format_name: OptionalText::new(format),
        content: content.compile(),
        values: properties.map(TextOperand::new).collect(),
        details: details.clone(),
        scope: expr.scope()?,
    };
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| instruction.run(cx).map(|()| Sequence::EMPTY).at(cx, place)))
}
