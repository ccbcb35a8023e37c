//! Serialization 3.1.
//!
//! Each folder imports only from those before it: `parameters`, `characters`, `markup` and `libxslt`, `document`,
//! `items`.
//!
//! The markup methods are a pipeline that holds only the stages that the parameters call for:
//! `Normalizer` → `Resplitter` → `PrefixNormalizer` → `ContentType` → `Indenter` → `MarkupWriter` → `Sink`.

/// Implements Receiver methods by handing the event to the receiver that an expression gives.
macro_rules! pass_on {
    ($this:ident => $next:expr; $($method:ident),+) => { $(pass_on!(@$method $this $next);)+ };
    (@start_element $this:ident $next:expr) => {
        #[inline]
        fn start_element(&mut $this, tag: &xslc_model::StartTag) -> xslc_model::Result<()> {
            $next.start_element(tag)
        }
    };
    (@processing_instruction $this:ident $next:expr) => {
        fn processing_instruction(&mut $this, target: &str, data: &str) -> xslc_model::Result<()> {
            $next.processing_instruction(target, data)
        }
    };
    (@item $this:ident $next:expr) => { pass_on!(@with item, &xslc_model::Item, $this $next); };
    (@note $this:ident $next:expr) => { pass_on!(@with note, xslc_model::receiver::Note, $this $next); };
    (@text $this:ident $next:expr) => { pass_on!(@with text, &str, $this $next); };
    (@unescaped_text $this:ident $next:expr) => { pass_on!(@with unescaped_text, &str, $this $next); };
    (@comment $this:ident $next:expr) => { pass_on!(@with comment, &str, $this $next); };
    (@with $method:ident, $argument:ty, $this:ident $next:expr) => {
        #[inline]
        fn $method(&mut $this, argument: $argument) -> xslc_model::Result<()> {
            $next.$method(argument)
        }
    };
    (@$method:ident $this:ident $next:expr) => {
        #[inline]
        fn $method(&mut $this) -> xslc_model::Result<()> {
            $next.$method()
        }
    };
}

mod characters;
mod document;
mod items;
mod libxslt;
mod markup;
mod parameters;
mod pipeline;

pub use document::normalizer::Normalizer;
pub use libxslt::UNESCAPED_TEXT_MARKS;
pub use parameters::OutputParameters;
pub use pipeline::{serialize_to_string, serializer};
