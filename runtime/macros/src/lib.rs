//! The macros that declare the built-in functions of xslc. They expand only inside `xslc-functions`.

mod signature;

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::{ToTokens, format_ident, quote};
use signature::{Default, Overload};
use std::collections::BTreeSet;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, FnArg, Ident, ItemFn, LitStr, Path, Token, parse_macro_input};

/// Declares a built-in function by one or more XPath signatures.
///
/// ```text
/// #[builtin("fn:lang($wanted as xs:string?, $node as node() := .) as xs:boolean", usage = "AI")]
/// fn lang(wanted: &str, node: &Node) -> bool
/// ```
///
/// The Rust function may take `&Call` first. Its other parameters implement `Argument`, and its result `Outcome`.
/// An argument that a signature lacks arrives as the empty sequence.
///
/// The function also gets an id, named after it: `Builtin::StartsWith` for `fn:starts-with`, and `Builtin::MapPut` for
/// `map:put`.
///
/// | in a signature | meaning |
/// | --- | --- |
/// | `:= ()` | the argument may be left out |
/// | `:= .` | the same, and the context item stands in |
/// | `:= default-collation()` | the same, for a parameter of the Rust type `Collation` |
/// | `...` | the last parameter repeats, and the Rust function takes `&[Sequence]` |
///
/// | option | meaning |
/// | --- | --- |
/// | `reads = A \| B` | the flags of `Reads`, beyond those that the defaults imply |
/// | `usage = "TA"` | the operand usages of XSLT 3.0 §19.8.9 |
/// | `overload` | another Rust function has this XPath name too, and declares its id |
/// | `fold` | the function takes the arguments after the first, and returns a `Result` of a `Fold` |
/// | `shortcut = path` | for a fold, a `fn(&Sequence) -> Option<impl Outcome>` that may answer without a loop |
#[proc_macro_attribute]
pub fn builtin(options: TokenStream, function: TokenStream) -> TokenStream {
    let (options, function) = (parse_macro_input!(options as Options), parse_macro_input!(function as ItemFn));
    let declarations = declare(&options, &function).unwrap_or_else(Error::into_compile_error);
    quote!(#function #declarations).into()
}

/// Lists the built-in functions of a module, by their Rust names, as its table `BUILTINS`.
#[proc_macro]
pub fn builtins(names: TokenStream) -> TokenStream {
    let names = parse_macro_input!(names with Punctuated::<Ident, Token![,]>::parse_terminated);
    let constants = names.iter().map(constant_name);
    quote!(pub(crate) const BUILTINS: &[&[crate::BuiltinFunction]] = &[#(#constants),*];).into()
}

fn constant_name(function: &Ident) -> Ident {
    format_ident!("BUILTIN_{}", function.unraw().to_string().to_uppercase())
}

#[derive(Default)]
struct Options {
    signatures: Vec<LitStr>,
    reads: Vec<Ident>,
    usage: String,
    fold: bool,
    is_overload: bool,
    shortcut: Option<Path>,
}

impl Parse for Options {
    fn parse(input: ParseStream) -> syn::Result<Options> {
        let mut options = Options::default();
        while !input.is_empty() {
            if input.peek(LitStr) {
                options.signatures.push(input.parse()?);
            } else {
                let key: Ident = input.parse()?;
                input.parse::<Option<Token![=]>>()?;
                match key.to_string().as_str() {
                    "reads" => options.reads.extend(Punctuated::<Ident, Token![|]>::parse_separated_nonempty(input)?),
                    "usage" => options.usage = input.parse::<LitStr>()?.value(),
                    "overload" => options.is_overload = true,
                    "fold" => options.fold = true,
                    "shortcut" => options.shortcut = Some(input.parse()?),
                    _ => {
                        return Err(Error::new(
                            key.span(),
                            "expected `reads`, `usage`, `overload`, `fold` or `shortcut`",
                        ));
                    }
                }
            }
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(options)
    }
}

fn declare(options: &Options, function: &ItemFn) -> syn::Result<Tokens> {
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

/// The untyped entry points, which all arities share.
///
/// Their signatures are fixed, so a function with no parameters leaves `call` and `arguments` unused.
fn adapter(options: &Options, function: &ItemFn) -> Tokens {
    let name = &function.sig.ident;
    let mut indexes = 0_usize..;
    let values = function.sig.inputs.iter().map(type_text).map(|text| match text {
        _ if text.contains("Call") => quote!(call),
        _ if text == "& [Sequence]" => quote!(arguments),
        _ => {
            let index = indexes.next();
            quote!(crate::argument::take(call, arguments, #index)?)
        }
    });
    let invocation = quote!(#name(#(#values),*));
    let sequence = quote!(xslc_model::Sequence);
    let (fold, body) = if options.fold {
        let shortcut = options.shortcut.iter();
        let fold = quote! {
            #[allow(unused_variables)]
            fn start_fold<'a>(call: &'a crate::Call<'a>, arguments: &[#sequence])
            -> xslc_model::Result<Box<dyn xslc_model::Fold + 'a>> {
                Ok(Box::new(#invocation?))
            }
        };
        let body = quote! {
            let (input, arguments) = crate::argument::split_input(arguments)?;
            #(if let Some(answer) = #shortcut(input) { return crate::argument::Outcome::into_sequence(answer); })*
            call.drive(#invocation?, input)
        };
        (fold, body)
    } else {
        (quote!(), quote!(crate::argument::Outcome::into_sequence(#invocation)))
    };
    quote! {
        #fold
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
            quote!(|call, arguments| adapted(call, &crate::argument::with_context_item(call, arguments, #wanted)?))
        }
        None => quote!(adapted),
    };
    let usages: String = (supplied.iter().enumerate())
        .map(|(index, parameter)| {
            let default = if parameter.sequence_type().starts_with("xs:") { 'A' } else { 'N' };
            options.usage.chars().nth(index).unwrap_or(default)
        })
        .collect();
    let (arity, fold) = (supplied.len(), if options.fold { quote!(Some(start_fold)) } else { quote!(None) });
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
