//! The last passes, in their order: from a checked program to the bytes of a package.

use super::Compiler;
use super::analysis::{Analysis, Checked};
use super::embedding::{Embedding, Needs};
use super::principal::{Compiled, Opened};
use crate::diagnostics::{CompileError, Report};
use crate::input::Stylesheet;
use crate::link;
use crate::link::UriBase;
use crate::link::export::{self, Attachment};
use xslc_format::container::ContainerKind;
use xslc_xpath::standalone::COMPILER_STACK;

/// The passes recurse as deeply as expressions nest.
pub(crate) fn with_compiler_stack<T>(body: impl FnOnce() -> T) -> T {
    stacker::grow(COMPILER_STACK, body)
}

impl Compiler {
    /// Finds every static error. Gives the warnings if there is none.
    pub fn check(&self, stylesheet: &Stylesheet) -> Result<Vec<Report>, CompileError> {
        match self.open(stylesheet)? {
            Opened::Package(_) => Ok(Vec::new()),
            Opened::Source(source) => with_compiler_stack(|| Ok(Analysis::new(self)?.checked(&source, &[])?.warnings)),
        }
    }

    /// A package with a name can also be given as a library; one with abstract components can only be that.
    /// What is compiled already is checked, and given back as it is.
    pub fn compile(&self, stylesheet: &Stylesheet) -> Result<Compiled, CompileError> {
        match self.open(stylesheet)? {
            Opened::Package(compiled) => Ok(compiled),
            Opened::Source(source) => with_compiler_stack(|| self.compile_source(&source)),
        }
    }

    fn compile_source(&self, stylesheet: &Stylesheet) -> Result<Compiled, CompileError> {
        let Checked { mut program, mut warnings } = Analysis::new(self)?.checked(stylesheet, &[])?;
        let location = program.sources.modules.first().map(|module| module.uri.to_string()).unwrap_or_default();
        let uri_base = UriBase { principal: self.is_portable.then_some(&location) };
        let mut attachments = Vec::new();
        if program.identity.is_some() {
            let library = export::library(&mut program, uri_base)?;
            if program.abstract_member().is_some() {
                return Ok(Compiled { bytes: library, warnings, location });
            }
            attachments.push(Attachment::Library(library));
        }

        link::optimise(&mut program, self.optimises);
        link::evaluate_globals_first(&mut program, self.options.libxslt_habits);
        let is_reached = link::reachable(&mut program, ContainerKind::Executable);
        if self.optimises {
            program.manifest.projection = link::project(&program, &is_reached);
        }
        let numbering = link::prune(&mut program, &is_reached);
        // Export uses the trees up, so they are searched first.
        let needs = if self.is_portable { Needs::of(&program, self, &mut warnings) } else { Needs::default() };
        let sections = export::sections(&mut program, &numbering, uri_base, ContainerKind::Executable, self.optimises)?;
        let embedding = Embedding { compiler: self, program: &program, sections: &sections, uri_base };
        attachments.extend(embedding.attachments(needs, &mut warnings)?);
        Ok(Compiled { bytes: sections.with(&attachments), warnings, location })
    }
}
