//! Reads one stylesheet module, which may be embedded in another document (XSLT 3.0 §3.12).

use super::tree_builder::TreeBuilder;
use crate::diagnostics::{SourceText, Sources};
use crate::input::{Options, Stylesheet, read_bytes};
use crate::libxslt;
use crate::stylesheet::{Attribute, Child, Element};
use xslc_format::container::is_container;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Error, Result, error, uri};
use xslc_xml::{ParseOptions, Parser, decode_xml};

fn find_id(element: Element, id: &str) -> Option<Element> {
    let is_it = |it: &Attribute| (it.is_id || (element.is_xslt && it.name.lexical() == "id")) && it.token() == id;
    if element.attributes.iter().any(is_it) {
        return Some(element);
    }
    element
        .children
        .into_iter()
        .find_map(|child| if let Child::Element(child) = child { find_id(child, id) } else { None })
}

/// The outermost element of a module. `written` is the reference as the stylesheet has it, for catalogs.
pub(crate) fn read_module(
    stylesheet: &Stylesheet,
    written: Option<&str>,
    options: &Options,
    sources: &mut Sources,
) -> Result<Element> {
    let ModuleText { location, text, fragment } = module_text(stylesheet, written, options)?;
    let location = location.as_deref();
    let text = SourceText::new(text);
    let mut builder = TreeBuilder::new(location, text.clone(), options, sources);
    match stylesheet {
        Stylesheet::Node { node, .. } => node.copy_to(&mut builder)?,
        _ => {
            Parser::from_text(&text.text, location, &*options.host, &parse_options(options)).run(&mut builder)?;
        }
    }
    let root = match fragment {
        Some(id) => builder.finish().and_then(|root| find_id(root, id)),
        None => builder.finish(),
    };
    let Some(mut root) = root else {
        return Err(error!("XTSE0165", "{} has no such stylesheet", uri::for_display(location.unwrap_or("the input"))));
    };
    if options.all_is_version_1 {
        libxslt::set_version_1(&mut root);
    }
    Ok(root)
}

fn parse_options(options: &Options) -> ParseOptions {
    ParseOptions {
        trusted: true,
        positions: true,
        xinclude: options.expands_xinclude,
        skip_missing_dtd: options.libxslt_habits,
        libxml2_habits: options.libxslt_habits,
        path_evaluator: xslc_engine::for_compiler::path_evaluator(&Default::default()),
        ..ParseOptions::default()
    }
}

struct ModuleText<'s> {
    location: Option<String>,
    /// Empty for a node.
    text: String,
    /// The ID of an embedded stylesheet.
    fragment: Option<&'s str>,
}

fn module_text<'s>(stylesheet: &'s Stylesheet, written: Option<&str>, options: &Options) -> Result<ModuleText<'s>> {
    let whole = |location, text| ModuleText { location, text, fragment: None };
    Ok(match stylesheet {
        Stylesheet::Uri(absolute) => fetch(absolute, written, options)?,
        Stylesheet::Bytes { bytes, uri } => whole(uri.clone(), decode_xml(bytes, uri.as_deref().unwrap_or_default())?),
        Stylesheet::Text { text, base_uri } => {
            whole(base_uri.clone(), text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
        }
        Stylesheet::Node { node, base_uri } => {
            whole(node.base_uri().map(String::from).or(base_uri.clone()), String::new())
        }
    })
}

fn fetch<'s>(absolute: &'s str, written: Option<&str>, options: &Options) -> Result<ModuleText<'s>> {
    let (location, fragment) = uri::split_fragment(absolute);
    let (written, _) = uri::split_fragment(written.unwrap_or(absolute));
    let request = Request { written, ..Request::new(location, Purpose::Stylesheet) };
    let (location, bytes) = read_bytes(&*options.host, &request)?;
    if is_container(&bytes) {
        let error = Error::usage(format!("{} is a package, not a stylesheet", uri::for_display(&location)));
        return Err(
            error.with_hint("to use one stylesheet in another, make it an `xsl:package`, and give it with `--lib`")
        );
    }
    let text = xslc_xml::decode_xml_as(&bytes, &location, options.libxslt_habits)?;
    Ok(ModuleText { location: Some(location), text, fragment })
}
