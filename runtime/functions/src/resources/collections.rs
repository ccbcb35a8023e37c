//! Collections (Functions 3.1 §14.6.3 and §14.6.4): those that the host defines, and folders.

use super::{doc, text::unparsed_text};
use crate::json::json_doc;
use crate::regex::Regex;
use crate::{Call, resolve_against_base};
use std::cell::RefCell;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Result, Sequence, SequenceBuilder, bail, uri};

builtins![collection, uri_collection];

/// The members of each collection, which must stay the same for the whole run. An `xs:anyURI` stands for a resource.
#[derive(Default)]
struct ListedInRun(RefCell<foldhash::HashMap<Option<String>, Sequence>>);

fn members(call: &Call, reference: Option<&str>) -> Result<Sequence> {
    let absolute = reference.map(|reference| resolve_against_base(reference, call.scope)).transpose();
    let absolute = absolute.map_err(|it| if it.has_code("FODC0005") { it.with_code("FODC0004") } else { it })?;
    let listed = call.context.cache().get::<ListedInRun>();
    if let Some(known) = listed.0.borrow().get(&absolute) {
        return Ok(known.clone());
    }
    let members = match (call.context.host().collection(absolute.as_deref()), &absolute) {
        (Some(defined), _) => defined?,
        (None, Some(absolute)) => list_folder(call, absolute)?,
        (None, None) => bail!("FODC0002", "there is no default collection; give the URI of a folder"),
    };
    listed.0.borrow_mut().insert(absolute, members.clone());
    Ok(members)
}

/// The files that a URI such as `file:///data/?select=*.xml;recurse=yes` selects.
fn list_folder(call: &Call, absolute: &str) -> Result<Sequence> {
    let decoded = |text: &str| String::from_utf8_lossy(&uri::percent_decode(text)).into_owned();
    let (folder, query) = absolute.split_once('?').unwrap_or((absolute, ""));
    let (mut select, mut recurse) = (None, false);
    for parameter in query.split([';', '&']).filter(|parameter| !parameter.is_empty()) {
        match parameter.split_once('=') {
            Some(("select", pattern)) => select = Some(glob(&decoded(pattern))?),
            Some(("recurse", "yes" | "true")) => recurse = true,
            Some(("recurse", "no" | "false")) => recurse = false,
            _ => bail!("FODC0004", "expected `select=PATTERN`, `recurse=yes` or `recurse=no`, but found `{parameter}`"),
        }
    }
    let (folder, mut files) = (format!("{}/", folder.strip_suffix('/').unwrap_or(folder)), Vec::new());
    for file in call.context.list(&folder, recurse)? {
        let name = decoded(file.rsplit('/').next().unwrap_or(&file));
        if select.as_ref().map_or(Ok(true), |select| select.is_match(&name))? {
            files.push(Item::from(Atomic::AnyUri(file.into())));
        }
    }
    Ok(files.into())
}

/// A pattern for file names, with `*`, `?`, `[a-z]` and `(this|that)`.
fn glob(pattern: &str) -> Result<Regex> {
    let translate = |c: char| match c {
        '*' => ".*".into(),
        '?' => ".".into(),
        '.' | '+' | '{' | '}' | '$' | '\\' => format!("\\{c}"),
        _ => c.to_string(),
    };
    let translated: String = pattern.chars().map(translate).collect();
    Regex::new(&format!("^({translated})$"), "s").or_else(|_| {
        bail!("FODC0004", "expected a pattern for file names such as `*.xml` or `*.(xml|xsl)`, but found `{pattern}`")
    })
}

#[builtin("fn:collection($uri as xs:string? := ()) as item()*", reads = BASE_URI | RUN)]
fn collection(call: &Call, reference: Option<&str>) -> Result<Sequence> {
    let mut items = SequenceBuilder::default();
    for member in members(call, reference)?.iter() {
        items.append(match &*member {
            Item::Atomic(Atomic::AnyUri(file)) if file.ends_with(".json") => json_doc(call, Some(file), None)?,
            Item::Atomic(Atomic::AnyUri(file)) if file.ends_with(".txt") => {
                unparsed_text(call, Some(file), None)?.into_iter().collect()
            }
            Item::Atomic(Atomic::AnyUri(file)) => doc(call, Some(file))?.into_iter().collect(),
            item => item.clone().into(),
        })?;
    }
    Ok(items.finish())
}

#[builtin("fn:uri-collection($uri as xs:string? := ()) as xs:anyURI*", reads = BASE_URI | RUN)]
fn uri_collection(call: &Call, reference: Option<&str>) -> Result<Sequence> {
    let uri_of = |member: &Item| match member {
        Item::Atomic(Atomic::AnyUri(file)) => Some(file.clone()),
        _ => member.as_node()?.document_uri().cloned(),
    };
    Ok(members(call, reference)?.iter().filter_map(|member| uri_of(&member)).map(Atomic::AnyUri).collect())
}
