//! The words of Saxon's command line: `-name:value` options, files, and parameters.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use xslc_runtime::unstable::{FixedTime, canonical_name, uri};
use xslc_runtime::{Error, Result};
use xslrun::Assignment;

/// Java classes that only turn catalogs on, or name the usual parser. Scripts give them with `-x`, `-y` and `-r`.
const USUAL_CLASSES: [&str; 4] =
    ["org.apache.xml.resolver.tools.", "org.xmlresolver.", "org.apache.xerces.", "com.sun.org.apache.xerces."];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stripping {
    All,
    /// What a DTD says is not content.
    #[default]
    Ignorable,
    None,
}

/// Where a report goes.
pub enum ReportTo {
    StandardError,
    File(PathBuf),
}

pub enum ParameterValue {
    Text(String),
    XPath(String),
}

pub struct Parameter {
    pub name: String,
    pub value: ParameterValue,
}

#[derive(Default)]
pub struct Options {
    pub source: Option<PathBuf>,
    pub source_is_json: bool,
    pub stylesheet: Option<String>,
    pub uses_associated_stylesheet: bool,
    pub output: Option<PathBuf>,
    pub template: Option<String>,
    pub mode: Option<String>,
    pub parameters: Vec<Parameter>,
    pub output_properties: Vec<Assignment>,
    pub catalogs: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
    pub expands_xinclude: bool,
    pub omits_default_attributes: bool,
    pub stripping: Stripping,
    pub checks_assertions: bool,
    pub is_unoptimised: bool,
    pub is_portable: bool,
    /// With `-ext:off`, results stay under the output's folder, and the environment is hidden.
    pub is_sandboxed: bool,
    pub export: Option<PathBuf>,
    pub only_compiles: bool,
    pub hides_warnings: bool,
    pub threads: Option<NonZeroUsize>,
    pub repeats: Option<NonZeroUsize>,
    pub now: Option<FixedTime>,
    pub shows_times: bool,
    pub explanation: Option<ReportTo>,
    pub profile: Option<ReportTo>,
    pub shows_help: bool,
}

/// `-name` or `-name:value`.
struct Word<'a> {
    name: &'a str,
    value: Option<&'a str>,
}

impl<'a> Word<'a> {
    fn wrong(&self, expected: &str) -> Error {
        Error::usage(format!("the option -{} takes {expected}", self.name))
    }

    fn text(&self) -> Result<&'a str> {
        self.value.filter(|value| !value.is_empty()).ok_or_else(|| self.wrong("a value after a colon"))
    }

    /// With no value, an option is on.
    fn switch(&self) -> Result<bool> {
        match self.value {
            None | Some("on") => Ok(true),
            Some("off") => Ok(false),
            Some(_) => Err(self.wrong("on or off")),
        }
    }

    fn count(&self) -> Result<NonZeroUsize> {
        self.text()?.parse().map_err(|_| self.wrong("a positive number"))
    }

    fn files(&self) -> Result<Vec<PathBuf>> {
        self.text()?.split(';').filter(|file| !file.is_empty()).map(path_of).collect()
    }

    fn report(&self) -> Result<ReportTo> {
        Ok(match self.value {
            None | Some("" | "#err") => ReportTo::StandardError,
            Some(file) => ReportTo::File(path_of(file)?),
        })
    }

    fn instant(&self) -> Result<FixedTime> {
        FixedTime::parse(self.text()?)
            .ok_or_else(|| self.wrong("a date and time with a zone, such as 2026-01-31T12:00:00Z"))
    }

    fn unsupported(&self, why: &str) -> Error {
        let written = [self.name].into_iter().chain(self.value).collect::<Vec<_>>().join(":");
        Error::usage(format!("the option -{written} is not supported: {why}"))
    }
}

/// Whether Saxon would take the name for a URI without `-u`.
pub fn is_uri(name: &str) -> bool {
    uri::scheme(name).is_some_and(|scheme| ["file", "http", "https", "urn"].contains(&scheme))
}

fn path_of(name: &str) -> Result<PathBuf> {
    if !is_uri(name) {
        return Ok(name.into());
    }
    uri::to_path(name)
        .ok_or_else(|| Error::usage(format!("{name} is not a local file, and xslc never uses the network")))
}

/// Saxon writes `{uri}local` as well as `Q{uri}local`.
fn expanded(name: &str) -> String {
    if name.starts_with('{') { format!("Q{name}") } else { name.into() }
}

/// An expression for the document in a file, or for those in a folder.
fn documents_at(name: &str) -> String {
    let literal = |text: String| format!("'{}'", text.replace('\'', "''"));
    let path = std::path::Path::new(name);
    if path.is_dir() {
        format!("uri-collection({}) ! doc(.)", literal(uri::from_folder(path)))
    } else {
        format!("doc({})", literal(if is_uri(name) { name.into() } else { uri::from_path(path) }))
    }
}

impl Options {
    pub fn parse(words: &[String]) -> Result<Options> {
        let mut options = Options::default();
        let mut files = Vec::new();
        for word in words {
            if let Some(option) = word.strip_prefix('-').filter(|option| !option.is_empty()) {
                options.set(&match option.split_once(':') {
                    Some((name, value)) => Word { name, value: Some(value) },
                    None => Word { name: option, value: None },
                })?;
            } else if word.contains('=') {
                options.add_parameter(word)?;
            } else {
                files.push(word.as_str());
            }
        }
        options.take_files(&files)?;
        Ok(options)
    }

