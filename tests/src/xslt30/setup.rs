//! Compiles and runs one case, as its catalog entry describes it.

use super::host::CaseHost;
use crate::harness::Settings;
use crate::harness::catalog::Entry;
use crate::harness::xpath::XPathContext;
use std::sync::Arc;
use xslc_engine::{Destination, EntryPoint, Outcome, Package, Source, Transformation};
use xslc_model::{Item, Node, QName, Result, Sequence, error, lexical, uri};
use xslc_xslt::{Compiler, Streamability, Stylesheet};

pub struct Setup {
    pub case: Node,
    pub test: Node,
    pub environment: Option<Node>,
    pub settings: Settings,
    pub streamability: Streamability,
    /// The size of the windows of a stream, if not the usual one.
    pub window: Option<usize>,
    pub host: Arc<CaseHost>,
}

fn name_of(entry: &Node) -> Result<QName> {
    let name = entry.get("name").unwrap_or_default();
    lexical::resolve_eqname(name, entry.namespaces(), "")
        .map_err(|_| error!("XSLC0002", "the catalog has the bad name {name}"))
}

impl Setup {
    /// The entries of a kind in the test, and then in its environment.
    fn entries(&self, kind: &str) -> Vec<Node> {
        [&self.test].into_iter().chain(&self.environment).flat_map(|holder| holder.all(kind)).collect()
    }

    pub fn evaluate(
        &self,
        xpath: &str,
        holder: &Node,
        item: Option<Item>,
        variables: Vec<(QName, Sequence)>,
    ) -> Result<Sequence> {
        let mut context = XPathContext { item, variables, host: self.host.clone(), ..XPathContext::new(self.settings) };
        holder
            .namespaces()
            .iter()
            .filter(|(prefix, _)| !prefix.is_empty())
            .for_each(|(prefix, uri)| context.scope.namespaces.bind(prefix, uri));
        context.scope.base_uri = holder.base_uri();
        context.evaluate(xpath)
    }

    fn value_of(&self, parameter: &Node) -> Result<Sequence> {
        let select = parameter.get("select").unwrap_or("()");
        let typed =
            parameter.get("as").map(|required| format!("function($value as {required}) {{ $value }}(({select}))"));
        let evaluate = |xpath| self.evaluate(xpath, parameter, None, Vec::new());
        evaluate(typed.as_deref().unwrap_or(select)).or_else(|_| evaluate(select))
    }

    pub fn principal_source(&self) -> Option<Node> {
        self.entries("source").into_iter().find(|source| source.get("role") == Some("."))
    }

    pub fn stylesheet(&self) -> Result<Stylesheet> {
        let mut modules = [&self.test].into_iter().chain(&self.environment).flat_map(|holder| holder.elements());
        if let Some(principal) = modules
            .find(|it| matches!(it.local_name(), "stylesheet" | "package") && it.get("role") != Some("secondary"))
        {
            let file = principal.link("file").unwrap_or_default();
            return Ok(super::streaming::own_template_of(&file, &self.test)?.unwrap_or(Stylesheet::Uri(file)));
        }
        let source = self.principal_source().ok_or_else(|| error!("XSLC0002", "the case has no stylesheet"))?;
        Stylesheet::associated_with(&self.source(&source).parse(&*self.host, false)?)
    }

    pub fn compiler(&self) -> Result<Compiler> {
        let mut compiler =
            Compiler::new(self.host.clone()).optimise(self.settings.optimise).streamability(self.streamability);
        for library in self.entries("package").iter().filter(|it| it.get("role") == Some("secondary")) {
            compiler = compiler.library(uri::to_path(&library.link("file").unwrap_or_default()).unwrap_or_default());
        }
        for parameter in self.entries("param").iter().rev().filter(|it| it.is_set("static")) {
            compiler = compiler.static_parameter(name_of(parameter)?, self.value_of(parameter)?);
        }
        Ok(compiler)
    }

    pub fn compile(&self) -> Result<(Compiler, Package, usize)> {
        let compiler = self.compiler()?;
        let compiled = compiler.compile(&self.stylesheet()?)?;
        let warnings = compiled.warnings.len();
        Ok((compiler.for_transform(), compiled.load()?, warnings))
    }

    fn source(&self, entry: &Node) -> Source {
        match entry.child("content") {
            Some(content) => Source::from_text(content.string_value().trim_start(), entry.base_uri().as_deref()),
            None => Source::from_uri(entry.link("file").unwrap_or_default()),
        }
    }

    pub fn base_output_uri(&self) -> Option<String> {
        let file = self.test.child("output").and_then(|output| output.get("file").map(str::to_owned));
        let base = self.test.base_uri().filter(|_| file.as_deref() != Some("#absent"))?;
        Some(uri::resolve(file.as_deref().filter(|file| !file.is_empty()).unwrap_or("principal-result"), &base))
    }

    fn entry_point(&self, mut run: Transformation) -> Result<Transformation> {
        let Some(entry) = self.test.elements().find(|it| it.local_name().starts_with("initial-")) else {
            return Ok(run);
        };
        if entry.local_name() == "initial-function" {
            let arguments = entry.all("param").map(|argument| self.value_of(&argument)).collect::<Result<_>>()?;
            return Ok(run.entry(EntryPoint::Function(name_of(&entry)?, arguments)));
        }
        for parameter in entry.all("param") {
            let supply = if parameter.is_set("tunnel") {
                Transformation::tunnel_parameter
            } else {
                Transformation::template_parameter
            };
            run = supply(run, name_of(&parameter)?, self.value_of(&parameter)?);
        }
        if let Some(select) = entry.get("select") {
            run = run.selection(self.evaluate(select, &entry, None, Vec::new())?);
        }
        Ok(run.entry(match (entry.local_name(), entry.get("name")) {
            ("initial-template", _) => EntryPoint::Template(name_of(&entry)?),
            (_, Some("#default")) => EntryPoint::DefaultMode,
            (_, Some("#unnamed")) => EntryPoint::UnnamedMode,
            _ => EntryPoint::Mode(name_of(&entry)?),
        }))
    }

    pub fn run(&self, compiler: &Compiler, package: &Package, destination: Destination) -> Result<Outcome> {
        let switches = self.case.all("dependencies").flat_map(|list| list.all("enable_assertions").collect::<Vec<_>>());
        let asserts = !{ switches }.any(|switch| switch.get("satisfied") == Some("false"));
        let mut run = self
            .entry_point(Transformation::new(package, self.host.clone()))?
            .compiler(Arc::new(compiler.clone()))
            .assertions(asserts);
        run = self.window.into_iter().fold(run, Transformation::stream_window);
        run = self.base_output_uri().iter().fold(run, |run, base| run.base_output_uri(base));
        for parameter in self.entries("param").iter().rev().filter(|it| !it.is_set("static")) {
            run = run.parameter(name_of(parameter)?, self.value_of(parameter)?);
        }
        if let Some(entry) = self.principal_source() {
            run = match entry.get("select") {
                None => run.source(self.source(&entry)).xinclude(entry.is_set("xinclude")),
                Some(select) => {
                    let has_document = entry.get("file").is_some() || entry.child("content").is_some();
                    let document = has_document.then(|| self.source(&entry).parse(&*self.host, false)).transpose()?;
                    let items = self.evaluate(select, &entry, document.map(Item::Node), Vec::new())?.into_first();
                    items.into_iter().fold(run, |run, item| {
                        run.source(Source::from_item(item.clone())).context(Source::from_item(item))
                    })
                }
            };
        }
        run.run(destination)
    }
}
