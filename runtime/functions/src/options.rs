//! The option parameter conventions (Functions 3.1 §1.5).

use crate::argument::{Argument, contradiction};
use crate::signature;
use xslc_model::{Map, Result, Sequence, conversion, error};

#[derive(Clone, Copy)]
pub(crate) struct Options<'a>(pub Option<&'a Map>);

impl Options<'_> {
    /// The value of an option, converted to a type that is written as in a signature.
    pub fn get(self, key: &str, wanted: &str) -> Result<Option<Sequence>> {
        let Some(value) = self.0.and_then(|map| map.get(&key.into())) else { return Ok(None) };
        conversion::convert(value.clone(), &signature::parse_type(wanted)).map(Some).map_err(|mut error| {
            error.message = format!("in the option `{key}`: {}", error.message);
            error
        })
    }

    /// False unless it is given.
    pub fn flag(self, key: &str) -> Result<bool> {
        self.get(key, "xs:boolean")?.map_or(Ok(false), |value| value.effective_boolean())
    }

    /// The meaning of one of the permitted strings; the first is the default.
    pub fn choice<T: Copy>(self, key: &str, permitted: &[(&str, T)]) -> Result<T> {
        let Some(value) = self.get(key, "xs:string")? else { return Ok(permitted[0].1) };
        let text = <&str>::view(&value).ok_or_else(|| contradiction(value.describe()))?;
        permitted.iter().find(|(name, _)| *name == text).map(|(_, meaning)| *meaning).ok_or_else(|| {
            let names: Vec<&str> = permitted.iter().map(|(name, _)| *name).collect();
            error!("FOJS0005", "the option `{key}` must be one of {}, but is \"{text}\"", names.join(", "))
        })
    }
}
