//! Which construct evaluates each kind of node.

use crate::constructs::{streamed, xpath, xslt};
use crate::core::{AnyClosure, Boolean, Each, Engine, Entry, EntryKind, Expr, First, Push, Text, Value};
use crate::services::copies::copy_into;
use xslc_format::tree::{CopyOptions, Escaping, Op, Posture};
use xslc_functions::Builtin;
use xslc_model::{Axis, Error, Result};

pub(super) static ENGINE: Engine = Engine {
    specialise: |expr, wanted| match wanted {
        EntryKind::Value => construct_for::<Value>(expr),
        EntryKind::First => construct_for::<First>(expr),
        EntryKind::Boolean => construct_for::<Boolean>(expr),
        EntryKind::Text => construct_for::<Text>(expr),
        EntryKind::Each => construct_for::<Each>(expr),
        EntryKind::Push => construct_for::<Push>(expr),
    },
    copy_streamed: |cx, node, out| copy_into(cx, node, CopyOptions::DEFAULT, out),
};

/// `E` is the entry point that the node's parent will use. The arms with a guard are better ways for some nodes of a
/// kind, and come before the arm for all of them. No arm is a catch-all, so a new kind must be added here.
fn construct_for<E: Entry>(expr: Expr) -> Result<AnyClosure> {
    let wanted = E::KIND;
    let is_pushed = wanted == EntryKind::Push;
    let consumes = expr.consumes();
    match expr.op() {
        Op::ContextItem | Op::Step(..) | Op::Path | Op::Atomize | Op::Convert(_) | Op::Call(_)
            if wanted == EntryKind::Text
                && let Some(closure) = xpath::strings::borrowed(expr) =>
        {
            Ok(closure)
        }

        // Literals, sequences and the focus.
        Op::Absent | Op::String(_) | Op::Integer(_) | Op::Double(_) => xpath::primaries::literal::<E>(expr),
        Op::Boolean(_) | Op::Typed(_) | Op::QName(_) => xpath::primaries::literal::<E>(expr),
        Op::Sequence if expr.is_empty_sequence() => xpath::primaries::literal::<E>(expr),
        Op::Sequence if wanted == EntryKind::Value && !consumes => xpath::sequences::whole(expr),
        Op::Fork if let Some(closure) = streamed::fork::fork::<E::ForLoops>(expr) => Ok(closure),
        Op::Sequence | Op::Fork => xpath::sequences::part_by_part::<E::ForLoops>(expr),
        Op::Range => xpath::sequences::range(expr),
        Op::ContextItem => xpath::primaries::context_item(expr),
        Op::Position => xpath::primaries::position(expr),
        Op::Last => xpath::primaries::last(expr),
        Op::Fail(failure) => {
            let (code, message) = &**failure;
            Err(Error::new(code, message.as_str()))
        }

        // Variables, conditions and loops.
        Op::Local(slot) if expr.is_streamed() => streamed::function_calls::variable(*slot),
        Op::Local(slot) => xpath::variables::local::<E>(expr, *slot),
        Op::LastUse(slot) => xpath::variables::last_use(*slot),
        Op::Global(id) => xpath::variables::global::<E>(expr, *id),
        Op::Let(slot, binding) => xpath::variables::bind::<E>(expr, *slot, *binding),
        Op::If => xpath::conditionals::conditional::<E>(expr),
        Op::Switch(cases) => xpath::conditionals::switch::<E>(expr, cases),
        Op::Folded(branch) => Ok(expr.compile_folded::<E>(branch)?.into()),
        Op::And | Op::Or => xpath::logic::connective(expr),
        Op::Some(slot) | Op::Every(slot) => xpath::logic::quantifier(expr, *slot),
        Op::For(slot) => xpath::loops::for_variable::<E::ForLoops>(expr, *slot),

        // Paths and filters.
        Op::Root => xpath::paths::root(expr),
        Op::Step(..) | Op::Filter | Op::Watch(_) if let Some(closure) = streamed::scans::scan(expr) => Ok(closure),
        Op::Step(Axis::Child, test) if consumes => streamed::content::children(expr, test),
        Op::Step(axis, test) => xpath::paths::step(expr, *axis, test, wanted),
        Op::Path if is_pushed => xpath::loops::map::<Push>(expr),
        Op::Path | Op::Filter if let Some(closure) = xpath::paths::along_route(expr, wanted) => Ok(closure),
        Op::Path
            if wanted == EntryKind::Boolean
                && let Some(closure) = xpath::paths::exists(expr) =>
        {
            Ok(closure)
        }
        Op::Path | Op::Map => xpath::loops::map::<E::ForLoops>(expr),
        Op::Filter => xpath::filters::filter(expr),
        Op::ItemAt
            if wanted == EntryKind::Each
                && let Some(closure) = xpath::filters::lent_item(expr) =>
        {
            Ok(closure)
        }
        Op::ItemAt => xpath::filters::item_at(expr),
        Op::LastItem => xpath::filters::last_item(expr),
        Op::Matches(test) => xpath::paths::matches(test),
        Op::Absorb(extent) => streamed::content::absorb(expr, *extent),

        // Sets of nodes.
        Op::Among => xpath::node_sets::among(expr),
        Op::Reverse => xpath::node_sets::reverse(expr),
        Op::DocumentOrder if !consumes => xpath::node_sets::document_order(expr),
        Op::DocumentOrder if expr.posture() == Posture::Roaming => streamed::node_sets::sort_roaming(expr),
        Op::DocumentOrder | Op::StreamOrder => streamed::order::sort(expr),
        Op::Union | Op::Intersect | Op::Except
            if consumes && expr.is_streamed() && expr.posture() != Posture::Climbing =>
        {
            streamed::node_sets::combine(expr)
        }
        Op::Union | Op::Intersect | Op::Except => xpath::node_sets::combine(expr),

        // What the optimiser keeps for reuse.
        Op::PerDocument | Op::PerNode => xpath::remembered::remembered(expr),
        Op::IndexedFilter(is_compatible) => xpath::indexed_filter::indexed_filter(expr, *is_compatible),
        Op::DeferErrors => xpath::deferred_errors::defer_errors(expr, wanted),

        // Operators and types.
        Op::Arithmetic(op) => xpath::arithmetic::binary(expr, *op),
        Op::Sign(is_negative) => xpath::arithmetic::sign(expr, *is_negative),
        Op::ValueCompare(op) => xpath::comparisons::value(expr, *op),
        Op::GeneralCompare(op) => xpath::comparisons::general(expr, *op, false),
        Op::CompatibleCompare(op) => xpath::comparisons::general(expr, *op, true),
        Op::NodeCompare(op) => xpath::comparisons::nodes(expr, *op),
        Op::Concat => xpath::strings::concat(expr),
        Op::FirstString => Ok(AnyClosure::Text(expr.items()?.compile())),
        Op::FirstNumber => xpath::conversions::first_number(expr),
        Op::Atomize => xpath::conversions::atomize(expr, wanted),
        Op::Convert(to)
            if is_pushed
                && consumes
                && let Some(closure) = streamed::content::checked(expr, to) =>
        {
            Ok(closure)
        }
        Op::Convert(to) | Op::Treat(to) => xpath::conversions::require(expr, to, wanted),
        Op::RequireNodes(purpose) => xpath::conversions::require_nodes(expr, *purpose),
        Op::InstanceOf(required) => xpath::conversions::instance_of(expr, required),
        Op::Cast(target) | Op::Castable(target) => xpath::conversions::cast_or_test(expr, *target),

        // Functions, maps and arrays.
        Op::Call(name) => match streamed::builtin_calls::item_by_item(expr, Builtin::named(name), wanted)? {
            Some(closure) => Ok(closure),
            None => xpath::builtin_calls::call(expr, Builtin::named(name)),
        },
        Op::CallFunction(id, _) if let Some(closure) = streamed::function_calls::call::<E::ForLoops>(expr, *id) => {
            Ok(closure)
        }
        Op::CallFunction(id, site) => xpath::function_calls::call(expr, *id, *site),
        Op::CallDynamic => xpath::function_calls::dynamic_call(expr),
        Op::BuiltinReference(name, arity) => xpath::function_calls::builtin_reference(expr, name, *arity as usize),
        Op::FunctionReference(id) => xpath::function_calls::reference(*id),
        Op::InlineFunction(details) => xpath::function_calls::inline_function(expr, details),
        Op::MapConstructor => xpath::containers::map(expr),
        Op::MergeMaps => xpath::containers::merge_maps(expr),
        Op::SquareArray => xpath::containers::square_array(expr),
        Op::CurlyArray => xpath::containers::curly_array(expr),
        Op::Lookup => xpath::containers::lookup(expr),

        // Making nodes.
        Op::Document => xslt::parent_nodes::document(expr, wanted),
        Op::Element(tag) => xslt::parent_nodes::element(expr, tag),
        Op::ComputedElement(children_inherit) => xslt::parent_nodes::computed_element(expr, *children_inherit),
        Op::Attribute(name) => xslt::leaf_nodes::attribute(expr, name),
        Op::ComputedAttribute => xslt::leaf_nodes::computed_attribute(expr),
        Op::Text(Escaping::Enabled)
            if is_pushed
                && consumes
                && let Some(closure) = streamed::content::value_of(expr) =>
        {
            Ok(closure)
        }
        Op::Text(escaping) => xslt::leaf_nodes::text(expr, *escaping),
        Op::Comment => xslt::leaf_nodes::comment(expr),
        Op::ProcessingInstruction => xslt::leaf_nodes::processing_instruction(expr),
        Op::Namespace => xslt::leaf_nodes::namespace(expr),
        Op::SimpleContent => xslt::simple_content::simple_content(expr),
        Op::Copy(options) => xslt::copying::shallow(expr, *options),
        Op::CopyOf(options) => xslt::copying::deep(expr, *options),

        // Templates.
        Op::ApplyTemplates(mode, site) => xslt::templates::apply(expr, *mode, *site),
        Op::CallTemplate(id, site) => xslt::templates::call(expr, *id, *site),
        Op::NextMatch | Op::ApplyImports => xslt::templates::overridden(expr),
        Op::UseAttributeSet(id) => xslt::templates::attribute_set(*id),
        Op::Parameter(parameter) => xslt::parameters::parameter(expr, parameter),
        Op::RequireFocus(requirement) => xslt::state::require_focus::<E>(expr, requirement),
        Op::Temporary => xslt::state::temporary::<E>(expr),

        // Repeating, sorting, grouping and numbering.
        Op::ForEach => xslt::repetition::for_each::<E::ForLoops>(expr),
        Op::Iterate => xslt::repetition::iterate::<E::ForLoops>(expr),
        Op::NextIteration(slots) => xslt::repetition::next_iteration(expr, slots),
        Op::Break => xslt::repetition::break_loop::<E::ForLoops>(expr),
        Op::Sort => xslt::sorting::sort(expr),
        Op::ForEachGroup(method) if streamed::groups::can_stream(expr, *method) => {
            streamed::groups::for_each_group::<E::ForLoops>(expr, *method)
        }
        Op::ForEachGroup(method) => xslt::grouping::for_each_group::<E::ForLoops>(expr, *method),
        Op::Merge => xslt::merging::merge::<E::ForLoops>(expr),
        Op::AnalyzeString => xslt::analyze_string::analyze_string::<E::ForLoops>(expr),
        Op::NumberNode(level) => xslt::numbering::number(expr, *level),
        Op::FormatNumbers => xslt::number_format::format(expr),

        // The other instructions.
        Op::Try(true) if is_pushed => xslt::recovery::attempt_pushing(expr),
        Op::Try(false) if is_pushed => xslt::recovery::attempt_without_rollback(expr),
        Op::Try(_) => xslt::recovery::attempt(expr),
        Op::Caught(field) => xslt::recovery::caught(*field),
        Op::Message => xslt::messages::message(expr),
        Op::Assert => xslt::messages::assertion(expr),
        Op::WherePopulated => xslt::conditional_content::where_populated(expr),
        Op::ConditionalContent => xslt::conditional_content::sequence(expr),
        Op::ResultDocument(details) => xslt::result_documents::write(expr, details),
        Op::SourceDocument(options) => xslt::source_documents::source_document::<E>(expr, options),
        #[cfg(feature = "evaluate")]
        Op::Evaluate(evaluator) => xslt::evaluate::evaluate(expr, *evaluator),
        #[cfg(not(feature = "evaluate"))]
        Op::Evaluate(_) => Err(Error::new("XTDE3175", "this runtime was built without dynamic evaluation")),

        // These have a meaning only for their parent, or only on a stream.
        Op::WithParam(..) | Op::SortKey | Op::MergeSource(_) | Op::Catch(_) => Err(expr.misplaced()),
        Op::OnEmpty | Op::OnNonEmpty | Op::Watch(_) => Err(expr.misplaced()),
    }
}
