//! Drops the components that nothing can reach, and numbers the rest with global variables first.

use crate::program::{Definition, Program, id_of, index_of};
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{ComponentId, Evaluator, Op};
use xslc_functions::Builtin;
use xslc_xpath::Expr;

fn finds_functions(expr: &Expr) -> bool {
    match &expr.op {
        Op::BuiltinReference(name, _) => matches!(name.local(), "function-lookup" | "function-available"),
        Op::Evaluate(_) => true,
        _ => matches!(expr.builtin(), Some(Builtin::FunctionLookup | Builtin::FunctionAvailable)),
    }
}

/// What one component can lead to.
#[derive(Debug)]
pub(crate) struct Reach {
    components: Vec<ComponentId>,
    any_function: bool,
    any_variable: bool,
}

impl Reach {
    pub(super) fn of(definition: &mut Definition) -> Reach {
        let mut reach = Reach { components: Vec::new(), any_function: false, any_variable: false };
        definition.declaration.relink(&mut |target| reach.components.push(*target));
        for root in &mut definition.roots {
            root.for_each_mut(&mut |expr| {
                expr.op.relink(&mut |target| reach.components.push(*target));
                reach.any_function |= finds_functions(expr);
                reach.any_variable |= matches!(expr.op, Op::Evaluate(Evaluator::Exslt | Evaluator::Saxon6));
            });
        }
        reach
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

/// Whether each definition can be reached. A library keeps all that another package could use.
pub(crate) fn reachable(program: &mut Program, is_library: bool) -> Vec<bool> {
    let reaches =
        Vec::from_iter(program.definitions.iter_mut().map(|it| it.reach.take().unwrap_or_else(|| Reach::of(it))));
    if !is_library {
        let finds_functions = reaches.iter().any(|it| it.any_function);
        let finds_variables = reaches.iter().any(|it| it.any_variable);
        program.members.clear();
        program.symbols.retain(|symbol| match symbol.kind {
            SymbolKind::Function(_) if finds_functions => true,
            SymbolKind::Variable => finds_variables,
            // A static one is private, but a command tells the user who gives it a value too late.
            SymbolKind::Parameter => symbol.package == 0,
            _ => symbol.public && symbol.package == 0,
        });
    }
    let mut pending: Vec<_> = entry_points(program).map(|id| *id).collect();
    let mut is_reached = vec![false; program.definitions.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index_of(id)], true) {
            pending.extend(&reaches[index_of(id)].components);
        }
    }
    is_reached
}

/// The new number of each component. The kept definitions still refer to the old ones, until each is exported.
pub(crate) struct Numbering(Vec<ComponentId>);

impl Numbering {
    pub(super) fn apply(&self, id: &mut ComponentId) {
        *id = self.0[index_of(*id)];
    }
}

pub(crate) fn prune(program: &mut Program, is_reached: &[bool]) -> Numbering {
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
    for (new, (old, _)) in kept.iter().enumerate() {
        numbers[*old] = id_of(new);
    }
    let numbering = Numbering(numbers);
    program.definitions = kept.into_iter().map(|(_, definition)| definition).collect();
    for id in entry_points(program) {
        numbering.apply(id);
    }
    numbering
}
