//! The declarations of one XSLT package.

mod character_maps;
mod components;
mod contracts;
mod decimal_formats;
mod exslt;
mod keys;
mod members;
mod modes;
mod namespaces;
pub(crate) mod outputs;
mod scope;
mod whitespace;

pub(crate) use scope::Scope;
pub(crate) use whitespace::{name_test, name_tests};

use crate::packages::Used;
use crate::program::{Definition, Program, id_of, index_of};
use crate::sources::Sources;
use crate::stylesheet::{Attribute, Declared, Element, Errors, Modules};
use crate::{Compiler, parallel};
use xslc_format::library::{Contract, Member};
use xslc_format::sections::{Declaration, LocalDeclarations, Manifest};
use xslc_format::tree::{ComponentId, FocusRequirement, Presence};
use xslc_model::QName;
use xslc_xpath::Span;

pub(crate) const EXSLT_FUNCTIONS: &str = "http://exslt.org/functions";

/// A declaration of this package, at the top level or in `xsl:override`.
#[derive(Clone, Copy)]
pub(crate) struct Own<'a> {
    pub element: &'a Element,
    pub precedence: u32,
    pub lowest_import: u32,
    /// The index of the used package in which it overrides something.
    pub overrides: Option<usize>,
}

/// One component to compile.
struct Task<'a> {
    id: ComponentId,
    /// Several only for a key or an attribute set.
    declarations: Vec<Own<'a>>,
    contract: Contract,
    original: Option<Member>,
    is_abstract: bool,
    is_overridable: bool,
}

impl<'a> Task<'a> {
    fn new(id: ComponentId, declarations: Vec<Own<'a>>) -> Task<'a> {
        Task {
            id,
            declarations,
            contract: Contract::default(),
            original: None,
            is_abstract: false,
            is_overridable: false,
        }
    }
}

/// A package while its components are gathered.
struct Builder<'a> {
    scope: Scope<'a>,
    errors: &'a Errors,
    root: &'a Element,
    own: &'a [Own<'a>],
    used: Used,
    tasks: Vec<Task<'a>>,
    exposures: Vec<crate::packages::visibility::Selector>,
    /// The modes that can start a run although they are not public.
    initial_modes: Vec<QName>,
}

impl<'a> Builder<'a> {
    fn all(&self, kind: &'static str) -> impl Iterator<Item = Own<'a>> + use<'a> {
        self.own.iter().copied().filter(move |own| own.element.kind() == kind)
    }

    /// The declarations of a kind by name, each group from the lowest precedence up.
    fn grouped(&self, kind: &'static str) -> Vec<(Option<QName>, Vec<Own<'a>>)> {
        let mut groups = Vec::<(_, Vec<Own>)>::new();
        let mut indexes = hashbrown::HashMap::new();
        for own in self.all(kind) {
            let name = own.element.qname("name");
            let index = *indexes.entry(name.clone()).or_insert(groups.len());
            groups.extend((index == groups.len()).then_some((name, Vec::new())));
            groups[index].1.push(own);
        }
        for (_, group) in groups.iter_mut() {
            group.sort_by_key(|own| own.precedence);
        }
        groups
    }

    /// The number of a component that is defined later.
    fn reserve(&mut self, span: Span) -> ComponentId {
        self.used.definitions.push(Definition::new(Declaration::Pattern, Vec::new(), span));
        id_of(self.used.definitions.len() - 1)
    }

    /// Reports `code` if the two declarations of a group with the highest precedence have the same.
    fn check_unique(&self, group: &[Own], code: &str) {
        if let [.., other, best] = group
            && other.precedence == best.precedence
        {
            let name = best.element.token("name").unwrap_or_default();
            let error = xslc_xpath::Diagnostic::error(
                code,
                best.element.span_of("name"),
                format!("`{name}` is declared twice"),
            );
            self.errors.add(
                error
                    .with_label(best.element.span_of("name"), "")
                    .with_label(other.element.span_of("name"), "first declared here"),
            );
        }
    }

