//! The command line of `xslc`.

use crate::saxon::SaxonArguments;
use crate::xsltproc::XsltprocArguments;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use xslc_compiler::unstable::TracedRun;
use xslc_compiler::{Compiler, Streamability};
use xslc_runtime::{Access, Result, Source};
use xslrun::{Assignment, CommonArguments, RunArguments, parameter_values, parse_assignment, parse_name};

const EXAMPLES: &str = "Examples:
  xslc build docbook.xsl -o docbook.xslp
  xslc run report.xsl data.xml -o report.html
  xslc check report.xsl
  xslc eval 'count(//item)' data.xml
  xslc xsltproc --nonet -o man/ docbook.xsl page.xml";

/// An ahead-of-time compiler for XSLT 3.0
#[derive(Parser)]
#[command(name = "xslc", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: CommonArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a stylesheet to a package
    #[command(after_help = "Examples:
  xslc build report.xsl
  xslc build html/docbook.xsl --embed common -o html.xslp
  xslc build report.xsl --depfile report.d")]
    Build {
        #[command(flatten)]
        compile: CompileArguments,
        /// The package [default: the stylesheet, ending in .xslp]
        #[arg(short, long, value_name = "PACKAGE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        trace: TraceArguments,
    },
    /// Report every static error, and write nothing
    #[command(after_help = "Examples:
  xslc check report.xsl
  xslc check report.xsl --error-format json")]
    Check {
        #[command(flatten)]
        compile: CompileArguments,
    },
    /// Run a stylesheet, compiling it if it has changed
    #[command(after_help = "Examples:
  xslc run report.xsl data.xml -o report.html
  xslc run page.xsl pages/*.xml --out-dir site
  XSLC_CACHE=off xslc run report.xsl --template main")]
    Run {
        #[command(flatten)]
        compile: CompileArguments,
        #[command(flatten)]
        run: Box<RunArguments>,
    },
    /// Show the decorated tree: types, posture, sweep, usage and rewrites
    #[command(after_help = "Examples:
  xslc explain orders.xsl
  xslc explain orders.xsl --html orders.html")]
    Explain {
        #[command(flatten)]
        compile: CompileArguments,
        /// Write one page, with the source beside the tree, instead of text
        #[arg(long, value_name = "FILE")]
        html: Option<PathBuf>,
    },
    /// Evaluate one XPath expression
    #[command(after_help = "Examples:
  xslc eval 'count(//item)' data.xml
  xslc eval --json '?users?*?name' users.json")]
    Eval {
        /// The expression
        #[arg(allow_hyphen_values = true)]
        xpath: String,
        /// The context item; - is standard input
        source: Option<PathBuf>,
        /// Read the source as JSON
        #[arg(long)]
        json: bool,
        /// Expand XInclude in the source
        #[arg(long, conflicts_with = "json")]
        xinclude: bool,
    },
    /// Act as xsltproc, as this program also does when it is called by that name
    #[command(after_help = "Examples:
  xslc xsltproc -o guide.html --stringparam toc.max.depth 2 docbook.xsl guide.xml
  xslc xsltproc --nonet --xinclude -o man/ manpages/docbook.xsl page.xml")]
    Xsltproc(Box<XsltprocArguments>),
    /// Take the command line of Saxon's net.sf.saxon.Transform
    #[command(after_help = "Examples:
  xslc saxon -s:orders.xml -xsl:report.xsl -o:report.html year=2026
  xslc saxon -xsl:build.xsl -it:main -catalog:catalog.xml '?draft=true()' '!indent=yes'")]
    Saxon(SaxonArguments),
    /// Write a script that completes the arguments of xslc and xslrun
    #[command(after_help = "Examples:
  source <(xslc completions bash)
  xslc completions fish > ~/.config/fish/conf.d/xslc.fish")]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Write the man pages of xslc and xslrun
    #[command(after_help = "Examples:
  xslc man ~/.local/share/man/man1")]
    Man {
        /// Where the pages go
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    /// Exactly the W3C rules
    Strict,
    /// Also what the engine can stream beyond them
    Extended,
    /// Build trees
    Off,
}

#[derive(Args)]
pub struct CompileArguments {
    /// The principal module, or a package
    pub stylesheet: PathBuf,
    /// A static parameter, as untyped text
    #[arg(long, value_name = "NAME=TEXT", value_parser = parse_assignment, help_heading = "Compilation")]
    static_param: Vec<Assignment>,
    /// A static parameter, as an expression
    #[arg(long, value_name = "NAME=XPATH", value_parser = parse_assignment, help_heading = "Compilation")]
    static_param_xpath: Vec<Assignment>,
    /// A library for xsl:use-package, as source or compiled
    #[arg(long, value_name = "FILE", help_heading = "Compilation")]
    lib: Vec<PathBuf>,
    /// What may be declared streamable
    #[arg(long, value_name = "LEVEL", default_value = "strict", help_heading = "Compilation")]
    streamability: Level,
    /// Store URIs relative to the stylesheet, so that the package can move
    #[arg(long, help_heading = "Compilation")]
    portable: bool,
    /// Pack a file, a stylesheet for fn:transform, or a folder's data files; implies --portable
    #[arg(long, value_name = "PATH", help_heading = "Compilation")]
    embed: Vec<PathBuf>,
    /// Pack what a run on this source reads; implies --portable
    #[arg(long, value_name = "SOURCE", help_heading = "Compilation")]
    embed_from_run: Vec<PathBuf>,
    /// -O0 turns optimisation off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, help_heading = "Compilation")]
    optimisation: u8,
    /// Allow tuple types and type aliases
    #[arg(long, help_heading = "Compilation")]
    extensions: bool,
    /// Write the files that were read, for Make and Ninja
    #[arg(long, value_name = "FILE", help_heading = "Compilation")]
    pub depfile: Option<PathBuf>,
}

impl CompileArguments {
    pub fn source(&self) -> Source {
        Source::path(&self.stylesheet)
    }

    pub fn compiler(&self, access: &Access) -> Result<Compiler> {
        let level = match self.streamability {
            Level::Strict => Streamability::Strict,
            Level::Extended => Streamability::Extended,
            Level::Off => Streamability::Off,
        };
        let mut compiler = Compiler::new()
            .access(access)
            .streamability(level)
            .portable(self.portable)
            .optimise(self.optimisation > 0)
            .syntax_extensions(self.extensions);
        for (name, value) in parameter_values(&self.static_param, &self.static_param_xpath, access)? {
            compiler = compiler.static_parameter(&name, value);
        }
        for library in &self.lib {
            compiler = compiler.library(library);
        }
        for path in &self.embed {
            compiler = compiler.embed(path);
        }
        for source in &self.embed_from_run {
            compiler = compiler.embed_from_run(source);
        }
        Ok(compiler)
    }
}

#[derive(Args)]
#[command(next_help_heading = "The runs of --embed-from-run")]
pub struct TraceArguments {
    /// A stylesheet parameter, as untyped text
    #[arg(long, value_name = "NAME=TEXT", value_parser = parse_assignment, requires = "embed_from_run")]
    param: Vec<Assignment>,
    /// A stylesheet parameter, as an expression
    #[arg(long, value_name = "NAME=XPATH", value_parser = parse_assignment, requires = "embed_from_run")]
    param_xpath: Vec<Assignment>,
    /// Start at this named template
    #[arg(long, value_name = "NAME", value_parser = parse_name, requires = "embed_from_run")]
    template: Option<String>,
    /// Start in this mode
    #[arg(long, value_name = "NAME", conflicts_with = "template", requires = "embed_from_run")]
    mode: Option<String>,
    /// Expand XInclude in the sources
    #[arg(long)]
    xinclude: bool,
}

impl TraceArguments {
    pub fn traced_run(&self, access: &Access) -> Result<TracedRun> {
        Ok(TracedRun {
            template: self.template.clone(),
            mode: self.mode.clone(),
            parameters: parameter_values(&self.param, &self.param_xpath, access)?,
            expands_xinclude: self.xinclude,
        })
    }
}
