//! Functions on QNames (Functions 3.1 §10).

use xslc_macros::{builtin, builtins};
use xslc_model::lexical::{self, NameError};
use xslc_model::{Atomic, AtomicType, Node, QName, Result, bail, error};

builtins![
    resolve_qname,
    qname,
    prefix_from_qname,
    local_name_from_qname,
    namespace_uri_from_qname,
    namespace_uri_for_prefix,
    in_scope_prefixes
];

#[builtin("fn:resolve-QName($name as xs:string?, $element as element()) as xs:QName?", usage = "AI")]
fn resolve_qname(name: Option<&str>, element: &Node) -> Option<Result<QName>> {
    let name = name?;
    let namespaces = element.namespaces();
    Some(lexical::resolve_qname(name, namespaces, namespaces.uri("").unwrap_or("")).map_err(|why| match why {
        NameError::Malformed => error!("FOCA0002", "\"{name}\" is not a lexical QName"),
        NameError::UnboundPrefix => error!("FONS0004", "the prefix of `{name}` is not in scope on the element"),
    }))
}

#[builtin("fn:QName($uri as xs:string?, $name as xs:string) as xs:QName")]
fn qname(uri: &str, name: &str) -> Result<QName> {
    match lexical::split_qname(name) {
        None => bail!("FOCA0002", "\"{name}\" is not a lexical QName"),
        Some((prefix, _)) if !prefix.is_empty() && uri.is_empty() => {
            bail!("FOCA0002", "`{name}` has a prefix, so it needs a namespace")
        }
        Some((prefix, local)) => Ok(QName::new(prefix, uri, local)),
    }
}

#[builtin("fn:prefix-from-QName($name as xs:QName?) as xs:NCName?")]
fn prefix_from_qname(name: Option<&QName>) -> Option<Atomic> {
    name.filter(|name| name.has_prefix()).map(|name| Atomic::String(name.prefix().into(), AtomicType::NcName))
}

#[builtin("fn:local-name-from-QName($name as xs:QName?) as xs:NCName?")]
fn local_name_from_qname(name: Option<&QName>) -> Option<Atomic> {
    Some(Atomic::String(name?.local().into(), AtomicType::NcName))
}

#[builtin("fn:namespace-uri-from-QName($name as xs:QName?) as xs:anyURI?")]
fn namespace_uri_from_qname(name: Option<&QName>) -> Option<Atomic> {
    Some(Atomic::AnyUri(name?.uri().into()))
}

#[builtin("fn:namespace-uri-for-prefix($prefix as xs:string?, $element as element()) as xs:anyURI?", usage = "AI")]
fn namespace_uri_for_prefix(prefix: &str, element: &Node) -> Option<Atomic> {
    Some(Atomic::AnyUri(element.namespaces().uri(prefix)?.into()))
}

#[builtin("fn:in-scope-prefixes($element as element()) as xs:string*", usage = "I")]
fn in_scope_prefixes(element: &Node) -> Vec<&str> {
    ["xml"].into_iter().chain(element.namespaces().iter().map(|(prefix, _)| prefix)).collect()
}
