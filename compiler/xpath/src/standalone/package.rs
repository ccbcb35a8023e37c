//! An expression as a package. Its components are a global for each variable, the initial template, and a mode.

use super::Expression;
use super::dynamic::COMPILER_STACK;
use super::errors::place_in;
use crate::{Diagnostic, Expr, Span, flatten};
use std::sync::Arc;
use xslc_format::container::{ContainerKind, encode, write_container};
use xslc_format::sections::{
    Component, Declaration, FIRST_COMPONENT, LocalDeclarations, Manifest, Mode, Module, Resource, Symbol, SymbolKind,
};
use xslc_format::tree::{FocusRequirement, Op, Parameter, ParameterKind, Presence};
use xslc_model::{ItemType, QName, SequenceType, ns};

/// The value of the stylesheet parameter that stands for a variable.
fn supplied_value(name: &QName) -> Expr {
    let parameter = Parameter { name: name.clone(), kind: ParameterKind::Stylesheet, required: SequenceType::ANY };
    let missing = Expr::fail("XPDY0002", format!("the variable ${name} has no value"), Span::default());
    Expr::new(Op::Parameter(Arc::new(parameter)), [missing], Span::default())
}

impl Expression<'_> {
    pub fn package(&self) -> Result<Vec<u8>, Vec<Diagnostic>> {
        stacker::grow(COMPILER_STACK, || Ok(write_container(ContainerKind::Executable, &self.sections()?)))
    }

    fn sections(&self) -> Result<Vec<Vec<u8>>, Vec<Diagnostic>> {
        let modules = vec![Module { uri: Self::URI.into(), base_uri: self.scope.base_uri.clone(), package: 0 }];
        let symbols = vec![Symbol {
            kind: SymbolKind::Template,
            name: QName::new("xsl", ns::XSL, "initial-template"),
            package: 0,
            public: true,
            component: FIRST_COMPONENT + self.variables.len() as u32,
        }];
        let resources: Vec<Resource> = Vec::new();
        let mut sections = vec![encode(&self.manifest()), encode(&modules), encode(&symbols), encode(&resources)];
        for name in &self.variables {
            sections.push(self.component(Declaration::Global(name.clone()), vec![supplied_value(name)])?);
        }
        let (tree, _warnings) = self.tree()?;
        sections.push(self.component(Declaration::Template("of the expression".into()), vec![tree])?);
        sections.push(self.component(Declaration::Mode(Mode::new(None)), Vec::new())?);
        Ok(sections)
    }

    fn component(&self, declaration: Declaration, roots: Vec<Expr>) -> Result<Vec<u8>, Vec<Diagnostic>> {
        let body = flatten(roots, 0, self.optimise, &|span| place_in(self.text, span)).map_err(|error| vec![*error])?;
        Ok(encode(&Component { declaration, body }))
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
