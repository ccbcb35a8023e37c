//! XSLT 1.0 processors evaluate every global variable before the first template, and stylesheets rely on the effects.

use crate::program::{Definition, Program, Summaries, id_of, index_of};
use xslc_format::sections::{Declaration, Mode, Rule};
use xslc_format::tree::{CallSite, ComponentId, Op, Traits};
use xslc_functions::Builtin;
use xslc_model::KindSet;
use xslc_xpath::typing::Pass;
use xslc_xpath::{Expr, Span};

/// A message counts only in the variable's own content. Too many call a template that has one for some rare case.
fn has_effect(definition: &Definition, counts_messages: bool) -> bool {
    let has_trait = |traits| definition.roots.iter().any(|root| root.traits.any(traits));
    let has_own_message = || has_trait(Traits::MESSAGES) && definition.has(&|it| it.op == Op::Message);
    matches!(definition.declaration, Declaration::Global(_))
        && (has_trait(Traits::WRITES) || (counts_messages && has_own_message()))
}

/// `if (exists($global)) then () else ()`, which the optimiser must not see.
fn evaluation(global: ComponentId, span: Span) -> Expr {
    let test = Expr::call(Builtin::Exists, [Expr::leaf(Op::Global(global), span)], span);
    Expr::new(Op::If, [test, Expr::empty(span), Expr::empty(span)], span)
}

fn add(program: &mut Program, declaration: Declaration, roots: Vec<Expr>) -> ComponentId {
    program.definitions.push(Definition::new(declaration, roots, program.span));
    id_of(program.definitions.len() - 1)
}

/// Makes the default mode one that evaluates the variables with effects, and then goes on in the declared one.
pub(crate) fn evaluate_globals_first(program: &mut Program, counts_messages: bool) {
    let declared_mode = program.manifest.default_mode;
    let Declaration::Mode(mode) = &program.definitions[index_of(declared_mode)].declaration else { return };
    if !program.manifest.backwards_compatible || mode.streamable {
        return;
    }
    let mut entry = Mode { accumulators: mode.accumulators.clone(), ..Mode::new(None) };
    let span = program.span;
    let mut parts = Vec::new();
    // libxslt starts with the last.
    for (index, definition) in program.definitions.iter().enumerate().rev() {
        if has_effect(definition, counts_messages) {
            parts.push(evaluation(id_of(index), definition.span));
        }
    }
    if parts.is_empty() {
        return;
    }
    let apply = Op::ApplyTemplates(Some(declared_mode), CallSite::Tail);
    parts.push(Expr::new(apply, [Expr::leaf(Op::ContextItem, span)], span));
    let mut body = Expr::new(Op::Sequence, parts, span);
    let summaries = Summaries::new(&program.definitions);
    Definition::new(Declaration::Pattern, Vec::new(), span).typer(&summaries).walk(&mut body);

    let template = add(program, Declaration::Template("of the global variables".into()), vec![body]);
    let kinds = KindSet::ALL.or(Rule::OTHER_ITEMS);
    entry.rules.push(Rule { kinds, name: None, pattern: None, template, rank: 0, precedence: 0, lowest_import: 0 });
    program.manifest.default_mode = add(program, Declaration::Mode(entry), Vec::new());
}
