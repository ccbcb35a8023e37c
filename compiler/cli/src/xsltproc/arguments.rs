//! The command line of xsltproc.

use clap::{ArgAction, Args, Command};
use std::ffi::{OsStr, OsString};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use xslc_compiler::unstable::libxslt::{Settings, uri_of};
use xslc_runtime::unstable::uri;
use xslc_runtime::{Error, Result};

pub const NAME: &str = "xsltproc";

#[derive(Args)]
#[command(args_override_self = true)]
pub struct XsltprocArguments {
    /// The stylesheet and then the sources, or one source with an xml-stylesheet instruction; - is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write the result to this file; with a closing slash, write secondary results in this folder
    #[arg(short, long, value_name = "PATH", allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    /// A stylesheet parameter, as a string
    #[arg(long, value_names = ["NAME", "TEXT"], allow_hyphen_values = true, action = ArgAction::Append)]
    pub stringparam: Vec<String>,
    /// A stylesheet parameter, as an expression on the source
    #[arg(long, value_names = ["NAME", "XPATH"], allow_hyphen_values = true, action = ArgAction::Append)]
    pub param: Vec<String>,
    /// Do not write the result to standard output
    #[arg(long)]
    pub noout: bool,
    /// Report the time of each phase
    #[arg(long)]
    pub timing: bool,
    /// Report each file that is read
    #[arg(long)]
    pub load_trace: bool,
    /// Report both
    #[arg(short, long)]
    pub verbose: bool,
    /// Report the time of each template and function
    #[arg(long, visible_alias = "norman")]
    pub profile: bool,
    /// Transform each source 20 times, or 100 if this is given twice, and keep the last result
    #[arg(long, action = ArgAction::Count)]
    repeat: u8,
    /// Make math:random give the same numbers on each run
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub seed_rand: Option<i64>,
    /// List the extension functions, and go on
    #[arg(long)]
    pub dumpextensions: bool,
    /// Print the version, and go on
    #[arg(short = 'V', long)]
    pub version: bool,

    /// Run a stylesheet of any version as XSLT 1.0, as xsltproc does; so does XSLC_AS_XSLT_1=1
    #[arg(long)]
    as_xslt_1: bool,

    /// Read the sources as HTML
    #[arg(long, help_heading = "Input")]
    pub html: bool,
    /// Expand XInclude in documents
    #[arg(long, help_heading = "Input")]
    pub xinclude: bool,
    /// Expand XInclude in stylesheets
    #[arg(long, help_heading = "Input")]
    pub xincludestyle: bool,
    /// Folders to look in for what is not found, parted by colons or spaces
    #[arg(long, value_name = "DIRS", allow_hyphen_values = true, help_heading = "Input")]
    pub path: Vec<OsString>,
    /// Consult the catalogs of SGML_CATALOG_FILES too
    #[arg(long, help_heading = "Input")]
    pub catalogs: bool,
    /// Do not read the external DTDs of documents
    #[arg(long, help_heading = "Input")]
    pub novalid: bool,
    /// Do not supply default attributes from DTDs
    #[arg(long, help_heading = "Input")]
    pub nodtdattr: bool,
    /// The encoding of the sources, whatever they declare
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<String>,

    /// How deeply templates may call each other [default: 250000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub maxdepth: Option<NonZeroU32>,
    /// How deeply the elements of a document may nest [default: 50000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    maxparserdepth: Option<usize>,
    /// Lift the limits on the size of a document and its parts, but not on the growth of entities
    #[arg(long, help_heading = "Limits")]
    pub huge: bool,
    /// Has no effect: variables are not counted
    #[arg(long, value_name = "N", help_heading = "Limits")]
    maxvars: Option<u64>,

    /// Has no effect: the network is never used
    #[arg(long, help_heading = "Access")]
    nonet: bool,
    /// Refuse to write any file
    #[arg(long, help_heading = "Access")]
    pub nowrite: bool,
    /// Refuse to make folders
    #[arg(long, help_heading = "Access")]
    pub nomkdir: bool,
    /// Refuse to write outside this folder
    #[arg(long, value_name = "DIR", allow_hyphen_values = true, help_heading = "Access")]
    pub writesubtree: Option<PathBuf>,
}

