//! The types and traits of calls and lookups (XPath 3.1 §3.1.5, §3.11.3).

use super::Typer;
use super::lattice::{atomized, filtered, kinds, possible_kinds};
use crate::Expr;
use crate::builtins::declared;
use xslc_format::tree::{Evaluator, Op, Traits, view};
use xslc_functions::{Builtin, Reads};
use xslc_model::{AtomicType, Cardinality, ItemType, KindSet, SequenceType};

/// The type of the result of a function like `fn:abs` on this operand.
pub(super) fn numeric_base(operand: &Expr) -> AtomicType {
    match operand.atomic_type() {
        Some(AtomicType::Untyped) => AtomicType::Double,
        Some(own) if own.is_subtype_of(AtomicType::Integer) => AtomicType::Integer,
        Some(own) if own.is_numeric() => own.primitive(),
        _ => AtomicType::Numeric,
    }
}

impl Typer<'_> {
    pub(super) fn result_type(&self, expr: &Expr) -> SequenceType {
        let result = match &expr.op {
            Op::Call(name) => self.builtin_result(Builtin::named(name), &expr.operands),
            Op::CallFunction(id, _) => self.components.signature(*id).map(|signature| signature.result.clone()),
            Op::CallDynamic if expr.operands.iter().any(Expr::is_absent) => {
                Some(SequenceType::new(ItemType::Function(None), Cardinality::ONE))
            }
            Op::CallDynamic => {
                let view::CallDynamic { function, .. } = expr.view();
                function.ty.item.signature().map(|signature| signature.result)
            }
            _ => {
                let view::Lookup { containers, keys } = expr.view();
                lookup_result(&containers.ty, keys)
            }
        };
        result.unwrap_or(SequenceType::ANY)
    }

    fn builtin_result(&self, function: Builtin, arguments: &[Expr]) -> Option<SequenceType> {
        let result = declared(function.name(), arguments.len())?.signature().result.clone();
        let Some(first) = arguments.first() else {
            return Some(if function == Builtin::Current {
                SequenceType::new(self.focus.clone(), Cardinality::ONE)
            } else {
                result
            });
        };
        let item = first.ty.item.clone();
        let length = first.ty.cardinality;
        Some(match function {
            Builtin::Reverse | Builtin::Unordered | Builtin::Trace | Builtin::Sort => first.ty.clone(),
            Builtin::CopyOf | Builtin::Snapshot if first.gives_nodes() => {
                SequenceType::new(kinds(possible_kinds(&item)), length)
            }
            Builtin::ExslNodeSet if first.gives_nodes() => first.ty.clone(),
            Builtin::Head | Builtin::ExactlyOne | Builtin::ZeroOrOne | Builtin::OneOrMore => {
                SequenceType::new(item, result.cardinality)
            }
            Builtin::Tail
            | Builtin::Subsequence
            | Builtin::Remove
            | Builtin::Filter
            | Builtin::DistinctValues
            | Builtin::Outermost
            | Builtin::Innermost => SequenceType::new(item, filtered(length)),
            // A fragment gives an element, whatever the signature says.
            Builtin::Doc if first.as_string().is_none_or(|reference| reference.contains('#')) => {
                SequenceType::new(kinds(KindSet::PARENTS), result.cardinality)
            }
            Builtin::Data => atomized(&first.ty),
            Builtin::Abs | Builtin::Floor | Builtin::Ceiling | Builtin::Round | Builtin::RoundHalfToEven => {
                SequenceType::atomic(
                    numeric_base(first),
                    if length.allows_empty() { Cardinality::OPTIONAL } else { Cardinality::ONE },
                )
            }
            Builtin::Sum
                if arguments.len() == 1
                    && first.atomic_type().is_some_and(|it| it.is_numeric() || it == AtomicType::Untyped) =>
            {
                let is_whole = numeric_base(first) == AtomicType::Integer;
                SequenceType::atomic(if is_whole { AtomicType::Integer } else { AtomicType::Numeric }, Cardinality::ONE)
            }
            _ => result,
        })
    }

    /// What the target of a call reads and does.
    pub(super) fn call_traits(&self, expr: &Expr) -> Traits {
        let of = |id| self.components.traits(id).without(Traits::RESULT | Traits::LOCALS);
        match &expr.op {
            Op::Call(name) => declared(name, expr.operands.len()).map_or(Traits::RUN, |it| builtin_traits(it.builtin)),
            Op::BuiltinReference(name, arity) => xslc_functions::find(name, *arity as usize)
                .map_or(Traits::NONE, |builtin| builtin_traits(builtin).and(Traits::FOCUS)),
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => of(Some(*id)),
            Op::CallFunction(id, _) => of(Some(*id)).without(Traits::FOCUS | Traits::STATE),
            Op::ApplyTemplates(mode, _) => of(*mode).without(Traits::FOCUS) | Traits::CREATES_NODES,
            Op::NextMatch | Op::ApplyImports => of(None) | Traits::CREATES_NODES,
            Op::Evaluate(Evaluator::Exslt | Evaluator::Saxon6) => Traits::FOCUS,
            _ => Traits::NONE,
        }
    }
}

fn builtin_traits(builtin: &xslc_functions::BuiltinFunction) -> Traits {
    let when = |reads: Reads, traits: Traits| if builtin.reads.intersects(reads) { traits } else { Traits::NONE };
    let calls_back = builtin.reads.contains(Reads::RUN) && calls_function_items(builtin.id());
    let own = match builtin.id() {
        Builtin::Position | Builtin::Last | Builtin::FunctionLookup => Traits::FOCUS,
        Builtin::CurrentGroup | Builtin::CurrentGroupingKey | Builtin::CurrentMergeGroup | Builtin::CurrentMergeKey => {
            Traits::STATE
        }
        Builtin::RegexGroup | Builtin::CurrentOutputUri => Traits::STATE,
        _ if calls_back => Traits::CREATES_NODES | Traits::MESSAGES,
        _ => Traits::NONE,
    };
    own | when(Reads::CONTEXT_ARGUMENT, Traits::ITEM)
        | when(Reads::FOCUS, Traits::ITEM)
        | when(Reads::RUN, Traits::RUN)
        | when(Reads::BASE_URI, Traits::RUN)
        | when(Reads::CREATES_NODES, Traits::CREATES_NODES)
        | when(Reads::EFFECTS, Traits::MESSAGES)
}

/// It goes by the local name, since functions on sequences, maps and arrays share these.
fn calls_function_items(function: Builtin) -> bool {
    let (_, local) = function.name().split_once(':').unwrap_or_default();
    matches!(
        local,
        "for-each" | "for-each-pair" | "fold-left" | "fold-right" | "filter" | "sort" | "apply" | "transform"
    )
}

fn lookup_result(containers: &SequenceType, keys: &Expr) -> Option<SequenceType> {
    let value = match (&containers.item, keys.as_string()) {
        (ItemType::Tuple(fields), Some(key)) => {
            let (_, field_type) = fields.iter().find(|(name, _)| name == key)?;
            field_type.clone()
        }
        (ItemType::Tuple(_), _) => return None,
        (item, _) => item.signature().filter(|_| !matches!(item, ItemType::Function(_)))?.result,
    };
    let per_container = if keys.is_absent() { Cardinality::ANY } else { keys.ty.cardinality };
    Some(SequenceType::new(value.item, containers.cardinality.times(per_container).times(value.cardinality)))
}
