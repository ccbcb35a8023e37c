//! Compiles one expression on its own, for dynamic evaluation or as a package.

mod dynamic;
mod errors;
mod package;

pub use dynamic::{COMPILER_STACK, compile};
pub use errors::first_error;

use crate::optimise::{choose_bindings, mark_last_uses, optimise};
use crate::parser::{Locals, Names, Parser, Source};
use crate::typing::{Components, Pass, Typer, check};
use crate::{Diagnostic, Expr, libxslt};
use std::sync::Arc;
use xslc_format::sections::FIRST_COMPONENT;
use xslc_format::tree::{ComponentId, Op, Traits};
use xslc_functions::Builtin;
use xslc_model::{DecimalFormat, FunctionType, ItemType, QName, SequenceType, StaticContext, lexical, ns};

/// An XPath expression to be packaged. The package's initial template evaluates it, with the global context item as
/// its focus and with stylesheet parameters as its variables.
pub struct Expression<'a> {
    pub text: &'a str,
    pub scope: StaticContext,
    pub variables: Vec<QName>,
    pub decimal_formats: Vec<(Option<QName>, DecimalFormat)>,
    pub optimise: bool,
    pub library: Library,
    /// Its run must then have them too.
    pub libxslt_habits: bool,
}

/// Which built-in functions an expression may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    XPath,
    /// Those of XPath, and those that XSLT allows in a static expression.
    Static,
}

impl Names for Expression<'_> {
    fn variable(&self, name: &QName) -> Option<Op> {
        self.variables.iter().position(|own| own == name).map(|index| Op::Global(FIRST_COMPONENT + index as u32))
    }

    fn function(&self, _: &QName, _: usize) -> Option<ComponentId> {
        None
    }

    fn allows(&self, builtin: &xslc_functions::BuiltinFunction) -> bool {
        !xslc_functions::xslt::is_xslt_only(builtin)
            || (self.library == Library::Static && xslc_functions::xslt::is_static(builtin))
    }

    fn has_libxslt_habits(&self) -> bool {
        self.libxslt_habits
    }

    fn variable_names(&self) -> Vec<QName> {
        self.variables.clone()
    }

    fn function_names(&self) -> Vec<(QName, usize)> {
        Vec::new()
    }
}

impl Components for Expression<'_> {
    fn value_type(&self, _: ComponentId) -> SequenceType {
        SequenceType::ANY
    }

    fn signature(&self, _: ComponentId) -> Option<Arc<FunctionType>> {
        None
    }

    fn traits(&self, _: Option<ComponentId>) -> Traits {
        crate::typing::UNKNOWN_TRAITS
    }
}

impl<'a> Expression<'a> {
    /// Stands for the expression in the place of an error.
    pub const URI: &'static str = errors::URI;

    /// With the prefixes `xs`, `fn`, `map`, `array` and `math` bound.
    pub fn new(text: &'a str) -> Expression<'a> {
        let namespaces = [("xs", ns::XS), ("fn", ns::FN), ("map", ns::MAP), ("array", ns::ARRAY), ("math", ns::MATH)];
        let scope = StaticContext { namespaces: namespaces.into_iter().collect(), ..StaticContext::default() };
        Expression {
            text,
            scope,
            variables: Vec::new(),
            decimal_formats: Vec::new(),
            optimise: true,
            library: Library::XPath,
            libxslt_habits: false,
        }
    }

    /// The tree after checking and, if that is on, optimisation; with any warnings.
    pub fn tree(&self) -> Result<(Expr, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut locals = Locals::default();
        let scope = Arc::new(self.scope.clone());
        let source = Source::whole(self.text);
        let mut expr = Parser::new(source, &scope, self, &mut locals).expression()?;
        if self.library == Library::Static {
            expr.for_each_mut(&mut |call| self.hide_unavailable(call));
        }
        let diagnostics = check(&mut expr, Typer::new(self, ItemType::Item, &[]), false);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics);
        }
        if self.libxslt_habits {
            libxslt::Adapter { typer: Typer::new(self, ItemType::Item, &[]) }.walk(&mut expr);
        }
        if self.optimise {
            optimise(&mut expr, Typer::new(self, ItemType::Item, &[]), &mut locals, false);
        }
        choose_bindings(&mut expr, false);
        mark_last_uses(&mut expr, &mut locals);
        Ok((expr, diagnostics))
    }

    /// `function-available` answers for the expression in which it stands.
    fn hide_unavailable(&self, call: &mut Expr) {
        let Some(name) = call.argument_of(Builtin::FunctionAvailable).and_then(Expr::as_string) else { return };
        let Ok(name) = lexical::resolve_eqname(name, &self.scope.namespaces, ns::FN) else { return };
        if xslc_functions::all().any(|builtin| !self.allows(builtin) && builtin.qname() == name) {
            *call = Expr::leaf(Op::Boolean(false), call.span);
        }
    }
}
