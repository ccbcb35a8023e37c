//! The code that `#[builtin]` adds to a function: its ids, its untyped entry points, and an entry for each arity.

use crate::options::Options;
use crate::signature::{self, Default, Overload};
use proc_macro2::TokenStream as Tokens;
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeSet;
use syn::ext::IdentExt;
use syn::{Error, FnArg, Ident, ItemFn};

pub fn constant_name(function: &Ident) -> Ident {
    format_ident!("BUILTIN_{}", function.unraw().to_string().to_uppercase())
}

pub fn declare(options: &Options, function: &ItemFn) -> syn::Result<Tokens> {
    let mut entries = Vec::new();
    let mut names = BTreeSet::new();
    for literal in &options.signatures {
        for overload in signature::overloads(&literal.value()).map_err(|why| Error::new(literal.span(), why))? {
            entries.push(entry(options, function, &overload));
            names.insert(overload.name.to_string());
        }
    }
    let constant = constant_name(&function.sig.ident);
    let adapter = adapter(options, function);
    let ids = names.iter().filter(|_| !options.is_overload).map(|name| id(name));
    Ok(quote! {
        const #constant: &[crate::BuiltinFunction] = { #adapter &[#(#entries),*] };
        #(#ids)*
    })
}

/// `fn:starts-with` → `Builtin::StartsWith`.
fn id(name: &str) -> Tokens {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    // `date:time` would otherwise have the id of `fn:dateTime`.
    let unique = name.replace("date:", "exdate:");
    let words = unique.strip_prefix("fn:").unwrap_or(&unique).split([':', '-', '_']);
    let id = format_ident!("{}", words.map(capitalised).collect::<String>());
    let documentation = format!("`{name}`");
    quote! {
        impl crate::Builtin<'static> {
            #[doc = #documentation]
            #[allow(non_upper_case_globals)]
            pub const #id: Self = Self::named(#name);
        }
    }
}

fn type_text(input: &FnArg) -> String {
    match input {
        FnArg::Typed(typed) => typed.ty.to_token_stream().to_string(),
        FnArg::Receiver(_) => String::new(),
    }
}

/// The call of the Rust function, with each of its parameters taken from `call` and `arguments`.
fn invocation(function: &ItemFn) -> Tokens {
    let mut values = Vec::new();
    let mut index = 0_usize;
    for parameter_type in function.sig.inputs.iter().map(type_text) {
        if parameter_type.contains("Call") {
            values.push(quote!(call));
        } else if parameter_type == "& [Sequence]" {
            values.push(quote!(arguments));
        } else {
            values.push(quote!(crate::declaration::argument::take(call, arguments, #index)?));
            index += 1;
        }
    }
    let name = &function.sig.ident;
    quote!(#name(#(#values),*))
}

/// The untyped entry points, which all arities share.
///
/// Their signatures are fixed, so a function with no parameters leaves `call` and `arguments` unused.
fn adapter(options: &Options, function: &ItemFn) -> Tokens {
    let invocation = invocation(function);
    let sequence = quote!(xslc_model::Sequence);
    let outcome = quote!(crate::declaration::argument::Outcome);
    let mut start_fold = quote!();
    let mut body = quote!(#outcome::into_sequence(#invocation));
    if options.fold {
        start_fold = quote! {
            #[allow(unused_variables)]
            fn start_fold<'a>(call: &'a crate::Call<'a>, arguments: &[#sequence])
                -> xslc_model::Result<Box<dyn xslc_model::Fold + 'a>> {
                Ok(Box::new(#invocation?))
            }
        };
        let shortcut = options.shortcut.iter();
        body = quote! {
            let (input, arguments) = crate::declaration::argument::split_input(arguments)?;
            #(if let Some(answer) = #shortcut(input) { return #outcome::into_sequence(answer); })*
            call.drive(#invocation?, input)
        };
    }
    quote! {
        #start_fold
        #[allow(unused_variables)]
        fn adapted(call: &crate::Call, arguments: &[#sequence]) -> xslc_model::Result<#sequence> { #body }
    }
}

fn entry(options: &Options, function: &ItemFn, overload: &Overload) -> Tokens {
    let Overload { name, supplied, omitted, variadic, text } = overload;
    let mut reads = options.reads.clone();
    let mut imply = |flag: &str| reads.push(Ident::new(flag, function.sig.ident.span()));
    let is_collation = |parameter: &&signature::Parameter| parameter.default == Some(Default::Collation);
    let collation = supplied.iter().find(is_collation);
    if collation.is_some() {
        imply("BASE_URI");
    }
    if collation.is_some_and(|it| it.sequence_type().ends_with('?')) || omitted.iter().any(|it| is_collation(&it)) {
        imply("COLLATION");
    }
    let call = match omitted.first().filter(|parameter| parameter.default == Some(Default::ContextItem)) {
        Some(parameter) => {
            imply("CONTEXT_ARGUMENT");
            let wanted = parameter.sequence_type();
            let with_context_item = quote!(crate::declaration::argument::with_context_item);
            quote!(|call, arguments| adapted(call, &#with_context_item(call, arguments, #wanted)?))
        }
        None => quote!(adapted),
    };
    let usages: String = (supplied.iter().enumerate())
        .map(|(index, parameter)| {
            let default = if parameter.sequence_type().starts_with("xs:") { 'A' } else { 'N' };
            options.usage.chars().nth(index).unwrap_or(default)
        })
        .collect();
    let arity = supplied.len();
    let fold = if options.fold { quote!(Some(start_fold)) } else { quote!(None) };
    quote!(crate::BuiltinFunction {
        name: #name,
        arity: #arity,
        variadic: #variadic,
        call: #call,
        fold: #fold,
        reads: crate::Reads::NONE #(.or(crate::Reads::#reads))*,
        declaration: #text,
        usages: #usages,
    })
}
