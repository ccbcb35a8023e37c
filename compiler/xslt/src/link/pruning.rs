//! Drops the components that nothing can reach, and numbers the rest with global variables first.

use crate::program::{Program, References, id_of, index_of};
use xslc_format::container::ContainerKind;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::ComponentId;

/// The references that are outside any component.
fn entry_points(program: &mut Program) -> impl Iterator<Item = &mut ComponentId> {
    let manifest = &mut program.manifest;
    let local = manifest
        .packages
        .iter_mut()
        .flat_map(|local| local.keys.iter_mut().chain(&mut local.accumulators))
        .map(|(_, id)| id);
    let named = program
        .symbols
        .iter_mut()
        .map(|it| &mut it.component)
        .chain(program.members.iter_mut().map(|it| &mut it.component));
    [&mut manifest.default_mode, &mut manifest.unnamed_mode].into_iter().chain(local).chain(named)
}

/// Whether each definition can be reached. A library keeps all that another package could use.
pub(crate) fn reachable(program: &mut Program, kind: ContainerKind) -> Vec<bool> {
    let mut references = Vec::with_capacity(program.definitions.len());
    for definition in &mut program.definitions {
        let noted = definition.references.take();
        references.push(noted.unwrap_or_else(|| References::of(&mut definition.declaration, &mut definition.roots)));
    }
    if kind != ContainerKind::Library {
        drop_unneeded_names(program, &references);
    }
    let mut pending: Vec<_> = entry_points(program).map(|id| *id).collect();
    let mut is_reached = vec![false; program.definitions.len()];
    while let Some(index) = pending.pop().map(index_of) {
        if !is_reached[index] {
            is_reached[index] = true;
            pending.extend(&references[index].components);
        }
    }
    is_reached
}

/// Keeps only the names by which a run can find a component.
fn drop_unneeded_names(program: &mut Program, references: &[References]) {
    let finds_functions = references.iter().any(|it| it.any_function);
    let finds_variables = references.iter().any(|it| it.any_variable);
    program.members.clear();
    program.symbols.retain(|symbol| match symbol.kind {
        SymbolKind::Function(_) if finds_functions => true,
        SymbolKind::Variable => finds_variables,
        // A static one is private, but a command tells the user who gives it a value too late.
        SymbolKind::Parameter => symbol.package == 0,
        _ => symbol.public && symbol.package == 0,
    });
}

/// The new number of each component. The kept definitions still refer to the old ones, until each is exported.
pub(crate) struct Numbering(Vec<ComponentId>);

impl Numbering {
    pub(super) fn apply(&self, id: &mut ComponentId) {
        *id = self.0[index_of(*id)];
    }
}

pub(crate) fn prune(program: &mut Program, is_reached: &[bool]) -> Numbering {
    let definitions = std::mem::take(&mut program.definitions).into_iter().enumerate();
    let kept = definitions.filter(|(index, _)| is_reached[*index]);
    let (globals, others): (Vec<_>, Vec<_>) =
        kept.partition(|(_, it)| matches!(it.declaration, Declaration::Global(_)));
    program.manifest.globals = globals.len() as u32;
    let mut numbers = vec![0; is_reached.len()];
    for (old_index, definition) in globals.into_iter().chain(others) {
        numbers[old_index] = id_of(program.definitions.len());
        program.definitions.push(definition);
    }
    program.manifest.components = program.definitions.len() as u32;
    let numbering = Numbering(numbers);
    for id in entry_points(program) {
        numbering.apply(id);
    }
    numbering
}
