//! The macros that declare the built-in functions of xslc. They expand only inside `xslc-functions`.

mod expansion;
mod options;
mod signature;

use expansion::{constant_name, declare};
use options::Options;
use proc_macro::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Error, Ident, ItemFn, Token, parse_macro_input};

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
    let options = parse_macro_input!(options as Options);
    let function = parse_macro_input!(function as ItemFn);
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
