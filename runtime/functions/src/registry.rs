//! The table of all built-in functions. It is complete at compile time, so it costs nothing at start-up.

use crate::BuiltinFunction;
use crate::declaration::signature::namespace_of;
use xslc_model::{QName, ns};

static MODULES: &[&[&[BuiltinFunction]]] = &[
    crate::arrays::BUILTINS,
    crate::booleans::BUILTINS,
    crate::context::BUILTINS,
    crate::dates::BUILTINS,
    crate::dates::format::BUILTINS,
    crate::dates::ietf::BUILTINS,
    crate::diagnostics::BUILTINS,
    crate::exslt::node_set::BUILTINS,
    crate::exslt::crypto::BUILTINS,
    crate::exslt::dates::BUILTINS,
    crate::exslt::dynamic::BUILTINS,
    crate::exslt::functions::BUILTINS,
    crate::exslt::math::BUILTINS,
    crate::exslt::sets::BUILTINS,
    crate::exslt::strings::BUILTINS,
    crate::higher_order::BUILTINS,
    crate::nodes::identifiers::BUILTINS,
    crate::json::BUILTINS,
    crate::json::from_xml::BUILTINS,
    crate::libxslt::BUILTINS,
    crate::libxslt::availability::BUILTINS,
    crate::libxslt::numbering::BUILTINS,
    crate::libxslt::numbers::BUILTINS,
    crate::libxslt::saxon::BUILTINS,
    crate::maps::BUILTINS,
    crate::numbers::math::BUILTINS,
    crate::nodes::BUILTINS,
    crate::numbering::BUILTINS,
    crate::numbering::decimal_picture::BUILTINS,
    crate::numbers::BUILTINS,
    crate::qnames::BUILTINS,
    crate::numbers::random::BUILTINS,
    crate::regex::functions::BUILTINS,
    crate::resources::BUILTINS,
    crate::collections::BUILTINS,
    crate::resources::serialize::BUILTINS,
    crate::resources::text::BUILTINS,
    crate::sequences::BUILTINS,
    crate::sequences::aggregates::BUILTINS,
    crate::sequences::equality::BUILTINS,
    crate::sequences::sort::BUILTINS,
    crate::strings::BUILTINS,
    crate::strings::comparison::BUILTINS,
    crate::strings::normalization::BUILTINS,
    crate::strings::translate::BUILTINS,
    crate::uris::BUILTINS,
    crate::xslt::BUILTINS,
    crate::stylesheet::availability::BUILTINS,
    crate::stylesheet::context::BUILTINS,
    crate::stylesheet::documents::BUILTINS,
];

/// Whether later versions may add functions to this namespace, so that a host may not.
pub fn is_builtin_namespace(uri: &str) -> bool {
    [ns::XS, ns::XSL].contains(&uri)
        || all().any(|builtin| builtin.name.split_once(':').is_some_and(|(prefix, _)| namespace_of(prefix) == uri))
}

const SLOTS: usize = 1024;
/// Where an entry is in `MODULES`.
#[derive(Clone, Copy)]
struct Place {
    module: u8,
    function: u8,
    overload: u8,
}

/// An open-addressed hash table on local names.
static INDEX: [Option<Place>; SLOTS] = {
    let mut index: [Option<Place>; SLOTS] = [None; SLOTS];
    // A constant can have no `for` loop.
    let mut module = 0;
    while module < MODULES.len() {
        let mut function = 0;
        while function < MODULES[module].len() {
            let mut overload = 0;
            while overload < MODULES[module][function].len() {
                let mut slot = first_slot(MODULES[module][function][overload].name);
                while index[slot].is_some() {
                    slot = (slot + 1) % SLOTS;
                }
                index[slot] = Some(Place { module: module as u8, function: function as u8, overload: overload as u8 });
                overload += 1;
            }
            function += 1;
        }
        module += 1;
    }
    index
};

/// Hashes what follows the colon, if there is one.
const fn first_slot(name: &str) -> usize {
    let mut hash = 0_u32;
    let mut rest = name.as_bytes();
    while let [before @ .., last] = rest
        && *last != b':'
    {
        hash = (hash ^ *last as u32).wrapping_mul(0x9E37_79B1);
        rest = before;
    }
    (hash >> 16) as usize % SLOTS
}

fn candidates(name: &str, arity: usize) -> impl Iterator<Item = &'static BuiltinFunction> {
    let places = (first_slot(name)..).map_while(|slot| INDEX[slot % SLOTS]);
    let builtins =
        places.map(|place| &MODULES[place.module as usize][place.function as usize][place.overload as usize]);
    builtins.filter(move |builtin| builtin.arity == arity || builtin.variadic && builtin.arity < arity)
}

pub fn find(name: &QName, arity: usize) -> Option<&'static BuiltinFunction> {
    candidates(name.local(), arity).find(|builtin| {
        builtin.name.split_once(':').is_some_and(|(prefix, local)| name.is(namespace_of(prefix), local))
    })
}

/// By the conventionally prefixed name that packages use.
pub fn find_by_name(name: &str, arity: usize) -> Option<&'static BuiltinFunction> {
    candidates(name, arity).find(|builtin| builtin.name == name)
}

pub fn all() -> impl Iterator<Item = &'static BuiltinFunction> {
    MODULES.iter().copied().flatten().copied().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_is_found_under_its_own_name() {
        for builtin in all() {
            assert!(builtin.qname().has_uri(), "{builtin:?}");
            assert!(std::ptr::eq(find(&builtin.qname(), builtin.arity).unwrap(), builtin), "{builtin:?}");
        }
        assert_eq!(find(&QName::new("", ns::FN, "concat"), 9).unwrap().signature(9).parameters.len(), 9);
        assert!(find(&QName::new("", ns::FN, "concat"), 1).is_none());
        assert!(find(&QName::new("", ns::MAP, "abs"), 1).is_none());
    }

    #[test]
    fn each_signature_prints_back_as_it_was_written() {
        let bare = |text: &str| text.replace(['(', ')', ' '], "").replace("element*", "element");
        for builtin in all() {
            let signature = builtin.signature(builtin.arity);
            let names = builtin.declaration.split('$').skip(1).map(|rest| rest.split(' ').next().unwrap());
            let parameters: Vec<_> = names.zip(&signature.parameters).map(|(n, t)| format!("${n} as {t}")).collect();
            let printed = format!("{}({}) as {}", builtin.name, parameters.join(", "), signature.result);
            assert_eq!(bare(&printed), bare(builtin.declaration));
        }
    }
}
