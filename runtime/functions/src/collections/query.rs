//! The query of a collection's URI, such as `select=*.xml;recurse=yes`. The parameters are Saxon's.

use crate::regex::Regex;
use xslc_model::context::Reading;
use xslc_model::{Error, Result, error, uri};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum OnError {
    #[default]
    Fail,
    Warning,
    Ignore,
}

/// How each member is read.
#[derive(Clone, Default)]
pub(super) struct Treatment {
    pub content_type: Option<String>,
    pub reading: Reading,
}

#[derive(Default)]
pub(super) struct Query {
    /// The name of a file must match each of these.
    patterns: Vec<Regex>,
    pub recurses: bool,
    pub on_error: OnError,
    pub gives_metadata: bool,
    pub treatment: Treatment,
}

pub(super) fn decoded(text: &str) -> String {
    String::from_utf8_lossy(&uri::percent_decode(text)).into_owned()
}

fn wrong(keyword: &str, value: &str, expected: &str) -> Error {
    error!("FODC0004", "in the URI of a collection, `{keyword}` takes {expected}, not `{value}`")
}

impl Query {
    pub fn parse(text: &str) -> Result<Query> {
        let mut query = Query::default();
        for parameter in text.split([';', '&']).filter(|parameter| !parameter.is_empty()) {
            let (keyword, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            query.set(keyword, &decoded(value))?;
        }
        Ok(query)
    }

    fn set(&mut self, keyword: &str, value: &str) -> Result<()> {
        let flag = || match value {
            "yes" | "true" => Ok(true),
            "no" | "false" => Ok(false),
            _ => Err(wrong(keyword, value, "yes or no")),
        };
        match (keyword, value) {
            ("select", _) => {
                let expected = "a pattern for file names such as `*.xml` or `*.(xml|xsl)`";
                self.patterns.push(whole_name(&from_glob(value)).map_err(|_| wrong(keyword, value, expected))?);
            }
            ("match", _) => {
                self.patterns.push(whole_name(value).map_err(|_| wrong(keyword, value, "a regular expression"))?);
            }
            ("recurse", _) => self.recurses = flag()?,
            ("on-error", "fail") => self.on_error = OnError::Fail,
            ("on-error", "warning" | "warn") => self.on_error = OnError::Warning,
            ("on-error", "ignore") => self.on_error = OnError::Ignore,
            ("on-error", _) => return Err(wrong(keyword, value, "fail, warning or ignore")),
            ("metadata", _) => self.gives_metadata = flag()?,
            ("content-type", _) => self.treatment.content_type = Some(value.into()),
            ("unparsed", _) => self.treatment.content_type = flag()?.then(|| "text/plain".into()),
            ("xinclude", _) => self.treatment.reading.expands_xinclude = flag()?,
            ("strip-space", "ignorable") => self.treatment.reading.strips_all_whitespace = false,
            ("strip-space", _) => self.treatment.reading.strips_all_whitespace = flag()?,
            // Every collection is stable, which `no` allows too.
            ("stable", _) => {
                flag()?;
            }
            ("validation", "strip" | "preserve") => {}
            ("validation", _) => return Err(wrong(keyword, value, "strip or preserve, as xslc does not validate")),
            _ => {
                let known =
                    "select, match, recurse, on-error, metadata, content-type, xinclude, strip-space and stable";
                let unknown = error!("FODC0004", "the URI of a collection cannot have the parameter `{keyword}`");
                return Err(unknown.with_hint(format!("the parameters are {known}")));
            }
        }
        Ok(())
    }

    pub fn selects(&self, member: &str) -> Result<bool> {
        let name = decoded(member.rsplit('/').next().unwrap_or(member));
        for pattern in &self.patterns {
            if !pattern.is_match(&name)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn whole_name(regex: &str) -> Result<Regex> {
    Regex::new(&format!("^({regex})$"), "s")
}

/// As in Saxon, `*`, `?` and `.` are those of a shell, and the rest is a regular expression.
fn from_glob(pattern: &str) -> String {
    let mut regex = String::new();
    let mut characters = pattern.chars();
    let mut is_in_class = false;
    while let Some(c) = characters.next() {
        match c {
            '\\' => {
                regex.push(c);
                if let Some(escaped) = characters.next() {
                    regex.push(escaped);
                }
            }
            '*' if !is_in_class => regex.push_str(".*"),
            '?' if !is_in_class => regex.push('.'),
            '.' | '$' => regex.extend(['\\', c]),
            _ => regex.push(c),
        }
        is_in_class = c == '[' || (is_in_class && c != ']');
    }
    regex
}
