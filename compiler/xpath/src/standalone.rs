//! Compiles one expression on its own, for dynamic evaluation or as a package.

use crate::optimise::{choose_bindings, mark_last_uses, optimise};
use crate::parser::{Locals, Names, Parser, Source};
use crate::typing::{Components, Pass, Typer, check};
use crate::{Diagnostic, Expr, Span, flatten, libxslt};
use std::sync::Arc;
use xslc_format::container::{ContainerKind, encode, write_container};
use xslc_format::sections::*;
use xslc_format::tree::{Body, ComponentId, FocusRequirement, Op, Parameter, ParameterKind, Place, Presence, Traits};
use xslc_model::{
    DecimalFormat, Error, ErrorKind, FunctionType, ItemType, Location, QName, SequenceType, StaticContext, ns,
};

/// The stack that the compiler's passes may need at the limit of nesting. Only the part that is used is resident.
pub const COMPILER_STACK: usize = 128 << 20;

/// Compiles `text` to a body whose first slots hold `variables`. Every node gets `place`.
pub fn compile<D: Names + Components>(
    text: &str,
    scope: &Arc<StaticContext>,
    variables: &[QName],
    declarations: &D,
    place: Place,
) -> Result<Body, Box<Diagnostic>> {
    stacker::grow(COMPILER_STACK, || {
        let mut locals = Locals::default();
        variables.iter().for_each(|name| _ = locals.declare(name.clone()));
        let source = Source { text, span: Span { module: 0, start: 0, end: text.len() as u32 }, offsets: &[] };
        let parsed = Parser::new(source, scope, declarations, &mut locals).expression();
        let mut expr = parsed.map_err(|mut errors| errors.swap_remove(0))?;
        let typer = || Typer::new(declarations, ItemType::Item, &[]);
        check(&mut expr, typer(), true);
        if declarations.has_libxslt_habits() {
            libxslt::Adapter { typer: typer() }.walk(&mut expr);
        }
        optimise(&mut expr, typer(), &mut locals, false);
        choose_bindings(&mut expr, false);
        mark_last_uses(&mut expr, &mut locals);
        flatten(vec![expr], variables.len() as u32, false, &|_| place)
    })
}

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

fn place_in(text: &str, span: Span) -> Place {
    let before = text.get(..span.start as usize).unwrap_or(text);
    let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
    Place { module: 0, line: before.matches('\n').count() as u32 + 1, column: column as u32 + 1 }
}

/// The first error among the diagnostics of an expression, as a static [`Error`].
pub fn first_error(text: &str, diagnostics: &[Diagnostic]) -> Error {
    let Some(first) = diagnostics.iter().find(|it| it.is_error()) else {
        return Error::usage("the expression is not valid");
    };
    let Place { line, column, .. } = place_in(text, first.span);
    let mut error = Error::new(&first.code, first.message.as_str()).with_kind(ErrorKind::Static);
    error.hint = first.hint.as_deref().map(String::from);
    error.at(Location { uri: Expression::URI.into(), line, column })
}

impl<'a> Expression<'a> {
    /// Stands for the expression in the place of an error.
    pub const URI: &'static str = "expression";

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
        let (mut locals, scope) = (Locals::default(), Arc::new(self.scope.clone()));
        let source =
            Source { text: self.text, span: Span { module: 0, start: 0, end: self.text.len() as u32 }, offsets: &[] };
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
        let name = call.operands.first().and_then(Expr::as_string).filter(|_| call.is_call("fn:function-available"));
        let name = name.and_then(|name| xslc_model::lexical::resolve_eqname(name, &self.scope.namespaces, ns::FN).ok());
        if name
            .is_some_and(|name| xslc_functions::all().any(|builtin| !self.allows(builtin) && builtin.qname() == name))
        {
            *call = Expr::leaf(Op::Boolean(false), call.span);
        }
    }

    pub fn package(&self) -> Result<Vec<u8>, Vec<Diagnostic>> {
        stacker::grow(COMPILER_STACK, || {
            let component = |declaration, roots| {
                let body = flatten(roots, 0, self.optimise, &|span| place_in(self.text, span))
                    .map_err(|error| vec![*error])?;
                Ok::<_, Vec<Diagnostic>>(encode(&Component { declaration, body }))
            };
            let (globals, no_resources) = (self.variables.len() as u32, Vec::<Resource>::new());
            let (name, template) = (QName::new("xsl", ns::XSL, "initial-template"), FIRST_COMPONENT + globals);
            let modules = vec![Module { uri: Self::URI.into(), base_uri: self.scope.base_uri.clone(), package: 0 }];
            let symbols =
                vec![Symbol { kind: SymbolKind::Template, name, package: 0, public: true, component: template }];
            let mut sections =
                vec![encode(&self.manifest()), encode(&modules), encode(&symbols), encode(&no_resources)];
            for name in &self.variables {
                let parameter =
                    Parameter { name: name.clone(), kind: ParameterKind::Stylesheet, required: SequenceType::ANY };
                let missing = Expr::fail("XPDY0002", format!("the variable ${name} has no value"), Span::default());
                let value = Expr::new(Op::Parameter(Arc::new(parameter)), [missing], Span::default());
                sections.push(component(Declaration::Global(name.clone()), vec![value])?);
            }
            sections.push(component(Declaration::Template("of the expression".into()), vec![self.tree()?.0])?);
            sections.push(component(Declaration::Mode(Mode::new(None)), Vec::new())?);
            Ok(write_container(ContainerKind::Executable, &sections))
        })
    }

    fn manifest(&self) -> Manifest {
        let globals = self.variables.len() as u32;
        Manifest {
            portable: false,
            own_folders: Vec::new(),
            backwards_compatible: self.libxslt_habits,
            globals,
            components: globals + 2,
            default_mode: FIRST_COMPONENT + globals + 1,
            unnamed_mode: FIRST_COMPONENT + globals + 1,
            required_parameters: Vec::new(),
            projection: None,
            global_context_item: FocusRequirement { presence: Presence::Optional, required: ItemType::Item },
            packages: vec![LocalDeclarations {
                decimal_formats: self.decimal_formats.clone(),
                ..LocalDeclarations::default()
            }],
        }
    }
}
