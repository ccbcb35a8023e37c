//! Drops the components that nothing can reach, and numbers the rest with global variables first.

use crate::parallel;
use crate::program::{Definition, Program, id_of, index_of};
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{ComponentId, Evaluator, Op};
use xslc_xpath::Expr;

fn finds_functions(expr: &Expr) -> bool {
    let is_finder = |local: &str| matches!(local, "function-lookup" | "function-available");
    match &expr.op {
        Op::Call(name) => is_finder(name.trim_start_matches("fn:")),
        Op::BuiltinReference(name, _) => is_finder(name.local()),
        op => matches!(op, Op::Evaluate(_)),
    }
}

/// What one component can lead to.
struct Reach {
    components: Vec<ComponentId>,
    any_function: bool,
    any_variable: bool,
}

impl Reach {
    fn of(definition: &mut Definition) -> Reach {
        let mut components = Vec::new();
        definition.relink(&mut |target| components.push(*target));
        let any_function = definition.has(&finds_functions);
        let any_variable = any_function && definition.has(&|it| it.op == Op::Evaluate(Evaluator::Exslt));
        Reach { components, any_function, any_variable }
    }
}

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

/// A library keeps all that another package could use. Gives, for each definition that there was, whether it is kept.
pub(crate) fn prune(program: &mut Program, is_library: bool) -> Vec<bool> {
    let reaches = parallel::map(program.definitions.iter_mut(), Reach::of);
    if !is_library {
        let (finds_functions, finds_variables) =
            (reaches.iter().any(|it| it.any_function), reaches.iter().any(|it| it.any_variable));
        program.members.clear();
        program.symbols.retain(|symbol| match symbol.kind {
            SymbolKind::Function(_) if finds_functions => true,
            SymbolKind::Variable => finds_variables,
            _ => symbol.public && symbol.package == 0,
        });
    }
    let (mut pending, mut is_reached): (Vec<_>, _) =
        (entry_points(program).map(|id| *id).collect(), vec![false; program.definitions.len()]);
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index_of(id)], true) {
            pending.extend(&reaches[index_of(id)].components);
        }
    }
    let is_global = |definition: &Definition| matches!(definition.declaration, Declaration::Global(_));
    let (mut kept, others): (Vec<_>, Vec<_>) = std::mem::take(&mut program.definitions)
        .into_iter()
        .enumerate()
        .filter(|(index, _)| is_reached[*index])
        .partition(|(_, it)| is_global(it));
    program.manifest.globals = kept.len() as u32;
    kept.extend(others);
    program.manifest.components = kept.len() as u32;
    let mut numbers = vec![0; is_reached.len()];
    kept.iter().enumerate().for_each(|(new, (old, _))| numbers[*old] = id_of(new));
    let renumber = |id: &mut ComponentId| *id = numbers[index_of(*id)];
    program.definitions = kept.into_iter().map(|(_, definition)| definition).collect();
    parallel::map(program.definitions.iter_mut(), |definition| definition.relink(&mut |id| renumber(id)));
    entry_points(program).for_each(renumber);
    is_reached
}
