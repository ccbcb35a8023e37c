//! The option parameter conventions (Functions 3.1 §1.5).

use super::argument::{Argument, contradiction};
use super::signature;
use xslc_model::{Map, Result, Sequence, bail, conversion};

#[derive(Clone, Copy)]
pub(crate) struct Options<'a>(pub Option<&'a Map>);

impl Options<'_> {
    /// The value of an option, converted to a type that is written as in a signature.
    pub fn get(self, key: &str, wanted: &str) -> Result<Option<Sequence>> {
        let Some(value) = self.0.and_then(|map| map.get(&key.into())) else { return Ok(None) };
        let converted = conversion::convert(value.clone(), &signature::parse_type(wanted));
        converted.map(Some).map_err(|error| error.within(format_args!("the option `{key}`")))
    }

    /// False unless it is given.
    pub fn flag(self, key: &str) -> Result<bool> {
        self.get(key, "xs:boolean")?.map_or(Ok(false), |value| value.effective_boolean())
    }

    /// The meaning of one of the permitted strings; the first is the default.
    pub fn choice<T: Copy>(self, key: &str, permitted: &[(&str, T)]) -> Result<T> {
        let Some(value) = self.get(key, "xs:string")? else { return Ok(permitted[0].1) };
        let text = <&str>::view(&value).ok_or_else(|| contradiction(value.describe()))?;
        if let Some((_, meaning)) = permitted.iter().find(|(name, _)| *name == text) {
            return Ok(*meaning);
        }
        let names: Vec<&str> = permitted.iter().map(|(name, _)| *name).collect();
        bail!("FOJS0005", "the option `{key}` must be one of {}, but is \"{text}\"", names.join(", "))
    }
}
