//! The `normalization-form` parameter.

use crate::output::parameters::OutputParameters;
use icu_normalizer::properties::CanonicalCombiningClassMapBorrowed;
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use std::borrow::Cow;
use xslc_model::{Receiver, Result, bail};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
    FullyNormalized,
}

impl Form {
    pub fn of(parameters: &OutputParameters) -> Result<Option<Form>> {
        Ok(Some(match parameters.value("normalization-form") {
            None | Some("none") => return Ok(None),
            Some("NFC") => Form::Nfc,
            Some("NFD") => Form::Nfd,
            Some("NFKC") => Form::Nfkc,
            Some("NFKD") => Form::Nfkd,
            Some("fully-normalized") => Form::FullyNormalized,
            Some(other) => bail!("SESU0011", "the normalization form \"{other}\" is not supported"),
        }))
    }

    pub fn apply(self, text: &str) -> Cow<'_, str> {
        match self {
            _ if text.is_ascii() => Cow::Borrowed(text),
            Form::Nfc | Form::FullyNormalized => ComposingNormalizerBorrowed::new_nfc().normalize(text),
            Form::Nfkc => ComposingNormalizerBorrowed::new_nfkc().normalize(text),
            Form::Nfd => DecomposingNormalizerBorrowed::new_nfd().normalize(text),
            Form::Nfkd => DecomposingNormalizerBorrowed::new_nfkd().normalize(text),
        }
    }

    /// Checks the start of a text node or attribute value.
    pub fn check_start(self, text: &str) -> Result<()> {
        match text.chars().next() {
            Some(c) if self == Form::FullyNormalized && CanonicalCombiningClassMapBorrowed::new().get_u8(c) != 0 => {
                bail!("SERE0012", "fully normalized text cannot start with the combining character U+{:04X}", c as u32)
            }
            _ => Ok(()),
        }
    }
}

/// Cuts text anew, so that each piece can be normalized alone: an ASCII character never combines with what is before.
pub(crate) struct Resplitter<R> {
    next: R,
    held: String,
}

impl<R: Receiver> Resplitter<R> {
    pub fn new(next: R) -> Self {
        Resplitter { next, held: String::new() }
    }

    fn release(&mut self) -> Result<&mut R> {
        if !self.held.is_empty() {
            self.next.text(&self.held)?;
            self.held.clear();
        }
        Ok(&mut self.next)
    }
}

impl<R: Receiver> Receiver for Resplitter<R> {
    pass_on!(self => self.release()?; start_document, end_document, start_element, end_element);
    pass_on!(self => self.release()?; unescaped_text, comment, processing_instruction, item, finish);
    pass_on!(self => self.next; note);

    fn text(&mut self, mut text: &str) -> Result<()> {
        if let Some(cut) = text.bytes().rposition(|byte| byte.is_ascii()) {
            self.held.push_str(&text[..cut]);
            self.release()?;
            text = &text[cut..];
        }
        self.held.push_str(text);
        Ok(())
    }
}
