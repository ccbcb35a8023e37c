//! The command line of `xslrun`.

use crate::{ErrorFormat, signals, terminal};
use clap::{Args, Parser};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;
use xslc_runtime::{Access, unstable};

/// `NAME=TEXT` or `NAME=XPATH`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

const EXAMPLES: &str = "Examples:
  xslrun docbook.xslp guide.xml -o guide.html
  xslrun report.xslp --template main --param year=2025
  xslrun page.xslp pages/*.xml --out-dir site
  zcat orders.xml.gz | xslrun total.xslp -";

/// Runs an XSLT package that `xslc build` made
#[derive(Parser, Debug)]
#[command(name = "xslrun", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// The package to run
    pub package: PathBuf,
    #[command(flatten)]
    pub run: RunArguments,
    #[command(flatten)]
    pub common: CommonArguments,
}

impl Arguments {
    /// `PACKAGE SOURCE [-o FILE]`, without clap, whose table of options takes a twentieth of a small run to build.
    pub fn plain(words: &[OsString]) -> Option<Arguments> {
        let path = |word: &OsString| {
            let is_plain = word.as_encoded_bytes().first().is_some_and(|first| *first != b'-');
            is_plain.then(|| PathBuf::from(word))
        };
        let (package, source, output) = match words {
            [_, package, source] => (package, source, None),
            [_, package, source, flag, output] if flag == "-o" => (package, source, Some(path(output)?)),
            _ => return None,
        };
        let run = RunArguments { sources: vec![path(source)?], output, ..RunArguments::default() };
        Some(Arguments { package: path(package)?, run, common: CommonArguments::default() })
    }
}

/// A local name, or `Q{uri}local`.
pub fn parse_name(text: &str) -> Result<String, String> {
    unstable::canonical_name(text).map_err(|error| error.message().to_owned())?;
    Ok(text.into())
}

/// `NAME=VALUE`. The URI in a name may hold `=`.
pub fn parse_assignment(text: &str) -> Result<Assignment, String> {
    let after_uri = text.find('}').filter(|_| text.starts_with("Q{")).unwrap_or(0);
    let sign = text[after_uri..].find('=').ok_or("expected NAME=VALUE")? + after_uri;
    Ok(Assignment { name: parse_name(&text[..sign])?, value: text[sign + 1..].into() })
}

pub fn parse_property(text: &str) -> Result<Assignment, String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    unstable::check_output_property(name, value).map_err(|error| error.message().to_owned())?;
    Ok(Assignment { name: name.into(), value: value.into() })
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|limit| !limit.is_zero()).ok_or_else(|| "expected a positive number of seconds".into())
}

fn parse_size(text: &str) -> Result<u64, String> {
    const EXPECTED: &str = "expected a size such as 512M or 2G";
    let unit_start = text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len());
    let number: f64 = text[..unit_start].trim().parse().map_err(|_| EXPECTED)?;
    let unit = text[unit_start..].to_ascii_lowercase();
    let unit = unit.trim_end_matches(['i', 'b']);
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit).ok_or(EXPECTED)?;
    let size = number * (1u64 << (10 * power)) as f64;
    if size >= 1.0 { Ok(size as u64) } else { Err(EXPECTED.into()) }
}

#[derive(Args, Clone, Debug, Default)]
pub struct RunArguments {
    /// The documents to transform; - is standard input
    #[arg(value_name = "SOURCE")]
    pub sources: Vec<PathBuf>,
    /// Write the result here, and not to standard output
    #[arg(short, long, value_name = "FILE", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,

    /// Start at this named template
    #[arg(long, value_name = "NAME", value_parser = parse_name, group = "entry", help_heading = "Entry point")]
    pub template: Option<String>,
    /// Start in this mode, or in #unnamed or #default
    #[arg(long, value_name = "NAME", group = "entry", help_heading = "Entry point")]
    pub mode: Option<String>,
    /// Call this function
    #[arg(long, value_name = "NAME", value_parser = parse_name, group = "entry", help_heading = "Entry point")]
    pub function: Option<String>,
    /// An argument of the function
    #[arg(long, value_name = "XPATH", requires = "function", allow_hyphen_values = true, help_heading = "Entry point")]
    pub arg: Vec<String>,
    /// The initial match selection, evaluated against the source
    #[arg(long, value_name = "XPATH", allow_hyphen_values = true, help_heading = "Entry point")]
    #[arg(conflicts_with_all = ["template", "function"])]
    pub select: Option<String>,

    /// A stylesheet parameter, as untyped text
    #[arg(long, value_name = "NAME=TEXT", value_parser = parse_assignment, help_heading = "Input")]
    pub param: Vec<Assignment>,
    /// A stylesheet parameter, as an expression
    #[arg(long, value_name = "NAME=XPATH", value_parser = parse_assignment, help_heading = "Input")]
    pub param_xpath: Vec<Assignment>,
    /// A parameter of the initial template or mode
    #[arg(long, value_name = "NAME=XPATH", value_parser = parse_assignment, help_heading = "Input")]
    #[arg(conflicts_with = "function")]
    pub template_param: Vec<Assignment>,
    /// A tunnel parameter of the initial template or mode
    #[arg(long, value_name = "NAME=XPATH", value_parser = parse_assignment, help_heading = "Input")]
    #[arg(conflicts_with = "function")]
    pub tunnel_param: Vec<Assignment>,
    /// A global context item other than the source
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub context: Option<PathBuf>,
    /// Expand XInclude in sources
    #[arg(long, help_heading = "Input")]
    pub xinclude: bool,
    /// Read sources as JSON
    #[arg(long, conflicts_with = "xinclude", help_heading = "Input")]
    pub json: bool,
    /// Check the rest of a streamed source after an early exit
    #[arg(long, help_heading = "Input")]
    pub read_all: bool,

    /// Override a serialization parameter
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_property, help_heading = "Output")]
    pub output_property: Vec<Assignment>,
    /// Write every result as unindented UTF-8 XML with no declaration
    #[arg(long, help_heading = "Output")]
    pub plain_xml: bool,
    /// Transform each source to a file of the same stem in this folder
    #[arg(long, value_name = "DIR", requires = "sources", help_heading = "Output")]
    pub out_dir: Option<PathBuf>,
    /// Let a result replace its own source
    #[arg(long, help_heading = "Output")]
    pub in_place: bool,
    /// The number of threads for --out-dir [default: all cores]
    #[arg(short, long, value_name = "N", help_heading = "Output")]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// Feed the result to another package
    #[arg(long, value_name = "PACKAGE", help_heading = "Output")]
    pub then: Vec<PathBuf>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Stop when this much memory is in use, such as 512M
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    pub max_memory: Option<u64>,
    /// How deeply templates and functions may call each other [default: 250000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_depth: Option<u32>,

    /// Turn xsl:assert on
    #[arg(long, help_heading = "Diagnostics")]
    pub assert: bool,
    /// Report the time of each phase, and peak memory
    #[arg(long, help_heading = "Diagnostics")]
    pub stats: bool,
    /// Report the time of each template and function
    #[arg(long, help_heading = "Diagnostics")]
    pub profile: bool,
    /// Describe the package instead of running it
    #[arg(long, conflicts_with_all = ["sources", "output"], help_heading = "Diagnostics")]
    pub info: bool,
    /// Check all of the package instead of running it
    #[arg(long, conflicts_with_all = ["sources", "output"], help_heading = "Diagnostics")]
    pub verify: bool,
}

#[derive(Args, Clone, Debug, Default)]
pub struct CommonArguments {
    /// Let documents read from this folder
    #[arg(long, value_name = "DIR", global = true, help_heading = "Access")]
    pub allow_read: Vec<PathBuf>,
    /// Let results be written in this folder
    #[arg(long, value_name = "DIR", global = true, help_heading = "Access")]
    pub allow_write: Vec<PathBuf>,
    /// Read only what is embedded, catalogued or allowed, and hide the environment
    #[arg(long, global = true, help_heading = "Access")]
    pub sandbox: bool,
    /// Consult this OASIS catalog too
    #[arg(long, value_name = "FILE", global = true, help_heading = "Access")]
    pub catalog: Vec<PathBuf>,
    /// How errors are written
    #[arg(long, value_name = "FORMAT", default_value = "text", global = true, help_heading = "Diagnostics")]
    pub error_format: ErrorFormat,
}

impl CommonArguments {
    pub fn access(&self) -> Access {
        self.access_from(Access::new())
    }

    /// Adds the options to `access`, whose own catalogs then come first.
    pub fn access_from(&self, mut access: Access) -> Access {
        for file in &self.catalog {
            access = access.catalog(file);
        }
        for folder in &self.allow_read {
            access = access.allow_read(folder);
        }
        for folder in &self.allow_write {
            access = access.allow_write(folder);
        }
        access.sandbox(self.sandbox).report_to(terminal::report).before_result(signals::clean_up_on_signal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_command_lines_mean_what_clap_makes_of_them() {
        let words = |line: &str| line.split(' ').map(OsString::from).collect::<Vec<_>>();
        for line in ["xslrun a.xslp b.xml", "xslrun a.xslp b.xml -o c.html"].map(words) {
            assert_eq!(
                format!("{:?}", Arguments::plain(&line).unwrap()),
                format!("{:?}", Arguments::parse_from(&line))
            );
        }
        for line in ["xslrun a --info", "xslrun --info a", "xslrun a b -j 2", "xslrun a b -o --stats", "xslrun a b -o "]
        {
            assert!(Arguments::plain(&words(line)).is_none(), "{line}");
        }
    }
}
