//! What is written between the parentheses of `#[builtin(…)]`.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, Ident, LitStr, Path, Token};

#[derive(Default)]
pub struct Options {
    pub signatures: Vec<LitStr>,
    pub reads: Vec<Ident>,
    pub usage: String,
    pub fold: bool,
    pub is_overload: bool,
    pub shortcut: Option<Path>,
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
