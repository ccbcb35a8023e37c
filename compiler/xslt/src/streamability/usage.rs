//! What a construct does with the nodes of each operand (XSLT 3.0 §19.3).

use crate::program::{Definition, FunctionCategory, Streaming, index_of};
use xslc_format::tree::{Op, Usage};
use xslc_functions::{Builtin, BuiltinFunction};
use xslc_model::{ItemType, Refinement, SequenceType};
use xslc_xpath::Expr;
use xslc_xpath::builtins::declared;

/// The usage of an operand as it was written.
pub(crate) fn operand_usage(parent: &Expr, index: usize, definitions: &[Definition]) -> Usage {
    match &parent.op {
        Op::Call(name) => {
            declared(name, parent.operands.len()).map_or(Usage::Navigation, |it| argument_usage(it.builtin, index))
        }
        Op::CallFunction(id, _) => {
            let function = &definitions[index_of(*id)];
            match (&function.streaming, function.signature()) {
                (Streaming::Function(category), _) if index == Expr::INPUT => streaming_usage(*category),
                (_, Some(signature)) => type_determined_usage(&signature.parameters[index].item),
                (_, None) => Usage::Navigation,
            }
        }
        Op::Convert(to) => converting_usage(&to.required),
        _ => match parent.role(index).usage {
            Usage::Declared => Usage::Navigation,
            usage => usage,
        },
    }
}

/// The usage of an operand that is converted to a required type.
pub(super) fn type_determined_usage(required: &ItemType) -> Usage {
    match required {
        ItemType::Atomic(_) => Usage::Absorption,
        ItemType::Item | ItemType::Node(_) => Usage::Navigation,
        _ => Usage::Inspection,
    }
}

/// The usage of what has an `as` attribute. Nodes that it lets through are left for the parent to judge.
pub(super) fn converting_usage(required: &SequenceType) -> Usage {
    match type_determined_usage(&required.item) {
        Usage::Navigation => Usage::Transmission,
        usage => usage,
    }
}

/// Whether only the content of a document tells if it has this type.
pub(crate) fn tests_document_element(required: &SequenceType) -> bool {
    let ItemType::Node(test) = &required.item else { return false };
    matches!(test.refinement.as_deref(), Some(Refinement::DocumentElement { .. }))
}

/// The usage of an argument of a built-in function, where it does not depend on the other arguments.
pub(crate) fn argument_usage(builtin: &BuiltinFunction, index: usize) -> Usage {
    match builtin.usage(index) {
        'I' => Usage::Inspection,
        'T' => Usage::Transmission,
        'N' => Usage::Navigation,
        _ => Usage::Absorption,
    }
}

/// For a function that hands the items of an argument to a function item: which parameter of that gets them.
pub(crate) fn receiving_parameter(function: Builtin, argument: usize) -> Option<usize> {
    match (function, argument) {
        (Builtin::FoldLeft, 0) => Some(1),
        (Builtin::ForEach, 0) | (Builtin::ForEachPair, 0 | 1) => Some(argument),
        _ => None,
    }
}

/// The usage of the first argument of a streamable function.
pub(super) fn streaming_usage(category: FunctionCategory) -> Usage {
    match category {
        FunctionCategory::Filter => Usage::Transmission,
        FunctionCategory::Inspection | FunctionCategory::Ascent => Usage::Inspection,
        _ => Usage::Absorption,
    }
}
