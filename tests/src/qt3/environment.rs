//! Sets up the static and dynamic context that a case asks for.

use crate::harness::Settings;
use crate::harness::catalog::{Entry, read_document};
use crate::harness::host::{MappedResource, SuiteHost};
use crate::harness::xpath::XPathContext;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use xslc_model::{Atomic, DecimalFormat, Item, Node, QName, Result, Sequence, error, lexical};

/// The suite leaves it to a runner to supply this collation, or to put one of its own in its place.
const CASE_BLIND: &str = "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind";

pub fn with_our_collations(text: &str) -> String {
    text.replace(CASE_BLIND, "http://www.w3.org/2013/collation/UCA?strength=secondary")
}

/// The sources that have been read, by file and URI. Many cases share one.
#[derive(Default)]
pub struct Sources(Mutex<HashMap<(String, String), Node>>);

impl Sources {
    fn get(&self, source: &Node) -> Result<Node> {
        let file = source.link("file").unwrap_or_default();
        let key = (source.link("uri").unwrap_or_else(|| file.clone()), file);
        let mut known = self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if let Some(document) = known.get(&key) {
            return Ok(document.clone());
        }
        read_document(&key.1, &key.0).inspect(|document| drop(known.insert(key, document.clone())))
    }
}

pub fn context_for(
    case: &Node,
    environment: Option<&Node>,
    sources: &Sources,
    settings: Settings,
) -> Result<XPathContext> {
    let mut context = XPathContext::new(settings);
    let variables = [("QTTEST", "42"), ("QTTEST2", "other"), ("QTTESTEMPTY", "")];
    let environment_variables = variables.map(|(name, value)| (name.into(), value.into())).into();
    let mut host = SuiteHost { environment: environment_variables, ..SuiteHost::default() };
    context.scope.base_uri = case.base_uri();
    context.scope.backwards_compatible = case.all("dependency").any(|dependency| {
        dependency.get("value") == Some("xpath-1.0-compatibility") && dependency.get("satisfied") != Some("false")
    });
    let parts: Vec<Node> = environment.iter().flat_map(|environment| environment.elements()).collect();
    for part in &parts {
        add_resources(part, &context, &mut host)?;
    }
    context.host = Arc::new(host);
    for part in &parts {
        let uri = part.get("uri").unwrap_or("");
        match (part.local_name(), part.get("role")) {
            ("namespace", _) => match part.get("prefix").unwrap_or("") {
                "" => context.scope.default_element_namespace = uri.into(),
                prefix => context.scope.namespaces.bind(prefix, uri),
            },
            ("static-base-uri", _) => context.scope.base_uri = (uri != "#UNDEFINED").then(|| uri.into()),
            ("collation", _) if part.is_set("default") => {
                context.scope.default_collation = Some(with_our_collations(uri).into());
            }
            ("decimal-format", _) => context.decimal_formats.push(decimal_format(part)?),
            ("context-item", _) => context.item = context.evaluate(part.get("select").unwrap_or("()"))?.into_first(),
            ("param", _) => {
                let value = context.evaluate(part.get("select").unwrap_or("()"))?;
                context.variables.push((name_of(part, part.get("name").unwrap_or(""))?, value));
            }
            ("source", Some(".")) => context.item = Some(sources.get(part)?.into()),
            ("source", Some(role)) => {
                context
                    .variables
                    .push((name_of(part, role.trim_start_matches('$'))?, Sequence::one(sources.get(part)?)));
            }
            _ => {}
        }
    }
    Ok(context)
}

fn add_resources(part: &Node, context: &XPathContext, host: &mut SuiteHost) -> Result<()> {
    if let (Some(uri), Some(file)) = (part.link("uri"), part.link("file")) {
        host.resources.insert(uri, MappedResource { file, encoding: part.get("encoding").map(String::from) });
    } else if part.local_name() == "collection" {
        let mut members = Vec::<Item>::new();
        for member in part.elements() {
            add_resources(&member, context, host)?;
            match member.link("uri").or_else(|| member.link("file")) {
                Some(uri) => members.push(Atomic::AnyUri(uri.into()).into()),
                None => members.extend(context.evaluate(member.string_value())?.into_vec()?),
            }
        }
        let uri = part.link("uri").filter(|_| part.get("uri") != Some(""));
        host.collections.insert(uri.unwrap_or_default(), members.into());
    }
    Ok(())
}

fn name_of(part: &Node, written: &str) -> Result<QName> {
    lexical::resolve_eqname(written, part.namespaces(), "").map_err(|_| error!("XPST0081", "`{written}` is not a name"))
}

fn decimal_format(part: &Node) -> Result<(Option<QName>, DecimalFormat)> {
    let mut format = DecimalFormat::default();
    for (name, property) in [
        ("decimal-separator", &mut format.decimal_separator),
        ("grouping-separator", &mut format.grouping_separator),
        ("exponent-separator", &mut format.exponent_separator),
        ("infinity", &mut format.infinity),
        ("minus-sign", &mut format.minus_sign),
        ("NaN", &mut format.nan),
        ("percent", &mut format.percent),
        ("per-mille", &mut format.per_mille),
        ("zero-digit", &mut format.zero_digit),
        ("digit", &mut format.digit),
        ("pattern-separator", &mut format.pattern_separator),
    ] {
        if let Some(value) = part.get(name) {
            *property = value.into();
        }
    }
    Ok((part.get("name").map(|name| name_of(part, name)).transpose()?, format))
}
