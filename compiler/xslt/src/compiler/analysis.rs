//! The first passes, in their order: from modules to a program that has no static error.

use super::Compiler;
use super::principal::unreadable;
use crate::diagnostics::{CompileError, Errors, Report, Sources, reports};
use crate::input::{Streamability, Stylesheet};
use crate::link::{UriBase, export};
use crate::modules::read_module;
use crate::packages::{Libraries, LibraryCompiler, User};
use crate::program::{Program, parallel};
use crate::stylesheet::{Declared, grammar};
use crate::{declarations, libxslt, link, modules};
use std::collections::BTreeSet;
use std::sync::Arc;
use xslc_model::NameTest;
use xslc_xpath::Diagnostic;

/// A program that has passed every check.
pub(super) struct Checked {
    pub program: Program,
    pub warnings: Vec<Report>,
}

/// The work on one stylesheet, and on those of its libraries that are given as source.
pub(crate) struct Analysis<'c> {
    compiler: &'c Compiler,
    libraries: Libraries,
}

impl<'c> Analysis<'c> {
    pub fn new(compiler: &'c Compiler) -> Result<Analysis<'c>, CompileError> {
        Ok(Analysis { compiler, libraries: Libraries::read(&compiler.libraries, &compiler.options)? })
    }

    /// A program as it was written, before streamability and types.
    pub fn unchecked(&self, stylesheet: &Stylesheet) -> Result<Program, CompileError> {
        let errors = Errors::default();
        let program = self.declared(stylesheet, &[], &BTreeSet::new(), &errors)?;
        reports(errors.take(), &program.sources)?;
        Ok(program)
    }

    /// `users` are the packages that wait for this one, if it is a library.
    pub(super) fn checked(&self, stylesheet: &Stylesheet, users: &[User]) -> Result<Checked, CompileError> {
        let options = &self.compiler.options;
        let errors = Errors::default();
        let mut program = self.declared(stylesheet, users, &BTreeSet::new(), &errors)?;
        let has_habits = options.libxslt_habits && program.manifest.backwards_compatible;
        if has_habits {
            let mut found = errors.take();
            let undeclared = found.iter().filter_map(|error| libxslt::undeclared_variable(error, &program.sources));
            let implied_parameters: BTreeSet<_> = undeclared.map(String::from).collect();
            if !implied_parameters.is_empty() {
                program = self.declared(stylesheet, users, &implied_parameters, &errors)?;
                found = errors.take();
            }
            errors.extend(found.into_iter().filter(|error| !libxslt::is_ignored(error)));
        }
        let level = if errors.any() { Streamability::Off } else { options.streamability };
        errors.extend(link::check(&mut program, level));
        let warnings = reports(errors.take(), &program.sources)?;
        if has_habits {
            libxslt::adapt_program(&mut program);
        }
        Ok(Checked { program, warnings })
    }

    /// `implied_parameters` are variables that are used but not declared, which libxslt takes for parameters.
    fn declared(
        &self,
        stylesheet: &Stylesheet,
        users: &[User],
        implied_parameters: &BTreeSet<String>,
        errors: &Errors,
    ) -> Result<Program, CompileError> {
        let mut sources = Sources::default();
        let mut options = self.compiler.options.clone();
        let root = read_module(stylesheet, None, &options, &mut sources).map_err(unreadable)?;
        options.libxslt_habits &= libxslt::applies_to(&root);

        let static_parameters = if users.is_empty() { &options.static_parameters[..] } else { &[] };
        let transform_compiler = Arc::new(self.compiler.for_transform());
        let statics = modules::Statics::new(options.host.clone(), static_parameters, transform_compiler, errors);
        let mut modules = modules::load(root, &options, statics, &mut sources, errors);
        if options.libxslt_habits {
            libxslt::adapt_modules(&mut modules, implied_parameters);
        }
        errors.extend(parallel::map(modules.declarations.iter(), syntax_errors).into_iter().flatten());

        let location = sources.modules[0].uri.clone();
        let mut users = users.to_vec();
        users.push(User { location: &location, name: modules.root.token("name").unwrap_or_default() });
        let used = self.libraries.link(&modules, &users, self, &mut sources, errors)?;

        let mut program = declarations::compile(&modules, used, sources, &options, errors);
        if self.compiler.strips_all_whitespace {
            for package in &mut program.manifest.packages {
                package.whitespace = vec![(NameTest::Any, true)];
            }
        }
        if program.identity.is_none()
            && let Some(member) = program.abstract_member()
        {
            let message = format!("`{}` is abstract, so the stylesheet cannot run", member.name);
            errors.report("XTSE3080", program.span, message);
        }
        Ok(program)
    }
}

fn syntax_errors(declared: &Declared) -> Vec<Diagnostic> {
    let errors = Errors::default();
    grammar::check_declaration(&declared.element, &errors);
    errors.take()
}

impl LibraryCompiler for Analysis<'_> {
    fn compile_library(&self, location: &str, users: &[User]) -> Result<Vec<u8>, CompileError> {
        let Checked { mut program, .. } = self.checked(&Stylesheet::Uri(location.to_owned()), users)?;
        export::library(&mut program, UriBase { principal: None })
    }
}