    /// Without `-s` and `-xsl`, the source comes first and the stylesheet second.
    fn take_files(&mut self, mut files: &[&str]) -> Result<()> {
        let needs_stylesheet = self.stylesheet.is_none() && !self.uses_associated_stylesheet;
        if self.source.is_none()
            && files.len() > usize::from(needs_stylesheet)
            && let [source, rest @ ..] = files
        {
            self.source = Some(path_of(source)?);
            files = rest;
        }
        if needs_stylesheet && let [stylesheet, rest @ ..] = files {
            self.stylesheet = Some((*stylesheet).into());
            files = rest;
        }
        match files.first() {
            Some(extra) => Err(Error::usage(format!("`{extra}` is neither an option nor NAME=VALUE"))),
            None => Ok(()),
        }
    }

    fn add_parameter(&mut self, word: &str) -> Result<()> {
        if let Some(property) = word.strip_prefix('!') {
            self.output_properties.push(xslrun::parse_property(property).map_err(Error::usage)?);
            return Ok(());
        }
        let assignment = word.strip_prefix(['+', '?']).unwrap_or(word);
        let Assignment { name, value: text } = xslrun::parse_assignment(&expanded(assignment)).map_err(Error::usage)?;
        let name = canonical_name(&name)?;
        let value = match word.chars().next() {
            Some('+') => ParameterValue::XPath(documents_at(&text)),
            Some('?') => ParameterValue::XPath(text),
            _ => ParameterValue::Text(text),
        };
        self.parameters.retain(|earlier| earlier.name != name);
        self.parameters.push(Parameter { name, value });
        Ok(())
    }

    fn set(&mut self, word: &Word) -> Result<()> {
        match word.name {
            "s" => self.source = Some(path_of(word.text()?)?),
            "json" => {
                self.source = Some(path_of(word.text()?)?);
                self.source_is_json = true;
            }
            "xsl" => self.stylesheet = Some(word.text()?.into()),
            "a" => self.uses_associated_stylesheet = word.switch()?,
            "o" => self.output = Some(path_of(word.text()?)?),
            "it" => {
                let name = word.value.filter(|name| !name.is_empty()).unwrap_or("xsl:initial-template");
                self.template = Some(xslrun::parse_name(&expanded(name)).map_err(Error::usage)?);
            }
            "im" => self.mode = Some(expanded(word.text()?)),
            "catalog" => self.catalogs.extend(word.files()?),
            "lib" => self.libraries.extend(word.files()?),
            "xi" => self.expands_xinclude = word.switch()?,
            "expand" => self.omits_default_attributes = !word.switch()?,
            "strip" => {
                self.stripping = match word.text()? {
                    "all" => Stripping::All,
                    "ignorable" => Stripping::Ignorable,
                    "none" => Stripping::None,
                    _ => return Err(word.wrong("all, ignorable or none")),
                }
            }
            "ea" => self.checks_assertions = word.switch()?,
            "opt" => self.is_unoptimised = word.text()? == "0",
            "relocate" => self.is_portable = word.switch()?,
            "export" => self.export = Some(path_of(word.text()?)?),
            "nogo" => self.only_compiles = word.switch()?,
            "warnings" => self.hides_warnings = word.text()? == "silent",
            "threads" => self.threads = Some(word.count()?),
            "repeat" => self.repeats = Some(word.count()?),
            "now" => self.now = Some(word.instant()?),
            "t" => self.shows_times = word.switch()?,
            "explain" => self.explanation = Some(word.report()?),
            "ext" => self.is_sandboxed = !word.switch()?,
            "TP" => self.profile = Some(word.report()?),
            "?" => self.shows_help = true,
            _ => check_harmless(word)?,
        }
        Ok(())
    }
}

/// Accepts an option that asks for what xslc does in any case, or only tunes Saxon's insides.
fn check_harmless(word: &Word) -> Result<()> {
    let is_usual_class = |class: &str| USUAL_CLASSES.iter().any(|package| class.starts_with(package));
    match (word.name, word.value) {
        ("l" | "u" | "jit" | "tree" | "quit" | "versionmsg" | "license" | "diag", _) => Ok(()),
        ("xsdversion" | "xsiloc" | "outval", _) => Ok(()),
        ("dtd" | "p", Some("off")) | ("xmlversion", Some("1.0")) | ("traceout", Some("#err")) => Ok(()),
        ("target", Some("HE" | "PE" | "EE")) => Ok(()),
        ("x" | "y" | "r", Some(class)) if is_usual_class(class) => Ok(()),
        ("x" | "y" | "r" | "or" | "m" | "cr" | "init", _) => Err(word.unsupported("xslc cannot load a Java class")),
        ("sa" | "val" | "xsd" | "scmin" | "dtd", _) => Err(word.unsupported("xslc does not validate")),
        ("T" | "TB" | "TJ" | "Tlevel" | "Tout" | "traceout", _) => Err(word.unsupported("xslc has no such trace")),
        ("config", _) => Err(word.unsupported("give its settings as options")),
        ("p" | "ns" | "target" | "xmlversion", _) => Err(word.unsupported("xslc has nothing like it")),
        _ => Err(Error::usage(format!("Saxon has no option -{}", word.name))),
    }
}
