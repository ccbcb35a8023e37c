//! Compiles all declarations of one package, in an order in which each finds what it refers to (XSLT 3.0 §3.5).

use super::builder::{PackageBuilder, SourceDeclaration};
use super::rules::TemplateRule;
use super::{components, contracts, exslt};
use crate::diagnostics::{Errors, Sources};
use crate::input::Options;
use crate::packages::{UsedPackages, identity};
use crate::program::{Program, index_of, parallel};
use crate::scope::Scope;
use crate::stylesheet::{Declared, Element, Modules};
use xslc_format::sections::{LocalDeclarations, Manifest};
use xslc_format::tree::{FocusRequirement, Presence};
use xslc_model::ItemType;

fn source_declarations(top_level: &[Declared]) -> Vec<SourceDeclaration<'_>> {
    let mut declarations = Vec::new();
    let mut used_packages = 0;
    for &Declared { ref element, precedence, lowest_import, .. } in top_level {
        if element.kind() != "use-package" {
            let position = declarations.len();
            declarations.push(SourceDeclaration { element, position, precedence, lowest_import, overrides: None });
            continue;
        }
        for element in element.all("override").flat_map(Element::elements) {
            let position = declarations.len();
            let overrides = Some(used_packages);
            declarations.push(SourceDeclaration { element, position, precedence, lowest_import, overrides });
        }
        used_packages += 1;
    }
    declarations
}

/// Compiles every declaration to its tree as written. `used` holds the components of the used packages.
pub(crate) fn compile(
    modules: &Modules,
    mut used: UsedPackages,
    sources: Sources,
    options: &Options,
    errors: &Errors,
) -> Program {
    let root = &modules.root;
    let declarations = source_declarations(&modules.declarations);
    let accepted = std::mem::take(&mut used.accepted);
    let mut builder = PackageBuilder {
        scope: Scope::new(options, &sources, &modules.static_values, accepted, errors),
        errors,
        root,
        declarations: &declarations,
        used,
        tasks: Vec::new(),
        exposures: Vec::new(),
        initial_modes: Vec::new(),
    };
    let local = builder.declare_all();
    let global_context_item = builder.global_context_item(&modules.declarations);
    builder.define_all();

    let manifest = builder.manifest(local, global_context_item);
    let symbols = builder.symbols();
    let definitions = builder.used.definitions;
    let members = builder.scope.members;
    Program { sources, definitions, manifest, symbols, members, identity: identity(root, errors), span: root.span }
}

impl PackageBuilder<'_> {
    /// Puts every name in scope, and makes a task for each component that has code.
    fn declare_all(&mut self) -> LocalDeclarations {
        self.scope.focus_arguments = exslt::focus_arguments(self.declarations);
        self.declare_type_aliases();
        self.declare_namespace_aliases();
        self.declare_character_maps();
        let accumulators = self.declare_accumulators();
        self.read_exposures();
        self.declare_members();
        self.declare_modes();
        self.check_exposed_names();
        LocalDeclarations {
            keys: self.declare_keys(),
            accumulators,
            decimal_formats: self.decimal_formats(),
            outputs: self.outputs(),
            whitespace: self.whitespace(),
        }
    }

    /// Does the tasks, and then what needs their code.
    fn define_all(&mut self) {
        let tasks = std::mem::take(&mut self.tasks);
        let scope = &self.scope;
        let compiled = parallel::map(tasks.iter(), |task| components::compile(task, scope));
        let mut rules = Vec::new();
        for (task, component) in tasks.iter().zip(compiled) {
            self.errors.extend(component.diagnostics);
            self.used.definitions[index_of(task.id)] = component.definition;
            if let Some(pattern) = component.pattern {
                rules.push(TemplateRule { template: task.id, declaration: task.last(), pattern });
            }
        }
        self.add_rules(rules);
        self.check_attribute_sets();
        if *self.scope.asks_object_type.get_mut() {
            exslt::make_node_sets_distinct(&mut self.used.definitions);
        }
    }

    /// XSLT 3.0 §3.5.6.
    fn global_context_item(&self, declarations: &[Declared]) -> FocusRequirement {
        let mut first = None;
        let mut modules = Vec::new();
        for Declared { element, module, .. } in
            declarations.iter().filter(|it| it.element.kind() == "global-context-item")
        {
            let requirement = contracts::focus_requirement(&mut self.body(), element, "XTSE3089");
            let first = first.get_or_insert_with(|| requirement.clone());
            if modules.contains(&module) || *first != requirement {
                let message = "the global context item is declared twice in one module, or in two ways";
                self.errors.report("XTSE3087", element.span, message);
            }
            modules.push(module);
        }
        first.unwrap_or(FocusRequirement { presence: Presence::Optional, required: ItemType::Item })
    }

    fn manifest(&mut self, local: LocalDeclarations, global_context_item: FocusRequirement) -> Manifest {
        let mut packages = vec![local];
        packages.append(&mut self.used.packages);
        let unnamed_mode = self.scope.unnamed_mode;
        Manifest {
            portable: false,
            own_folders: Vec::new(),
            backwards_compatible: self.root.is_backwards_compatible(),
            globals: 0,
            components: 0,
            default_mode: self.scope.find_mode(self.root.settings.default_mode.as_ref()).unwrap_or(unnamed_mode),
            unnamed_mode,
            required_parameters: self.required_parameters(),
            global_context_item,
            projection: None,
            packages,
        }
    }
}