    /// The attribute of highest precedence in a group. Those of the same precedence must mean the same.
    fn prevailing<T: PartialEq>(
        &self,
        group: &[Own<'a>],
        name: &str,
        code: &str,
        meaning: impl Fn(&'a Element, &'a Attribute) -> T,
    ) -> Option<T> {
        let mut given = group.iter().rev().filter_map(|own| Some((own, own.element.attribute(name)?)));
        let (best, attribute) = given.next()?;
        let value = meaning(best.element, attribute);
        if given
            .take_while(|(own, _)| own.precedence == best.precedence)
            .any(|(own, other)| meaning(own.element, other) != value)
        {
            self.errors.report(
                code,
                attribute.span,
                format!("another `{}` of the same precedence has another `{name}`", best.element.name),
            );
        }
        Some(value)
    }

    fn global_context_item(&self, declarations: &[Declared]) -> FocusRequirement {
        let mut requirement = None;
        let mut modules = Vec::new();
        for Declared { element, module, .. } in
            declarations.iter().filter(|it| it.element.kind() == "global-context-item")
        {
            let own = contracts::focus_requirement(&mut self.body(), element, "XTSE3089");
            if modules.contains(&module) || *requirement.get_or_insert_with(|| own.clone()) != own {
                self.errors.report(
                    "XTSE3087",
                    element.span,
                    "the global context item is declared twice in one module, or in two ways",
                );
            }
            modules.push(module);
        }
        requirement.unwrap_or(FocusRequirement { presence: Presence::Optional, required: xslc_model::ItemType::Item })
    }

    fn body(&self) -> crate::instructions::Body<'_> {
        crate::instructions::Body::new(&self.scope, self.errors)
    }
}

fn own_declarations(declarations: &[Declared]) -> Vec<Own<'_>> {
    let mut own = Vec::new();
    let mut uses = 0..;
    for Declared { element, precedence, lowest_import, .. } in declarations {
        let declared =
            |element, overrides| Own { element, precedence: *precedence, lowest_import: *lowest_import, overrides };
        match element.kind() {
            "use-package" => {
                let overrides = uses.next();
                own.extend(
                    element.all("override").flat_map(Element::elements).map(|element| declared(element, overrides)),
                );
            }
            _ => own.push(declared(element, None)),
        }
    }
    own
}

/// Compiles every declaration to its tree as written. `used` holds the components of the used packages.
pub(crate) fn compile(
    modules: &Modules,
    mut used: Used,
    sources: Sources,
    compiler: &Compiler,
    errors: &Errors,
) -> Program {
    let own = own_declarations(&modules.declarations);
    let root = &modules.root;
    let scope = Scope::new(compiler, &sources, &modules.static_values, std::mem::take(&mut used.accepted), errors);
    let mut builder = Builder {
        scope,
        errors,
        root,
        own: &own,
        used,
        tasks: Vec::new(),
        exposures: Vec::new(),
        initial_modes: Vec::new(),
    };
    builder.scope.focus_arguments = exslt::focus_arguments(&own);
    builder.declare_type_aliases();
    builder.declare_namespace_aliases();
    builder.declare_character_maps();
    let accumulators = builder.declare_accumulators();
    builder.read_exposures();
    builder.declare_members();
    builder.declare_modes();
    builder.check_exposed_names();
    let keys = builder.declare_keys();
    let local = LocalDeclarations {
        keys,
        accumulators,
        decimal_formats: builder.decimal_formats(),
        outputs: builder.outputs(),
        whitespace: builder.whitespace(),
    };
    let global_context_item = builder.global_context_item(&modules.declarations);
    let scope = &builder.scope;
    let tasks = std::mem::take(&mut builder.tasks);
    let compiled = parallel::map(tasks.iter(), |task| {
        let errors = Errors::default();
        (components::compile(task, scope, &errors), errors.take())
    });
    let mut rules = Vec::new();
    for (task, ((definition, pattern), diagnostics)) in tasks.iter().zip(compiled) {
        errors.extend(diagnostics);
        builder.used.definitions[index_of(task.id)] = definition;
        rules.extend(pattern.map(|pattern| (task.id, task.declarations[0], pattern)));
    }
    builder.add_rules(rules);
    builder.check_attribute_sets();
    if *builder.scope.asks_object_type.get_mut() {
        exslt::make_node_sets_distinct(&mut builder.used.definitions);
    }

    let manifest = Manifest {
        portable: false,
        own_folders: Vec::new(),
        backwards_compatible: root.is_backwards_compatible(),
        globals: 0,
        components: 0,
        default_mode: builder
            .scope
            .find_mode(root.settings.default_mode.as_ref())
            .unwrap_or(builder.scope.unnamed_mode),
        unnamed_mode: builder.scope.unnamed_mode,
        required_parameters: builder.required_parameters(),
        global_context_item,
        projection: None,
        packages: [local].into_iter().chain(std::mem::take(&mut builder.used.packages)).collect(),
    };
    let symbols = builder.symbols();
    let identity = crate::packages::identity(root, errors);
    let definitions = builder.used.definitions;
    let members = builder.scope.members;
    Program { sources, definitions, manifest, symbols, members, identity, span: root.span }
}