impl XsltprocArguments {
    fn takes_all_as_version_1(&self) -> bool {
        self.as_xslt_1 || std::env::var_os("XSLC_AS_XSLT_1").is_some_and(|value| !value.is_empty() && value != "0")
    }

    pub fn settings(&self) -> Settings {
        Settings {
            sgml_catalogs: if self.catalogs { sgml_catalogs() } else { Vec::new() },
            search_path: self.path.iter().flat_map(|list| split_paths(list)).collect(),
            last_file: self.files.last().cloned(),
            traces_loading: self.load_trace || self.verbose,
            base_output_uri: self.output_uri().unwrap_or_else(|| uri::from_folder(".".as_ref())),
            writable_folder: self.writesubtree.clone(),
            forbids_files: self.nowrite,
            forbids_folders: self.nomkdir,
            reads_html: self.html,
            encoding: self.encoding.clone(),
            expands_xinclude: self.xinclude,
            loads_dtd: !self.novalid,
            supplies_default_attributes: !self.novalid && !self.nodtdattr,
            allows_huge_documents: self.huge,
            max_parser_depth: self.maxparserdepth,
            expands_xinclude_in_stylesheets: self.xincludestyle,
            takes_all_as_version_1: self.takes_all_as_version_1(),
            random_seed: self.seed_rand.map(i64::cast_unsigned),
        }
    }

    /// How often each source is transformed.
    pub fn runs(&self) -> usize {
        match self.repeat {
            0 => 1,
            1 => 20,
            _ => 100,
        }
    }

    /// `None` for standard output.
    pub fn output_uri(&self) -> Option<String> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-").map(uri_of)
    }
}

fn sgml_catalogs() -> Vec<PathBuf> {
    let list = std::env::var_os("SGML_CATALOG_FILES");
    if list.is_none() {
        xslrun::print("warning: --catalogs is given, but SGML_CATALOG_FILES is not set");
    }
    split_paths(&list.unwrap_or_default())
}

/// Paths that are parted as in `PATH`, or by spaces.
fn split_paths(list: &OsStr) -> Vec<PathBuf> {
    let split_at_spaces = |path: PathBuf| match path.to_str() {
        // xsltproc would split this too, and then find nothing.
        Some(text) if !path.exists() => text.split_whitespace().map(PathBuf::from).collect(),
        _ => vec![path],
    };
    std::env::split_paths(list).flat_map(split_at_spaces).collect()
}

/// The arguments that are meant for xsltproc, if the program is called by that name or with that command.
pub fn own_arguments(line: &[OsString]) -> Option<&[OsString]> {
    match line {
        [program, rest @ ..] if Path::new(program).file_stem() == Some(NAME.as_ref()) => Some(rest),
        [_, command, rest @ ..] if command == NAME => Some(rest),
        _ => None,
    }
}

/// A command line for `xslc`, in which each long option has two dashes. Fails on an option that `command` lacks.
pub fn with_two_dashes(arguments: &[OsString], command: &Command) -> Result<Vec<OsString>> {
    let mut line = vec!["xslc".into(), NAME.into()];
    let mut arguments = arguments.iter();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        let Some(name) = text.strip_prefix("--").or(text.strip_prefix('-')).filter(|_| text != "-") else {
            line.push(argument.clone());
            continue;
        };
        let is_it = |option: &&clap::Arg| {
            option.get_long_and_visible_aliases().is_some_and(|names| names.contains(&name))
                || option.get_short().is_some_and(|letter| name.chars().eq([letter]))
        };
        let Some((option, long)) = command.get_arguments().find(is_it).and_then(|it| Some((it, it.get_long()?))) else {
            let hint = "`xslc xsltproc --help` lists the options";
            return Err(Error::usage(format!("the option {text} is not supported")).with_hint(hint));
        };
        line.push(format!("--{long}").into());
        let value_count = option.get_num_args().map_or(0, |range| range.min_values());
        line.extend(arguments.by_ref().take(value_count).cloned());
    }
    Ok(line)
}
