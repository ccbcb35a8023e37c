//! `xsl:use-package` (XSLT 3.0 §3.5.2).

use super::libraries::{Libraries, LibraryCompiler, User};
use super::library::Offsets;
use super::visibility;
use crate::diagnostics::{CompileError, Errors, Sources};
use crate::program::Definition;
use crate::stylesheet::Modules;
use xslc_format::library::Member;
use xslc_format::sections::{LocalDeclarations, Symbol};
use xslc_xpath::Span;

/// What the used packages bring. This package's own components follow theirs in `definitions`.
#[derive(Default)]
pub(crate) struct UsedPackages {
    pub definitions: Vec<Definition>,
    pub packages: Vec<LocalDeclarations>,
    pub symbols: Vec<Symbol>,
    /// For each `xsl:use-package`, the named components as the used package has them.
    pub offered: Vec<Vec<Member>>,
    /// The components that are visible here, each with the place of the `xsl:use-package` that brings it.
    pub accepted: Vec<(Member, Span)>,
}

impl Libraries {
    /// Links the packages that `modules` use.
    pub fn link(
        &self,
        modules: &Modules,
        users: &[User],
        compiler: &dyn LibraryCompiler,
        sources: &mut Sources,
        errors: &Errors,
    ) -> Result<UsedPackages, CompileError> {
        let mut used = UsedPackages::default();
        for declared in modules.declarations.iter().filter(|it| it.element.kind() == "use-package") {
            let element = &declared.element;
            if !declared.is_in_principal_level {
                errors.report("XTSE3008", element.span, "`xsl:use-package` cannot be in an imported module");
            }
            let Some(library) = self.library(element, users, compiler, errors)? else {
                used.offered.push(Vec::new());
                continue;
            };
            let offsets =
                Offsets { components: used.definitions.len() as u32, packages: used.packages.len() as u32 + 1 };
            let linked = library.link(offsets, sources)?;
            if linked.needs_context_item {
                let message = "the used package needs a global context item, which only the top-level package has";
                errors.report("XTTE0590", element.span, message);
            }
            for member in visibility::accept(element, &linked.interface.members, errors) {
                used.accepted.push((member, element.span));
            }
            used.definitions.extend(linked.definitions);
            used.packages.extend(linked.packages);
            used.symbols.extend(linked.interface.symbols);
            used.offered.push(linked.interface.members);
        }
        Ok(used)
    }
}
